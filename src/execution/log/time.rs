//! The times in a log: ISO dates, other spellings that can mean only one thing, and numbers.

use crate::calendar::spelling::{
    MONTHS, Whereabouts, date, date_fields, iso_time, named, number, with_year_in_place, zoned_time,
};
use crate::calendar::{DAY, Interval, Readings, Wall, Zone, duration};
use crate::program::Program;
use crate::source::text::quote;
use jiff::civil::Date;
use std::ops::Range;

/// A number that would land this long after the window is not meant in the program's unit.
const DECADES: i64 = 20 * 365 * DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// 03/04/2026 is the 3rd of April
    Dmy,
    /// 03/04/2026 is the 4th of March
    Mdy,
}

/// Seconds since 1970 if `dated`, and otherwise since the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub seconds: i64,
    /// Only for putting events in order.
    pub nanoseconds: u32,
    pub dated: bool,
}

impl Time {
    /// Sorts times, given the origin's instant.
    pub fn key(self, origin: i64) -> (i64, u32) {
        (self.seconds - if self.dated { origin } else { 0 }, self.nanoseconds)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Stamp {
    Known(Time),
    /// Nothing so far tells the day from the month; the message says so.
    Unsettled(String),
}

/// Reads times, and remembers which order of day and month the log has shown.
pub struct Times<'a> {
    zone: &'a Zone,
    unit: i64,
    given: Option<DateOrder>,
    window: Option<Interval>,
    /// Whether a date was seen that only reads day first, and one that only reads month first.
    shown: [bool; 2],
    /// The instants that have the same offset as that of an earlier row, and the offset.
    steady: (Range<i64>, i64),
}

/// Whether the text is spelled as a time, even if as an ambiguous one.
pub fn is_time(text: &str) -> bool {
    Times::new(&Zone::default(), 1, None).parse(text).is_some()
}

/// What the fields of a date come to.
enum Day {
    Known(Date),
    Malformed,
    /// With the message that says what is ambiguous.
    Unsettled(String),
}

impl From<Option<Date>> for Day {
    fn from(date: Option<Date>) -> Self {
        date.map_or(Self::Malformed, Self::Known)
    }
}

impl<'a> Times<'a> {
    pub fn new(zone: &'a Zone, unit: i64, given: Option<DateOrder>) -> Self {
        Self { zone, unit, given, window: None, shown: [false; 2], steady: (0..0, 0) }
    }

    /// For a log of this program.
    pub fn of(program: &'a Program, given: Option<DateOrder>) -> Self {
        let window = program.window.map(|window| window.period);
        Self { window, ..Self::new(&program.clock.zone, program.units[0], given) }
    }

    /// The instant from which numbers count, or 0.
    pub fn origin(&self) -> i64 {
        self.window.map_or(0, |window| window.from)
    }

    #[inline]
    pub fn read(&mut self, text: &str) -> Result<Stamp, String> {
        if let Some((wall, nanoseconds, offset)) = iso_time(text) {
            let seconds = match offset {
                Some(offset) => wall.0 - offset,
                None => self.local_instant(wall, text)?,
            };
            return Ok(Stamp::Known(Time { seconds, nanoseconds, dated: true }));
        }
        self.parse(text).unwrap_or_else(|| {
            Err(format!(
                "{} is not a time; write a date such as `2026-03-02 08:30`, or a number in the program's unit",
                quote(text)
            ))
        })
    }

    /// As [`read`](Self::read), where no later row can settle anything.
    pub fn read_now(&mut self, text: &str) -> Result<Time, String> {
        match self.read(text)? {
            Stamp::Known(time) => Ok(time),
            Stamp::Unsettled(message) => Err(message),
        }
    }

    /// Nothing if the text is no time at all.
    fn parse(&mut self, text: &str) -> Option<Result<Stamp, String>> {
        if let Some(stamp) = self.date_and_time(text, text) {
            return Some(stamp);
        }
        if let Some(in_order) = with_year_in_place(text) {
            return self.date_and_time(&in_order, text);
        }
        if let Some(stamp) = self.long_number(text) {
            return Some(stamp);
        }
        let undated = |seconds| Stamp::Known(Time { seconds, nanoseconds: 0, dated: false });
        Some(self.amount(text)?.map(undated))
    }

