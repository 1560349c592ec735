//! What staffing answers: a plan, or where the lack of one lies.

use super::demand::Demand;
use super::gap::TimeGap;
use crate::configuration::Schedule;
use crate::program::{TaskId, UserId, Workflow};

#[derive(Debug)]
pub enum Answer {
    Plan(Box<Plan>),
    NoPlan(NoPlan),
}

#[derive(Debug)]
pub struct Plan {
    /// For each task; an automatic one has nobody.
    pub users: Vec<Option<UserId>>,
    /// How the rules that apply to those users are kept, safeguards included.
    pub gaps: Vec<TimeGap>,
    /// Each slot is a shift of one of that user's roles.
    pub schedule: Schedule,
}

#[derive(Debug)]
pub struct NoPlan {
    /// These cannot be staffed even if the rules that concern any other task are dropped.
    pub(super) tasks: Vec<TaskId>,
    /// Whether time may play a part in that.
    pub(super) timed: bool,
    /// All that the rules asked, of these tasks and the others.
    pub(super) demands: Vec<Demand>,
    /// Set if counting showed that these tasks are too much work.
    pub(super) overload: Option<Overload>,
}

/// Tasks of which nobody may do two at once, and which need more time than their people have.
#[derive(Debug)]
pub struct Overload {
    pub tasks: Vec<TaskId>,
    /// Their longest durations, summed.
    pub work: i64,
    /// The least time between two of them that one person does.
    pub pause: i64,
    /// How many may do any of them.
    pub people: usize,
    /// The most time that those people have for them, summed.
    pub time: i64,
    /// No more of the tasks than this fit into that time.
    pub most_tasks: usize,
}

impl NoPlan {
    /// Whether many tasks lack people however they are timed.
    pub fn is_a_wide_shortage(&self) -> bool {
        !self.timed && self.tasks.len() > 12
    }
}

impl Answer {
    pub fn is_plan(&self) -> bool {
        matches!(self, Self::Plan(_))
    }
}

impl Plan {
    /// The gaps to tell people of. A safeguard says more than the lower limit that it guards.
    pub fn instructions(&self, workflow: &Workflow) -> impl Iterator<Item = TimeGap> {
        let adds_something =
            |gap: &TimeGap| gap.high.is_some() || gap.safeguard(workflow).is_none();
        self.gaps.iter().copied().filter(adds_something)
    }
}
