//! One way to read a case so far.

use super::finding::{Fault, Finding, Logged, Mistiming};
use super::zone::{ANY, Gap, Time, Zone};
use crate::execution::chart::{Chart, Past, Place, Use};
use crate::execution::event::Actor;
use crate::ids::{BlockId, LimitId};
use crate::program::{ORIGIN, PointId};
use crate::source::Span;
use crate::syntax::ast::Op;
use std::collections::{BTreeMap, BTreeSet};

/// A branch that is running, or the workflow, and where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Token {
    pub place: Place,
    pub lane: BlockId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// The time of the latest point in a lane.
    Last(BlockId),
    /// That of its next point, once a `wait`, a join or a clause has said something of it.
    Next(BlockId),
    /// That of the start which the event in hand stands for.
    Unseen,
    Watch(usize),
}

/// Which occurrence of its point a clause counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// The trigger's round is still running, so the latest in it.
    OfThisRound,
    /// That round had none, so the next.
    Coming,
    At(Time),
}

/// Someone has triggered a clause whose point lies in a repeat with the trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark {
    pub clause: usize,
    pub actor: Actor,
    pub anchor: Anchor,
}

/// A limit on working time that is to be kept: `point`, at `time`, lies `gap` after `since`.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub limit: LimitId,
    pub since: Time,
    pub point: PointId,
    pub time: Time,
    pub gap: Gap,
    /// It is no finding if it cannot be kept.
    pub is_lenient: bool,
}

/// Readings with the same state have the same future, as far as their zones agree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// In the order of their steps.
    pub tokens: Vec<Token>,
    pub past: Past,
    pub times: BTreeMap<Slot, Time>,
    pub marks: Vec<Mark>,
    /// The checks that were found overdue before their points came.
    pub overdue: BTreeSet<usize>,
    pub has_left_origin: bool,
    /// It was found that what is left of the run cannot keep the limits.
    pub is_past_saving: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub state: State,
    pub zone: Zone,
    /// What it has against the event in hand.
    pub findings: Vec<Finding>,
    /// What it had against earlier events, which another reading allowed.
    pub unreported: Vec<Finding>,
    /// The points that it leaves out to come to the event in hand.
    pub skipped: Vec<PointId>,
    /// Those whose absence was reported, and which may yet come.
    pub missed: BTreeSet<PointId>,
    /// For each lane, the line that last limited the time of its next point.
    pub causes: BTreeMap<BlockId, Span>,
    /// These may split the reading, so they wait until the end of a move.
    pub unmeasured: Vec<Measure>,
}

impl Reading {
    /// One in which nothing has happened. Nothing counts from an origin that is not known.
    pub fn new(chart: &Chart, knows_origin: bool) -> Self {
        let mut reading = Self::default();
        reading.state.tokens.push(Token { place: Place::before(0), lane: BlockId::WORKFLOW });
        let mut origin = Time::ORIGIN;
        if knows_origin {
            reading.note(chart, ORIGIN, origin);
        } else {
            origin = reading.zone.after(origin, ANY);
        }
        reading.state.times.insert(Slot::Last(BlockId::WORKFLOW), origin);
        if let Some(&limit) = chart.readers.impossible[ORIGIN as usize].first() {
            let event = Logged { point: ORIGIN, seconds: 0 };
            let (fault, source) =
                (Fault::Unfit(ORIGIN), Some(chart.layout.workflow.limit(limit).span));
            reading.unreported.push(Finding::Timing(Mistiming { event, fault, source }));
        }
        reading
    }

    /// Lower is better.
    pub fn faults(&self) -> (usize, usize) {
        (self.skipped.len(), self.findings.len() + self.unreported.len())
    }

    /// What a step with it costs.
    pub fn weight(&self) -> usize {
        let State { tokens, times, marks, .. } = &self.state;
        1 + (tokens.len() + times.len() + marks.len() + self.skipped.len()) / 256
            + self.zone.cells() / 64
    }

    pub fn time(&self, slot: Slot) -> Option<Time> {
        self.state.times.get(&slot).copied()
    }

    /// Only the first fault in the times of an event is kept.
    pub fn find_mistimed(&mut self, mistiming: Mistiming) {
        if !self.findings.iter().any(|finding| matches!(finding, Finding::Timing(_))) {
            self.findings.push(Finding::Timing(mistiming));
            self.unreported.retain(|finding| !matches!(finding, Finding::Timing(_)));
        }
    }

