//! How far a case has come in the flow, and whether an event is in its place there.

use super::event::{Act, TaskEvent};
use crate::calendar::Clock;
use crate::program::{ORIGIN, PointId, Workflow};
use crate::source::text::{list, quote};
use smallvec::SmallVec;

pub type Points = SmallVec<[PointId; 4]>;

#[derive(Debug)]
pub struct Flow<'a> {
    workflow: &'a Workflow,
    /// For each point, the points from which the flow leads straight to it.
    pub predecessors: Vec<Vec<PointId>>,
}

impl<'a> Flow<'a> {
    pub fn new(workflow: &'a Workflow) -> Self {
        Self { workflow, predecessors: workflow.predecessors() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    Expected,
    /// Something after it has happened. For a task's point, its absence was reported.
    Passed,
    /// With its first time.
    Seen(i64),
}

/// Where an event stands in the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Next,
    /// Something that the flow puts first is missing.
    Premature,
    /// It was missed before, and that was the finding.
    Belated,
    /// With the first time of its point.
    Repeated(i64),
    /// With the time of the event before.
    Backwards(i64),
}

#[derive(Clone, Debug)]
pub struct Progress {
    marks: Vec<Mark>,
    /// The time of the latest event whose time was not found wrong.
    latest: i64,
    /// How many task points are still expected, and how many have not been seen.
    expected: usize,
    unseen: usize,
}

impl Progress {
    pub fn new(workflow: &Workflow) -> Self {
        let points = 2 * workflow.tasks.len();
        Self { marks: Vec::new(), latest: i64::MIN, expected: points, unseen: points }
    }

    fn mark(&self, point: PointId) -> Mark {
        self.marks.get(point as usize).copied().unwrap_or_default()
    }

    fn set(&mut self, point: PointId, mark: Mark) {
        if self.marks.len() <= point as usize {
            self.marks.resize((point as usize + 1).next_multiple_of(16), Mark::Expected);
        }
        self.marks[point as usize] = mark;
    }

    pub fn is_finished(&self) -> bool {
        self.expected == 0
    }

    /// Whether every event has come, and not merely ceased to be expected.
    pub fn is_complete(&self) -> bool {
        self.unseen == 0
    }

    pub fn is_expected(&self, point: PointId) -> bool {
        point != ORIGIN && self.mark(point) == Mark::Expected
    }

    pub fn first_missing(&self, workflow: &Workflow) -> Option<PointId> {
        let mut points = workflow.tasks.iter().flat_map(|task| [task.start, task.end()]);
        points.find(|&point| self.is_expected(point))
    }

    /// The expected points before `point`, in order. The search goes on past those that are `open`.
    fn search_back(
        &self,
        flow: &Flow,
        point: PointId,
        is_open: impl Fn(PointId) -> bool,
    ) -> Points {
        let before = |point: PointId| {
            let all = flow.predecessors[point as usize].iter().copied();
            all.filter(|&before| self.is_expected(before))
        };
        let (mut waiting, mut found) = (Points::new(), Points::new());
        // The flow leads only to higher numbers, so the highest that waits is not met again.
        let mut from = Some(point);
        loop {
            for earlier in from.into_iter().flat_map(before) {
                if let Err(at) = waiting.binary_search(&earlier) {
                    waiting.insert(at, earlier);
                }
            }
            let Some(next) = waiting.pop() else { break };
            found.push(next);
            from = is_open(next).then_some(next);
        }
        found.reverse();
        found
    }

    /// All the points that an event at `point` passes, splits and joins included, in order.
    pub fn passed_by(&self, flow: &Flow, point: PointId) -> Points {
        self.search_back(flow, point, |_| true)
    }

    /// The task points that the flow puts just before `point`, and that are still expected.
    fn missing_before(&self, flow: &Flow, point: PointId) -> Points {
        let is_task = |point: PointId| flow.workflow.task_at(point).is_some();
        let mut missing = self.search_back(flow, point, |before| !is_task(before));
        missing.retain(|before| is_task(*before));
        missing
    }

    /// Whether the flow lets the point happen next.
    pub fn is_next(&self, flow: &Flow, point: PointId) -> bool {
        !matches!(self.mark(point), Mark::Seen(_)) && self.missing_before(flow, point).is_empty()
    }

    /// The place of an event that passes the points `passed`.
    pub fn place(&self, flow: &Flow, point: PointId, seconds: i64, passed: &[PointId]) -> Place {
        match self.mark(point) {
            Mark::Seen(time) => Place::Repeated(time),
            Mark::Passed => Place::Belated,
            Mark::Expected if seconds < self.latest => Place::Backwards(self.latest),
            Mark::Expected if passed.iter().any(|&it| flow.workflow.task_at(it).is_some()) => {
                Place::Premature
            }
            Mark::Expected => Place::Next,
        }
    }

    /// What is wrong with an event in that place, if anything.
    pub fn complaint(
        &self,
        flow: &Flow,
        event: &TaskEvent,
        place: Place,
        clock: impl Fn() -> Clock,
    ) -> Option<String> {
        let task = flow.workflow.task(event.task);
        let name = || quote(&task.name);
        Some(match place {
            Place::Next | Place::Belated => return None,
            Place::Repeated(time) => {
                format!("{} already {}ed at {}", name(), event.act.word(), clock().phrase(time))
            }
            Place::Backwards(latest) => {
                format!("time runs backwards: the event before was at {}", clock().phrase(latest))
            }
            Place::Premature if event.act == Act::End => format!("{} has not started", name()),
            Place::Premature => {
                let missing = self.missing_before(flow, task.start);
                let names = missing.iter().filter_map(|&point| flow.workflow.task_at(point));
                let names = list(names.map(|task| quote(&flow.workflow.task(task).name)), "and");
                let have = if missing.len() == 1 { "has" } else { "have" };
                format!("{} cannot start before {names} {have} ended", name())
            }
        })
    }

    /// Notes an event, and stops expecting what it has `passed`.
    pub fn record(&mut self, flow: &Flow, point: PointId, seconds: i64, passed: &[PointId]) {
        for &before in passed {
            self.set(before, Mark::Passed);
            self.expected -= usize::from(flow.workflow.task_at(before).is_some());
        }
        match self.mark(point) {
            Mark::Seen(_) => return,
            Mark::Expected => self.expected -= 1,
            Mark::Passed => {}
        }
        self.unseen -= 1;
        self.set(point, Mark::Seen(seconds));
    }

    /// Notes a time before which no later event should come.
    pub fn reach(&mut self, seconds: i64) {
        self.latest = self.latest.max(seconds);
    }
}
