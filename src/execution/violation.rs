//! Why an event is not allowed.

use crate::program::PointId;
use crate::source::Span;

/// The kinds of reason for which an event is not allowed.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, schemars::JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ViolationKind {
    /// The program has no such user, or no such task.
    Unknown,
    /// The user is in none of the task's roles.
    Unauthorized,
    /// None of the user's roles for the task is enabled from its start to this event.
    RoleDisabled,
    /// A policy blocks the user.
    Blocked,
    /// The event is repeated, or comes before one that the flow puts first.
    Order,
    /// The event contradicts a duration, a `wait` or a `require`.
    Timing,
    /// The event could not be judged in full, because a calendar passes polc's limit on occurrences,
    /// or the events so far can be read in too many ways.
    Limit,
    /// A run is unfinished, and the time for a point that must still come has passed. Only
    /// `polc replay --as-of` finds this.
    Overdue,
}

impl std::fmt::Display for ViolationKind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Unknown => "unknown",
            Self::Unauthorized => "unauthorized",
            Self::RoleDisabled => "role-disabled",
            Self::Blocked => "blocked",
            Self::Order => "order",
            Self::Timing => "timing",
            Self::Limit => "limit",
            Self::Overdue => "overdue",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Violation {
    pub kind: ViolationKind,
    pub message: String,
    /// The policy that blocks, and the first SCPR that says so, if any does.
    pub policy: Option<usize>,
    pub rule: Option<usize>,
    /// The line of the program that decides it.
    pub source: Option<Span>,
}

impl Violation {
    pub fn new(kind: ViolationKind, message: String, source: Option<Span>) -> Self {
        Self { kind, message, policy: None, rule: None, source }
    }
}

/// The last second for a point that must still come, and the line that says so.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    pub point: PointId,
    pub seconds: i64,
    pub source: Option<Span>,
}
