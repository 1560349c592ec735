//! The dates in a staff list's cells, as HR systems and spreadsheets write them.

use crate::calendar::Wall;
use crate::calendar::spelling::{MONTHS, date, date_fields, named, number, time_of_day};
use crate::source::Span;
use crate::syntax::ast::Moment;
use jiff::civil::Date;

/// What databases export for a cell that has no value.
const NO_VALUE: [&str; 7] =
    ["null", "\\n", "0000-00-00", "00.00.0000", "00/00/0000", "00000000", "0001-01-01"];

/// What a cell comes to with the day first, the month first, and the year first.
type Readings = [Option<Date>; 3];

#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Empty,
    /// It is no date, and does not look like one.
    Text,
    /// A whole number in the range in which a spreadsheet counts the days of our time.
    DayNumber,
    /// It has the shape of a date, but there is no such day or time.
    Impossible,
    Date(Written),
}

#[derive(Clone, Copy, Debug)]
pub struct Written {
    readings: Readings,
    /// Whether it is spelled so that it says nothing of the other cells' order.
    is_plain: bool,
    /// Seconds after midnight, and the offset from UTC.
    time: Option<(i64, Option<i64>)>,
}

/// The orders of day, month and year that fit every date of a list.
#[derive(Clone, Copy)]
pub struct Orders([bool; 3]);

impl Cell {
    pub fn read(text: &str) -> Self {
        // A spreadsheet keeps a date from being reformatted by an apostrophe, or by `="…"`.
        let text = text.trim_start_matches(['\'', '=']).trim_matches('"');
        let first_word = text.split([' ', 'T']).next().unwrap_or("");
        if text.is_empty() || NO_VALUE.iter().any(|none| first_word.eq_ignore_ascii_case(none)) {
            return Self::Empty;
        }
        if number(text, 5).is_some_and(|days| (30_000..70_000).contains(&days)) {
            return Self::DayNumber;
        }
        if number(text, 8).is_some() && text.len() == 8 {
            let day = number(&text[4..6], 2).and_then(|month| date(&text[..4], month, &text[6..]));
            let is_recent = text.starts_with("19") || text.starts_with("20");
            let otherwise = if is_recent { Self::Impossible } else { Self::Text };
            let written = Written { readings: [day; 3], is_plain: true, time: None };
            return if day.is_some() { Self::Date(written) } else { otherwise };
        }
        let text = without_ordinals(text);
        let Some((fields, sign, rest)) = date_fields(&text) else { return Self::Text };
        let Some((readings, is_plain)) = readings(fields, sign) else { return Self::Text };
        let clock = rest.trim_start_matches(['T', 't', ' ', ',', '.']);
        let time = time_of_day(clock).map(|(seconds, _, offset)| (seconds, offset));
        if readings == [None; 3] || (time.is_none() && !clock.is_empty()) {
            return Self::Impossible;
        }
        Self::Date(Written { readings, is_plain, time })
    }

    pub fn looks_like_a_date(&self) -> bool {
        matches!(self, Self::Date(_) | Self::Impossible)
    }
}

/// `1st March 2026` as `1 March 2026`.
fn without_ordinals(text: &str) -> String {
    let mut plain = text.to_owned();
    for ending in ["st", "nd", "rd", "th"] {
        let follows_a_digit = |&at: &usize| plain[..at].ends_with(|c: char| c.is_ascii_digit());
        if let Some(at) = plain.match_indices(ending).map(|(at, _)| at).find(follows_a_digit) {
            plain.replace_range(at..at + 2, "");
        }
    }
    plain
}

/// Nothing if the fields have not the shape of a date. Otherwise also whether their order is plain.
fn readings([first, second, third]: [&str; 3], sign: char) -> Option<(Readings, bool)> {
    let name = |word: &str| named(&MONTHS, word).map(|index| index as i64 + 1);
    let is_year = |digits: &str| matches!(digits.len(), 2 | 4) && number(digits, 4).is_some();
    let day = |year: &str, month: i64, day: &str| match number(year, 2) {
        Some(short) if year.len() == 2 => {
            date(&format!("{}{year}", if short < 70 { 20 } else { 19 }), month, day)
        }
        _ => date(year, month, day),
    };
    let plain = |date: Option<Date>| Some(([date; 3], true));
    if first.len() == 4 && is_year(first) {
        number(third, 2)?;
        return plain(day(first, number(second, 2).or_else(|| name(second))?, third));
    }
    if !is_year(third) || !"-/. ,".contains(sign) {
        return None;
    }
    if let Some(month) = name(first) {
        return number(second, 2).and(plain(day(third, month, second)));
    }
    let leading = number(first, 2)?;
    if let Some(month) = name(second) {
        return plain(day(third, month, first));
    }
    let middle = number(second, 2)?;
    // Wherever dates are written with dots, the day comes first.
    if sign == '.' {
        return plain(day(third, middle, first));
    }
    let year_first =
        if first.len() == 2 && third.len() == 2 { day(first, middle, third) } else { None };
    Some(([day(third, middle, first), day(third, leading, second), year_first], false))
}

impl Orders {
    pub fn of<'a>(cells: impl Iterator<Item = &'a Cell>) -> Self {
        let mut fits = [true; 3];
        for cell in cells {
            if let Cell::Date(Written { readings, is_plain: false, .. }) = cell {
                for (fits, reading) in fits.iter_mut().zip(readings) {
                    *fits &= reading.is_some();
                }
            }
        }
        // A list that mixes orders settles nothing.
        Self(if fits == [false; 3] { [true; 3] } else { fits })
    }
}

impl Written {
    /// The one moment that it can mean, or else two days that it can.
    pub fn moment(&self, Orders(fits): Orders, span: Span) -> Result<Moment, [Date; 2]> {
        let mut days = Vec::new();
        for (reading, fits) in self.readings.into_iter().zip(fits) {
            days.extend(reading.filter(|_| fits));
        }
        if let Some(&other) = days.iter().find(|&&day| day != days[0]) {
            return Err([days[0], other]);
        }
        let (seconds, offset) = self.time.unwrap_or_default();
        let wall = Wall::midnight(days[0]).plus(seconds);
        Ok(Moment { wall, has_time: self.time.is_some(), offset, span })
    }
}
