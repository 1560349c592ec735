//! A conflict, with all that its wording draws on.

use super::forcing::Forcing;
use super::worst_case::WorstCase;
use crate::calendar::Cause;
use crate::configuration::obstacle::Obstacle;
use crate::configuration::{Configuration, Slot};
use crate::program::{PointId, Program, TaskId, Workflow};
use crate::source::text::quote;

pub struct Context<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    pub configuration: &'a Configuration,
    pub obstacle: &'a Obstacle<'a>,
    /// Nothing if the conflict holds at any hour.
    pub worst_case: Option<&'a WorstCase>,
    pub forcing: &'a [Forcing],
    /// How late the task that overruns may end in its last interval, if it has later ones.
    pub late_in_the_last: Option<i64>,
}

impl Context<'_> {
    pub fn task_name(&self, task: TaskId) -> String {
        quote(&self.workflow.task(task).name)
    }

    pub fn point_name(&self, point: PointId) -> String {
        quote(&self.workflow.point_name(point))
    }

    /// The interval that the task had when the conflict arose.
    pub fn slot(&self, task: TaskId) -> Slot {
        self.obstacle.slots[task.index()]
    }

    /// Whether that interval ends because its role is disabled, and not with the window.
    pub fn closes_with_role(&self, task: TaskId) -> bool {
        self.slot(task).shift.closed != Cause::Window
    }

    pub fn candidates(&self, task: TaskId) -> &[Slot] {
        &self.configuration.candidates[self.workflow.task(task).team.index()]
    }
}
