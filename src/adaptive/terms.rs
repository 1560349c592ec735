//! What one game is played for. Explanations and margins play the same workflow on other terms.

use super::duties::Duties;
use super::hours::Hours;
use super::working_time::{Pace, WorkingTime};
use crate::budget::{Budget, Undecided};
use crate::configuration::{Setting, Shifts, Way};
use crate::game::{FAR, Variable};
use crate::program::{
    BlockId, BlockKind, Limit, LimitId, LimitKind, People, Steps, TaskId, UserId, Workflow,
};
use std::sync::Arc;

/// The time that a [`Promise`] names.
pub const PROMISED: Variable = Variable(1);

/// When the last thing in the workflow, or in a branch, started or ended.
pub fn lane_time(lane: BlockId) -> Variable {
    Variable(2 + lane.index() as u32)
}

/// The variables after those of the lanes.
pub fn other_variable(workflow: &Workflow, number: usize) -> Variable {
    Variable((2 + workflow.blocks.len() + number) as u32)
}

/// A deadline whose time is left open, so that one game says how early it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promise {
    End,
    /// It takes the place of this `require`'s upper limit.
    Require(LimitId),
}

/// One end of a limit's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    pub limit: LimitId,
    pub upper: bool,
}

#[derive(Clone, Debug)]
pub struct Terms<'a> {
    pub workflow: &'a Workflow,
    pub people: &'a People,
    pub shifts: &'a Shifts,
    pub steps: Arc<Steps>,
    pub hours: Arc<Hours>,
    pub working_time: Arc<WorkingTime>,
    /// None, for the question whether the workflow is controllable.
    pub duties: Arc<Duties>,
    /// For each limit, with `-FAR` or `FAR` for no bound.
    pub ranges: Vec<(i64, i64)>,
    /// Games whose ranges differ only in a finite bound of this limit have the same states.
    pub varied: Option<LimitId>,
    pub promise: Option<Promise>,
}

impl<'a> Terms<'a> {
    /// The terms as the program states them.
    pub fn new(
        setting: &Setting<'a>,
        shifts: &'a Shifts,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let workflow = setting.workflow;
        budget.spend(8 * workflow.points.len())?;
        let mut ranges = Vec::with_capacity(workflow.limits.len());
        for limit in &workflow.limits {
            ranges.push((limit.range.low.unwrap_or(-FAR), limit.range.high.unwrap_or(FAR)));
        }
        let (steps, hours) = (Steps::new(workflow), Hours::new(setting, shifts, budget)?);
        let (people, steps, hours) = (setting.people, Arc::new(steps), Arc::new(hours));
        Ok(Self {
            workflow,
            people,
            shifts,
            steps,
            hours,
            working_time: Arc::new(WorkingTime::new(setting, shifts, budget)?),
            duties: Arc::default(),
            ranges,
            varied: None,
            promise: None,
        })
    }

    pub fn range(&self, limit: LimitId) -> (i64, i64) {
        self.ranges[limit.index()]
    }

    /// The ways in which a user can do a pausing task, one for each pace.
    pub fn paces_of(&self, task: TaskId, user: UserId) -> Vec<(Way, &Pace)> {
        let roles = &self.people.team(self.workflow.task(task).team).roles;
        let mut paces: Vec<(Way, &Pace)> = Vec::new();
        for way in self.shifts.ways_of(self.people, roles, user) {
            if let Some(pace) = self.working_time.paces(task).and_then(|paces| paces.of(way))
                && paces.iter().all(|(_, known)| known.way != pace.way)
            {
                paces.push((way, pace));
            }
        }
        paces
    }

    /// What could be asked less of: each upper bound, and each lower bound of a `require` that the
    /// order of its points does not ensure. The least time of a `wait` is a fact, as a task's is.
    pub fn demands(&self) -> Vec<Demand> {
        let mut demands = Vec::new();
        for (index, (written, &(low, high))) in
            self.workflow.limits.iter().zip(&self.ranges).enumerate()
        {
            let limit = LimitId::new(index);
            if high != FAR {
                demands.push(Demand { limit, upper: true });
            }
            if let LimitKind::Require { from, to } = written.kind
                && low != -FAR
                && (low > 0 || !self.workflow.precedes(from, to))
            {
                demands.push(Demand { limit, upper: false });
            }
        }
        demands
    }

