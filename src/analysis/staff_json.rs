//! The output of `polc staff --format json`.

use super::json::SecondsJson;
use crate::adaptive::staffing::Roster;
use crate::diagnostic::json::Diagnostic;
use crate::program::{People, UserId, Workflow};
use crate::staffing::json::Assignment;
use schemars::JsonSchema;
use serde::Serialize;

/// Whether some fixed plan, or for an adaptive workflow some strategy, finishes it within policy.
#[derive(Serialize, JsonSchema)]
#[schemars(title = "polc staff")]
pub struct Report<'a> {
    /// Null if the program has errors, or the time ran out.
    pub staffable: Option<bool>,
    pub diagnostics: Vec<Diagnostic>,
    /// One entry for each task that people do; empty if there is no plan, or the workflow is adaptive.
    pub plan: Vec<Assignment<'a>>,
    /// Present, and true, for an adaptive workflow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adaptive: Option<bool>,
    /// Present if the workflow begins with an `await`: the seconds at which that event leaves no
    /// strategy that keeps the policies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failing_arrivals: Option<Vec<SecondsJson>>,
    /// Present for a staffable adaptive workflow: one entry for each task that people do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub candidates: Option<Vec<Candidates<'a>>>,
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

/// Who can do a task.
#[derive(Serialize, JsonSchema)]
pub struct Candidates<'a> {
    task: &'a str,
    /// Those to whom some winning strategy gives it.
    users: Vec<&'a str>,
    /// Those whom no rule blocks, but after whom no strategy wins.
    dead_ends: Vec<&'a str>,
    /// Choices of person for this task that leave fewer people for a later one.
    consequences: Vec<Consequence<'a>>,
}

/// If `user` does the task, only `users` can do `later`. The same goes for all with the same roles.
#[derive(Serialize, JsonSchema)]
pub struct Consequence<'a> {
    user: &'a str,
    later: &'a str,
    users: Vec<&'a str>,
}

impl<'a> Candidates<'a> {
    pub fn all_of(roster: &Roster, people: &'a People, workflow: &'a Workflow) -> Vec<Self> {
        let names = |users: &[UserId]| users.iter().map(|&user| people.user_name(user)).collect();
        let mut entries = Vec::new();
        for (id, task) in workflow.numbered() {
            let users = names(&roster.able[id.index()]);
            entries.push(Self {
                task: &task.name,
                users,
                dead_ends: Vec::new(),
                consequences: Vec::new(),
            });
        }
        for (task, users) in &roster.dead_ends {
            entries[task.index()].dead_ends = names(users);
        }
        for consequence in &roster.consequences {
            entries[consequence.first.index()].consequences.push(Consequence {
                user: people.user_name(consequence.user),
                later: &workflow.task(consequence.later).name,
                users: names(&consequence.left),
            });
        }
        let mut tasks = workflow.tasks.iter();
        entries.retain(|_| tasks.next().is_some_and(|task| !task.automatic));
        entries
    }
}
