//! One periodic expression or short form, and its occurrences.

use super::allowance::{Exhausted, spend};
use super::clock::{DAY, Readings, Wall, Zone};
use super::ics::Events;
use super::interval::Interval;
use jiff::Span;
use jiff::civil::Date;

/// The paper's calendars, from the largest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Period {
    Years,
    Months,
    Weeks,
    Days,
    Hours,
    Minutes,
}

impl Period {
    /// The most seconds that one period has on the wall clock.
    pub fn longest(self) -> i64 {
        match self {
            Self::Years => 366 * DAY,
            Self::Months => 31 * DAY,
            Self::Weeks => 7 * DAY,
            Self::Days => DAY,
            Self::Hours => 3600,
            Self::Minutes => 60,
        }
    }

    /// The start of the period that holds `wall`.
    fn floor(self, wall: Wall) -> Wall {
        match self {
            Self::Years => Wall::midnight(wall.civil().date().first_of_year()),
            Self::Months => Wall::midnight(wall.civil().date().first_of_month()),
            Self::Weeks => Wall((wall.day() - wall.weekday()) * DAY),
            _ => Wall(wall.0 - wall.0.rem_euclid(self.longest())),
        }
    }

    fn add(self, wall: Wall, count: i64) -> Wall {
        let months = match self {
            Self::Years => 12 * count,
            Self::Months => count,
            _ => return wall.plus(count * self.longest()),
        };
        let date =
            Span::new().try_months(months).and_then(|span| wall.civil().date().checked_add(span));
        // Past the last year that dates reach, all that matters is that time still advances.
        date.map_or(wall.plus(count * self.longest()), |date: Date| {
            Wall::midnight(date).plus(wall.0.rem_euclid(DAY))
        })
    }
}

