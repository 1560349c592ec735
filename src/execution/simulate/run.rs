//! A simulated run, and what the policies say of each step in it.

use crate::execution::engine::Engine;
use crate::execution::event::{Act, Actor, TaskEvent};
use crate::execution::history::History;
use crate::execution::policies::Question;
use crate::program::{PointId, PointKind, UserId};

/// A point that happened. Splits, joins and automatic tasks have no user.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub point: PointId,
    pub seconds: i64,
    pub user: Option<UserId>,
}

impl Step {
    /// Nothing for a split or a join.
    fn event(&self, engine: &Engine) -> Option<TaskEvent<'static>> {
        let PointKind::Task(task, side) = engine.workflow.points[self.point as usize].kind else {
            return None;
        };
        Some(TaskEvent {
            seconds: self.seconds,
            actor: self.actor(),
            user: "",
            task,
            act: Act::at(side),
        })
    }

    pub fn actor(&self) -> Actor {
        self.user.map_or(Actor::Nobody, Actor::User)
    }

    /// Lets the step happen.
    pub fn enter(&self, engine: &Engine, history: &mut History) {
        match self.event(engine) {
            Some(event) => _ = history.record(engine.workflow, &event),
            None => history.pass(self.point, self.seconds),
        }
    }

    fn question<'q>(&self, engine: &'q Engine, history: &'q History) -> Option<Question<'q>> {
        engine.policies.questions(history, &self.event(engine)?).last()
    }

    pub(super) fn is_blocked(&self, engine: &Engine, history: &History) -> bool {
        self.question(engine, history).and_then(Question::first_block).is_some()
    }

    /// An SCPR that blocks it. A simulation keeps the flow and the policies, so one says each block.
    pub(super) fn blocking_rule(&self, engine: &Engine, history: &History) -> Option<usize> {
        let question = self.question(engine, history)?;
        let blocks = question.bindings().filter(|binding| binding.blocks(self.seconds));
        blocks.filter_map(|binding| question.rule(binding)).min()
    }
}

/// Everyone who could do `point` is blocked for as long as that would still be in time.
#[derive(Debug)]
pub struct DeadEnd {
    pub point: PointId,
    /// The last safe time, if there is a last.
    pub deadline: Option<i64>,
    /// Each of those users, with a rule that blocks them.
    pub blocked: Vec<(UserId, usize)>,
}

#[derive(Debug)]
pub struct Run {
    pub steps: Vec<Step>,
    pub dead_end: Option<DeadEnd>,
}
