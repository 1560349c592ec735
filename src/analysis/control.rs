//! The second stage: whether the workflow can always finish in time, policies aside.

use super::compile::Compiled;
use super::errors::{too_many, unfinished};
use super::slide::Windows;
use crate::budget::{Budget, Undecided};
use crate::configuration::{self, Explanation, Outcome, Schedule, Setting, Shifts, Skeleton};
use crate::diagnostic::Diagnostic;
use crate::program::{Program, Workflow};
use crate::source::Span;
use crate::stnu::Window;

#[derive(Debug)]
pub enum Timing {
    /// Nobody asked, or the program is a library, or its timing has errors.
    Skipped,
    /// The stage was stopped from outside before it had its answer.
    Stopped,
    /// This error kept the stage from its answer.
    Failed(Box<Diagnostic>),
    /// The verdict on a workflow whose tasks each get one interval in advance.
    Fixed(Box<FixedTiming>),
    /// A bare verdict for each of several windows.
    Sliding(Windows),
}

#[derive(Debug)]
pub struct FixedTiming {
    pub shifts: Shifts,
    pub skeleton: Skeleton,
    pub verdict: FixedVerdict,
}

#[derive(Debug)]
pub enum FixedVerdict {
    /// The earliest controllable configuration, and the window of each point in it.
    Controllable {
        schedule: Schedule,
        windows: Vec<Window>,
    },
    Uncontrollable(Explanation),
}

/// Finds the earliest controllable configuration, or says why there is none.
pub fn control(compiled: &Compiled, budget: &Budget) -> Timing {
    let program = &compiled.program;
    let Some(workflow) = &program.workflow else { return Timing::Skipped };
    if !program.timing_is_sound {
        return Timing::Skipped;
    }
    if workflow.is_adaptive {
        let message = "polc does not check adaptive workflows yet";
        let error = Diagnostic::new(
            crate::diagnostic::Code::Unsupported,
            message,
            workflow.name_span,
            "adaptive",
        );
        return Timing::Failed(Box::new(error));
    }
    let shifts = match Setting::new(program, workflow).shifts() {
        Ok(shifts) => shifts,
        Err(limit) => return Timing::Failed(Box::new(too_many(limit))),
    };
    match configure(program, workflow, shifts, budget) {
        Ok(fixed) => Timing::Fixed(Box::new(fixed)),
        Err(why) => Timing::undecided(why, workflow.name_span),
    }
}

fn configure(
    program: &Program,
    workflow: &Workflow,
    shifts: Shifts,
    budget: &Budget,
) -> Result<FixedTiming, Undecided> {
    let configuration = Setting::new(program, workflow).configure(&shifts, budget)?;
    let verdict = match configuration.outcome {
        Outcome::Found(schedule) => {
            FixedVerdict::Controllable { windows: schedule.windows(budget)?, schedule: *schedule }
        }
        Outcome::Failed(ref failure) => {
            let explanation =
                configuration::explain(program, workflow, &configuration, failure, budget)?;
            FixedVerdict::Uncontrollable(explanation)
        }
    };
    Ok(FixedTiming { shifts, skeleton: configuration.skeleton, verdict })
}

impl Timing {
    fn undecided(why: Undecided, span: Span) -> Self {
        match unfinished(why, span) {
            Some(error) => Self::Failed(error),
            None => Self::Stopped,
        }
    }

    /// With several windows, whether it is so in every one.
    pub fn controllable(&self) -> Option<bool> {
        match self {
            Self::Skipped | Self::Stopped | Self::Failed(_) => None,
            Self::Fixed(fixed) => Some(fixed.schedule().is_some()),
            Self::Sliding(windows) => {
                if windows.iter().any(|&(_, verdict)| verdict == Some(false)) {
                    return Some(false);
                }
                if self.is_stopped() { None } else { Some(true) }
            }
        }
    }

    /// Whether the time ran out before some part of the answer.
    pub fn is_stopped(&self) -> bool {
        match self {
            Self::Stopped => true,
            Self::Sliding(windows) => windows.iter().any(|(_, verdict)| verdict.is_none()),
            Self::Skipped | Self::Failed(_) | Self::Fixed(_) => false,
        }
    }

    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Failed(error) => Some(error),
            Self::Fixed(fixed) => Some(&fixed.explanation()?.diagnostic),
            Self::Skipped | Self::Stopped | Self::Sliding(_) => None,
        }
    }

    pub fn fixed(&self) -> Option<&FixedTiming> {
        match self {
            Self::Fixed(fixed) => Some(fixed),
            _ => None,
        }
    }
}

impl FixedTiming {
    /// The earliest controllable configuration and its windows, if there is one.
    pub fn schedule(&self) -> Option<(&Schedule, &[Window])> {
        match &self.verdict {
            FixedVerdict::Controllable { schedule, windows } => Some((schedule, windows)),
            FixedVerdict::Uncontrollable(_) => None,
        }
    }

    pub fn explanation(&self) -> Option<&Explanation> {
        match &self.verdict {
            FixedVerdict::Controllable { .. } => None,
            FixedVerdict::Uncontrollable(explanation) => Some(explanation),
        }
    }
}
