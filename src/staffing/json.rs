//! A plan as `polc staff --format json` gives it.

use super::plan::Plan;
use crate::program::{People, Workflow};
use crate::stnu::Window;
use schemars::JsonSchema;
use serde::Serialize;

/// Who does a task, and in which shift. Times are seconds from the origin; null is no limit.
#[derive(Serialize, JsonSchema)]
pub struct Assignment<'a> {
    pub task: &'a str,
    pub user: &'a str,
    pub role: &'a str,
    pub from: i64,
    pub to: Option<i64>,
    pub earliest_start: i64,
    pub latest_start: Option<i64>,
}

impl Plan {
    /// `windows` are those of the plan's schedule.
    pub fn assignments<'a>(
        &self,
        people: &'a People,
        workflow: &'a Workflow,
        windows: &[Window],
    ) -> Vec<Assignment<'a>> {
        let mut entries = Vec::new();
        for (id, task) in workflow.numbered() {
            let slot = self.schedule.slots[id.index()];
            let (Some(user), Some(role)) = (self.users[id.index()], slot.role) else { continue };
            let Window { earliest, latest } = windows[task.start as usize];
            entries.push(Assignment {
                task: &task.name,
                user: people.user_name(user),
                role: &people.role(role).name,
                from: slot.from(),
                to: slot.to(),
                earliest_start: earliest,
                latest_start: latest,
            });
        }
        entries
    }
}
