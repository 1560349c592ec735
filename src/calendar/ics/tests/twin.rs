//! Rules against going through every hour since the start, and defined zones against the database.

use super::{event, file, midnight, occurrences};
use crate::calendar::{DAY, Interval};
use crate::testing::{pick, seeds};
use fastrand::Rng;
use jiff::civil::{Date, DateTime, Weekday, date};
use jiff::{ToSpan, tz::TimeZoneDatabase};

const DAYS: [&str; 7] = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];

struct Plain {
    start: DateTime,
    frequency: &'static str,
    interval: usize,
    week_start: usize,
    count: Option<usize>,
    months: Vec<i64>,
    weeks: Vec<i64>,
    year_days: Vec<i64>,
    month_days: Vec<i64>,
    weekdays: Vec<(i64, usize)>,
    hours: Vec<i64>,
    positions: Vec<i64>,
}

fn some(rng: &mut Rng, odds: u8, values: &[i64]) -> Vec<i64> {
    let count = if rng.u8(..odds) == 0 { rng.usize(1..4) } else { 0 };
    (0..count).map(|_| values[rng.usize(..values.len())]).collect()
}

/// Whether the item is at one of the places in `all`, or there are no places.
fn is_at<T: PartialEq>(item: &T, all: &[T], places: &[i64]) -> bool {
    let at = |place: i64| {
        all.get((if place > 0 { place - 1 } else { all.len() as i64 + place }) as usize)
    };
    places.is_empty() || places.iter().any(|&place| at(place) == Some(item))
}

fn days_between(first: Date, last: Date, step: i64) -> Vec<Date> {
    first.series(step.days()).take_while(|&day| day <= last).collect()
}

impl Plain {
    fn random(rng: &mut Rng) -> Self {
        let frequency = pick(rng, &["YEARLY", "MONTHLY", "WEEKLY", "DAILY", "HOURLY"]);
        let weeks = if frequency == "YEARLY" { some(rng, 4, &[1, 9, 53, -1]) } else { Vec::new() };
        let has_places = matches!(frequency, "YEARLY" | "MONTHLY") && weeks.is_empty();
        let places = some(rng, 2, if has_places { &[0, 0, 1, 2, 5, -1, -2] } else { &[0] });
        Self {
            start: (date(2023, 10, 1) + rng.i64(0..200).days()).at(rng.i8(0..24), 30, 0, 0),
            frequency,
            interval: [1, 1, 2, 5][rng.usize(..4)],
            week_start: [0, 6, 3][rng.usize(..3)],
            count: (rng.u8(..3) == 0).then(|| rng.usize(1..40)),
            months: some(rng, 3, &[1, 2, 3, 10, 12]),
            weeks,
            year_days: some(rng, 10, &[1, 60, 366, -1, -306]),
            month_days: some(rng, 4, &[1, 13, 29, 31, -1, -29]),
            weekdays: places.into_iter().map(|place| (place, rng.usize(..7))).collect(),
            hours: some(rng, 3, &[0, 1, 2, 9, 23]),
            positions: some(rng, 5, &[1, 2, -1, -3]),
        }
    }

    fn text(&self) -> String {
        let (frequency, week_start) = (self.frequency, DAYS[self.week_start]);
        let mut text = format!("FREQ={frequency};INTERVAL={};WKST={week_start}", self.interval);
        let words = |list: &[i64]| list.iter().map(i64::to_string).collect::<Vec<_>>();
        let weekday = |&(place, day): &(i64, usize)| match place {
            0 => DAYS[day].to_owned(),
            _ => format!("{place}{}", DAYS[day]),
        };
        for (key, values) in [
            ("COUNT", self.count.iter().map(usize::to_string).collect()),
            ("BYMONTH", words(&self.months)),
            ("BYWEEKNO", words(&self.weeks)),
            ("BYYEARDAY", words(&self.year_days)),
            ("BYMONTHDAY", words(&self.month_days)),
            ("BYDAY", self.weekdays.iter().map(weekday).collect()),
            ("BYHOUR", words(&self.hours)),
            ("BYSETPOS", words(&self.positions)),
        ] {
            if !values.is_empty() {
                text += &format!(";{key}={}", values.join(","));
            }
        }
        text
    }

    fn week_of(&self, day: Date) -> Date {
        let first = Weekday::from_monday_zero_offset(self.week_start as i8).unwrap();
        day.series(-1.day()).find(|day| day.weekday() == first).unwrap()
    }

    fn period_of(&self, time: DateTime) -> (Date, i8) {
        match self.frequency {
            "YEARLY" => (time.date().first_of_year(), 0),
            "MONTHLY" => (time.date().first_of_month(), 0),
            "WEEKLY" => (self.week_of(time.date()), 0),
            "DAILY" => (time.date(), 0),
            _ => (time.date(), time.hour()),
        }
    }

