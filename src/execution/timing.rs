//! Whether an event's time fits the events before it.
//!
//! Each point has a range in which it is known to lie: one second for an event that was seen, and
//! whatever still fits for a split or a join. Events to come are not guessed at, so a finding is
//! always a limit that has really been broken.

use crate::program::{BoundKind, ORIGIN, PointId, PointKind, Workflow};
use crate::source::Span;
use std::collections::VecDeque;

const FAR: i64 = i64::MAX / 4;
const UNWRITTEN: u32 = u32::MAX;

/// The point that owns this lies between `low` and `high` after `other`.
#[derive(Clone, Copy, Debug)]
struct Limit {
    other: PointId,
    low: i64,
    high: i64,
    /// An index into [`Limits::spans`].
    line: u32,
}

#[derive(Debug)]
pub struct Limits {
    of: Vec<Vec<Limit>>,
    /// For each point, the task points that a `require` wants within some time after it.
    pub deadlines: Vec<Vec<(i64, PointId, Span)>>,
    is_control: Vec<bool>,
    spans: Vec<Span>,
    /// Enough for any propagation to finish, unless the program contradicts itself.
    most_steps: usize,
}

/// The times that a point may have, and the lines that set each end.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
    lines: [u32; 2],
}

impl Range {
    pub const ANY: Self = Self::new(-FAR, FAR);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high, lines: [UNWRITTEN; 2] }
    }

    pub const fn from(low: i64) -> Self {
        Self::new(low, FAR)
    }

    /// Narrows this to what `limit` allows, given the range of its other point.
    fn narrow(&mut self, limit: Limit, other: Range) -> bool {
        let line =
            |side: usize| if limit.line == UNWRITTEN { other.lines[side] } else { limit.line };
        let raises = other.low > -FAR && limit.low > -FAR && other.low + limit.low > self.low;
        if raises {
            (self.low, self.lines[0]) = (other.low + limit.low, line(0));
        }
        let lowers = other.high < FAR && limit.high < FAR && other.high + limit.high < self.high;
        if lowers {
            (self.high, self.lines[1]) = (other.high + limit.high, line(1));
        }
        raises || lowers
    }
}

/// The range of each point, as far as any has one.
#[derive(Clone, Debug, Default)]
pub struct Ranges(Vec<Range>);

impl Ranges {
    pub fn get(&self, point: PointId) -> Range {
        self.0.get(point as usize).copied().unwrap_or(Range::ANY)
    }

    fn get_mut(&mut self, point: PointId) -> &mut Range {
        if self.0.len() <= point as usize {
            self.0.resize((point as usize + 1).next_multiple_of(16), Range::ANY);
        }
        &mut self.0[point as usize]
    }
}

impl Limits {
    pub fn new(workflow: &Workflow) -> Self {
        let (mut of, mut spans) = (vec![Vec::new(); workflow.points.len()], Vec::new());
        let mut add = |from: PointId,
                       to: PointId,
                       low: Option<i64>,
                       high: Option<i64>,
                       span: Option<Span>| {
            let (low, high, line) = (
                low.unwrap_or(-FAR),
                high.unwrap_or(FAR),
                span.map_or(UNWRITTEN, |_| spans.len() as u32),
            );
            spans.extend(span);
            of[to as usize].push(Limit { other: from, low, high, line });
            of[from as usize].push(Limit { other: to, low: -high, high: -low, line });
        };
        workflow.tasks.iter().for_each(|task| {
            add(task.start, task.end(), task.range.low, task.range.high, Some(task.span))
        });
        // That the workflow starts after the origin belongs to the window, by which no log is judged.
        for bound in workflow.bounds.iter().filter(|bound| {
            !(bound.from == ORIGIN && bound.kind == BoundKind::Flow && bound.parts.is_empty())
        }) {
            add(
                bound.from,
                bound.to,
                bound.low(),
                bound.high(),
                bound.parts.first().map(|&(_, span)| span),
            );
        }
        let mut deadlines = vec![Vec::new(); workflow.points.len()];
        for bound in workflow.bounds.iter().filter(|bound| bound.kind == BoundKind::Require) {
            let sides = [
                (bound.from, bound.to, bound.high()),
                (bound.to, bound.from, bound.low().map(|low| -low)),
            ];
            for (from, to, length) in sides.into_iter().filter(|&(from, to, _)| {
                workflow.task_at(to).is_some() && !workflow.precedes(to, from)
            }) {
                deadlines[from as usize]
                    .extend(length.map(|length| (length, to, bound.parts[0].1)));
            }
        }
        let is_control: Vec<bool> = workflow
            .points
            .iter()
            .map(|point| matches!(point.kind, PointKind::Block(..)))
            .collect();
        Self {
            of,
            spans,
            deadlines,
            most_steps: (is_control.iter().filter(|&&is| is).count() + 2).pow(2).min(1 << 22),
            is_control,
        }
    }

    /// The times at which an event would fit.
    pub fn allowed(&self, ranges: &Ranges, point: PointId) -> Range {
        let mut allowed = Range::ANY;
        self.of[point as usize]
            .iter()
            .for_each(|&limit| _ = allowed.narrow(limit, ranges.get(limit.other)));
        allowed
    }

    /// The line that sets the upper end of a range, or its lower end.
    pub fn line(&self, range: Range, upper: bool) -> Option<Span> {
        self.spans.get(range.lines[usize::from(upper)] as usize).copied()
    }

    /// Notes that a point lies in `range`, and narrows the splits and joins around it.
    pub fn record(&self, ranges: &mut Ranges, point: PointId, range: Range) {
        *ranges.get_mut(point) = range;
        let (mut queue, mut next) = (VecDeque::new(), Some(point));
        for _ in 0..self.most_steps {
            let Some(point) = next else { break };
            let known = ranges.get(point);
            for &Limit { other, low, high, line } in
                self.of[point as usize].iter().filter(|limit| self.is_control[limit.other as usize])
            {
                if ranges
                    .get_mut(other)
                    .narrow(Limit { other: point, low: -high, high: -low, line }, known)
                {
                    queue.push_back(other);
                }
            }
            next = queue.pop_front();
        }
    }

    /// Notes an event that missed its range. Either its time is misrecorded or what follows will
    /// be off by as much, so both are allowed for, and the one fault is not found again.
    pub fn record_miss(&self, ranges: &mut Ranges, point: PointId, time: i64, allowed: Range) {
        let (early, late) = ((allowed.low - time).max(0), (time - allowed.high).max(0));
        let (mut stack, mut seen) = (vec![point], rustc_hash::FxHashSet::default());
        while let Some(point) = stack.pop() {
            for limit in self.of[point as usize]
                .iter()
                .filter(|limit| self.is_control[limit.other as usize] && seen.insert(limit.other))
            {
                let range = ranges.get_mut(limit.other);
                (range.low, range.high) =
                    ((range.low - early).max(-FAR), (range.high + late).min(FAR));
                stack.push(limit.other);
            }
        }
        self.record(ranges, point, Range::new(allowed.low.min(time), allowed.high.max(time)));
    }
}