    /// `written` is for messages.
    fn date_and_time(&mut self, text: &str, written: &str) -> Option<Result<Stamp, String>> {
        if !text.contains([' ', '-', '/', 'T', '_']) && text.matches('.').count() < 2 {
            return None;
        }
        let (fields, sign, rest) = date_fields(text)?;
        let clock = match rest.strip_prefix(['/', ':', '_']) {
            Some(clock) => clock,
            // After `2026-03-02`, `-05:00` may be an offset.
            None if rest.len() > 6 && rest.starts_with('-') => &rest[1..],
            None => rest.trim_start_matches(['T', 't', ' ', ',']),
        };
        let (seconds, nanoseconds, whereabouts) =
            if clock.is_empty() { (0, 0, Whereabouts::Unstated) } else { zoned_time(clock)? };
        let midnight = match self.date(fields, sign, written) {
            Day::Known(date) => Wall::midnight(date),
            Day::Malformed => return None,
            Day::Unsettled(message) => return Some(Ok(Stamp::Unsettled(message))),
        };
        let wall = midnight.plus(seconds);
        let seconds = match whereabouts {
            Whereabouts::Offset(offset) => Ok(wall.0 - offset),
            Whereabouts::Unstated => self.local_instant(wall, written),
            Whereabouts::Zone(name) => instant(&Zone::named(name)?, wall, written),
            Whereabouts::Abbreviation(name) => self.zone.instant_as(wall, name).ok_or_else(|| {
                format!(
                    "in {}, {} is not what {} goes by at that time; set the program's `timezone`, or write an offset such as `+01:00`",
                    quote(written),
                    quote(name),
                    self.zone.name()
                )
            }),
        };
        Some(seconds.map(|seconds| Stamp::Known(Time { seconds, nanoseconds, dated: true })))
    }

    fn local_instant(&mut self, wall: Wall, text: &str) -> Result<i64, String> {
        let (steady, offset) = &self.steady;
        if steady.contains(&(wall.0 - offset)) {
            return Ok(wall.0 - offset);
        }
        let instant = instant(self.zone, wall, text)?;
        self.steady = (self.zone.steady_around(instant), wall.0 - instant);
        Ok(instant)
    }

