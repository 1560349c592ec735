//! Why an event is not allowed.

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
    /// A rule blocks the user.
    Blocked,
    /// The event is repeated, or comes before one that the flow puts first.
    Order,
    /// The event contradicts a duration, a `wait` or a `require`.
    Timing,
}

impl std::fmt::Display for ViolationKind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(
            ["unknown", "unauthorized", "role-disabled", "blocked", "order", "timing"]
                [*self as usize],
        )
    }
}

#[derive(Clone, Debug)]
pub struct Violation {
    pub kind: ViolationKind,
    pub message: String,
    /// The rule that blocks.
    pub rule: Option<usize>,
    /// The line of the program that decides it.
    pub source: Option<Span>,
}

impl Violation {
    pub fn new(kind: ViolationKind, message: String, source: Option<Span>) -> Self {
        Self { kind, message, rule: None, source }
    }
}
