//! The passes in their order.

use super::meaning::{Meaning, Prohibition};
use super::rule::Rule;
use super::{derive, expand, overrides, overwritten, safeness};
use crate::budget::{Budget, Undecided};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::{Program, Workflow};
use crate::source::text::quote;

#[derive(Debug, Default)]
pub struct Rules {
    /// What the rules are derived from, and what events are judged by.
    pub meaning: Meaning,
    /// In the order of their numbers.
    pub all: Vec<Rule>,
    /// Nothing if an error left some rule out, and no conflict was found among the rest.
    pub safe: Option<bool>,
}

/// How far a policy got on its way to a rule.
#[derive(Clone, Copy)]
enum Progress {
    Failed,
    ForbidsNothing,
    HasProhibition,
    HadRule,
    HasRule,
}

pub fn compile(
    program: &Program,
    workflow: &Workflow,
    budget: &Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Rules, Undecided> {
    let (prohibitions, failed) = expand::expand(program, workflow, budget, diagnostics)?;
    let held = derive::held_tasks(program, workflow, &prohibitions);
    let placed = derive::rules(workflow, &prohibitions, &held);
    if let Some(rule) = placed.get(limits::RULES) {
        diagnostics.push(Diagnostic::limit("rules", limits::RULES, rule.source));
        return Ok(Rules::default());
    }
    let mut progress = progress(&prohibitions, &placed, &failed);
    let rules = overrides::settle(program, placed);
    for rule in &rules {
        progress[rule.policy] = Progress::HasRule;
    }

    let conflicts = safeness::conflicts(program, workflow, &rules);
    let complete = !diagnostics.iter().any(Diagnostic::is_error);
    let safe = if conflicts.is_empty() { complete.then_some(true) } else { Some(false) };
    diagnostics.extend(conflicts);
    if program.flow_is_whole {
        diagnostics.extend(without_effect(program, workflow, &progress));
    }
    if safe == Some(true) {
        diagnostics.extend(overwritten::warnings(program, workflow, &rules, &held));
    }
    let overridden = derive::overridden(program, workflow, &prohibitions, &held);
    Ok(Rules { meaning: Meaning { prohibitions, overridden }, all: rules, safe })
}

/// That of each policy, before `overrides` have had their say.
fn progress(prohibitions: &[Prohibition], rules: &[Rule], failed: &[bool]) -> Vec<Progress> {
    let mut progress = vec![Progress::ForbidsNothing; failed.len()];
    for prohibition in prohibitions {
        progress[prohibition.policy] = Progress::HasProhibition;
    }
    for rule in rules {
        progress[rule.policy] = Progress::HadRule;
    }
    for (progress, &failed) in progress.iter_mut().zip(failed) {
        if failed {
            *progress = Progress::Failed;
        }
    }
    progress
}

fn without_effect(
    program: &Program,
    workflow: &Workflow,
    progress: &[Progress],
) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (policy, progress) in program.policies.iter().zip(progress) {
        let why = match progress {
            Progress::Failed | Progress::HasRule => continue,
            Progress::HadRule => "other policies override it wherever it applies",
            Progress::HasProhibition if !workflow.is_straight => {
                "in no run does what it forbids come after what triggers it"
            }
            Progress::HasProhibition => {
                "what it forbids is always over by the time it is triggered"
            }
            Progress::ForbidsNothing => "no tasks of this workflow meet its conditions",
        };
        let message = format!("{} has no effect", quote(&policy.name));
        warnings.push(Diagnostic::new(Code::NoEffect, message, policy.span, why));
    }
    warnings
}
