//! An optional stage after the second: edits that would make the workflow controllable.

use super::compile::Compiled;
use super::control::{FixedVerdict, Timing};
use crate::budget::Budget;
use crate::configuration::repair::fixes;
use crate::diagnostic::Diagnostic;
use crate::source::Files;

/// The same timing, with fixes on its `not-controllable` error if it has one.
pub fn repair(
    compiled: &Compiled,
    mut timing: Timing,
    files: &dyn Files,
    budget: &Budget,
) -> Timing {
    let program = &compiled.program;
    if let Some(workflow) = &program.workflow
        && let Timing::Fixed(fixed) = &mut timing
        && let FixedVerdict::Uncontrollable(explanation) = &mut fixed.verdict
    {
        let error = &mut explanation.diagnostic;
        match fixes(program, workflow, &fixed.shifts, (files, compiled.window), budget) {
            Ok(fixes) => error.fixes = fixes,
            Err(fault) => {
                return Timing::Failed(Box::new(Diagnostic::internal(fault, workflow.name_span)));
            }
        }
        if !error.fixes.is_empty() {
            let messages: Vec<&str> = error.fixes.iter().map(|fix| fix.message.as_str()).collect();
            error.help = Some(messages.join(", or "));
        }
    }
    timing
}
