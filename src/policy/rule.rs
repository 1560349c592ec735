//! An SCPR, and the paper's notation for it.

use super::constraint::RuleConstraint;
use crate::program::{PointId, Workflow};
use crate::source::Span;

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
}