/// `{1..5}.Days`: some of the periods inside a larger one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    pub period: Period,
    /// Inclusive ranges, counted from 1.
    pub indices: Vec<(i64, i64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Days {
    /// Bit 0 is Monday.
    Weekdays(u8),
    /// The first and the last day, counted from 1970.
    Dates(i64, i64),
    /// Such dates, and again after each `step` days.
    Every { first: i64, last: i64, step: i64 },
    /// One of the days of each month that are on these weekdays.
    Monthly(Place, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Counted from 1.
    Nth(u8),
    Last,
}

impl Days {
    /// The first of these days from `day` on, if there is one up to `end`.
    fn next(self, day: i64, end: i64) -> Option<i64> {
        let is_on = |mask: u8, day: i64| mask >> Wall(day * DAY).weekday() & 1 == 1;
        let next = match self {
            Self::Weekdays(mask) => (day..day + 7).find(|&day| is_on(mask, day))?,
            Self::Dates(first, last) => (day <= last).then_some(day.max(first))?,
            Self::Every { first, .. } if day <= first => first,
            Self::Every { first, last, step } => match (day - first) % step {
                into if into <= last - first => day,
                into => day - into + step,
            },
            Self::Monthly(place, mask) => {
                let this = Period::Months.floor(Wall(day * DAY));
                let in_month = |ahead: i64| {
                    let [start, end] = [0, 1].map(|more| Period::Months.add(this, ahead + more));
                    let mut days = (start.day()..end.day()).filter(|&day| is_on(mask, day));
                    match place {
                        Place::Nth(place) => days.nth(usize::from(place) - 1),
                        Place::Last => days.next_back(),
                    }
                };
                (0..2).filter_map(in_month).find(|&found| found >= day)?
            }
        };
        (next <= end).then_some(next)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Periodic {
        every: Period,
        levels: Vec<Level>,
        length: Option<(i64, Period)>,
    },
    /// Seconds after midnight on the wall clock, on each of some days; `to` may be on the next.
    Daily {
        days: std::sync::Arc<[Days]>,
        from: i64,
        to: i64,
    },
    /// Those of an iCalendar file.
    Events(std::sync::Arc<Events>),
}

/// The margin covers clock changes, after which wall time runs a little out of order.
fn searched(zone: &Zone, period: Interval) -> (Wall, Wall) {
    (zone.wall(period.from).plus(-DAY), zone.wall(period.to).plus(DAY))
}

/// Collects occurrences, counting every period that it looks at against an allowance.
pub struct Collector<'a> {
    pub zone: &'a Zone,
    pub left: u64,
    pub found: Vec<Interval>,
}

impl Collector<'_> {
    pub fn step(&mut self) -> Result<(), Exhausted> {
        spend(&mut self.left, 1)
    }

    /// Replaces `found` with the occurrences that overlap `period`, and perhaps a few beside it.
    /// A `zone` takes the place of the collector's own.
    pub fn occurrences(
        &mut self,
        pattern: &Pattern,
        zone: Option<&Zone>,
        period: Interval,
    ) -> Result<(), Exhausted> {
        let (zone, found) = (zone.unwrap_or(self.zone), std::mem::take(&mut self.found));
        let mut there = Collector { zone, left: self.left, found };
        let result = there.collect(pattern, period);
        (self.left, self.found) = (there.left, there.found);
        result
    }

    /// At most the steps that `occurrences` would take.
    pub fn fewest_steps(&self, pattern: &Pattern, zone: Option<&Zone>, period: Interval) -> u64 {
        let Pattern::Periodic { every, .. } = pattern else { return 0 };
        let (first, last) = searched(zone.unwrap_or(self.zone), period);
        let first = first.max(Wall::midnight(Date::ZERO));
        ((last.0 - first.0) / every.longest()).max(0) as u64
    }

    fn collect(&mut self, pattern: &Pattern, period: Interval) -> Result<(), Exhausted> {
        self.found.clear();
        let (first, last) = searched(self.zone, period);
        match pattern {
            Pattern::Daily { days, from, to } => {
                self.daily(days, (*from, *to), (first.day() - 2, last.day()))
            }
            Pattern::Periodic { every, levels, length } => {
                self.periodic(*every, levels, *length, (first, last))
            }
            Pattern::Events(events) => {
                events.collect(period, self.zone, &mut self.left, &mut self.found)
            }
        }
    }

    fn daily(
        &mut self,
        all_days: &[Days],
        (from, to): (i64, i64),
        (first, last): (i64, i64),
    ) -> Result<(), Exhausted> {
        for &days in all_days {
            self.step()?;
            let mut next = days.next(first, last);
            while let Some(day) = next {
                self.step()?;
                next = days.next(day + 1, last);
                let midnight = Wall(day * DAY);
                self.found.push(Interval {
                    from: self.zone.instant(midnight.plus(from)),
                    to: self.zone.instant(midnight.plus(to)),
                });
            }
        }
        Ok(())
    }

    fn periodic(
        &mut self,
        every: Period,
        levels: &[Level],
        length: Option<(i64, Period)>,
        (first, last): (Wall, Wall),
    ) -> Result<(), Exhausted> {
        let smallest = levels.last().map_or(every, |level| level.period);
        let reach = length.map_or(smallest.longest(), |(count, period)| count * period.longest());
        let starts = (first.plus(-reach).max(Wall::midnight(Date::ZERO)), last);
        // A week may hang over the end of the month or year in which it starts.
        let mut start =
            every.floor(starts.0.plus(if every < Period::Weeks { -7 * DAY } else { 0 }));
        while start <= last {
            self.descend(start, every, levels, length, starts)?;
            start = every.add(start, 1);
        }
        Ok(())
    }

    fn occur(&mut self, start: Wall, (count, unit): (i64, Period)) {
        let zone = self.zone;
        if unit < Period::Hours {
            return self.found.push(Interval {
                from: zone.instant(start),
                to: zone.instant(unit.add(start, count)),
            });
        }
        // One that fits in the time that a clock change repeats or skips is repeated or skipped with it.
        let length = count * unit.longest();
        let mut add = |from: i64| self.found.push(Interval { from, to: from + length });
        match zone.readings(start) {
            Readings::Once(from) => add(from),
            Readings::Twice { first, second } => {
                add(first);
                if length <= second - first {
                    add(second);
                }
            }
            Readings::Skipped { .. } => {
                let change = zone.instant(start);
                if zone.wall(change) < start.plus(length) {
                    add(change);
                }
            }
        }
    }

    fn descend(
        &mut self,
        start: Wall,
        period: Period,
        levels: &[Level],
        length: Option<(i64, Period)>,
        starts: (Wall, Wall),
    ) -> Result<(), Exhausted> {
        self.step()?;
        let end = period.add(start, 1);
        let Some((level, deeper)) = levels.split_first() else {
            self.occur(start, length.unwrap_or((1, period)));
            return Ok(());
        };
        // The first week of a month or a year is the one that starts on its first Monday.
        let floor = level.period.floor(start);
        let base = if floor < start { level.period.add(floor, 1) } else { floor };
        // Indices this low end well before the first start that matters.
        let skipped = (starts.0.0 - base.0) / level.period.longest() - 1;
        for &(low, high) in &level.indices {
            self.step()?;
            for index in low.max(skipped)..=high {
                let inner = level.period.add(base, index - 1);
                if inner >= end || inner > starts.1 {
                    break;
                }
                self.descend(inner, level.period, deeper, length, starts)?;
            }
        }
        Ok(())
    }
}
