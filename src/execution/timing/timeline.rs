//! The times of one case, and what a new event makes of them.
//!
//! A limit between two logged events is judged on their logged times, whatever else went wrong.
//! Only splits and joins get the benefit of the doubt.

use super::limits::Limits;
use super::range::{FAR, Line, Range};
use super::trial::{Changes, Contradiction, Ranges, Trial};
use crate::calendar::{Clock, duration};
use crate::execution::event::TaskEvent;
use crate::execution::flow::{Flow, Place, Progress};
use crate::execution::violation::{Deadline, Violation, ViolationKind};
use crate::program::{ORIGIN, PointId};
use crate::source::text::quote;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// An event, and what the flow says of it.
pub struct Arrival<'e> {
    pub event: &'e TaskEvent<'e>,
    pub point: PointId,
    pub place: Place,
    /// The points that it passes, in order.
    pub passed: &'e [PointId],
    /// For an end, when its execution started.
    pub started: Option<i64>,
}

/// The last second for a point, the point, and the `require` that says so.
type Due = (i64, PointId, Line);

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// Outside the times that were allowed.
    Early(Range),
    Late(Range),
    /// Past the deadline of a point that must follow it.
    Overdue(Due),
    /// No times of the splits and joins fit it.
    Contradiction(Line),
}

/// What an event does to the times of a case.
pub struct TimingChange {
    point: PointId,
    seconds: i64,
    fault: Option<Fault>,
    changes: Changes,
}

#[derive(Clone, Debug, Default)]
pub struct Timeline {
    /// A task's point has its latest time.
    ranges: Ranges,
    /// One for each `require` that an event has begun.
    deadlines: BTreeSet<Due>,
    /// The deadlines that an event before their point was found to break.
    overdue: BTreeSet<(PointId, Line)>,
}

impl Timeline {
    /// A case that begins at the origin.
    pub fn from_origin(limits: &Limits) -> Self {
        let mut timeline = Self::default();
        let mut trial = Trial::new(limits, &timeline.ranges);
        // If the limits contradict one another, the first event that meets them shows it.
        _ = trial.narrow_around(ORIGIN, Range::at(0), |_| true);
        let change =
            TimingChange { point: ORIGIN, seconds: 0, fault: None, changes: trial.changes };
        timeline.apply(limits, change);
        timeline
    }

    fn time(&self, point: PointId) -> Option<i64> {
        let Range { low, high, .. } = self.ranges.get(point);
        (low == high).then_some(low)
    }

    /// The splits and joins as they are, or as they will be after a change.
    pub fn trial<'t>(&'t self, limits: &'t Limits, change: Option<&TimingChange>) -> Trial<'t> {
        let mut trial = Trial::new(limits, &self.ranges);
        if let Some(change) = change {
            trial.changes = change.changes.clone();
        }
        trial
    }

    pub fn judge(
        &self,
        limits: &Limits,
        (flow, progress): (&Flow, &Progress),
        arrival: &Arrival,
    ) -> TimingChange {
        let (point, now) = (arrival.point, arrival.event.seconds);
        let allowed = self.allowed(limits, arrival);
        let mut fault = match arrival.place {
            _ if now > allowed.high => Some(Fault::Late(allowed)),
            Place::Backwards(_) => None,
            _ if now < allowed.low => Some(Fault::Early(allowed)),
            Place::Belated | Place::Repeated(_) => None,
            Place::Next | Place::Premature => {
                self.broken_deadlines(limits, point, now).next().map(Fault::Overdue)
            }
        };

        let mut trial = Trial::new(limits, &self.ranges);
        if let Place::Repeated(_) = arrival.place {
            // What is still to come counts from this time instead.
            let shift = now - self.time(point).unwrap_or(now);
            let is_ahead = |other: PointId| progress.is_expected(other);
            trial.loosen_around(point, ((-shift).max(0), shift.max(0)), is_ahead);
            _ = trial.narrow_around(point, Range::at(now), is_ahead);
        } else if let Err(Contradiction(line)) =
            trial.narrow_around(point, Range::at(now), |_| true)
            && arrival.place == Place::Next
        {
            fault = fault.or(Some(Fault::Contradiction(line)));
            // Either its time is misrecorded or what lies beside it will be off by as much, so both
            // are allowed for, and the one fault is not found again.
            let (earlier, later) = ((allowed.low - now).max(0), (now - allowed.high).max(0));
            trial.loosen_around(point, (earlier, later), |_| true);
            _ = trial.narrow_around(point, Range::new(now - later, now + earlier), |_| true);
            let follows = |other: PointId| limits.workflow.precedes(point, other);
            _ = trial.narrow_around(point, Range::at(now), follows);
        }
        if arrival.place == Place::Premature {
            _ = trial.narrow(self.floors(limits, flow, arrival.passed));
        }
        TimingChange { point, seconds: now, fault, changes: trial.changes }
    }

