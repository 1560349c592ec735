//! The output of `polc staff --format json`.

use super::plan::Plan;
use crate::diagnostic::json::Diagnostic;
use crate::program::{People, Workflow};
use crate::stnu::Window;
use schemars::JsonSchema;
use serde::Serialize;

/// Whether some fixed plan finishes the workflow within policy.
#[derive(Serialize, JsonSchema)]
#[schemars(title = "polc staff")]
pub struct Report<'a> {
    /// Null if the program has errors, or the time ran out.
    pub staffable: Option<bool>,
    pub diagnostics: Vec<Diagnostic>,
    /// One entry for each task that people do; empty if there is no plan.
    pub plan: Vec<Assignment<'a>>,
    #[serde(flatten)]
    pub resilience: Option<Resilience<'a>>,
}

/// Present with `--resilience`.
#[derive(Serialize, JsonSchema)]
pub struct Resilience<'a> {
    /// Whether a plan remains whichever K users are absent; null if that was not decided.
    pub resilient: Option<bool>,
    /// A smallest set of users whose absence leaves no plan; null unless `resilient` is false.
    pub breaking: Option<Vec<&'a str>>,
}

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
