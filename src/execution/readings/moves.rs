//! What each step does to a reading: to its place, its times, and the limits on them.

use super::effort::{Effort, Overflow};
use super::finding::{Fault, Logged, Mistiming};
use super::reading::{Measure, Reading, Slot, Token};
use super::zone::{ANY, FAR, Gap, NONE, ONWARDS, Time};
use crate::execution::chart::{Chart, Place, Wanted};
use crate::execution::engine::Engine;
use crate::ids::{BlockId, LimitId};
use crate::program::{Happening, PointId, Step, StepId, Steps};
use crate::source::Span;

/// What a token needs to move on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// At most a decision, which takes no time.
    Nothing,
    /// An event of the log, at this point of a task.
    Event(PointId),
    /// A time for this point of an `await` or a parallel block.
    Time(PointId),
    OtherBranches,
    /// The run is over.
    NoMore,
}

/// Moves readings on account of one event.
#[derive(Clone, Copy)]
pub struct Mover<'a> {
    pub engine: &'a Engine<'a>,
    pub chart: &'a Chart<'a>,
    pub event: Logged,
    /// The earliest time in the case.
    pub first_second: i64,
    /// Tasks may be left out. That is then the finding, and the times on the way are not judged.
    pub is_lenient: bool,
    /// The event's point is a start that the log lacks, and its time is that of the end.
    pub is_unseen: bool,
    pub effort: &'a Effort,
}

