//! The ranges of a case as they would be after some change, which may yet be dropped.
//!
//! Limits bound differences, so when no range can be narrowed further and none is empty, the lowest
//! time of each (or the highest) fits them all at once.

use super::limits::Limits;
use super::range::{FAR, Line, Range};
use crate::program::PointId;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The range of each point, as far as any has one.
#[derive(Clone, Debug, Default)]
pub struct Ranges(Vec<Range>);

impl Ranges {
    pub fn get(&self, point: PointId) -> Range {
        self.0.get(point as usize).copied().unwrap_or(Range::ANY)
    }

    pub fn set(&mut self, point: PointId, range: Range) {
        if self.0.len() <= point as usize {
            self.0.resize((point as usize + 1).next_multiple_of(16), Range::ANY);
        }
        self.0[point as usize] = range;
    }

    pub fn apply(&mut self, changes: Changes) {
        for (point, change) in changes.0 {
            self.set(point, change.range);
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Change {
    range: Range,
    is_queued: bool,
}

/// In the order of their points. An event seldom changes more than the four of one block.
#[derive(Clone, Debug, Default)]
pub struct Changes(Vec<(PointId, Change)>);

impl Changes {
    fn get(&self, point: PointId) -> Option<Change> {
        Some(self.0[self.0.binary_search_by_key(&point, |&(point, _)| point).ok()?].1)
    }

    fn insert(&mut self, point: PointId, change: Change) -> Option<Change> {
        match self.0.binary_search_by_key(&point, |&(point, _)| point) {
            Ok(at) => Some(std::mem::replace(&mut self.0[at].1, change)),
            Err(at) => {
                self.0.insert(at, (point, change));
                None
            }
        }
    }
}

type Queue = SmallVec<[PointId; 16]>;

/// No times fit, and this line is among the reasons.
#[derive(Clone, Copy, Debug)]
pub struct Contradiction(pub Line);

#[derive(Clone)]
pub struct Trial<'t> {
    limits: &'t Limits<'t>,
    ranges: &'t Ranges,
    pub changes: Changes,
}

impl<'t> Trial<'t> {
    pub fn new(limits: &'t Limits<'t>, ranges: &'t Ranges) -> Self {
        Self { limits, ranges, changes: Changes::default() }
    }

    pub fn get(&self, point: PointId) -> Range {
        self.changes.get(point).map_or_else(|| self.ranges.get(point), |change| change.range)
    }

    pub fn has_changed(&self) -> bool {
        !self.changes.0.is_empty()
    }

    /// Narrows splits and joins to these ranges, and the others to fit. If that leaves one of them
    /// no time, nothing changes.
    pub fn narrow(
        &mut self,
        ranges: impl IntoIterator<Item = (PointId, Range)>,
    ) -> Result<(), Contradiction> {
        let before = self.changes.clone();
        self.propagate(ranges).inspect_err(|_| self.changes = before)
    }

    /// Narrows the wanted splits and joins around a task's point that lies in `range`.
    pub fn narrow_around(
        &mut self,
        point: PointId,
        range: Range,
        is_wanted: impl Fn(PointId) -> bool,
    ) -> Result<(), Contradiction> {
        let limits = &self.limits.to_unlogged[point as usize];
        if limits.is_empty() {
            return Ok(());
        }
        let wanted = limits.iter().filter(|limit| is_wanted(limit.other));
        self.narrow(wanted.map(|limit| (limit.other, range.plus(limit.gap.reversed()))))
    }

    fn propagate(
        &mut self,
        ranges: impl IntoIterator<Item = (PointId, Range)>,
    ) -> Result<(), Contradiction> {
        let mut queue = Queue::new();
        for (point, range) in ranges {
            self.narrow_one(point, range, &mut queue)?;
        }
        let mut steps = 0;
        while let Some(&point) = queue.get(steps) {
            let range = self.get(point);
            self.changes.insert(point, Change { range, is_queued: false });
            steps += 1;
            if steps > self.limits.most_steps {
                return Err(Contradiction(range.low_line.min(range.high_line)));
            }
            for limit in &self.limits.to_unlogged[point as usize] {
                self.narrow_one(limit.other, range.plus(limit.gap.reversed()), &mut queue)?;
            }
        }
        Ok(())
    }

    fn narrow_one(
        &mut self,
        point: PointId,
        within: Range,
        queue: &mut Queue,
    ) -> Result<(), Contradiction> {
        let mut range = self.get(point);
        if !range.narrow(within) {
            return Ok(());
        }
        let horizon = self.limits.horizon;
        if range.low > range.high.min(horizon) || range.high < -horizon {
            return Err(Contradiction(range.low_line.min(range.high_line)));
        }
        let before = self.changes.insert(point, Change { range, is_queued: true });
        if !before.is_some_and(|change| change.is_queued) {
            queue.push(point);
        }
        Ok(())
    }

    /// Lets the wanted splits and joins that hang together with a point come earlier and later.
    pub fn loosen_around(
        &mut self,
        point: PointId,
        (earlier, later): (i64, i64),
        is_wanted: impl Fn(PointId) -> bool,
    ) {
        let horizon = self.limits.horizon;
        let (mut stack, mut seen) = (vec![point], FxHashSet::default());
        while let Some(point) = stack.pop() {
            for limit in &self.limits.to_unlogged[point as usize] {
                if is_wanted(limit.other) && seen.insert(limit.other) {
                    let mut range = self.get(limit.other);
                    let (low, high) = (range.low - earlier, range.high + later);
                    range.low = if low < -horizon { -FAR } else { low };
                    range.high = if high > horizon { FAR } else { high };
                    self.changes.insert(limit.other, Change { range, is_queued: false });
                    stack.push(limit.other);
                }
            }
        }
    }
}