    /// The times at which the event would fit. What its place in the flow already speaks against
    /// is left out.
    fn allowed(&self, limits: &Limits, arrival: &Arrival) -> Range {
        let Arrival { point, place, .. } = *arrival;
        let mut allowed = Range::ANY;
        if let Some(started) = arrival.started {
            allowed.narrow(Range::at(started).plus(limits.duration(arrival.event.task)));
        }
        for limit in &limits.to_logged[point as usize] {
            let is_out_of_turn = match place {
                Place::Repeated(_) if !limit.is_require || limit.other == point => true,
                Place::Repeated(_) | Place::Belated => limits.workflow.precedes(point, limit.other),
                Place::Next | Place::Premature | Place::Backwards(_) => false,
            };
            if is_out_of_turn {
                continue;
            }
            let mut range = self.ranges.get(limit.other).plus(limit.gap);
            if self.overdue.contains(&(point, range.high_line)) {
                range.high = FAR;
            }
            allowed.narrow(range);
        }
        if place == Place::Next {
            for limit in &limits.to_unlogged[point as usize] {
                allowed.narrow(self.ranges.get(limit.other).plus(limit.gap));
            }
        }
        allowed
    }

    /// The last second for a task's point that has not come, if anything limits it.
    pub fn deadline(&self, limits: &Limits, point: PointId) -> Option<Deadline> {
        let (task, mut allowed) = (limits.workflow.task_at(point)?, Range::ANY);
        let start = limits.workflow.task(task).start;
        if point != start {
            allowed.narrow(self.ranges.get(start).plus(limits.duration(task)));
        }
        for limit in
            limits.to_logged[point as usize].iter().chain(&limits.to_unlogged[point as usize])
        {
            allowed.narrow(self.ranges.get(limit.other).plus(limit.gap));
        }
        let source = limits.span(allowed.high_line);
        (allowed.high < FAR).then_some(Deadline { point, seconds: allowed.high, source })
    }

    /// Though events are missing between them, a split or a join comes after what was logged before it.
    fn floors(&self, limits: &Limits, flow: &Flow, passed: &[PointId]) -> Vec<(PointId, Range)> {
        let (mut lows, mut floors) = (FxHashMap::default(), Vec::new());
        for &point in passed {
            let mut low = -FAR;
            for &before in flow.predecessors[point as usize].iter().filter(|&&it| it != ORIGIN) {
                low = low.max(lows.get(&before).copied().unwrap_or(self.ranges.get(before).low));
            }
            lows.insert(point, low);
            if limits.is_unlogged(point) {
                floors.push((point, Range::at_least(low)));
            }
        }
        floors
    }

    /// The deadlines that have passed for points which must still follow `point`.
    fn broken_deadlines(
        &self,
        limits: &Limits,
        point: PointId,
        now: i64,
    ) -> impl Iterator<Item = Due> {
        let passed = self.deadlines.iter().copied().take_while(move |&(last, ..)| last < now);
        passed.filter(move |&(_, due, _)| {
            self.time(due).is_none() && limits.workflow.precedes(point, due)
        })
    }

    pub fn apply(&mut self, limits: &Limits, change: TimingChange) {
        let TimingChange { point, seconds, fault, changes } = change;
        if fault.is_some() {
            let broken: Vec<Due> = self.broken_deadlines(limits, point, seconds).collect();
            for deadline @ (_, due, line) in broken {
                self.deadlines.remove(&deadline);
                self.overdue.insert((due, line));
            }
        }
        for deadline in &limits.deadlines[point as usize] {
            let due = |time: i64| (time + deadline.length, deadline.point, deadline.line);
            if let Some(before) = self.time(point) {
                self.deadlines.remove(&due(before));
            }
            if self.time(deadline.point).is_none() {
                self.overdue.remove(&(deadline.point, deadline.line));
                self.deadlines.insert(due(seconds));
            }
        }
        self.ranges.apply(changes);
        self.ranges.set(point, Range::at(seconds));
        while self.deadlines.first().is_some_and(|&(_, due, _)| self.time(due).is_some()) {
            self.deadlines.pop_first();
        }
    }
}

impl TimingChange {
    pub fn is_at_fault(&self) -> bool {
        self.fault.is_some()
    }

    pub fn violation(
        &self,
        limits: &Limits,
        event: &TaskEvent,
        clock: impl Fn() -> Clock,
    ) -> Option<Violation> {
        let (fault, workflow) = (self.fault?, limits.workflow);
        let off = |how: &str, bound: &str, limit: i64| {
            let by = duration::show((self.seconds - limit).abs());
            format!("{by} too {how}: the {bound} is {}", clock().phrase(limit))
        };
        let (how, line) = match fault {
            Fault::Early(allowed) => (off("early", "earliest", allowed.low), allowed.low_line),
            Fault::Late(allowed) => (off("late", "latest", allowed.high), allowed.high_line),
            Fault::Overdue((last, due, line)) => {
                let (due, last) = (quote(&workflow.point_name(due)), clock().phrase(last));
                (format!("too late: {due} comes after it, and was due by {last}"), line)
            }
            Fault::Contradiction(line) => {
                let time = clock().phrase(self.seconds);
                (
                    format!(
                        "at {time}, and then no times of the splits and joins keep every limit"
                    ),
                    line,
                )
            }
        };
        let message =
            format!("{} {}s {how}", quote(&workflow.task(event.task).name), event.act.word());
        Some(Violation::new(ViolationKind::Timing, message, limits.span(line)))
    }
}
