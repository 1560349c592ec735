//! From prohibitions to SCPRs, which say the same with less, on runs that keep the flow and the
//! policies.

use super::certainty::can_repeat;
use super::constraint::RuleConstraint;
use super::meaning::{Prohibition, ProhibitionId, Triggered, When};
use super::overrides;
use super::rule::{Rule, Users};
use crate::program::{PointId, Program, Workflow};
use crate::syntax::ast::Has;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

impl Prohibition {
    /// How a rule on `trigger` says when it blocks. A target that happens only once is blocked for
    /// good by waiting for it, and so is the end of the execution that the trigger starts.
    pub fn constraint(&self, trigger: PointId, workflow: &Workflow) -> RuleConstraint {
        let When::While(constraint) = self.when else {
            let (task, target) = (workflow.task(self.task), self.targets[0]);
            if can_repeat(workflow, target) && (trigger, target) != (task.start, task.end()) {
                return RuleConstraint::ALWAYS;
            }
            return RuleConstraint::until(target);
        };
        constraint
    }

    /// Its rule on `trigger`, with no targets yet.
    fn rule(&self, trigger: PointId, workflow: &Workflow) -> Rule {
        Rule {
            policy: self.policy,
            trigger,
            constraint: self.constraint(trigger, workflow),
            targets: Vec::new(),
            users: self.users,
            source: self.source,
        }
    }

    /// The triggers of its rules for a target. One user does both points of a held task, so either
    /// can stand for the other, except towards its own end: only from there does a rule reach
    /// later rounds.
    fn rule_triggers(
        &self,
        target: PointId,
        workflow: &Workflow,
        held: &[bool],
    ) -> RangeInclusive<PointId> {
        let task = workflow.task(self.task);
        if self.has == Has::Ended || target == task.end() || !held[self.task.index()] {
            return self.triggers(workflow);
        }
        let counts_from_end =
            matches!(self.when, When::While(constraint) if constraint.point == task.end());
        if counts_from_end && workflow.precedes(task.end(), target) {
            return task.end()..=task.end();
        }
        task.start..=task.start
    }
}

/// For each task, whether only its starter may end it, once overrides have had their say.
pub fn held_tasks(
    program: &Program,
    workflow: &Workflow,
    prohibitions: &[Prohibition],
) -> Vec<bool> {
    let mut on_own_end = Vec::new();
    for prohibition in prohibitions {
        let task = workflow.task(prohibition.task);
        if prohibition.has != Has::Ended
            && prohibition.users == Users::Others
            && prohibition.targets.binary_search(&task.end()).is_ok()
        {
            on_own_end
                .push(Rule { targets: vec![task.end()], ..prohibition.rule(task.start, workflow) });
        }
    }
    let mut held = vec![false; workflow.tasks.len()];
    for rule in overrides::settle(program, on_own_end) {
        if rule.constraint == RuleConstraint::until(rule.targets[0])
            && let Some(task) = workflow.task_at(rule.trigger)
        {
            held[task.index()] = true;
        }
    }
    held
}

/// Gives each prohibition its triggers, drops the targets that cannot follow, merges, and numbers.
pub fn rules(workflow: &Workflow, prohibitions: &[Prohibition], held: &[bool]) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::with_capacity(prohibitions.len());
    let mut known = FxHashMap::default();
    for (first, prohibition) in in_rule_order(workflow, prohibitions) {
        for &target in &prohibition.targets {
            for trigger in prohibition.rule_triggers(target, workflow, held) {
                if !workflow.may_follow(trigger, target) {
                    continue;
                }
                let rule = Rule {
                    source: prohibitions[first].source,
                    ..prohibition.rule(trigger, workflow)
                };
                let key = (rule.policy, trigger, rule.constraint, rule.users);
                let index = *known.entry(key).or_insert(rules.len());
                if index == rules.len() {
                    rules.push(rule);
                }
                rules[index].targets.push(target);
            }
        }
    }
    for rule in &mut rules {
        rule.targets.sort_unstable();
        rule.targets.dedup();
    }
    rules.sort_by_key(|rule| (rule.policy, rule.trigger));
    rules
}

