//! The output of `polc check --format json`.

use super::gather::Analysis;
use crate::calendar::{Clock, Interval};
use crate::diagnostic::json::Diagnostic;
use crate::policy::json::Names;
use schemars::JsonSchema;
use serde::Serialize;
use std::borrow::Cow;

/// The verdicts on one file. One that was not reached is null.
#[derive(Default, Serialize, JsonSchema)]
#[schemars(title = "polc check")]
pub struct Report<'a> {
    pub file: String,
    pub safe: Option<bool>,
    /// With `--slide`, whether it is so in every window.
    pub controllable: Option<bool>,
    pub staffable: Option<bool>,
    /// The instant from which seconds count, in UTC; null without a window.
    pub origin: Option<String>,
    /// The earliest controllable configuration; empty if there is none.
    pub configuration: Vec<Placement<'a>>,
    /// Present with `--slide`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<WindowVerdict>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The enabled interval chosen for a task. Times are seconds from the origin; null is no limit.
#[derive(Serialize, JsonSchema)]
pub struct Placement<'a> {
    task: &'a str,
    /// The task's roles that are enabled throughout the interval; none for an automatic task.
    roles: Vec<&'a str>,
    #[schemars(with = "Vec<String>")]
    users: Names<'a>,
    from: i64,
    to: Option<i64>,
    earliest_start: i64,
    latest_start: Option<i64>,
}

/// One window of `--slide`.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Slid")]
pub struct WindowVerdict {
    /// Its start, in UTC.
    origin: Option<String>,
    /// In seconds from the first window's origin.
    from: i64,
    to: i64,
    controllable: Option<bool>,
}

impl WindowVerdict {
    pub fn new(clock: &Clock, window: Interval, controllable: Option<bool>) -> Self {
        let first = clock.origin.unwrap_or(0);
        Self {
            origin: Clock { origin: Some(window.from), ..clock.clone() }.origin_in_utc(),
            from: window.from - first,
            to: window.to - first,
            controllable,
        }
    }
}

impl Analysis {
    pub fn placements(&self) -> Vec<Placement<'_>> {
        let (Some(workflow), Some(timing)) = (&self.program.workflow, self.timing.fixed()) else {
            return Vec::new();
        };
        let Some((schedule, windows)) = timing.schedule() else { return Vec::new() };
        let people = &self.program.people;
        let placements = workflow.tasks.iter().zip(&schedule.slots).map(|(task, slot)| {
            let (team, window) = (people.team(task.team), windows[task.start as usize]);
            let roles = timing.shifts.enabled_throughout(&team.roles, slot);
            let users = if roles == team.roles {
                Cow::Borrowed(&team.members)
            } else {
                Cow::Owned(people.members_of(&roles))
            };
            Placement {
                task: &task.name,
                roles: roles.iter().map(|&role| people.role(role).name.as_str()).collect(),
                users: Names(&people.users, users),
                from: slot.from(),
                to: slot.to(),
                earliest_start: window.earliest,
                latest_start: window.latest,
            }
        });
        placements.collect()
    }
}
