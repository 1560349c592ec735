//! One case of any workflow. A straight one has a single reading, and a quicker judge.

use super::bare::BareCase;
use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::history::{History, Recorded};
use super::readings::BranchingCase;
use super::straight::StraightCase;
use super::violation::{Deadline, Violation};
use crate::ids::{AwaitId, TaskId};
use crate::program::PointId;

#[derive(Clone, Debug)]
pub enum Case {
    Straight(StraightCase),
    Branching(BranchingCase),
    /// It knows nothing of the flow, so any event may come and none must.
    Bare(BareCase),
}

impl Case {
    /// `adopted_origin` is the instant of the first event, where the program has no window.
    pub fn new(engine: &Engine, adopted_origin: Option<i64>) -> Self {
        if engine.workflow.is_straight {
            Self::Straight(StraightCase::new(engine, adopted_origin))
        } else {
            Self::Branching(BranchingCase::new(engine, adopted_origin, false))
        }
    }

    /// One in which an end without a start is the whole task. Only readings keep unknown times.
    pub fn with_unknown_starts(engine: &Engine, adopted_origin: Option<i64>) -> Self {
        Self::Branching(BranchingCase::new(engine, adopted_origin, true))
    }

    pub fn bare(adopted_origin: Option<i64>, has_unknown_starts: bool) -> Self {
        Self::Bare(BareCase::new(adopted_origin, has_unknown_starts))
    }

    pub fn has_unknown_starts(&self) -> bool {
        match self {
            Self::Straight(_) => false,
            Self::Branching(case) => case.has_unknown_starts,
            Self::Bare(case) => case.has_unknown_starts,
        }
    }

    pub fn history(&self) -> &History {
        match self {
            Self::Straight(case) => &case.history,
            Self::Branching(case) => &case.history,
            Self::Bare(case) => &case.history,
        }
    }

    pub fn adopted_origin(&self) -> Option<i64> {
        match self {
            Self::Straight(case) => case.adopted_origin,
            Self::Branching(case) => case.adopted_origin,
            Self::Bare(case) => case.adopted_origin,
        }
    }

    /// Whether the case needs no more events.
    pub fn is_finished(&self, engine: &Engine) -> bool {
        match self {
            Self::Straight(case) => case.is_finished(),
            Self::Branching(case) => case.first_missing(engine).is_none(),
            Self::Bare(_) => true,
        }
    }

    /// Whether every event that can come has come, and nothing is running.
    pub fn is_complete(&self, engine: &Engine) -> bool {
        match self {
            Self::Straight(case) => case.is_complete(),
            Self::Branching(case) => case.is_complete(engine),
            Self::Bare(_) => false,
        }
    }

    /// A point that the case lacks, unless it is finished.
    pub fn first_missing(&self, engine: &Engine) -> Option<PointId> {
        match self {
            Self::Straight(case) => case.first_missing(engine),
            Self::Branching(case) => case.first_missing(engine),
            Self::Bare(_) => None,
        }
    }

    /// The second after which an unfinished case is overdue, or the limit that keeps that unknown.
    pub fn deadline(&self, engine: &Engine) -> Result<Option<Deadline>, Violation> {
        match self {
            Self::Straight(case) => Ok(case.deadline(engine)),
            Self::Branching(case) => case.deadline(engine),
            Self::Bare(_) => Ok(None),
        }
    }

    /// False only if the flow does not let the point happen next.
    pub fn may_be_next(&self, engine: &Engine, point: PointId) -> bool {
        match self {
            Self::Straight(case) => case.is_next(engine, point),
            Self::Branching(case) => case.may_be_next(engine, point),
            Self::Bare(_) => true,
        }
    }

    /// Everything that speaks against the event. Nothing changes.
    pub fn judge(&self, engine: &Engine, event: &TaskEvent) -> Vec<Violation> {
        match self {
            Self::Straight(case) => case.judge(engine, event),
            Self::Branching(case) => case.judge(engine, event),
            Self::Bare(case) => case.clone().submit(engine, event).0,
        }
    }

    /// Judges the event and lets it happen. What was already found of the same person in the same
    /// execution of the task is not found again.
    pub fn submit(&mut self, engine: &Engine, event: &TaskEvent) -> (Vec<Violation>, Recorded) {
        match self {
            Self::Straight(case) => case.submit(engine, event),
            Self::Branching(case) => case.submit(engine, event),
            Self::Bare(case) => case.submit(engine, event),
        }
    }

    /// Judges the end of an `await`, and lets it happen.
    pub fn submit_await(
        &mut self,
        engine: &Engine,
        event: AwaitId,
        seconds: i64,
    ) -> Vec<Violation> {
        match self {
            Self::Straight(_) => vec![engine.unknown_task(&engine.workflow.event(event).name)],
            Self::Branching(case) => case.submit_await(engine, event, seconds),
            Self::Bare(_) => Vec::new(),
        }
    }

    /// The actor gives up a task, so that its next start is a new try.
    pub fn abort(&mut self, task: TaskId, actor: Actor) {
        match self {
            Self::Straight(case) => case.history.abort(task, actor),
            Self::Branching(case) => case.history.abort(task, actor),
            Self::Bare(case) => case.history.abort(task, actor),
        }
    }

    /// Whether to resume a task brings the actor into it, which they were not before.
    pub fn is_newcomer(&self, engine: &Engine, event: &TaskEvent) -> bool {
        match self.history().occurrence_of(event) {
            Some(running) => !running.involves(event.actor),
            None => !self.history().has_done(event.actor, engine.workflow.task(event.task).start),
        }
    }
}
