//! Takes the text of a date or a time of day apart.

use super::clock::DAY;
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

/// Seconds after midnight, nanoseconds, and the offset from UTC if one is written.
pub fn time_of_day(text: &str) -> Option<(i64, u32, Option<i64>)> {
    let (digits, mut rest) = split_digits(text);
    let mut fields = [number(digits, 2).unwrap_or(0), 0, 0];
    if matches!(digits.len(), 4 | 6) {
        fields = [0, 2, 4]
            .map(|at| digits.get(at..at + 2).and_then(|pair| number(pair, 2)).unwrap_or(0));
    } else {
        if number(digits, 2).is_none() || !rest.starts_with(':') {
            return None;
        }
        for field in &mut fields[1..] {
            let Some((digits, tail)) = rest.strip_prefix(':').map(split_digits) else { break };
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
    rest = rest.trim_start();
    let halves = [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)];
    for &(word, afternoon) in if rest.is_empty() { &[] } else { &halves[..] } {
        if rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)) {
            fields[0] = (1..=12).contains(&fields[0]).then_some(fields[0] % 12 + afternoon)?;
            rest = rest[word.len()..].trim_start();
        }
    }
    let offset = match ["Z", "z", "UTC", "GMT"]
        .iter()
        .find_map(|word| rest.strip_prefix(word))
        .unwrap_or(rest)
    {
        "" => (!rest.is_empty()).then_some(0),
        signed => {
            let size = signed.strip_prefix(['+', '-'])?;
            let (hours, minutes) = match size.split_once(':') {
                Some(parts) => parts,
                None if size.len() == 4 => size.split_at_checked(2)?,
                None => (size, "0"),
            };
            let size = number(hours, 2).filter(|&hours| hours < 24)? * 3600
                + number(minutes, 2).filter(|&minutes| minutes < 60)? * 60;
            Some(if signed.starts_with('-') { -size } else { size })
        }
    };
    let seconds = fields[0] * 3600 + fields[1] * 60 + fields[2].min(59);
    (fields[1] < 60 && fields[2] <= 60 && seconds <= DAY).then_some((seconds, nanoseconds, offset))
}

/// The three fields of a date, the sign after the first, and the text after the last.
pub type Fields<'t> = ([&'t str; 3], char, &'t str);

/// A short cut through [`date_fields`] for `2026-03-02 …`, which is what most logs hold.
pub fn iso_fields(text: &str) -> Option<Fields<'_>> {
    let [a, b, c, d, b'-', e, f, b'-', g, h, b' ' | b'T', ..] = *text.as_bytes() else {
        return None;
    };
    let is_iso = [a, b, c, d, e, f, g, h].iter().all(u8::is_ascii_digit);
    is_iso.then(|| ([&text[..4], &text[5..7], &text[8..10]], '-', &text[10..]))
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
    if split_digits(rest).0.len() == 8 && rest[8..].starts_with(['T', ' ']) {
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