/// Each prohibition, with the index of the first that a rule would tell from it only by its
/// targets. That one gives their rules their number and their source.
fn in_rule_order<'p>(
    workflow: &Workflow,
    prohibitions: &'p [Prohibition],
) -> Vec<(usize, &'p Prohibition)> {
    let mut firsts = FxHashMap::default();
    let mut ordered = Vec::with_capacity(prohibitions.len());
    for (index, prohibition) in prohibitions.iter().enumerate() {
        let Prohibition { policy, has, task, users, .. } = *prohibition;
        let constraint = prohibition.constraint(*prohibition.triggers(workflow).start(), workflow);
        let key = (policy, std::mem::discriminant(&has), task, users, constraint);
        ordered.push((*firsts.entry(key).or_insert(index), prohibition));
    }
    ordered.sort_by_key(|&(first, _)| first);
    ordered
}

/// What overrides each prohibition, on each trigger and target.
///
/// One gives way wherever its rule does, though the two may have been triggered by different points
/// of a held task. On a trigger or a target that no rule has, it gives way as a rule would. So on
/// runs that keep the flow and the policies, the meaning and the rules block the same.
pub fn overridden(
    program: &Program,
    workflow: &Workflow,
    prohibitions: &[Prohibition],
    held: &[bool],
) -> FxHashMap<(Triggered, PointId), Vec<Triggered>> {
    let mut overridden: FxHashMap<_, Vec<Triggered>> = FxHashMap::default();
    if !overrides::are_used(program) {
        return overridden;
    }
    // The triggers of a prohibition that one trigger of its rules stands for.
    let stands_for = |(id, trigger): Triggered, target: PointId| {
        let prohibition = &prohibitions[id as usize];
        if prohibition.rule_triggers(target, workflow, held) == prohibition.triggers(workflow) {
            return trigger..=trigger;
        }
        prohibition.triggers(workflow)
    };
    let as_rules = losses(program, workflow, prohibitions, |prohibition, target| {
        prohibition.rule_triggers(target, workflow, held)
    });
    for (loser, target, winner) in as_rules {
        for trigger in stands_for(loser, target) {
            let winners = stands_for(winner, target).map(|trigger| (winner.0, trigger));
            overridden.entry(((loser.0, trigger), target)).or_default().extend(winners);
        }
    }

    let as_written =
        losses(program, workflow, prohibitions, |prohibition, _| prohibition.triggers(workflow));
    for (loser @ (id, trigger), target, winner) in as_written {
        let prohibition = &prohibitions[id as usize];
        let placed = prohibition.rule_triggers(target, workflow, held);
        let is_left_out = !workflow.may_follow(*placed.start(), target)
            || (prohibition.has == Has::Executed && !placed.contains(&trigger));
        if is_left_out {
            overridden.entry((loser, target)).or_default().push(winner);
        }
    }
    overridden
}

/// Each loser, target and winner, if the prohibitions were rules on these triggers.
fn losses(
    program: &Program,
    workflow: &Workflow,
    prohibitions: &[Prohibition],
    triggers: impl Fn(&Prohibition, PointId) -> RangeInclusive<PointId>,
) -> Vec<(Triggered, PointId, Triggered)> {
    let (mut rules, mut owners) = (Vec::<Rule>::new(), Vec::<Triggered>::new());
    let mut known = FxHashMap::default();
    for (id, prohibition) in (0 as ProhibitionId..).zip(prohibitions) {
        for &target in &prohibition.targets {
            for trigger in triggers(prohibition, target) {
                let index = *known.entry((id, trigger)).or_insert(rules.len());
                if index == rules.len() {
                    rules.push(prohibition.rule(trigger, workflow));
                    owners.push((id, trigger));
                }
                rules[index].targets.push(target);
            }
        }
    }
    let losses = overrides::losses(program, &rules).into_iter();
    losses.map(|loss| (owners[loss.loser], loss.target, owners[loss.winner])).collect()
}
