//! Takes the text of a date or a time of day apart.

use super::clock::{DAY, Wall};
use jiff::civil::Date;

pub const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The position of a name, or of its first three letters or more.
pub fn named(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| {
        word.len() >= 3
            && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    })
}

pub fn number(digits: &str, most_digits: usize) -> Option<i64> {
    let plain = (1..=most_digits).contains(&digits.len())
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    plain.then(|| digits.bytes().fold(0, |value, byte| value * 10 + i64::from(byte - b'0')))
}

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len()))
}

pub fn date(year: &str, month: i64, day: &str) -> Option<Date> {
    Date::new(
        number(year, 4).filter(|&year| year >= 1000)? as i16,
        month as i8,
        number(day, 2)? as i8,
    )
    .ok()
}

/// What follows a time of day, to say where on earth it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whereabouts<'t> {
    Unstated,
    /// Seconds ahead of UTC.
    Offset(i64),
    /// Such as `CET`.
    Abbreviation(&'t str),
    /// Such as `Europe/Berlin`.
    Zone(&'t str),
}

/// Seconds after midnight, nanoseconds, and the offset from UTC if one is written.
pub fn time_of_day(text: &str) -> Option<(i64, u32, Option<i64>)> {
    match zoned_time(text)? {
        (seconds, fraction, Whereabouts::Unstated) => Some((seconds, fraction, None)),
        (seconds, fraction, Whereabouts::Offset(offset)) => Some((seconds, fraction, Some(offset))),
        _ => None,
    }
}

/// As [`time_of_day`], but the zone may be given by a name.
pub fn zoned_time(text: &str) -> Option<(i64, u32, Whereabouts<'_>)> {
    let (digits, mut rest) = split_digits(text);
    let mut fields = [number(digits, 2).unwrap_or(0), 0, 0];
    if matches!(digits.len(), 4 | 6) {
        fields = [0, 2, 4]
            .map(|at| digits.get(at..at + 2).and_then(|pair| number(pair, 2)).unwrap_or(0));
    } else {
        number(digits, 2)?;
        let sign = rest.chars().next().filter(|sign| matches!(sign, ':' | '.'))?;
        for field in &mut fields[1..] {
            let Some((digits, tail)) = rest.strip_prefix(sign).map(split_digits) else { break };
            if digits.len() != 2 {
                return None;
            }
            (*field, rest) = (number(digits, 2)?, tail);
        }
    }
    let mut nanoseconds = 0;
    if let Some((digits, tail)) = rest.strip_prefix(['.', ',']).map(split_digits) {
        let digits = &digits[..digits.len().min(9)];
        (nanoseconds, rest) =
            (number(digits, 9)? as u32 * 10u32.pow(9 - digits.len() as u32), tail);
    }
    rest = rest.trim_ascii_start();
    for (word, afternoon) in [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)] {
        if let Some((start, tail)) = rest.split_at_checked(word.len())
            && start.eq_ignore_ascii_case(word)
            && !tail.starts_with(char::is_alphabetic)
        {
            fields[0] = (1..=12).contains(&fields[0]).then_some(fields[0] % 12 + afternoon)?;
            rest = tail.trim_start();
        }
    }
    let seconds = fields[0] * 3600 + fields[1] * 60 + fields[2].min(59);
    let is_valid = fields[1] < 60 && fields[2] <= 60 && seconds <= DAY;
    is_valid.then_some((seconds, nanoseconds, whereabouts(rest)?))
}

/// An offset counts for more than a name beside it.
fn whereabouts(text: &str) -> Option<Whereabouts<'_>> {
    if text.is_empty() {
        return Some(Whereabouts::Unstated);
    }
    let (written, name) = match text.bytes().position(|byte| matches!(byte, b' ' | b'[' | b'(')) {
        Some(at) => (&text[..at], text[at..].trim_matches([' ', '[', ']', '(', ')'])),
        None => (text, ""),
    };
    let universal = ["Z", "z", "UTC", "GMT"].iter().find_map(|word| written.strip_prefix(word));
    if universal == Some("") && name.starts_with(['+', '-']) {
        return offset(name).map(Whereabouts::Offset);
    }
    if name.starts_with(|c: char| !c.is_ascii_alphabetic()) {
        return None;
    }
    if universal == Some("") {
        return Some(Whereabouts::Offset(0));
    }
    if let Some(seconds) = offset(universal.unwrap_or(written)) {
        return Some(Whereabouts::Offset(seconds));
    }
    match (written, name) {
        ("", "") => None,
        ("", zone) => Some(Whereabouts::Zone(zone)),
        (zone, "") if zone.contains('/') => Some(Whereabouts::Zone(zone)),
        (word, "") if word.len() <= 6 && word.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
            Some(Whereabouts::Abbreviation(word))
        }
        _ => None,
    }
}

