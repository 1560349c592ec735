//! What is sure of a constraint in every run that keeps the flow. "No" may also mean "not known".

use super::constraint::RuleConstraint;
use super::rule::Rule;
use crate::program::{BlockKind, ORIGIN, PointId, PointKind, Workflow};
use crate::syntax::ast::Op;

/// Some seconds after a point.
type Moment = (PointId, i64);

/// Whether some run has the point twice.
pub fn can_repeat(workflow: &Workflow, point: PointId) -> bool {
    !workflow.is_straight && workflow.may_follow(point, point)
}

/// Whether `first` lies in no repeat, and has happened whenever `second` does.
fn always_precedes(workflow: &Workflow, first: PointId, second: PointId) -> bool {
    if first == ORIGIN {
        return true;
    }
    // Only in some runs does anything happen in such a block, and a jump may lead to its end.
    let is_of_a_varying_block = |point: PointId| match workflow.point(point).kind {
        PointKind::Block(block, _) => !matches!(workflow.block(block).kind, BlockKind::Parallel(_)),
        _ => false,
    };
    let [inner, other] = [first, second].map(|point| workflow.point(point).block);
    let common = workflow.common_block(inner, other);
    let mut between = workflow.outwards(inner).take_while(|&block| block != common);
    let is_never_skipped = between.all(|block| {
        let block = workflow.block(block);
        matches!(block.kind, BlockKind::Sequence | BlockKind::Parallel(_) | BlockKind::Branch)
            && !block.is_left
    });
    is_never_skipped
        && workflow.precedes(first, second)
        && workflow.repeats_around(first).next().is_none()
        && !is_of_a_varying_block(first)
        && !(is_of_a_varying_block(second) && workflow.block(common).is_left)
}

/// Whether the flow guarantees that `first` is no later than `second`. A point that does not
/// happen stays in the future. Two moments with one point count from one occurrence of it.
fn no_later(workflow: &Workflow, first: Moment, second: Moment) -> bool {
    (workflow.is_straight || first.0 == second.0 || always_precedes(workflow, first.0, second.0))
        && workflow.least_gap(first.0, second.0).is_some_and(|gap| first.1 <= gap + second.1)
}

impl RuleConstraint {
    /// Whether it can never let `target` happen, in this round or a later one.
    pub fn is_for_good(self, target: PointId, workflow: &Workflow) -> bool {
        if self == Self::ALWAYS {
            return can_repeat(workflow, target);
        }
        self.waits() && !workflow.may_follow(self.point, target)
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

    /// Whether `other` is sure to block whenever this does, if one event set both.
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

impl Rule {
    /// Whether it leads from the start of a task that can repeat to its own end, and so concerns
    /// one execution of it.
    pub fn is_for_one_round(&self, target: PointId, workflow: &Workflow) -> bool {
        let task = workflow.task_at(self.trigger).map(|task| workflow.task(task));
        task.is_some_and(|task| (task.start, task.end()) == (self.trigger, target))
            && can_repeat(workflow, target)
    }

    /// Whether it concerns one execution of its task, and never lets that end.
    pub fn bars_its_round(&self, target: PointId, workflow: &Workflow) -> bool {
        self.constraint.point == target
            && self.constraint.waits()
            && self.is_for_one_round(target, workflow)
    }

    /// Whether a rule that fires after this one is sure to block whenever this one does.
    pub fn is_covered_by(&self, later: &Self, workflow: &Workflow) -> bool {
        let (own, other) = (self.constraint, later.constraint);
        let counts_alike = || {
            // In a later round the point comes later, which only makes a block last longer.
            let repeats = [self, later].map(|rule| workflow.common_repeat(rule.trigger, own.point));
            let ends = |op: Op| matches!(op, Op::Less | Op::LessOrEqual);
            repeats[0] == repeats[1] && (repeats[0].is_none() || (ends(own.op) && ends(other.op)))
        };
        own.implies(other, workflow) && (own.point != other.point || counts_alike())
    }
}
