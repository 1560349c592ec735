//! The times of an `RRULE` (RFC 5545, 3.3.10), on the wall clock.
//!
//! A rule looks at every so many periods, and each period's times depend on no other's. So any
//! stretch of time costs its own length, however long ago the rule began. Only `COUNT` looks back,
//! and the reader turns that into a last time.

use crate::calendar::allowance::{Exhausted, spend};
use crate::calendar::clock::{DAY, Wall};
use jiff::civil::Date;
use std::ops::ControlFlow;

/// The last second of the year 9999.
pub const END: Wall = Wall(253_402_300_799);
/// Dates and weekdays repeat after 400 years.
pub const CYCLE: i64 = 146_097 * DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Frequency {
    Yearly,
    Monthly,
    Weekly,
    Daily,
    Hourly,
    Minutely,
    Secondly,
}

/// The `BY…` parts. Each list is sorted, an empty one allows all, and below zero counts from the end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filters {
    pub months: Vec<i64>,
    pub weeks: Vec<i64>,
    pub year_days: Vec<i64>,
    pub month_days: Vec<i64>,
    /// Which one of the month or the year, or 0 for each; and the weekday, 0 for Monday.
    pub weekdays: Vec<(i64, i64)>,
    pub hours: Vec<i64>,
    pub minutes: Vec<i64>,
    pub seconds: Vec<i64>,
    pub positions: Vec<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recurrence {
    pub start: Wall,
    /// No time is later.
    pub last: Wall,
    pub frequency: Frequency,
    pub interval: i64,
    pub week_start: i64,
    pub by: Filters,
}

fn allows(list: &[i64], value: i64) -> bool {
    list.is_empty() || list.binary_search(&value).is_ok()
}

/// The place of day `day` of `days` in steps of `step`, from the start and from the end.
fn places(day: i64, days: i64, step: i64) -> [i64; 2] {
    [(day - 1) / step + 1, -((days - day) / step + 1)]
}

fn in_year(date: Date, step: i64) -> [i64; 2] {
    places(date.day_of_year().into(), date.days_in_year().into(), step)
}

fn in_month(date: Date, step: i64) -> [i64; 2] {
    places(date.day().into(), date.days_in_month().into(), step)
}

/// The times of one period: each combination of these, in order.
struct Times<'a> {
    days: &'a [i64],
    hours: &'a [i64],
    minutes: &'a [i64],
    seconds: &'a [i64],
}

impl Times<'_> {
    fn len(&self) -> usize {
        self.days.len() * self.hours.len() * self.minutes.len() * self.seconds.len()
    }

    fn get(&self, mut index: usize) -> Wall {
        let mut wall = 0;
        for (list, size) in
            [(self.seconds, 1), (self.minutes, 60), (self.hours, 3600), (self.days, DAY)]
        {
            wall += list[index % list.len()] * size;
            index /= list.len();
        }
        Wall(wall)
    }
}

impl Recurrence {
    /// Takes from the start what the rule leaves open: `FREQ=MONTHLY` keeps its day and its time.
    pub fn complete(&mut self) {
        let (start, by) = (self.start.civil(), &mut self.by);
        if by.year_days.is_empty() && by.month_days.is_empty() && by.weekdays.is_empty() {
            if self.frequency == Frequency::Weekly || !by.weeks.is_empty() {
                by.weekdays.push((0, self.start.weekday()));
            } else if self.frequency <= Frequency::Monthly {
                by.month_days.push(start.day().into());
                if self.frequency == Frequency::Yearly && by.months.is_empty() {
                    by.months.push(start.month().into());
                }
            }
        }
        for (list, frequency, value) in [
            (&mut by.hours, Frequency::Hourly, start.hour()),
            (&mut by.minutes, Frequency::Minutely, start.minute()),
            (&mut by.seconds, Frequency::Secondly, start.second()),
        ] {
            if list.is_empty() && self.frequency < frequency {
                list.push(value.into());
            }
        }
    }

    /// Visits in order the times from `from` to `to` that come after the start.
    pub fn visit(
        &self,
        (from, to): (Wall, Wall),
        left: &mut u64,
        mut visit: impl FnMut(Wall) -> ControlFlow<()>,
    ) -> Result<(), Exhausted> {
        let (from, to) = (from.max(self.start.plus(1)), to.min(self.last));
        if from > to {
            return Ok(());
        }
        let (mut period, last) = (self.period_from(from), self.period_of(to));
        let mut days = Vec::new();
        while period <= last {
            spend(left, 1 + self.by.positions.len())?;
            let (begin, length) = self.extent(period);
            let (mut first_day, mut last_day) = (begin.day(), begin.plus(length - 1).day());
            if self.by.positions.is_empty() {
                (first_day, last_day) = (first_day.max(from.day()), last_day.min(to.day()));
            }
            let next_day = self.find_days(first_day, last_day, &mut days, left)?;
            if days.is_empty() {
                period = self.period_from(Wall(next_day * DAY)).max(period + self.interval);
                continue;
            }
            let own = [begin.0.rem_euclid(DAY) / 3600, begin.0.rem_euclid(3600) / 60];
            let second = begin.0.rem_euclid(60);
            let times = Times {
                days: &days,
                hours: self.part(Frequency::Hourly, &self.by.hours, &own[0]),
                minutes: self.part(Frequency::Minutely, &self.by.minutes, &own[1]),
                seconds: self.part(Frequency::Secondly, &self.by.seconds, &second),
            };
            let chosen = self.chosen(times.len());
            for index in 0..chosen.as_ref().map_or(times.len(), Vec::len) {
                spend(left, 1)?;
                let time = times.get(chosen.as_ref().map_or(index, |chosen| chosen[index]));
                if time > to || (time >= from && visit(time).is_break()) {
                    return Ok(());
                }
            }
            period += self.interval;
        }
        Ok(())
    }

