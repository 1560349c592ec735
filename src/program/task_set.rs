//! Sets of tasks as ranges of their numbers. The tasks of a block are numbered in a row, so the
//! sets that policies speak of stay small however many tasks they hold.

use crate::ids::TaskId;
use std::ops::Range;

/// The ranges are in order, and neither empty nor touching.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TaskSet(Vec<Range<TaskId>>);

impl TaskSet {
    pub fn new(ranges: impl IntoIterator<Item = Range<TaskId>>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let joins = next.start <= kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        Self(ranges)
    }

    pub fn span(range: Range<TaskId>) -> Self {
        Self::new([range])
    }

    pub fn of(tasks: impl IntoIterator<Item = TaskId>) -> Self {
        Self::new(tasks.into_iter().map(|task| task..task.next()))
    }

    /// Every number, whether or not it is a task's.
    pub fn everything() -> Self {
        Self::span(TaskId::FIRST..TaskId::MAX)
    }

    /// How many ranges it takes.
    pub fn pieces(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = TaskId> {
        self.0.iter().flat_map(|range| range.start.index()..range.end.index()).map(TaskId::new)
    }

    pub fn contains(&self, task: TaskId) -> bool {
        self.0
            .get(self.0.partition_point(|range| range.end <= task))
            .is_some_and(|range| range.contains(&task))
    }

    pub fn complement(&self) -> Self {
        let starts = [TaskId::FIRST].into_iter().chain(self.0.iter().map(|range| range.end));
        let ends = self.0.iter().map(|range| range.start).chain([TaskId::MAX]);
        Self::new(starts.zip(ends).map(|(start, end)| start..end))
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&other.0).cloned())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        Self::new(few.0.iter().flat_map(|range| {
            let overlapping = many.0[many.0.partition_point(|other| other.end <= range.start)..]
                .iter()
                .take_while(|other| other.start < range.end);
            overlapping.map(|other| other.start.max(range.start)..other.end.min(range.end))
        }))
    }
}