impl Mover<'_> {
    pub fn now(&self) -> Time {
        Time::Known(self.event.seconds)
    }

    /// For the start that an end stands for.
    pub fn at_start(&self) -> Self {
        Self {
            event: Logged { point: self.event.point - 1, ..self.event },
            is_unseen: true,
            ..*self
        }
    }

    /// The event as the log has it.
    pub fn logged(&self) -> Logged {
        Logged { point: self.event.point + u32::from(self.is_unseen), ..self.event }
    }

    /// The time of the event's point in a reading.
    pub fn time_in(&self, reading: &Reading) -> Time {
        reading.time(Slot::Unseen).unwrap_or(self.now())
    }

    pub fn step(&self, token: Token) -> &Step {
        &self.chart.layout.steps.list[token.place.step]
    }

    pub fn need(&self, token: Token) -> Need {
        let Place { step, is_within } = token.place;
        let point = self.chart.layout.first_point(step).map(|first| first + u32::from(is_within));
        match (self.step(token), point) {
            (Step::Task(_), Some(point)) => Need::Event(point),
            (_, Some(point)) => Need::Time(point),
            (Step::BranchEnd { .. }, _) if is_within => Need::OtherBranches,
            (Step::Finish, _) => Need::NoMore,
            _ => Need::Nothing,
        }
    }

    /// The token that stands at the event's point, in a reading that was brought there.
    pub fn token_at_event(&self, reading: &Reading) -> usize {
        let step = self.chart.layout.steps.last_of_point[self.event.point as usize];
        reading.state.tokens.partition_point(|token| token.place.step < step)
    }

    /// Whether the run can be completed in such a way.
    pub fn can_complete(&self, reading: &Reading, wanted: Wanted) -> Result<bool, Overflow> {
        let Chart { layout, readers, future, .. } = self.chart;
        if wanted == Wanted::Any && !layout.has_again {
            return Ok(true);
        }
        let places: Vec<Place> = reading.state.tokens.iter().map(|token| token.place).collect();
        let mut steps = 0;
        let can = future.has((layout, readers), (&places, &reading.state.past), wanted, &mut steps);
        // The limit on a workflow's steps bounds one search, so it counts for less.
        self.effort.spend(steps / 8)?;
        Ok(can)
    }

    pub fn find(&self, reading: &mut Reading, fault: Fault, source: Option<Span>) {
        reading.find_mistimed(Mistiming { event: self.logged(), fault, source });
    }

    /// Asks that `point`, at `to`, lies `gap` after `from`. If it cannot, that is a finding.
    pub fn demand(
        &self,
        reading: &mut Reading,
        (from, gap): (Time, Gap),
        (point, to): (PointId, Time),
        source: Option<Span>,
    ) -> bool {
        if reading.zone.narrow(from, to, gap) {
            return true;
        }
        if self.is_lenient {
            return false;
        }
        let (earliest, latest) = reading.zone.gap(Time::ORIGIN, from);
        let fault = if to != self.now() {
            Fault::Unfit(point)
        } else if reading.zone.gap(from, to).1 < gap.0 {
            Fault::Early(earliest + gap.0)
        } else {
            Fault::Late(latest + gap.1)
        };
        self.find(reading, fault, source);
        false
    }

    fn gap_of(&self, limit: LimitId) -> Gap {
        let range = self.engine.workflow.limit(limit).range;
        if self.is_lenient { ONWARDS } else { (range.low.unwrap_or(0), range.high.unwrap_or(FAR)) }
    }

    /// What the flow says of the time of a token's next point: it lies this long after that time.
    /// A task's duration is judged apart, as it is the same in every reading.
    pub fn next_time(&self, reading: &mut Reading, token: Token) -> (Time, Gap) {
        if let Some(next) = reading.time(Slot::Next(token.lane)) {
            return (next, NONE);
        }
        let workflow = self.engine.workflow;
        let mut limited = |limit: Option<LimitId>| {
            let Some(limit) = limit else { return NONE };
            reading.causes.insert(token.lane, workflow.limit(limit).span);
            self.gap_of(limit)
        };
        let gap = match (self.step(token), token.place.is_within) {
            (Step::Await(_), false) => NONE,
            (&Step::Await(id), true) if Some(id) == self.chart.layout.arrival => ANY,
            (&Step::Await(id), true) if !self.is_lenient => {
                let event = workflow.event(id);
                reading.causes.insert(token.lane, event.span);
                (event.low(), event.high())
            }
            (Step::Split { parallel, .. }, true) => limited(parallel.until_split),
            (Step::Join(parallel), true) => limited(parallel.until_end),
            // That the workflow starts after the origin belongs to the window, by which no log is judged.
            _ if !reading.state.has_left_origin => ANY,
            _ => ONWARDS,
        };
        (reading.time(Slot::Last(token.lane)).unwrap_or(Time::ORIGIN), gap)
    }

    /// Keeps the `require`s on a point, and notes its time for those to come.
    pub fn reach(&self, reading: &mut Reading, point: PointId, time: Time) {
        let (readers, workflow) = (&self.chart.readers, self.engine.workflow);
        for &index in &readers.checks_of[point as usize] {
            let check = readers.checks[index];
            let Some(since) = reading.time(Slot::Watch(check.watch)) else { continue };
            let was_found = reading.state.overdue.remove(&index);
            let high = if was_found { None } else { check.high };
            let gap = (check.low.unwrap_or(-FAR), high.unwrap_or(FAR));
            let (limit, is_lenient) = (check.limit, self.is_lenient);
            if workflow.limit(limit).of.is_some() {
                reading.unmeasured.push(Measure { limit, since, point, time, gap, is_lenient });
            } else {
                self.demand(reading, (since, gap), (point, time), Some(workflow.limit(limit).span));
            }
        }
        for &limit in &readers.impossible[point as usize] {
            self.find(reading, Fault::Unfit(point), Some(workflow.limit(limit).span));
        }
        reading.note(self.chart, point, time);
    }

    /// A token passes its next point. One that is `skipped` does not happen, though its blocks do.
    pub fn pass(&self, reading: &mut Reading, index: usize, time: Time, is_skipped: bool) {
        let token = reading.state.tokens[index];
        let (Need::Event(point) | Need::Time(point)) = self.need(token) else { return };
        let mut happenings = Vec::new();
        if token.place.is_within {
            happenings.push(Happening::Point(point));
        } else {
            let memory = &mut reading.state.past.memory;
            Steps::begin(self.engine.workflow, point, memory, &mut happenings);
        }
        if is_skipped {
            happenings.pop();
            reading.skipped.push(point);
            for &watch in &self.chart.readers.watches_of[point as usize] {
                reading.state.times.remove(&Slot::Watch(watch));
            }
        }
        reading.state.has_left_origin = true;
        reading.state.times.remove(&Slot::Next(token.lane));
        reading.state.times.insert(Slot::Last(token.lane), time);
        self.happen(reading, &happenings, time);
        match self.step(token) {
            _ if !token.place.is_within => reading.state.tokens[index].place.is_within = true,
            Step::Split { branches, .. } => self.split(reading, index, branches, time),
            _ => reading.state.tokens[index].place = Place::before(token.place.step + 1),
        }
    }

    fn happen(&self, reading: &mut Reading, happenings: &[Happening], time: Time) {
        for &happening in happenings {
            match happening {
                Happening::Point(point) => self.reach(reading, point, time),
                Happening::Round { repeat, .. } => reading.go_round(self.chart, repeat),
                Happening::Outcome { .. } => {}
            }
        }
    }

    fn split(&self, reading: &mut Reading, index: usize, branches: &[(BlockId, StepId)], at: Time) {
        let (lane, join) = (reading.state.tokens[index].lane, reading.zone.after(at, ONWARDS));
        let state = &mut reading.state;
        state.times.remove(&Slot::Last(lane));
        state.times.insert(Slot::Next(lane), join);
        state.times.extend(branches.iter().map(|&(branch, _)| (Slot::Last(branch), at)));
        let tokens =
            branches.iter().map(|&(lane, step)| Token { place: Place::before(step), lane });
        state.tokens.splice(index..=index, tokens);
    }

    /// Takes one way at a step that needs nothing. Returns false for an `again` in a last round.
    pub fn take(&self, reading: &mut Reading, index: usize, way: usize) -> bool {
        let token @ Token { place, lane } = reading.state.tokens[index];
        let last = reading.time(Slot::Last(lane)).unwrap_or(Time::ORIGIN);
        match *self.step(token) {
            Step::BranchEnd { join } => {
                self.end_branch(reading, index, join);
                return true;
            }
            Step::Wait(limit) if !self.is_lenient => {
                let since = reading.time(Slot::Next(lane)).unwrap_or(last);
                let next = reading.zone.after(since, self.gap_of(limit));
                reading.state.times.insert(Slot::Next(lane), next);
                reading.causes.insert(lane, self.engine.workflow.limit(limit).span);
            }
            _ => {}
        }
        let (layout, mut happenings) = (&self.chart.layout, Vec::new());
        let Some(next) = layout.take((place.step, way), &mut reading.state.past, &mut happenings)
        else {
            return false;
        };
        self.happen(reading, &happenings, last);
        reading.state.tokens[index].place = Place::before(next);
        if matches!(layout.steps.list[next], Step::Finish) {
            reading.state.times.clear();
        }
        true
    }

    /// A branch leaves only its bounds on the join, and the last one leaves a token there.
    fn end_branch(&self, reading: &mut Reading, index: usize, join: StepId) {
        let (workflow, token) = (self.engine.workflow, reading.state.tokens[index]);
        let Some(point) = self.chart.layout.first_point(join) else { return };
        let outer = workflow.point(point).lane;
        let (since, gap) = self.next_time(reading, token);
        let cause = reading.causes.remove(&token.lane);
        let joined = reading.time(Slot::Next(outer)).unwrap_or(since);
        let earliest = reading.zone.gap(Time::ORIGIN, joined).0;
        if !self.demand(reading, (since, gap), (point, joined), cause) {
            // The one fault is not found again after the join.
            let loose = reading.zone.after(Time::ORIGIN, ANY);
            reading.state.times.insert(Slot::Next(outer), loose);
        } else if let Some(cause) = cause
            && (gap == NONE || reading.zone.gap(Time::ORIGIN, joined).0 > earliest)
        {
            reading.causes.insert(outer, cause);
        }
        reading.state.times.remove(&Slot::Last(token.lane));
        reading.state.times.remove(&Slot::Next(token.lane));

        let tokens = &mut reading.state.tokens;
        tokens[index].place.is_within = true;
        let is_done = |other: &&Token| {
            other.place.is_within
                && matches!(*self.step(**other), Step::BranchEnd { join: its } if its == join)
        };
        let branches = workflow.block(workflow.point(point).block).items.len();
        let last = index + tokens[index..].iter().take_while(is_done).count();
        let Some(first) = last.checked_sub(branches) else { return };
        if tokens[last - 1].place.step + 1 == join
            && tokens[first..last].iter().all(|it| is_done(&it))
        {
            tokens.splice(first..last, [Token { place: Place::before(join), lane: outer }]);
        }
    }

    /// Takes a token's steps for as long as they need neither time nor a decision. It stays in a
    /// repeat, where the log may yet hold a round too many.
    pub fn settle(&self, reading: &mut Reading, index: usize) {
        loop {
            let token = reading.state.tokens[index];
            let ends_branch = matches!(self.step(token), Step::BranchEnd { .. });
            if self.need(token) != Need::Nothing
                || matches!(self.step(token), Step::RoundEnd { .. })
                || self.chart.layout.ways(token.place.step, &reading.state.past) > 1
                || !self.take(reading, index, 0)
                || ends_branch
            {
                return;
            }
        }
    }
}