    /// Unix time, or a date without signs, if the number is far too large for the program's unit.
    fn long_number(&mut self, text: &str) -> Option<Result<Stamp, String>> {
        let (digits, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        if !digits.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let length = self.window.map_or(0, |window| window.to - window.from);
        if digits.parse::<i64>().ok()?.saturating_mul(self.unit) < length + DECADES {
            return None;
        }
        match digits.len() {
            10 | 13 | 16 | 19 => {
                let (seconds, finer) = digits.split_at(10);
                let finer = finer.bytes().chain(fraction.bytes()).chain([b'0'; 9]).take(9);
                let nanoseconds =
                    finer.fold(0, |value, digit| value * 10 + u32::from(digit - b'0'));
                let seconds = number(seconds, 10)?;
                Some(Ok(Stamp::Known(Time { seconds, nanoseconds, dated: true })))
            }
            8 | 12 | 14 => self.date_and_time(&format!("{}T{}", &text[..8], &text[8..]), text),
            _ => None,
        }
    }

    /// A duration, or a number with a decimal point or comma, to the nearest second.
    fn amount(&self, text: &str) -> Option<Result<i64, String>> {
        if text.contains(char::is_alphabetic) {
            return duration::parse(text, self.unit).ok().map(Ok);
        }
        let (sign, size) = text.strip_prefix('-').map_or((1, text), |size| (-1, size));
        let (whole, fraction) = size.split_once(['.', ',']).unwrap_or((size, ""));
        let (seconds, milliseconds) = (
            duration::scale(whole, self.unit).ok()?.0,
            duration::scale(&format!("0.{fraction}"), 1000 * self.unit).ok()?.0,
        );
        if size.contains(',') && fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0')
        {
            return Some(Err(format!(
                "{} is ambiguous: write `{whole}.{fraction}` for a fraction, or `{whole}{fraction}` for thousands",
                quote(text)
            )));
        }
        // A spreadsheet counts days from 25,569 before 1970, and shows that number if a date loses its format.
        let is_day_number = |window: Interval| {
            seconds > window.to - window.from
                && (seconds / self.unit - 25_569 - window.from / DAY).abs() < 3660
        };
        if sign > 0 && milliseconds > 0 && self.window.is_some_and(is_day_number) {
            return Some(Err(format!(
                "{} looks like a spreadsheet's number for a date; format the column as dates, or give the number its unit",
                quote(text)
            )));
        }
        Some(Ok(sign * (seconds + (milliseconds + 500) / 1000)))
    }

    fn date(&mut self, [first, second, third]: [&str; 3], sign: char, text: &str) -> Day {
        let month = |word: &str| named(&MONTHS, word).map(|index| index as i64 + 1);
        if first.len() == 4 && number(first, 4).is_some() {
            return Day::from(
                number(second, 2)
                    .or_else(|| month(second))
                    .and_then(|month| date(first, month, third)),
            );
        }
        let year = if third.len() == 2 && first.len() != 4 { &format!("20{third}") } else { third };
        let (day_first, month_first) = match (month(first), month(second)) {
            (Some(month), _) => return Day::from(date(year, month, second)),
            (_, Some(month)) => return Day::from(date(year, month, first)),
            _ => (
                number(second, 2).and_then(|month| date(year, month, first)),
                number(first, 2).and_then(|month| date(year, month, second)),
            ),
        };
        let order = match (self.given, day_first, month_first, self.shown) {
            (Some(order), ..) => order,
            (_, None, None, _) => return Day::Malformed,
            _ if third.len() == 2 => {
                return Day::Unsettled(format!(
                    "{} is ambiguous, as the year may come first or last; write the year in full, or pass `--date-order dmy` or `mdy`",
                    quote(text)
                ));
            }
            // Wherever dates are written with dots, the day comes first.
            (_, Some(_), ..) if sign == '.' => DateOrder::Dmy,
            (_, Some(_), None, _) | (_, None, Some(_), _) => {
                self.shown[usize::from(day_first.is_none())] = true;
                return Day::from(day_first.or(month_first));
            }
            (_, _, _, [true, false]) => DateOrder::Dmy,
            (_, _, _, [false, true]) => DateOrder::Mdy,
            (_, Some(one), Some(other), _) if one != other => {
                let [one, other] = [one, other].map(|date| date.strftime("%-d %B"));
                return Day::Unsettled(format!(
                    "{} is ambiguous, and no other row settles whether it is {one} or {other}; pass `--date-order dmy` or `mdy`, or write ISO dates",
                    quote(text)
                ));
            }
            _ => DateOrder::Dmy,
        };
        Day::from(if order == DateOrder::Dmy { day_first } else { month_first })
    }
}

/// The one instant at which a zone's clock shows a time.
fn instant(zone: &Zone, wall: Wall, text: &str) -> Result<i64, String> {
    match zone.readings(wall) {
        Readings::Once(instant) => Ok(instant),
        Readings::Twice { first, second } => Err(format!(
            "{} happens twice in {}, as the clocks go back; add the offset: `{}` or `{}`",
            quote(text),
            zone.name(),
            zone.literal(first),
            zone.literal(second)
        )),
        Readings::Skipped { .. } => Err(format!(
            "{} does not exist in {}, as the clocks go forward; if the log is in another zone, add its offset",
            quote(text),
            zone.name()
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{pick, seeds};

    #[test]
    fn spellings_of_one_instant_agree() {
        let zone = Zone::named("Europe/Berlin").unwrap();
        let spellings = [
            "2026-03-14 20:05",
            "2026-03-14T19:05:00Z",
            "2026-03-14T20:05:00.250+01:00",
            "2026-03-14 14:05:00-0500",
            "20260314T200500",
            "2026/03/14 20:05",
            "14.03.2026 20:05",
            "14/03/2026 20:05",
            "3/14/2026 8:05 PM",
            "14 Mar 2026 20:05",
            "March 14, 2026, 8:05 p.m.",
            "14-Mar-26 20:05",
            "Sat, 14 Mar 2026 19:05:00 GMT",
            "20260314T2005",
            "20260314_200500",
            "2026-03-14/20:05:00",
            "2026-03-14-20.05.00.000000",
            "14-03-2026:20.05",
            "14.03.2026 20.05",
            "14/Mar/2026:20:05:00 +0100",
            "2026-03-14T20:05:00+01:00[Europe/Berlin]",
            "2026-03-14T15:05[America/New_York]",
            "2026-03-14 19:05 Europe/London",
            "2026-03-14 20:05:00 CET",
            "2026-03-14 20:05:00 +0100 CET",
            "2026-03-14 20:05:00 UTC +01:00",
            "2026-03-14 20:05:00+01",
            "Sat Mar 14 20:05:00 CET 2026",
            "Sat Mar 14 20:05:00 2026",
            "Sat Mar 14 2026 20:05:00 GMT+0100 (Central European Standard Time)",
            "20260314200500",
            "202603142005",
            "1773515100",
            "1773515100.25",
            "1773515100250",
            "1773515100250000",
        ];
        for text in spellings {
            let Ok(Stamp::Known(time)) = Times::new(&zone, 3600, None).read(text) else {
                panic!("{text}")
            };
            assert_eq!((time.seconds, time.dated), (1_773_515_100, true), "{text}");
        }
    }

    #[test]
    fn the_short_cut_for_iso_dates_changes_nothing() {
        let (zone, mut taken) = (Zone::default(), 0);
        let mut times = Times::new(&zone, 3600, None);
        for (seed, mut rng) in seeds(4000) {
            let whole =
                ["2026-03-14 20:05", "2024-02-29T23:59:59.25-03:30", "2026-12-31T00:00:00Z"];
            let mut text = pick(&mut rng, &whole).to_owned();
            let at = rng.usize(..text.len());
            let pieces = ["", "0", "3", "6", "9", "77", "-", "+", ":", ".", "T", " ", "é", "Z"];
            text.replace_range(at..=at, pick(&mut rng, &pieces));
            if iso_time(&text).is_some() {
                assert_eq!(Some(times.read(&text)), times.parse(&text), "seed {seed}: {text}");
                taken += 1;
            }
        }
        assert!(taken > 500);
    }

    #[test]
    fn an_abbreviation_settles_a_time_that_comes_twice() {
        let zone = Zone::named("Europe/Berlin").unwrap();
        let mut times = Times::new(&zone, 3600, None);
        assert_eq!(times.read("2026-10-25 02:30 CEST"), times.read("2026-10-25 00:30Z"));
        assert_eq!(times.read("2026-10-25 02:30 CET"), times.read("2026-10-25 01:30Z"));
    }

    #[test]
    fn remembering_the_offset_changes_nothing() {
        for name in ["Europe/Berlin", "Australia/Lord_Howe", "Pacific/Apia", "UTC"] {
            let zone = Zone::named(name).unwrap();
            let mut times = Times::new(&zone, 3600, None);
            for half_hour in 0..48 * 500 {
                let wall = Wall(1_293_840_000 + 1800 * half_hour);
                assert_eq!(times.local_instant(wall, ""), instant(&zone, wall, ""), "{name}");
            }
        }
    }

    #[test]
    fn digits_are_a_date_only_if_they_would_land_decades_away() {
        let zone = Zone::default();
        let read = |unit: i64, text: &str| Times::new(&zone, unit, None).read_now(text).unwrap();
        assert_eq!(read(60, "20260302"), read(60, "2026-03-02"));
        assert_eq!(read(1, "20260302"), Time { seconds: 20_260_302, nanoseconds: 0, dated: false });
        assert_eq!(read(1, "1772964000007").nanoseconds, 7_000_000);
    }

    #[test]
    fn numbers_count_in_the_unit() {
        for (text, seconds) in [
            ("8", 28_800),
            ("8.5", 30_600),
            ("8,5", 30_600),
            ("8.333333", 30_000),
            ("-1", -3600),
            ("1h30min", 5400),
        ] {
            assert_eq!(
                Times::new(&Zone::default(), 3600, None).read(text),
                Ok(Stamp::Known(Time { seconds, nanoseconds: 0, dated: false })),
                "{text}"
            );
        }
    }

    #[test]
    fn nothing_ambiguous_is_guessed() {
        let zone = Zone::named("Europe/London").unwrap();
        let mut times = Times::new(&zone, 3600, None);
        for text in [
            "2026-10-25 01:30",
            "2026-03-29 01:30",
            "1,500",
            "08:00",
            "2026-02-30",
            "2026-03-02 25:00",
            "2026-03-02 08:00 BST",
            "2026-03-02 08:00 CET",
            "2026-03-02 08:00 Mars/Olympus",
            "2026-03-02-05:00",
            "2026-03-02 8.5",
            "13/13/2026",
        ] {
            assert!(times.read(text).is_err(), "{text}");
        }
        assert!(matches!(times.read("03/04/2026"), Ok(Stamp::Unsettled(_))));
        times.read("13/04/2026").unwrap();
        assert_eq!(times.read("03/04/2026"), times.read("2026-04-03"));
        times.read("04/13/2026").unwrap();
        assert!(matches!(times.read("03/04/2026"), Ok(Stamp::Unsettled(_))));
    }
}
