//! The one place that says whether two points are ordered, concurrent or exclusive.
//!
//! The tree settles it, unless jumps or `if`s keep two points out of one run. The graph of all runs
//! answers that.

use super::model::Workflow;
use super::tree::{BlockKind, PointId};
use crate::ids::{BlockId, TaskId};
use crate::program::task_set::TaskSet;

/// How one point stands to another, in the same round of every repeat that holds both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Same,
    Before,
    After,
    /// They lie in two branches of a parallel block, and some run has both.
    Concurrent,
    /// No run has both.
    Exclusive,
}

impl Workflow {
    pub fn order(&self, first: PointId, second: PointId) -> Order {
        let order = self.order_as_written(first, second);
        if matches!(order, Order::Same | Order::Exclusive)
            || self.share_a_round(first.min(second), first.max(second))
        {
            return order;
        }
        Order::Exclusive
    }

    /// The order that the blocks around two points give them, whether or not a run has both.
    pub fn order_as_written(&self, first: PointId, second: PointId) -> Order {
        let blocks = [first, second].map(|point| self.point(point).block);
        let around = self.common_block(blocks[0], blocks[1]);
        match self.block(around).kind {
            BlockKind::Parallel(_) if !blocks.contains(&around) => Order::Concurrent,
            BlockKind::Choice | BlockKind::If { .. } if !blocks.contains(&around) => {
                Order::Exclusive
            }
            _ if first < second => Order::Before,
            _ if first > second => Order::After,
            _ => Order::Same,
        }
    }

    /// The innermost block that is, or holds, each of the two.
    pub fn common_block(&self, first: BlockId, second: BlockId) -> BlockId {
        let holds_both = |&outer: &BlockId| self.encloses(outer, second);
        self.outwards(first).find(holds_both).unwrap_or(BlockId::WORKFLOW)
    }

    /// The innermost repeat that holds both points.
    pub fn common_repeat(&self, first: PointId, second: PointId) -> Option<BlockId> {
        self.repeats_around(first).find(|&repeat| self.holds(repeat, second))
    }

    fn share_a_round(&self, earlier: PointId, later: PointId) -> bool {
        match &self.runs {
            Some(runs) if !runs.follow_the_tree => {
                runs.after(earlier, &self.repeat_ranges(earlier)).in_round.contains(later as usize)
            }
            _ => self.happens(earlier) && self.happens(later),
        }
    }

    /// The repeats around a point, the innermost first, each with the points that it holds.
    fn repeat_ranges(&self, point: PointId) -> Vec<(BlockId, std::ops::Range<PointId>)> {
        let inside = |repeat: BlockId| {
            Some((repeat, self.block(repeat).start? + 1..self.block(repeat).end?))
        };
        self.repeats_around(point).filter_map(inside).collect()
    }

    /// Whether some run has the point.
    pub fn happens(&self, point: PointId) -> bool {
        self.runs.as_ref().is_none_or(|runs| runs.has(point))
    }

    /// Whether the flow alone leads from one point to another, within one round.
    pub fn precedes(&self, first: PointId, second: PointId) -> bool {
        first < second && self.order(first, second) == Order::Before
    }

    /// Whether `later` comes after `earlier` in some run, in any round.
    pub fn may_follow(&self, earlier: PointId, later: PointId) -> bool {
        if matches!(self.order(earlier, later), Order::Before | Order::Concurrent) {
            return true;
        }
        match &self.runs {
            Some(runs) if self.common_repeat(earlier, later).is_some() => {
                runs.after(earlier, &self.repeat_ranges(earlier)).ever.contains(later as usize)
            }
            _ => false,
        }
    }

    /// A time that the flow is sure to put between two points of one round, if it leads from the
    /// first to the second or they are the same. In a straight workflow it is the least such time.
    pub fn least_gap(&self, first: PointId, second: PointId) -> Option<i64> {
        if self.is_straight {
            return self.straight_gap(first, second);
        }
        (first == second || self.precedes(first, second)).then_some(0)
    }

    /// The tasks in the other children of each block around `task` that is of a wanted kind.
    fn beside(&self, task: TaskId, is_wanted: impl Fn(BlockKind) -> bool) -> TaskSet {
        let mut ranges = Vec::new();
        for inner in self.outwards(self.point(self.task(task).start).block) {
            let inner = self.block(inner);
            if let Some(outer) = inner.parent.map(|parent| self.block(parent))
                && is_wanted(outer.kind)
            {
                ranges.push(outer.tasks.start..inner.tasks.start);
                ranges.push(inner.tasks.end..outer.tasks.end);
            }
        }
        TaskSet::new(ranges)
    }

    /// Those of the tasks that share a round with `task` in some run.
    fn sharing_a_round(&self, task: TaskId, tasks: TaskSet) -> TaskSet {
        if self.runs.as_ref().is_none_or(|runs| runs.follow_the_tree) {
            return tasks;
        }
        let start = self.task(task).start;
        let shares =
            |&other: &TaskId| self.order(start, self.task(other).start) != Order::Exclusive;
        TaskSet::of(tasks.iter().filter(shares))
    }

    /// The tasks that may run side by side with `task`.
    pub fn concurrent_with(&self, task: TaskId) -> TaskSet {
        let beside = self.beside(task, |kind| matches!(kind, BlockKind::Parallel(_)));
        self.sharing_a_round(task, beside)
    }

    pub fn tasks_before(&self, task: TaskId) -> TaskSet {
        self.in_line_with(task, TaskId::FIRST..task)
    }

    pub fn tasks_after(&self, task: TaskId) -> TaskSet {
        self.in_line_with(task, task.next()..TaskId::new(self.tasks.len()))
    }

    fn in_line_with(&self, task: TaskId, among: std::ops::Range<TaskId>) -> TaskSet {
        let beside = self.beside(task, |kind| {
            matches!(kind, BlockKind::Parallel(_) | BlockKind::Choice | BlockKind::If { .. })
        });
        self.sharing_a_round(task, beside.complement().intersection(&TaskSet::span(among)))
    }
}
