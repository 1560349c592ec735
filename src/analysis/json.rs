//! The output of `polc check --format json`.

use super::gather::Analysis;
use super::margins::Least;
use crate::calendar::{Clock, Interval};
use crate::diagnostic::json::{Diagnostic, Place};
use crate::game::Seconds;
use crate::policy::json::Names;
use crate::program::LimitKind;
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
    /// The earliest controllable configuration; empty if there is none, or the workflow is adaptive.
    pub configuration: Vec<Placement<'a>>,
    /// Present, and true, for an adaptive workflow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adaptive: Option<bool>,
    /// Present if the workflow begins with an `await`: the seconds at which that event leaves no winning strategy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failing_arrivals: Option<Vec<SecondsJson>>,
    /// Present for a controllable adaptive workflow: the earliest second by which it can be sure to end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub worst_end: Option<i64>,
    /// Present with `--margins`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margins: Option<Vec<MarginJson>>,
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

/// Seconds from the origin, both ends included.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Span")]
pub struct SecondsJson {
    from: i64,
    to: i64,
}

impl SecondsJson {
    pub fn all_of(seconds: &Seconds) -> Vec<Self> {
        seconds.periods().iter().map(|&Interval { from, to }| Self { from, to }).collect()
    }
}

/// What one `require` could promise.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Margin")]
pub struct MarginJson {
    from: String,
    to: String,
    source: Place,
    /// Its upper limit in seconds, of its schedule if it has one; null for none.
    limit: Option<i64>,
    /// The least upper limit with which the workflow is controllable; null if there is no least.
    least: Option<i64>,
    /// Whether some upper limit makes it so; null if that was not decided.
    attainable: Option<bool>,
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
    pub fn margins_json(&self) -> Option<Vec<MarginJson>> {
        let (workflow, mut all) = (self.program.workflow.as_ref()?, Vec::new());
        for margin in self.margins.as_ref()? {
            let limit = workflow.limit(margin.limit);
            let LimitKind::Require { from, to } = limit.kind else { continue };
            let (least, attainable) = match margin.least {
                Least::Seconds(seconds) => (Some(seconds), Some(true)),
                Least::AnyHolds => (None, Some(true)),
                Least::NoneHolds => (None, Some(false)),
                Least::Undecided => (None, None),
            };
            all.push(MarginJson {
                from: workflow.point_name(from),
                to: workflow.point_name(to),
                source: Place::new(limit.span, &self.program.sources),
                limit: limit.range.high,
                least,
                attainable,
            });
        }
        Some(all)
    }

    pub fn placements(&self) -> Vec<Placement<'_>> {
        let (Some(workflow), Some(timing)) = (&self.program.workflow, self.timing.fixed()) else {
            return Vec::new();
        };
        let Some((schedule, windows)) = timing.schedule() else { return Vec::new() };
        let people = &self.program.people;
        let placements = workflow.tasks.iter().zip(&schedule.slots).map(|(task, slot)| {
            let (team, window) = (people.team(task.team), windows[task.start as usize]);
            let roles = timing.shifts.enabled_throughout(people, &team.roles, slot);
            let users = if roles == team.roles && timing.shifts.own.is_empty() {
                Cow::Borrowed(&team.members)
            } else {
                Cow::Owned(timing.shifts.on_duty(people, &roles, slot.period()))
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
