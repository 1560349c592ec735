//! The waits, splits, joins and `require`s of a workflow, by the points that they link.

use super::range::{FAR, Line, Range, UNWRITTEN};
use crate::limits::DURATION;
use crate::program::{BoundKind, ORIGIN, PointId, TaskId, Workflow};
use crate::source::Span;

/// The point that owns this lies `gap` after `other`.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub other: PointId,
    pub gap: Range,
    pub is_require: bool,
}

/// A `require` wants a task's point within some time after the point that owns this.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    pub length: i64,
    pub point: PointId,
    pub line: Line,
}

#[derive(Debug)]
pub struct Limits<'a> {
    pub workflow: &'a Workflow,
    /// For each point, its limits to the origin and the points of tasks.
    pub to_logged: Vec<Vec<Limit>>,
    /// For each point, its limits to the points of parallel blocks.
    pub to_unlogged: Vec<Vec<Limit>>,
    pub deadlines: Vec<Vec<Deadline>>,
    /// The place of each line. The tasks come first.
    spans: Vec<Span>,
    /// No chain of limits leads this far from a logged time, unless it runs in a circle.
    pub horizon: i64,
    /// Enough for any propagation to finish, unless the limits contradict one another.
    pub most_steps: usize,
}

impl<'a> Limits<'a> {
    pub fn new(workflow: &'a Workflow) -> Self {
        let points = workflow.points.len();
        let unlogged = points - 2 * workflow.tasks.len();
        let mut limits = Self {
            workflow,
            to_logged: vec![Vec::new(); points],
            to_unlogged: vec![Vec::new(); points],
            deadlines: vec![Vec::new(); points],
            spans: workflow.tasks.iter().map(|task| task.span).collect(),
            horizon: 16 * DURATION,
            most_steps: (unlogged + 2).saturating_pow(2).min(1 << 22),
        };
        for bound in &workflow.bounds {
            let line = match bound.parts.first() {
                Some(&(_, span)) => {
                    limits.spans.push(span);
                    limits.spans.len() as Line - 1
                }
                // That the workflow starts after the origin belongs to the window, by which no log is judged.
                None if bound.from == ORIGIN && bound.kind == BoundKind::Flow => continue,
                None => UNWRITTEN,
            };
            let (low, high) = (bound.low(), bound.high());
            limits.horizon += low.map_or(0, i64::abs).max(high.map_or(0, i64::abs));
            let gap = Range::written(low.unwrap_or(-FAR), high.unwrap_or(FAR), line);
            let is_require = bound.kind == BoundKind::Require;
            limits.add(bound.to, Limit { other: bound.from, gap, is_require });
            limits.add(bound.from, Limit { other: bound.to, gap: gap.reversed(), is_require });
        }
        limits
    }

    fn add(&mut self, point: PointId, limit: Limit) {
        let Limit { other, gap, is_require } = limit;
        if self.is_unlogged(other) {
            self.to_unlogged[point as usize].push(limit);
        } else {
            self.to_logged[point as usize].push(limit);
        }
        if is_require
            && gap.high < FAR
            && self.workflow.task_at(point).is_some()
            && !self.workflow.precedes(point, other)
        {
            let deadline = Deadline { length: gap.high, point, line: gap.high_line };
            self.deadlines[other as usize].push(deadline);
        }
    }

    /// Whether the point is one of a parallel block, whose time no log holds.
    pub fn is_unlogged(&self, point: PointId) -> bool {
        point != ORIGIN && self.workflow.task_at(point).is_none()
    }

    pub fn duration(&self, id: TaskId) -> Range {
        let task = self.workflow.task(id);
        Range::written(task.low(), task.high(), id.index() as Line)
    }

    pub fn span(&self, line: Line) -> Option<Span> {
        self.spans.get(line as usize).copied()
    }
}