    /// Whether the run may still come to one of these, which are in order.
    pub fn has_ahead(&self, chart: &Chart, uses: &[Use]) -> bool {
        let tokens = &self.state.tokens;
        for &Use { step, block } in uses.iter().rev() {
            let before = tokens.partition_point(|token| token.place.step <= step);
            let Some(nearest) = tokens[..before].last() else { return false };
            if !chart.layout.are_side_by_side(nearest.lane, block) {
                return true;
            }
        }
        false
    }

    /// Gives a point's time to whatever counts from it.
    pub fn note(&mut self, chart: &Chart, point: PointId, time: Time) {
        let readers = &chart.readers;
        for &watch in &readers.watches_of[point as usize] {
            self.state.times.insert(Slot::Watch(watch), time);
            self.state.overdue.retain(|&check| readers.checks[check].watch != watch);
            for mark in &mut self.state.marks {
                if mark.anchor == Anchor::Coming && readers.clauses[mark.clause].watch == watch {
                    mark.anchor = Anchor::At(time);
                }
            }
        }
    }

    /// Someone does a point, and so triggers its clauses.
    pub fn fire(&mut self, chart: &Chart, point: PointId, actor: Actor) {
        let readers = &chart.readers;
        for &clause in &readers.clauses_of[point as usize] {
            if readers.watches[readers.clauses[clause].watch].scope != BlockId::WORKFLOW {
                self.state.marks.push(Mark { clause, actor, anchor: Anchor::OfThisRound });
            }
        }
    }

    /// Ends a round of a repeat, and of each that it holds.
    pub fn go_round(&mut self, chart: &Chart, repeat: BlockId) {
        let (readers, times) = (&chart.readers, &mut self.state.times);
        let is_over =
            |watch: usize| chart.layout.workflow.encloses(repeat, readers.watches[watch].scope);
        for mark in &mut self.state.marks {
            let watch = readers.clauses[mark.clause].watch;
            if mark.anchor == Anchor::OfThisRound && is_over(watch) {
                let time = times.get(&Slot::Watch(watch));
                mark.anchor = time.map_or(Anchor::Coming, |&time| Anchor::At(time));
            }
        }
        times.retain(|slot, _| !matches!(*slot, Slot::Watch(watch) if is_over(watch)));
    }

    /// Drops what nothing will read, and puts the rest in one order, so that readings merge.
    pub fn forget(&mut self, chart: &Chart) {
        let readers = &chart.readers;
        let mut memory = std::mem::take(&mut self.state.past.memory);
        memory.keep_outcomes(|choice| self.has_ahead(chart, &readers.tests[choice.index()]));
        self.state.past.memory = memory;

        let mut times = std::mem::take(&mut self.state.times);
        times.retain(|slot, _| match *slot {
            Slot::Watch(watch) => self.has_ahead(chart, &readers.watches[watch].uses),
            Slot::Last(_) | Slot::Next(_) | Slot::Unseen => true,
        });
        let is_watched =
            |check: usize| times.contains_key(&Slot::Watch(readers.checks[check].watch));
        self.state.overdue.retain(|&check| is_watched(check));
        self.state.times = times;

        self.forget_marks(chart);
        let of_marks = self.state.marks.iter_mut().filter_map(|mark| match &mut mark.anchor {
            Anchor::At(time) => Some(time),
            Anchor::OfThisRound | Anchor::Coming => None,
        });
        self.zone.keep(self.state.times.values_mut().chain(of_marks));
    }

    fn forget_marks(&mut self, chart: &Chart) {
        let mut marks = std::mem::take(&mut self.state.marks);
        marks.sort_by_key(|mark| {
            let age = match mark.anchor {
                Anchor::At(_) => 0,
                Anchor::Coming => 1,
                Anchor::OfThisRound => 2,
            };
            (mark.clause, mark.actor, age)
        });
        for mark in marks {
            let clause = &chart.readers.clauses[mark.clause];
            if !self.has_ahead(chart, &clause.uses) {
                continue;
            }
            match self.state.marks.last() {
                Some(&last) if self.covers(clause.op, last, mark) => continue,
                Some(&last) if self.covers(clause.op, mark, last) => _ = self.state.marks.pop(),
                _ => {}
            }
            self.state.marks.push(mark);
        }
    }

    /// Whether one mark blocks whenever another does.
    fn covers(&self, op: Op, mark: Mark, other: Mark) -> bool {
        let (Anchor::At(time), Anchor::At(other_time)) = (mark.anchor, other.anchor) else {
            return mark == other;
        };
        let (least, most) = self.zone.gap(other_time, time);
        (mark.clause, mark.actor) == (other.clause, other.actor)
            && match op {
                Op::Less | Op::LessOrEqual => least >= 0,
                Op::Greater | Op::GreaterOrEqual => most <= 0,
                Op::Equal | Op::NotEqual => (least, most) == (0, 0),
            }
    }
}
