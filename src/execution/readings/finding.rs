//! What one reading has against an event, until it is put into words.

use crate::calendar::{Clock, duration};
use crate::execution::blocks::{Block, Breach};
use crate::execution::engine::Engine;
use crate::execution::violation::{Violation, ViolationKind};
use crate::program::{PointId, PointKind, Workflow};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::Side;

/// A point that the log holds, and its time.
#[derive(Clone, Copy, Debug)]
pub struct Logged {
    pub point: PointId,
    pub seconds: i64,
}

impl Logged {
    /// "start", "end" or "happen".
    pub fn verb(self, workflow: &Workflow) -> &'static str {
        match workflow.point(self.point).kind {
            PointKind::Task(_, Side::Start) => "start",
            PointKind::Task(..) => "end",
            _ => "happen",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// With the nearest time that was allowed.
    Early(i64),
    Late(i64),
    /// Past the last second for a point that must follow it.
    Overdue(PointId, i64),
    /// A pausing task ends after this much work, which is outside its range.
    Worked(i64),
    /// An `await` ends outside its calendar.
    Closed,
    /// It leaves no time for this point.
    Unfit(PointId),
}

#[derive(Clone, Copy, Debug)]
pub struct Mistiming {
    pub event: Logged,
    pub fault: Fault,
    pub source: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub enum Finding {
    Blocked(Block),
    Timing(Mistiming),
}

impl Finding {
    /// What it breaks. A reading has one finding for each breach, and one for all its times.
    pub fn breach(&self, engine: &Engine) -> Option<Breach> {
        match self {
            Self::Blocked(block) => Some(block.breach(engine)),
            Self::Timing(_) => None,
        }
    }
}

impl Mistiming {
    pub fn violation(&self, workflow: &Workflow, clock: &Clock) -> Violation {
        let Logged { point, seconds } = self.event;
        let off = |how: &str, bound: &str, limit: i64| {
            let by = duration::show((seconds - limit).abs());
            format!("{by} too {how}: the {bound} is {}", clock.phrase(limit))
        };
        let name = |point: PointId| quote(&workflow.point_name(point));
        let how = match self.fault {
            Fault::Early(earliest) => off("early", "earliest", earliest),
            Fault::Late(latest) => off("late", "latest", latest),
            Fault::Overdue(due, last) => {
                format!(
                    "too late: {} comes after it, and was due by {}",
                    name(due),
                    clock.phrase(last)
                )
            }
            Fault::Worked(worked) => {
                let task = workflow.task_at(point).map(|task| workflow.task(task));
                let (low, high) = task.map_or((0, 0), |task| (task.low(), task.high()));
                let (how, bound) = if worked < low { ("least", low) } else { ("most", high) };
                let [worked, bound] = [worked, bound].map(duration::in_hours);
                format!("after {worked} of working time, but takes at {how} {bound}")
            }
            Fault::Closed => format!("at {}, outside its calendar", clock.phrase(seconds)),
            Fault::Unfit(other) => format!(
                "at {}, and then no time for {} keeps every limit",
                clock.phrase(seconds),
                name(other)
            ),
        };
        let message =
            format!("{} {}s {how}", quote(workflow.owner_name(point)), self.event.verb(workflow));
        Violation::new(ViolationKind::Timing, message, self.source)
    }
}