    fn has_day(&self, day: Date) -> bool {
        let month = || days_between(day.first_of_month(), day.last_of_month(), 1);
        let year = || days_between(day.first_of_year(), day.last_of_year(), 1);
        let is_weekday = |&(place, weekday): &(i64, usize)| {
            day.weekday().to_monday_zero_offset() == weekday as i8
                && (place == 0 || {
                    let in_year = self.frequency == "YEARLY" && self.months.is_empty();
                    let mut alike = if in_year { year() } else { month() };
                    alike.retain(|other| other.weekday() == day.weekday());
                    is_at(&day, &alike, &[place])
                })
        };
        // Week 1 holds 4 January, and the last week 28 December.
        let is_in_week = |year: i16| {
            let [first, last] = [date(year, 1, 4), date(year, 12, 28)].map(|day| self.week_of(day));
            is_at(&self.week_of(day), &days_between(first, last, 7), &self.weeks)
        };
        let names_days = self.weekdays.len() + self.month_days.len() + self.year_days.len() > 0;
        let is_like_start = match self.frequency {
            _ if !self.weeks.is_empty() => day.weekday() == self.start.weekday(),
            "YEARLY" if self.months.is_empty() => {
                (day.month(), day.day()) == (self.start.month(), self.start.day())
            }
            "YEARLY" | "MONTHLY" => day.day() == self.start.day(),
            "WEEKLY" => day.weekday() == self.start.weekday(),
            _ => true,
        };
        (names_days || is_like_start)
            && (self.months.is_empty() || self.months.contains(&day.month().into()))
            && (self.weekdays.is_empty() || self.weekdays.iter().any(is_weekday))
            && (self.month_days.is_empty() || is_at(&day, &month(), &self.month_days))
            && (self.year_days.is_empty() || is_at(&day, &year(), &self.year_days))
            && (self.weeks.is_empty() || (day.year() - 1..=day.year() + 1).any(is_in_week))
    }

    /// Right up to the end of 2025.
    fn times(&self) -> Vec<DateTime> {
        let mut periods: Vec<((Date, i8), Vec<DateTime>)> = Vec::new();
        for day in days_between(self.period_of(self.start).0, date(2026, 1, 7), 1) {
            let has_day = self.has_day(day);
            for hour in 0..24 {
                let time = day.at(hour, 30, 0, 0);
                let is_hourly = self.frequency == "HOURLY";
                if is_hourly && time < self.start {
                    continue;
                }
                if (is_hourly || hour == 0)
                    && periods.last().is_none_or(|(key, _)| *key != self.period_of(time))
                {
                    periods.push((self.period_of(time), Vec::new()));
                }
                let has_hour = match self.hours[..] {
                    [] => is_hourly || hour == self.start.hour(),
                    _ => self.hours.contains(&hour.into()),
                };
                periods.last_mut().unwrap().1.extend((has_day && has_hour).then_some(time));
            }
        }
        let mut times = vec![self.start];
        for (_, all) in periods.iter().step_by(self.interval) {
            times.extend(
                all.iter().filter(|&&it| it > self.start && is_at(&it, all, &self.positions)),
            );
        }
        times.truncate(self.count.unwrap_or(usize::MAX));
        times
    }
}

#[test]
fn a_rule_gives_in_any_period_what_going_through_every_hour_gives() {
    let zone = TimeZoneDatabase::bundled().get("Europe/Berlin").unwrap();
    let mut compared = 0;
    for (seed, mut rng) in seeds(30) {
        let rule = Plain::random(&mut rng);
        let start = rule.start.strftime("%Y%m%dT%H%M%S");
        let text = file(&event(&format!(
            "DTSTART;TZID=Europe/Berlin:{start} DURATION:PT20M RRULE:{}",
            rule.text()
        )));
        let from = midnight("2023-09-01") + rng.i64(0..400 * DAY);
        let period = Interval { from, to: from + rng.i64(0..450 * DAY) };
        let instant = |time| zone.to_timestamp(time).unwrap().as_second();
        let mut expected: Vec<i64> = rule.times().into_iter().map(instant).collect();
        expected.retain(|start| (period.from..period.to).contains(start));
        expected.dedup();
        let found: Vec<i64> = occurrences(&text, period).iter().map(|it| it.from).collect();
        assert_eq!(found, expected, "seed {seed}:\n{text}");
        compared += usize::from(expected.len() > 1);
    }
    assert!(compared > 10, "{compared}");
}

#[test]
fn a_zone_that_the_file_defines_agrees_with_the_database_in_any_century() {
    let definition = "BEGIN:VTIMEZONE TZID:Customized~Time~Zone
        BEGIN:STANDARD DTSTART:16010101T030000 TZOFFSETFROM:+0200 TZOFFSETTO:+0100
          RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=9;UNTIL=19950924T010000Z END:STANDARD
        BEGIN:STANDARD DTSTART:19961027T030000 TZOFFSETFROM:+0200 TZOFFSETTO:+0100
          RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10 END:STANDARD
        BEGIN:DAYLIGHT DTSTART:16010101T020000 TZOFFSETFROM:+0100 TZOFFSETTO:+0200
          RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=3 END:DAYLIGHT
        END:VTIMEZONE ";
    for year in [1995, 1996, 2026, 2400, 2797, 2798, 2799, 9998] {
        let from = midnight(&format!("{year}-01-01"));
        let [defined, listed] = ["Customized~Time~Zone", "Europe/Berlin"].map(|zone| {
            let rule = "RRULE:FREQ=WEEKLY;BYDAY=SU;BYHOUR=1,2,3";
            let event = event(&format!("DTSTART;TZID={zone}:19900107T023000 DURATION:P1D {rule}"));
            occurrences(
                &file(&(definition.to_owned() + &event)),
                Interval { from, to: from + 365 * DAY },
            )
        });
        assert!(listed.len() > 150);
        assert_eq!(defined, listed, "{year}");
    }
}