fn offset(signed: &str) -> Option<i64> {
    let size = signed.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match split_digits(size) {
        (digits, "") if digits.len() == 4 => digits.split_at(2),
        (hours, "") => (hours, "0"),
        (hours, rest) => (hours, rest.strip_prefix(':')?),
    };
    let size = number(hours, 2).filter(|&hours| hours < 24)? * 3600
        + number(minutes, 2).filter(|&minutes| minutes < 60)? * 60;
    Some(if signed.starts_with('-') { -size } else { size })
}

/// `Mon Mar 02 09:55:00 CET 2026`, as Java and `date` write it, with the year moved before the time.
pub fn with_year_in_place(text: &str) -> Option<String> {
    let (rest, year) = text.rsplit_once(' ')?;
    let (date, time) = rest.split_at(rest[..rest.find(':')?].rfind(' ')?);
    let has_month = date.split(' ').any(|word| named(&MONTHS, word).is_some());
    (has_month && year.len() == 4 && number(year, 4).is_some())
        .then(|| format!("{date} {year}{time}"))
}

/// The three fields of a date, the sign after the first, and the text after the last.
pub type Fields<'t> = ([&'t str; 3], char, &'t str);

/// A short cut for `2026-03-02 08:30`, perhaps with seconds, a fraction and an offset, which is what
/// most logs hold. Gives the nanoseconds and the offset apart.
#[inline]
pub fn iso_time(text: &str) -> Option<(Wall, u32, Option<i64>)> {
    let two = |tens: u8, ones: u8| {
        let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
        (tens < 10 && ones < 10).then(|| i64::from(tens) * 10 + i64::from(ones))
    };
    let (start, mut rest) = text.as_bytes().split_first_chunk()?;
    let [a, b, c, d, b'-', e, f, b'-', g, h, b' ' | b'T', i, j, b':', k, l] = *start else {
        return None;
    };
    let year = two(a, b).filter(|&hundreds| hundreds >= 10)? * 100 + two(c, d)?;
    let date = Date::new(year as i16, two(e, f)? as i8, two(g, h)? as i8).ok()?;
    let mut seconds =
        two(i, j).filter(|&it| it < 24)? * 3600 + two(k, l).filter(|&it| it < 60)? * 60;
    let (mut nanoseconds, mut place) = (0, 100_000_000);
    if let [b':', tens @ ..=b'5', ones, ref tail @ ..] = *rest {
        (seconds, rest) = (seconds + two(tens, ones)?, tail);
        if let [b'.', b'0'..=b'9', ..] = rest {
            rest = &rest[1..];
            while let [digit @ b'0'..=b'9', tail @ ..] = rest {
                nanoseconds += u32::from(digit - b'0') * place;
                (place, rest) = (place / 10, tail);
            }
        }
    }
    let offset = match *rest {
        [] => None,
        [b'Z'] => Some(0),
        [sign @ (b'+' | b'-'), a @ ..=b'1', b, b':', c @ ..=b'5', d] => {
            Some((two(a, b)? * 3600 + two(c, d)? * 60) * if sign == b'-' { -1 } else { 1 })
        }
        _ => return None,
    };
    Some((Wall::midnight(date).plus(seconds), nanoseconds, offset))
}

pub fn date_fields(text: &str) -> Option<Fields<'_>> {
    let separators = [' ', ',', '-', '/', '.'];
    let word = |text: &str| {
        if text.starts_with(|c: char| c.is_ascii_digit()) {
            split_digits(text).0.len()
        } else {
            text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len())
        }
    };
    let mut rest = text;
    if named(&WEEKDAYS, &rest[..word(rest)]).is_some() {
        rest = rest[word(rest)..].trim_start_matches(separators);
    }
    if split_digits(rest).0.len() == 8 && rest[8..].starts_with(['T', ' ', '_', '-']) {
        return Some(([&rest[..4], &rest[4..6], &rest[6..8]], '-', &rest[8..]));
    }
    let sign = rest[word(rest)..].chars().next()?;
    let fields = [0, 1, 2].map(|index| {
        rest = if index > 0 { rest.trim_start_matches(separators) } else { rest };
        let field;
        (field, rest) = rest.split_at(word(rest));
        field
    });
    fields.iter().all(|field| !field.is_empty()).then_some((fields, sign, rest))
}