    /// The hours, minutes or seconds in a period. One that is no longer than these has only its `own`.
    fn part<'a>(&self, unit: Frequency, list: &'a [i64], own: &'a i64) -> &'a [i64] {
        if self.frequency < unit {
            list
        } else if allows(list, *own) {
            std::slice::from_ref(own)
        } else {
            &[]
        }
    }

    /// Which of a period's `count` times `BYSETPOS` takes, if the rule has one.
    fn chosen(&self, count: usize) -> Option<Vec<usize>> {
        if self.by.positions.is_empty() {
            return None;
        }
        let mut chosen = Vec::new();
        for &position in &self.by.positions {
            let index = if position > 0 { position - 1 } else { count as i64 + position };
            chosen.extend(usize::try_from(index).ok().filter(|&index| index < count));
        }
        chosen.sort_unstable();
        chosen.dedup();
        Some(chosen)
    }

    /// Replaces `days` with those that match. Gives the next day that might.
    fn find_days(
        &self,
        mut day: i64,
        last: i64,
        days: &mut Vec<i64>,
        left: &mut u64,
    ) -> Result<i64, Exhausted> {
        days.clear();
        while day <= last {
            spend(left, 1)?;
            let date = Wall(day * DAY).civil().date();
            if !allows(&self.by.months, date.month().into()) {
                day += i64::from(date.days_in_month() - date.day());
            } else if self.matches(Wall(day * DAY), date) {
                days.push(day);
            }
            day += 1;
        }
        Ok(day)
    }

    fn matches(&self, midnight: Wall, date: Date) -> bool {
        let by = &self.by;
        let has = |list: &[i64], places: [i64; 2]| places.iter().any(|&place| allows(list, place));
        if !has(&by.month_days, in_month(date, 1)) || !has(&by.year_days, in_year(date, 1)) {
            return false;
        }
        if !by.weeks.is_empty() {
            // A week belongs to the year that holds its fourth day.
            let fourth = 3 - (midnight.weekday() - self.week_start).rem_euclid(7);
            if !has(&by.weeks, in_year(midnight.plus(fourth * DAY).civil().date(), 7)) {
                return false;
            }
        }
        let counts_in_year = self.frequency == Frequency::Yearly && by.months.is_empty();
        let [nth, nth_last] = if counts_in_year { in_year(date, 7) } else { in_month(date, 7) };
        let is_listed =
            |place: i64| by.weekdays.binary_search(&(place, midnight.weekday())).is_ok();
        by.weekdays.is_empty() || [0, nth, nth_last].into_iter().any(is_listed)
    }

    /// The length of a period that is no month or year, and the start of period 0.
    fn grid(&self) -> (i64, i64) {
        match self.frequency {
            Frequency::Weekly => (7 * DAY, (self.week_start - 3) * DAY),
            Frequency::Hourly => (3600, 0),
            Frequency::Minutely => (60, 0),
            Frequency::Secondly => (1, 0),
            _ => (DAY, 0),
        }
    }

    /// Periods are numbered without gaps.
    fn period_of(&self, wall: Wall) -> i64 {
        if self.frequency > Frequency::Monthly {
            let (length, base) = self.grid();
            return (wall.0 - base).div_euclid(length);
        }
        let (year, month) = (i64::from(wall.civil().year()), i64::from(wall.civil().month()));
        if self.frequency == Frequency::Yearly { year } else { 12 * year + month - 1 }
    }

    /// The first period that the rule looks at, and that does not end before `wall`.
    fn period_from(&self, wall: Wall) -> i64 {
        let period = self.period_of(wall);
        period + (self.period_of(self.start) - period).rem_euclid(self.interval)
    }

    /// A period's start and length.
    fn extent(&self, period: i64) -> (Wall, i64) {
        let first =
            |year: i64, month: i64| Date::new(year as i16, month as i8, 1).unwrap_or(Date::MAX);
        match self.frequency {
            Frequency::Yearly => {
                let date = first(period, 1);
                (Wall::midnight(date), i64::from(date.days_in_year()) * DAY)
            }
            Frequency::Monthly => {
                let date = first(period / 12, period % 12 + 1);
                (Wall::midnight(date), i64::from(date.days_in_month()) * DAY)
            }
            _ => {
                let (length, base) = self.grid();
                (Wall(base + period * length), length)
            }
        }
    }
}
