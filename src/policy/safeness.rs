//! Conflicts between rules, and the `overrides` that settle them. Only rules with one trigger
//! are ever compared.

use super::Rule;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::{PointId, Program, Workflow};
use crate::source::text::quote;
use crate::syntax::spell_name;
use rustc_hash::FxHashSet;

/// The numbers of the rules, in groups that share a trigger and users.
pub fn groups(rules: &[Rule]) -> Vec<Vec<usize>> {
    let key = |&index: &usize| (rules[index].trigger, rules[index].users);
    let mut order: Vec<usize> = (0..rules.len()).collect();
    order.sort_by_key(key);
    order.chunk_by(|a, b| key(a) == key(b)).map(<[usize]>::to_vec).collect()
}

/// Calls `clash` with each target on which rules of one group differ, and all of them that have it.
fn for_each_clash(rules: &[Rule], mut clash: impl FnMut(PointId, &[usize])) {
    let differ = |group: &[usize]| {
        group.iter().any(|&rule| rules[rule].constraint != rules[group[0]].constraint)
    };
    for group in groups(rules).into_iter().filter(|group| differ(group)) {
        let mut entries: Vec<(PointId, usize)> = group
            .iter()
            .flat_map(|&rule| rules[rule].targets.iter().map(move |&target| (target, rule)))
            .collect();
        entries.sort_unstable();
        for shared in entries.chunk_by(|a, b| a.0 == b.0).filter(|shared| shared.len() > 1) {
            let rivals: Vec<usize> = shared.iter().map(|&(_, rule)| rule).collect();
            if differ(&rivals) {
                clash(shared[0].0, &rivals);
            }
        }
    }
}

/// Takes from overridden rules the targets on which they conflict, and drops those left with none.
///
/// A rule gives way only along a chain that starts at a rule which itself stands. Policies that
/// override one another therefore stay in conflict, instead of both vanishing.
pub fn apply_overrides(program: &Program, rules: &mut Vec<Rule>) {
    if program.policies.iter().all(|policy| policy.overrides.is_empty()) {
        return;
    }
    let mut lost: FxHashSet<(usize, PointId)> = FxHashSet::default();
    for_each_clash(rules, |target, rivals| {
        let beats = |winner: usize, loser: usize| {
            let (winner, loser) = (&rules[winner], &rules[loser]);
            let overrides = program.policies[winner.policy]
                .overrides
                .contains(&program.policies[loser.policy].name);
            overrides && winner.policy != loser.policy && winner.constraint != loser.constraint
        };
        let contenders: Vec<usize> = rivals
            .iter()
            .copied()
            .filter(|&rule| !program.policies[rules[rule].policy].overrides.is_empty())
            .collect();
        let mut winners: Vec<usize> = contenders
            .iter()
            .copied()
            .filter(|&rule| !contenders.iter().any(|&other| beats(other, rule)))
            .collect();
        while let Some(winner) = winners.pop() {
            let beaten = rivals
                .iter()
                .copied()
                .filter(|&loser| beats(winner, loser) && lost.insert((loser, target)));
            winners.extend(beaten.filter(|loser| contenders.binary_search(loser).is_ok()));
        }
    });
    let losers: FxHashSet<usize> = lost.iter().map(|&(rule, _)| rule).collect();
    for index in losers {
        rules[index].targets.retain(|&target| !lost.contains(&(index, target)));
    }
    rules.retain(|rule| !rule.targets.is_empty());
}

/// One error for each pair of policies whose rules conflict.
pub fn conflicts(program: &Program, workflow: &Workflow, rules: &[Rule]) -> Vec<Diagnostic> {
    let (mut errors, mut reported) = (Vec::new(), FxHashSet::default());
    for_each_clash(rules, |target, rivals| {
        // Each is compared with the first few. If any two differ, one of them differs from the first.
        for (position, &second) in rivals.iter().enumerate() {
            for (first, second) in
                rivals[..position.min(8)].iter().map(|&first| (&rules[first], &rules[second]))
            {
                if first.constraint != second.constraint
                    && errors.len() <= limits::DIAGNOSTICS
                    && reported.insert((first.policy, second.policy))
                {
                    errors.push(conflict(program, workflow, [first, second], target));
                }
            }
        }
    });
    errors
}

fn conflict(
    program: &Program,
    workflow: &Workflow,
    [first, second]: [&Rule; 2],
    target: PointId,
) -> Diagnostic {
    let name = |rule: &Rule| quote(&program.policies[rule.policy].name);
    let blocked = |rule: &Rule| {
        format!("blocked {}", rule.constraint.phrase(target, workflow, &program.clock))
    };
    let who = if first.policy == second.policy {
        format!("{} disagrees with itself", name(first))
    } else {
        format!("{} and {} disagree", name(first), name(second))
    };
    let message =
        format!("{who} on when {} may {}", first.subject(workflow), workflow.action(target, ""));
    let mut diagnostic =
        Diagnostic::new(Code::ConflictingRules, message, second.source, blocked(second))
            .label(first.source, blocked(first));
    if first.policy == second.policy {
        return diagnostic.help(
            "one event can set only one constraint on a point; keep the stricter prohibition",
        );
    }

    let overrides = |winner: &Rule, loser: &Rule| {
        program.policies[winner.policy].overrides.contains(&program.policies[loser.policy].name)
    };
    if overrides(first, second) || overrides(second, first) {
        return diagnostic.help(
            "they override one another in a circle, so neither stands; remove one `overrides`",
        );
    }
    let covers = |strict: &Rule, lax: &Rule| {
        strict.constraint.is_for_good(target, workflow)
            || lax.constraint.implies(strict.constraint, workflow)
    };
    let mut choices = vec![(first, second), (second, first)];
    match choices.iter().copied().find(|&(strict, lax)| covers(strict, lax)) {
        Some((strict, lax)) => {
            let line = program.sources.line_number(strict.source);
            let which = if name(strict) == name(lax) { format!("{} on line {line}", name(strict)) } else { name(strict) };
            diagnostic = diagnostic.help(format!("{which} is the stricter, so nothing is lost if it overrides {}", name(lax)));
            choices = vec![(strict, lax)];
        }
        None => diagnostic = diagnostic.help("say with `overrides` which one stands; neither is sure to be the stricter, so the other's block is lost"),
    }
    for (winner, loser) in choices {
        let (span, has_list) = program.policies[winner.policy].overrides_at;
        let text = format!(
            "{} {}",
            if has_list { "," } else { " overrides" },
            spell_name(&program.policies[loser.policy].name)
        );
        diagnostic =
            diagnostic.fix(format!("let {} override {}", name(winner), name(loser)), span, text);
    }
    diagnostic
}
