//! Puts the message, the labels and the notes together.

use super::absences::absences;
use super::context::Context;
use super::forcing::forcing_limits;
use super::headline::{Headline, headline};
use super::labels::{forcing_labels, labels};
use super::no_interval::no_interval;
use super::notes::notes;
use super::worst_case::{WorstCase, late_in_the_last, worst_case};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::{
    Absence, Configuration, Failure, Reason, Setting, Shifts, Slot, label_absences, who_is_away,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::{Program, Workflow};
use crate::source::text::quote;

/// The steps for finding the limits that rule other intervals out.
const FORCING: u64 = 50_000_000;

#[derive(Debug)]
pub struct Explanation {
    pub diagnostic: Diagnostic,
    /// The parts of the program that are in the conflict.
    pub reasons: Vec<Reason>,
    /// The configuration that was explained; nothing if some task has no interval.
    pub slots: Option<Vec<Slot>>,
    /// The times that the message gives; nothing if the conflict holds at any hour.
    pub worst_case: Option<WorstCase>,
    /// Those that take time from the tasks in the conflict.
    pub absences: Vec<Absence>,
}

pub fn explain(
    program: &Program,
    workflow: &Workflow,
    (shifts, configuration): (&Shifts, &Configuration),
    failure: &Failure,
    budget: &Budget,
) -> Result<Explanation, Undecided> {
    if let Failure::NoInterval(task) = *failure {
        let roles = &program.people.team(workflow.task(task).team).roles;
        let absences = shifts.absences(&program.people, roles, &[], shifts.anytime().period());
        return Ok(Explanation {
            diagnostic: no_interval(program, workflow, task, &absences),
            absences,
            reasons: vec![Reason::Duration(task)],
            slots: None,
            worst_case: None,
        });
    }
    let obstacle = configuration
        .obstacle(workflow, failure, budget)?
        .ok_or(InternalFault("no conflict was found in a workflow that is not controllable"))?;
    let worst_case = worst_case(workflow, &configuration.skeleton, &obstacle, budget)?;
    let (horizon, brief) = (Setting::new(program, workflow).horizon(), budget.with_steps(FORCING));
    let forcing = if_decided(forcing_limits(workflow, horizon, configuration, &obstacle, &brief))?;
    let context = Context {
        program,
        workflow,
        configuration,
        obstacle: &obstacle,
        worst_case: worst_case.as_ref(),
        forcing: forcing.as_deref().unwrap_or_default(),
        late_in_the_last: late_in_the_last(workflow, configuration, &obstacle, budget)?,
    };
    let slots = if obstacle.slots.is_empty() {
        workflow.numbered().map(|(task, _)| context.candidates(task).first().copied()).collect()
    } else {
        Some(obstacle.slots.clone())
    };
    let absences = absences(&context, shifts);
    let diagnostic = error(&context, &absences);
    Ok(Explanation {
        diagnostic,
        reasons: obstacle.reasons().collect(),
        slots,
        worst_case,
        absences,
    })
}

fn error(context: &Context, absences: &[Absence]) -> Diagnostic {
    let Headline { mut message, focus } = headline(context);
    // The message may name the one whose going ends a shift.
    let is_named = |absence: &Absence| {
        message.contains(&quote(context.program.people.user_name(absence.user)))
    };
    if !absences.iter().all(is_named)
        && let Some(who) = who_is_away(context.program, absences)
    {
        message += &format!("; {who}");
    }
    let mut labels = labels(context);
    let primary = labels.iter().position(|&(span, _)| Some(span) == focus).unwrap_or(0);
    let (span, label) = if labels.is_empty() {
        (context.workflow.name_span, String::new())
    } else {
        labels.remove(primary)
    };
    let mut error = Diagnostic::new(Code::NotControllable, message, span, label);
    labels.extend(forcing_labels(context));
    labels.sort_by_key(|&(span, _)| span);
    for (span, label) in labels {
        error = error.label(span, label);
    }
    error.notes = notes(context);
    label_absences(error, context.program, absences)
}
