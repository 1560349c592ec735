//! From policies to security constraint propagation rules, and whether those are safe.

mod expand;
pub mod json;
mod meaning;
mod narrow;
mod overwritten;
mod rule;
mod safeness;

#[cfg(test)]
mod tests;

pub use meaning::never_triggered;
pub use rule::{Rule, RuleConstraint, Users, id};

use crate::budget::{Budget, Undecided};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::{Program, Workflow};
use crate::source::text::quote;
use crate::syntax::ast::{Has, Op};
use expand::Draft;
use rustc_hash::FxHashMap;

#[derive(Debug, Default)]
pub struct Rules {
    /// In the order of their numbers.
    pub all: Vec<Rule>,
    /// Nothing if an error left some rule out, and no conflict was found among the rest.
    pub safe: Option<bool>,
}

pub fn compile(
    program: &Program,
    workflow: &Workflow,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Rules, Undecided> {
    let (drafts, failed) = expand::expand(program, workflow, budget, diagnostics)?;
    let held = held_tasks(program, workflow, &drafts);
    let mut rules = place(workflow, &drafts, &held);
    if let Some(rule) = rules.get(limits::RULES) {
        diagnostics.push(Diagnostic::limit("rules", limits::RULES, rule.source));
        return Ok(Rules::default());
    }
    let policies = |rules: &[Rule]| {
        let mut has_rule = vec![false; program.policies.len()];
        rules.iter().for_each(|rule| has_rule[rule.policy] = true);
        has_rule
    };
    let placed = policies(&rules);
    safeness::apply_overrides(program, &mut rules);
    let conflicts = safeness::conflicts(program, workflow, &rules);
    let complete = !diagnostics.iter().any(Diagnostic::is_error);
    let safe = if conflicts.is_empty() { complete.then_some(true) } else { Some(false) };
    diagnostics.extend(conflicts);

    if program.flow_is_whole {
        let mut drafted = vec![false; program.policies.len()];
        drafts.iter().for_each(|draft| drafted[draft.policy] = true);
        for (index, _) in policies(&rules)
            .into_iter()
            .enumerate()
            .filter(|&(index, has_rule)| !has_rule && !failed[index])
        {
            let why = match (placed[index], drafted[index]) {
                (true, _) => "other policies override it wherever it applies",
                (_, true) => "what it forbids is always over by the time it is triggered",
                _ => "no tasks of this workflow meet its conditions",
            };
            let policy = &program.policies[index];
            diagnostics.push(Diagnostic::new(
                Code::NoEffect,
                format!("{} has no effect", quote(&policy.name)),
                policy.span,
                why,
            ));
        }
    }
    if safe == Some(true) {
        diagnostics.extend(overwritten::warnings(program, workflow, &rules, &held));
    }
    Ok(Rules { all: rules, safe })
}

/// For each task, whether only its starter may end it, once overrides have had their say.
fn held_tasks(program: &Program, workflow: &Workflow, drafts: &[Draft]) -> Vec<bool> {
    let on_own_end = |draft: &Draft| {
        let task = workflow.task(draft.task);
        let concerned = draft.has != Has::Ended
            && draft.users == Users::Others
            && draft.targets.contains(&task.end());
        concerned.then(|| Rule { targets: vec![task.end()], ..draft.rule(task.start) })
    };
    let mut rules: Vec<Rule> = drafts.iter().filter_map(on_own_end).collect();
    safeness::apply_overrides(program, &mut rules);
    let mut held = vec![false; workflow.tasks.len()];
    for rule in rules.iter().filter(|rule| {
        rule.constraint
            == RuleConstraint { point: rule.targets[0], seconds: 0, op: Op::LessOrEqual }
    }) {
        workflow.task_at(rule.trigger).into_iter().for_each(|task| held[task.index()] = true);
    }
    held
}

/// Gives each draft its triggers, drops the targets that are past by then, merges, and numbers.
fn place(workflow: &Workflow, drafts: &[Draft], held: &[bool]) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::with_capacity(drafts.len());
    let mut index = FxHashMap::default();
    for draft in drafts {
        let (task, held) = (workflow.task(draft.task), held[draft.task.index()]);
        for &target in &draft.targets {
            let postponed = held
                && draft.constraint.point == task.end()
                && workflow.precedes(task.end(), target);
            let triggers = match draft.has {
                Has::Executed if !held => [Some(task.start), Some(task.end())],
                Has::Started | Has::Executed if !postponed => [Some(task.start), None],
                _ => [Some(task.end()), None],
            };
            for trigger in triggers
                .into_iter()
                .flatten()
                .filter(|&trigger| workflow.least_gap(target, trigger).is_none())
            {
                let at = *index
                    .entry((draft.policy, trigger, draft.constraint, draft.users))
                    .or_insert(rules.len());
                if at == rules.len() {
                    rules.push(draft.rule(trigger));
                }
                rules[at].targets.push(target);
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
