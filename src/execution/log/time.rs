//! The times in a log: ISO dates, other spellings that can mean only one thing, and numbers.

use crate::calendar::spelling::{
    MONTHS, date, date_fields, iso_fields, named, number, time_of_day,
};
use crate::calendar::{DAY, Interval, Readings, Wall, Zone, duration};
use crate::source::text::quote;
use jiff::civil::Date;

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

#[derive(Debug, PartialEq, Eq)]
pub enum Stamp {
    Known(Time),
    /// Nothing so far tells the day from the month; the message says so.
    Unsettled(String),
}

/// Reads times, and remembers which order of day and month the log has shown.
pub struct Times<'a> {
    pub zone: &'a Zone,
    pub unit: i64,
    pub given: Option<DateOrder>,
    pub window: Option<Interval>,
    /// Whether a date was seen that only reads day first, and one that only reads month first.
    pub shown: [bool; 2],
    /// The date of the row before, if it was ISO, and its midnight.
    pub last: Option<([u8; 10], Wall)>,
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
        Self { zone, unit, given, window: None, shown: [false; 2], last: None }
    }

    pub fn read(&mut self, text: &str) -> Result<Stamp, String> {
        let malformed = || {
            format!(
                "{} is not a time; write a date such as `2026-03-02 08:30`, or a number in the program's unit",
                quote(text)
            )
        };
        let iso = iso_fields(text);
        let may_be_date = || text.contains([' ', '-', '/', 'T']) || text.matches('.').count() > 1;
        let fields = if iso.is_none() && may_be_date() { date_fields(text) } else { iso };
        let Some((fields, sign, rest)) = fields else {
            return self
                .amount(text)
                .ok_or_else(malformed)?
                .map(|seconds| Stamp::Known(Time { seconds, nanoseconds: 0, dated: false }));
        };
        let clock = rest.trim_start_matches(['T', 't', ' ', ',']);
        let (seconds, nanoseconds, offset) = if clock.is_empty() {
            (0, 0, None)
        } else {
            time_of_day(clock).ok_or_else(malformed)?
        };
        let day = iso.and(text.as_bytes().first_chunk()).copied();
        let midnight = match self.last {
            Some((last, midnight)) if Some(last) == day => midnight,
            _ => match self.date(fields, sign, text) {
                Day::Known(date) => Wall::midnight(date),
                Day::Malformed => return Err(malformed()),
                Day::Unsettled(message) => return Ok(Stamp::Unsettled(message)),
            },
        };
        self.last = day.map(|day| (day, midnight));
        let wall = midnight.plus(seconds);
        let seconds = match offset {
            Some(offset) => wall.0 - offset,
            None => self.instant(wall, text)?,
        };
        Ok(Stamp::Known(Time { seconds, nanoseconds, dated: true }))
    }

    /// The one instant at which the program's clock shows a time.
    fn instant(&self, wall: Wall, text: &str) -> Result<i64, String> {
        match self.zone.readings(wall) {
            Readings::Once(instant) => Ok(instant),
            Readings::Twice { first, second } => Err(format!(
                "{} happens twice in {}, as the clocks go back; add the offset: `{}` or `{}`",
                quote(text),
                self.zone.name(),
                self.zone.literal(first),
                self.zone.literal(second)
            )),
            Readings::Skipped { .. } => Err(format!(
                "{} does not exist in {}, as the clocks go forward; if the log is in another zone, add its offset",
                quote(text),
                self.zone.name()
            )),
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
        for (seed, mut rng) in seeds(2000) {
            let mut text = "2026-03-14 20:05".to_owned();
            let at = rng.usize(..text.len());
            text.replace_range(at..=at, pick(&mut rng, &["", "7", "77", "-", "T", " ", "é", "M"]));
            if let Some(fields) = iso_fields(&text) {
                assert_eq!(Some(fields), date_fields(&text), "seed {seed}");
                assert_eq!(
                    times.read(&text),
                    Times::new(&zone, 3600, None).read(&text),
                    "seed {seed}"
                );
                taken += 1;
            }
        }
        assert!(taken > 500);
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
