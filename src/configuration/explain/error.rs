//! Puts the message, the labels and the notes together.

use super::context::Context;
use super::headline::{Headline, headline};
use super::labels::labels;
use super::no_interval::no_interval;
use super::notes::notes;
use crate::budget::{Budget, InternalFault, Undecided};
use crate::configuration::{Configuration, Failure, Reason, Slot};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{Program, Workflow};

#[derive(Debug)]
pub struct Explanation {
    pub diagnostic: Diagnostic,
    /// The parts of the program that are in the conflict.
    pub reasons: Vec<Reason>,
    /// The configuration that was explained; nothing if some task has no interval.
    pub slots: Option<Vec<Slot>>,
}

pub fn explain(
    program: &Program,
    workflow: &Workflow,
    configuration: &Configuration,
    failure: &Failure,
    budget: &Budget,
) -> Result<Explanation, Undecided> {
    if let Failure::NoInterval(task) = *failure {
        return Ok(Explanation {
            diagnostic: no_interval(program, workflow, task),
            reasons: vec![Reason::Duration(task)],
            slots: None,
        });
    }
    let obstacle = configuration
        .obstacle(workflow, failure, budget)?
        .ok_or(InternalFault("no conflict was found in a workflow that is not controllable"))?;
    let context = Context { program, workflow, configuration, obstacle: &obstacle };
    let slots = if obstacle.slots.is_empty() {
        workflow.numbered().map(|(task, _)| context.candidates(task).first().copied()).collect()
    } else {
        Some(obstacle.slots.clone())
    };
    Ok(Explanation { diagnostic: error(&context), reasons: obstacle.reasons().collect(), slots })
}

fn error(context: &Context) -> Diagnostic {
    let Headline { message, focus } = headline(context);
    let mut labels = labels(context);
    let primary = labels.iter().position(|&(span, _)| Some(span) == focus).unwrap_or(0);
    let (span, label) = if labels.is_empty() {
        (context.workflow.name_span, String::new())
    } else {
        labels.remove(primary)
    };
    let mut error = Diagnostic::new(Code::NotControllable, message, span, label);
    for (span, label) in labels {
        error = error.label(span, label);
    }
    error.notes = notes(context);
    error
}
