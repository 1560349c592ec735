//! What is kept of an iCalendar file: when its events take place, for any period that is asked.

use super::recurrence::{CYCLE, Recurrence};
use crate::calendar::allowance::{Exhausted, spend};
use crate::calendar::clock::{DAY, Readings, Wall, Zone};
use crate::calendar::interval::Interval;
use std::ops::ControlFlow;
use std::sync::Arc;

/// A zone that the file defines itself.
#[derive(Debug, PartialEq, Eq)]
pub struct Offsets {
    /// The offset before the first change.
    pub first: i64,
    /// Each change's instant and new offset, in order.
    pub changes: Vec<(i64, i64)>,
    /// After this instant, the changes are those of 400 years earlier.
    pub horizon: i64,
}

impl Offsets {
    fn at(&self, mut instant: i64) -> i64 {
        if instant > self.horizon {
            instant = self.horizon - (self.horizon - instant).rem_euclid(CYCLE);
        }
        let passed = self.changes.partition_point(|&(at, _)| at <= instant);
        self.changes[..passed].last().map_or(self.first, |&(_, offset)| offset)
    }
}

/// The clock by which a time of the file is meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EventZone {
    /// That of whoever uses the calendar.
    Local,
    Named(Zone),
    Defined(Arc<Offsets>),
}

impl EventZone {
    /// A time that is shown twice is the first, and a skipped one has the offset from before.
    pub fn instant(&self, wall: Wall, local: &Zone) -> i64 {
        let zone = match self {
            Self::Local => local,
            Self::Named(zone) => zone,
            Self::Defined(offsets) => {
                let [before, after] = [-DAY, DAY].map(|away| offsets.at(wall.0 + away));
                let fits = |offset: i64| offsets.at(wall.0 - offset) == offset;
                return wall.0 - if !fits(before) && fits(after) { after } else { before };
            }
        };
        match zone.readings(wall) {
            Readings::Once(at) | Readings::Twice { first: at, .. } => at,
            Readings::Skipped { late, .. } => late,
        }
    }

    /// For comparing times while the local zone is not known: it is taken as UTC.
    pub fn key(&self, wall: Wall) -> i64 {
        self.instant(wall, &Zone::default())
    }

    /// The reverse of [`Self::key`].
    pub fn wall(&self, instant: i64) -> Wall {
        match self {
            Self::Local => Wall(instant),
            Self::Named(zone) => zone.wall(instant),
            Self::Defined(offsets) => Wall(instant + offsets.at(instant)),
        }
    }
}

/// Seconds on the wall clock, and then seconds that elapse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Length {
    pub wall: i64,
    pub elapsed: i64,
}

impl Length {
    pub fn total(self) -> i64 {
        self.wall + self.elapsed
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub zone: EventZone,
    pub start: Wall,
    pub length: Length,
}

impl Occurrence {
    /// Its instants, were it to begin at `start`.
    fn moved_to(&self, start: Wall, local: &Zone) -> Interval {
        let end = self.zone.instant(start.plus(self.length.wall), local) + self.length.elapsed;
        Interval { from: self.zone.instant(start, local), to: end }
    }
}

/// The starts that a series leaves out. Both lists are sorted.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Exceptions {
    /// Whole days, by the series' own clock.
    pub days: Vec<i64>,
    /// As [`EventZone::key`] gives them.
    pub times: Vec<i64>,
}

impl Exceptions {
    pub fn contains(&self, start: Wall, zone: &EventZone) -> bool {
        self.days.binary_search(&start.day()).is_ok()
            || (!self.times.is_empty() && self.times.binary_search(&zone.key(start)).is_ok())
    }
}

/// The occurrences of an event that one rule gives, which come after the first.
#[derive(Debug, PartialEq, Eq)]
pub struct Series {
    pub first: Occurrence,
    pub rule: Recurrence,
    /// Only the rule's times from here on count, and each is moved by `shift` on the wall clock.
    pub since: Wall,
    pub shift: i64,
    pub except: Arc<Exceptions>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Events {
    /// By their starts, each with the latest end so far.
    single: Vec<(Occurrence, Wall)>,
    series: Vec<Series>,
}

impl Events {
    pub(super) fn new(mut occurrences: Vec<Occurrence>, series: Vec<Series>) -> Self {
        occurrences.sort_by_key(|occurrence| occurrence.start);
        let (mut single, mut latest) = (Vec::new(), Wall(i64::MIN));
        for occurrence in occurrences {
            latest = latest.max(occurrence.start.plus(occurrence.length.total()));
            single.push((occurrence, latest));
        }
        Self { single, series }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.single.is_empty() && self.series.is_empty()
    }

    /// Adds the occurrences that overlap `period`, and perhaps a few beside it.
    pub(in crate::calendar) fn collect(
        &self,
        period: Interval,
        local: &Zone,
        left: &mut u64,
        found: &mut Vec<Interval>,
    ) -> Result<(), Exhausted> {
        // No wall clock is further than this from UTC.
        const MARGIN: i64 = DAY + 2 * 3600;
        let (from, to) = (Wall(period.from - MARGIN), Wall(period.to + MARGIN));
        let over = self.single.partition_point(|&(_, latest)| latest < from);
        for (occurrence, _) in self.single[over..].iter().take_while(|(one, _)| one.start <= to) {
            spend(left, 1)?;
            found.push(occurrence.moved_to(occurrence.start, local));
        }
        for Series { first, rule, since, shift, except } in &self.series {
            spend(left, 1)?;
            let from = from.plus(-first.length.total() - shift).max(*since);
            rule.visit((from, to.plus(-shift)), left, |start| {
                if !except.contains(start, &first.zone) {
                    found.push(first.moved_to(start.plus(*shift), local));
                }
                ControlFlow::Continue(())
            })?;
        }
        Ok(())
    }
}
