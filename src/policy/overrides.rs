//! Which rules give way where they clash.
//!
//! A rule gives way only along a chain that starts at a rule which itself stands. Policies that
//! override one another therefore stay in conflict, instead of both vanishing.

use super::clashes::for_each_clash;
use super::rule::Rule;
use crate::program::{PointId, Program};
use rustc_hash::FxHashSet;

/// One rule gives up a target to another.
pub struct Loss {
    pub loser: usize,
    pub target: PointId,
    pub winner: usize,
}

pub fn are_used(program: &Program) -> bool {
    program.policies.iter().any(|policy| !policy.overrides.is_empty())
}

/// Whether the policy of one rule names that of another after `overrides`.
pub fn names(program: &Program, winner: &Rule, loser: &Rule) -> bool {
    program.policies[winner.policy].overrides.contains(&program.policies[loser.policy].name)
}

pub fn losses(program: &Program, rules: &[Rule]) -> Vec<Loss> {
    let beats = |winner: usize, loser: usize| {
        let (winner, loser) = (&rules[winner], &rules[loser]);
        winner.policy != loser.policy
            && winner.constraint != loser.constraint
            && names(program, winner, loser)
    };
    let contends = |&rule: &usize| !program.policies[rules[rule].policy].overrides.is_empty();
    let mut losses = Vec::new();
    for_each_clash(rules, |target, rivals| {
        let contenders: Vec<usize> = rivals.iter().copied().filter(contends).collect();
        let mut winners = contenders.clone();
        winners.retain(|&rule| !contenders.iter().any(|&other| beats(other, rule)));
        let mut unbeaten = rivals.to_vec();
        while !winners.is_empty() {
            let mut beaten = Vec::new();
            unbeaten.retain(|&loser| {
                let before = losses.len();
                for &winner in winners.iter().filter(|&&winner| beats(winner, loser)) {
                    losses.push(Loss { loser, target, winner });
                }
                if losses.len() > before && contends(&loser) {
                    beaten.push(loser);
                }
                losses.len() == before
            });
            winners = beaten;
        }
    });
    losses
}

/// Takes from overridden rules the targets on which they clash, and drops those left with none.
pub fn settle(program: &Program, mut rules: Vec<Rule>) -> Vec<Rule> {
    if !are_used(program) {
        return rules;
    }
    let lost: FxHashSet<(usize, PointId)> =
        losses(program, &rules).iter().map(|loss| (loss.loser, loss.target)).collect();
    for (index, rule) in rules.iter_mut().enumerate() {
        rule.targets.retain(|&target| !lost.contains(&(index, target)));
    }
    rules.retain(|rule| !rule.targets.is_empty());
    rules
}