    /// These terms without those of `all` that are not `kept`.
    pub fn keeping(&self, kept: &[Demand], all: &[Demand]) -> Self {
        let mut terms = self.clone();
        for demand in all {
            let (low, high) = &mut terms.ranges[demand.limit.index()];
            if demand.upper {
                *high = FAR;
            } else {
                *low = -FAR;
            }
        }
        for demand in kept {
            let ((low, high), written) =
                (&mut terms.ranges[demand.limit.index()], self.range(demand.limit));
            if demand.upper {
                *high = written.1;
            } else {
                *low = written.0;
            }
        }
        terms
    }

    /// These terms with one demand eased by some seconds.
    pub fn eased(&self, demand: Demand, seconds: i64) -> Self {
        let mut terms = Self { varied: Some(demand.limit), ..self.clone() };
        let (low, high) = &mut terms.ranges[demand.limit.index()];
        if demand.upper {
            *high += seconds;
        } else {
            *low -= seconds;
        }
        terms
    }

    pub fn with_upper_bound(&self, limit: LimitId, high: i64) -> Self {
        let mut terms = self.clone();
        terms.ranges[limit.index()].1 = high;
        terms
    }

    /// The longest durations and the least waits added up, over all cases and rounds.
    pub fn longest_work(&self) -> i64 {
        self.sum_over_rounds(|limit| {
            if matches!(limit.kind, LimitKind::Require { .. }) {
                0
            } else {
                limit.range.low.unwrap_or(0)
            }
        })
    }

    /// More seconds than any limit needs to allow.
    pub fn longest_run(&self) -> i64 {
        if self.hours.horizon != FAR {
            return self.hours.horizon + 1;
        }
        let size = |bound: Option<i64>| bound.unwrap_or(0).abs();
        1 + self.sum_over_rounds(|limit| size(limit.range.low) + size(limit.range.high))
    }

    fn sum_over_rounds(&self, of_limit: impl Fn(&Limit) -> i64) -> i64 {
        let workflow = self.workflow;
        let rounds_in = |block: BlockId| {
            let count = |block: BlockId| match workflow.block(block).kind {
                BlockKind::Repeat { rounds, .. } => i64::from(rounds.count),
                _ => 1,
            };
            workflow.outwards(block).map(count).fold(1, i64::saturating_mul)
        };
        let most_rounds =
            (0..workflow.blocks.len()).map(|block| rounds_in(BlockId::new(block))).max();
        let limits = workflow.limits.iter().map(of_limit).fold(0, i64::saturating_add);
        let mut sum = limits.saturating_mul(most_rounds.unwrap_or(1));
        let tasks = workflow.tasks.iter().map(|task| (task.start, task.high()));
        for (start, high) in
            tasks.chain(workflow.awaits.iter().map(|event| (event.start, event.high())))
        {
            sum = sum.saturating_add(high.saturating_mul(rounds_in(workflow.point(start).block)));
        }
        sum.min(1 << 54)
    }

    pub fn with_duties(&self, duties: Duties) -> Self {
        Self { duties: Arc::new(duties), ..self.clone() }
    }

    pub fn promising(&self, promise: Promise) -> Self {
        Self { promise: Some(promise), ..self.clone() }
    }

    /// A minute if the durations and limits are all whole minutes, and otherwise a second.
    pub fn grain(&self) -> i64 {
        let tasks = self.workflow.tasks.iter().map(|task| task.range);
        let events = self.workflow.awaits.iter().map(|event| event.range);
        let ranges =
            tasks.chain(events).chain(self.workflow.limits.iter().map(|limit| limit.range));
        let mut numbers = ranges.flat_map(|range| [range.low, range.high]).flatten();
        if numbers.all(|seconds| seconds % 60 == 0) { 60 } else { 1 }
    }
}
