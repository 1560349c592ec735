//! What is sure of a constraint in every run that keeps the flow. "No" may also mean "not known".

use super::constraint::RuleConstraint;
use crate::program::{PointId, Workflow};
use crate::syntax::ast::Op;

/// Some seconds after a point.
type Moment = (PointId, i64);

/// Whether the flow guarantees that `first` is no later than `second`.
fn no_later(workflow: &Workflow, first: Moment, second: Moment) -> bool {
    workflow.least_gap(first.0, second.0).is_some_and(|gap| first.1 <= gap + second.1)
}

impl RuleConstraint {
    /// Whether it can never let `target` happen, since it waits for that point or a later one.
    pub fn is_for_good(self, target: PointId, workflow: &Workflow) -> bool {
        self.waits() && workflow.least_gap(target, self.point).is_some()
    }

    /// The first and the last second at which it blocks, where there is one.
    fn extent(self) -> (Option<Moment>, Option<Moment>) {
        let at = |shift: i64| Some((self.point, self.seconds + shift));
        match self.op {
            Op::Less => (None, at(-1)),
            Op::LessOrEqual => (None, at(0)),
            Op::Greater => (at(1), None),
            Op::GreaterOrEqual => (at(0), None),
            Op::Equal => (at(0), at(0)),
            Op::NotEqual => (None, None),
        }
    }

    /// Whether `other` is sure to block whenever this does.
    pub fn implies(self, other: Self, workflow: &Workflow) -> bool {
        let (first, last) = self.extent();
        let starts_by =
            |moment: Moment| first.is_some_and(|first| no_later(workflow, moment, first));
        let ends_by = |moment: Moment| last.is_some_and(|last| no_later(workflow, last, moment));
        match (other.op, other.extent()) {
            _ if self == other => true,
            (Op::NotEqual, _) => {
                ends_by((other.point, other.seconds - 1))
                    || starts_by((other.point, other.seconds + 1))
            }
            (_, (from, until)) => from.is_none_or(starts_by) && until.is_none_or(ends_by),
        }
    }

    /// Whether it is sure to have stopped blocking when `point` happens.
    pub fn is_over_by(self, point: PointId, workflow: &Workflow) -> bool {
        self.extent().1.is_some_and(|last| no_later(workflow, last, (point, -1)))
    }
}
