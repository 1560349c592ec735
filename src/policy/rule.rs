//! An SCPR, in the paper's notation and in words.

use super::constraint::RuleConstraint;
use crate::calendar::Clock;
use crate::program::{PointId, Workflow};
use crate::source::Span;
use crate::source::text::list;

/// Whom a rule constrains, relative to the user who fires it.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Users {
    Same,
    Others,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// An index into the program's policies.
    pub policy: usize,
    pub trigger: PointId,
    pub constraint: RuleConstraint,
    /// Sorted; each is a task's start or end.
    pub targets: Vec<PointId>,
    pub users: Users,
    /// The prohibition, or the `apply`.
    pub source: Span,
}

/// The name of the rule at an index.
pub fn id(index: usize) -> String {
    format!("r{}", index + 1)
}

impl Rule {
    pub fn has_target(&self, point: PointId) -> bool {
        self.targets.binary_search(&point).is_ok()
    }

    /// The paper's notation: `⟨end(A), ⟨end(A) + 2h, ≤⟩, {start(B)}, =⟩`.
    pub fn notation(&self, workflow: &Workflow) -> String {
        let targets: Vec<String> =
            self.targets.iter().map(|&target| workflow.point_name(target)).collect();
        let users = if self.users == Users::Same { "=" } else { "≠" };
        format!(
            "⟨{}, {}, {{{}}}, {users}⟩",
            workflow.point_name(self.trigger),
            self.constraint.notation(workflow),
            targets.join(", ")
        )
    }

    /// "whoever starts `A`", or "everyone but whoever starts `A`".
    pub fn subject(&self, workflow: &Workflow) -> String {
        let but = if self.users == Users::Others { "everyone but " } else { "" };
        format!("{but}whoever {}", workflow.action(self.trigger, "s"))
    }

    /// When it blocks `target`: "for good", or "until 14:00 (inclusive)".
    pub fn phrase(&self, target: PointId, workflow: &Workflow, clock: &Clock) -> String {
        if self.constraint.is_for_good(target, workflow) {
            return "for good".to_owned();
        }
        self.constraint.words(workflow, clock)
    }

    /// What the rule does to some of its targets, as a sentence without its full stop.
    pub fn sentence(&self, targets: &[PointId], workflow: &Workflow, clock: &Clock) -> String {
        let actions = list(targets.iter().map(|&target| workflow.action(target, "ing")), "and");
        let last = targets
            .iter()
            .copied()
            .find(|&target| !self.constraint.is_for_good(target, workflow))
            .unwrap_or(targets[0]);
        format!(
            "{} is blocked from {actions} {}",
            self.subject(workflow),
            self.phrase(last, workflow, clock)
        )
    }
}
