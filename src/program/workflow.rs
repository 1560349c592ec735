//! The workflow as a tree of blocks, and the one place that answers questions about its order.
//!
//! Points and tasks are numbered as they are written, so the flow only leads to higher numbers.

use super::task_set::TaskSet;
use crate::ids::{TaskId, TeamId};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{Range, Side};

pub type PointId = u32;

pub const ORIGIN: PointId = 0;

#[derive(Clone, Debug)]
pub struct Task {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    /// Both bounds are finite.
    pub range: Range,
    /// That of an automatic task has no roles.
    pub team: TeamId,
    pub automatic: bool,
    pub start: PointId,
}

impl Task {
    pub fn end(&self) -> PointId {
        self.start + 1
    }

    pub fn point(&self, side: Side) -> PointId {
        if side == Side::Start { self.start } else { self.end() }
    }

    pub fn low(&self) -> i64 {
        self.range.low.unwrap_or(0)
    }

    pub fn high(&self) -> i64 {
        self.range.high.unwrap_or(0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    Origin,
    Task(TaskId, Side),
    Parallel(usize, Side),
}

#[derive(Clone, Debug)]
pub struct FlowPoint {
    pub kind: PointKind,
    pub lane: usize,
    /// The least time from the start of its lane.
    pub offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundKind {
    /// The flow from one item to the next, with the waits between them.
    Flow,
    Split,
    Join,
    Require,
}

/// `to - from` lies in the sum of the ranges. With none, it is `[0, inf]` for the flow and 0 otherwise.
#[derive(Clone, Debug)]
pub struct Bound {
    pub from: PointId,
    pub to: PointId,
    pub kind: BoundKind,
    /// Each range, with the item that states it.
    pub parts: Vec<(Range, Span)>,
}

impl Bound {
    pub fn low(&self) -> Option<i64> {
        self.parts.iter().map(|(range, _)| range.low).sum()
    }

    pub fn high(&self) -> Option<i64> {
        let high: Option<i64> = self.parts.iter().map(|(range, _)| range.high).sum();
        high.filter(|_| self.kind != BoundKind::Flow || !self.parts.is_empty())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Task(TaskId),
    Parallel(usize),
}

/// Steps that follow one another: the workflow itself (lane 0), or a branch.
#[derive(Clone, Debug)]
pub struct Lane {
    pub parent: Option<usize>,
    pub depth: usize,
    pub steps: Vec<Step>,
    pub tasks: std::ops::Range<TaskId>,
    /// The least time that it takes, if it is a branch.
    pub length: i64,
}

impl Lane {
    /// A lane with no steps yet, whose tasks will be numbered from `first`.
    pub(super) fn new(parent: Option<usize>, depth: usize, first: TaskId) -> Self {
        Self { parent, depth, steps: Vec::new(), tasks: first..first, length: 0 }
    }
}

#[derive(Clone, Debug)]
pub struct Parallel {
    /// One is made up for a block that has none.
    pub name: String,
    pub span: Span,
    pub lanes: Vec<usize>,
    pub tasks: std::ops::Range<TaskId>,
    /// Its start, split, join and end.
    pub points: [PointId; 4],
}

/// Something that has a name and holds tasks.
#[derive(Clone, Debug)]
pub struct Group {
    pub tasks: std::ops::Range<TaskId>,
    pub first: PointId,
    pub last: PointId,
    pub parallel: Option<usize>,
}

impl Group {
    pub fn task_count(&self) -> usize {
        self.tasks.end.index() - self.tasks.start.index()
    }
}

#[derive(Clone, Debug)]
pub struct Workflow {
    pub name: String,
    pub name_span: Span,
    pub tasks: Vec<Task>,
    pub points: Vec<FlowPoint>,
    pub bounds: Vec<Bound>,
    pub lanes: Vec<Lane>,
    pub parallels: Vec<Parallel>,
    pub groups: Vec<Group>,
}

impl Workflow {
    pub fn task(&self, task: TaskId) -> &Task {
        &self.tasks[task.index()]
    }

    /// Every task, with its number.
    pub fn numbered(&self) -> impl Iterator<Item = (TaskId, &Task)> {
        self.tasks.iter().enumerate().map(|(index, task)| (TaskId::new(index), task))
    }

    /// The task that starts or ends at the point.
    pub fn task_at(&self, point: PointId) -> Option<TaskId> {
        match self.points[point as usize].kind {
            PointKind::Task(task, _) => Some(task),
            _ => None,
        }
    }

    /// The point as the language writes it, with its name unquoted.
    pub fn point_name(&self, point: PointId) -> String {
        match self.points[point as usize].kind {
            PointKind::Origin => "origin".to_owned(),
            PointKind::Task(task, side) => format!("{}({})", side.word(), self.task(task).name),
            PointKind::Parallel(block, side) => {
                format!("{}({})", side.word(), self.parallels[block].name)
            }
        }
    }

    /// "starts `A`" or "ending `A`": what happens at a task's point, with the verb's ending.
    pub fn action(&self, point: PointId, ending: &str) -> String {
        match self.points[point as usize].kind {
            PointKind::Task(task, side) => {
                format!("{}{ending} {}", side.word(), quote(&self.task(task).name))
            }
            _ => quote(&self.point_name(point)),
        }
    }

    /// Where the point's task or block is named.
    pub fn point_span(&self, point: PointId) -> Span {
        match self.points[point as usize].kind {
            PointKind::Origin => self.name_span,
            PointKind::Task(task, _) => self.task(task).name_span,
            PointKind::Parallel(block, _) => self.parallels[block].span,
        }
    }

    /// Whether the flow alone leads from one point to another.
    pub fn precedes(&self, first: PointId, second: PointId) -> bool {
        first != second && self.least_gap(first, second).is_some()
    }

    /// The least time that the flow puts between two points, if it leads from the first to the
    /// second or they are the same.
    pub fn least_gap(&self, mut first: PointId, mut second: PointId) -> Option<i64> {
        let mut gap = 0;
        while first <= second {
            let (from, to) = (&self.points[first as usize], &self.points[second as usize]);
            let (from_lane, to_lane) = (&self.lanes[from.lane], &self.lanes[to.lane]);
            if from.lane == to.lane {
                return Some(gap + to.offset - from.offset);
            } else if from_lane.depth >= to_lane.depth {
                gap += from_lane.length - from.offset;
                first = self.parallels[from_lane.parent?].points[2];
            } else {
                gap += to.offset;
                second = self.parallels[to_lane.parent?].points[1];
            }
        }
        None
    }

    /// Works out the offsets that [`Self::least_gap`] uses, after any change to a lower bound.
    pub fn measure(&mut self) {
        let flow = self
            .bounds
            .iter()
            .filter(|bound| bound.kind != BoundKind::Require)
            .map(|bound| (bound.to, bound.from, bound.low().unwrap_or(0)));
        let mut steps: Vec<_> = flow
            .chain(self.tasks.iter().map(|task| (task.end(), task.start, task.low())))
            .collect();
        steps.sort_unstable();
        self.points.iter_mut().for_each(|point| point.offset = 0);
        for (to, from, low) in steps {
            let (source, lane) = (&self.points[from as usize], self.points[to as usize].lane);
            let offset = match self.lanes[source.lane].parent {
                _ if source.lane == lane => source.offset + low,
                // From the end of a branch to its join.
                Some(block) if self.parallels[block].points[2] == to => {
                    self.lanes[source.lane].length = source.offset + low;
                    self.points[self.parallels[block].points[1] as usize].offset
                        + source.offset
                        + low
                }
                _ => low,
            };
            self.points[to as usize].offset = self.points[to as usize].offset.max(offset);
        }
    }

    /// The tasks that neither precede nor follow `task`.
    pub fn concurrent_with(&self, task: TaskId) -> TaskSet {
        let mut ranges = Vec::new();
        let mut lane = &self.lanes[self.points[self.task(task).start as usize].lane];
        while let Some(block) = lane.parent.map(|block| &self.parallels[block]) {
            ranges.extend([block.tasks.start..lane.tasks.start, lane.tasks.end..block.tasks.end]);
            lane = &self.lanes[self.points[block.points[0] as usize].lane];
        }
        TaskSet::new(ranges)
    }

    pub fn tasks_before(&self, task: TaskId) -> TaskSet {
        self.concurrent_with(task).complement().intersection(&TaskSet::span(TaskId::FIRST..task))
    }

    pub fn tasks_after(&self, task: TaskId) -> TaskSet {
        self.concurrent_with(task)
            .complement()
            .intersection(&TaskSet::span(task.next()..TaskId::MAX))
    }

    /// For each point, the points from which the flow leads straight to it.
    pub fn predecessors(&self) -> Vec<Vec<PointId>> {
        let mut predecessors = vec![Vec::new(); self.points.len()];
        self.tasks.iter().for_each(|task| predecessors[task.end() as usize].push(task.start));
        let flow = self.bounds.iter().filter(|bound| bound.kind != BoundKind::Require);
        flow.for_each(|bound| predecessors[bound.to as usize].push(bound.from));
        predecessors
    }
}
