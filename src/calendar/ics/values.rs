//! Dates, durations and offsets as iCalendar writes them.

use super::events::Length;
use super::lines::{Read, error};
use crate::calendar::clock::{DAY, Wall};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use jiff::civil::Date;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Date,
    Time,
    Utc,
}

fn digits(text: &str) -> Option<i64> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) { text.parse().ok() } else { None }
}

/// `HHMMSS`. A leap second is the start of the next minute.
fn clock(text: &str) -> Option<i64> {
    let number = digits(text).filter(|_| text.len() == 6)?;
    let (hours, minutes, seconds) = (number / 10_000, number / 100 % 100, number % 100);
    let time = 3600 * hours + 60 * minutes + seconds;
    (minutes < 60 && seconds <= 60 && time <= DAY).then_some(time)
}

fn parse_time(text: &str) -> Option<(Wall, Form)> {
    let (date, rest) = text.split_at_checked(8)?;
    let number = digits(date).filter(|&number| number >= 10_000)?;
    let date =
        Date::new((number / 10_000) as i16, (number / 100 % 100) as i8, (number % 100) as i8);
    let midnight = Wall::midnight(date.ok()?);
    // Google has written birthdays as `20131210Z`.
    if matches!(rest, "" | "Z") {
        return Some((midnight, Form::Date));
    }
    let time = rest.strip_prefix(['T', 't'])?;
    Some(match time.strip_suffix(['Z', 'z']) {
        Some(time) => (midnight.plus(clock(time)?), Form::Utc),
        None => (midnight.plus(clock(time)?), Form::Time),
    })
}

pub fn time(text: &str, span: Span) -> Read<(Wall, Form)> {
    parse_time(text).ok_or_else(|| {
        let message = format!("{} is not a date or a time", quote(text));
        let help = "iCalendar writes `20260302`, `20260302T083000`, or `20260302T083000Z` for UTC";
        Box::new(Diagnostic::new(Code::InvalidDate, message, span, "in this line").help(help))
    })
}

/// The seconds in numbers that are each followed by one of the units, in their order.
fn amounts(mut text: &str, units: &[(char, i64)]) -> Option<i64> {
    let mut total = 0i64;
    for &(letter, size) in units {
        if let Some((number, rest)) = text.split_once(letter) {
            total = total.checked_add(digits(number)?.checked_mul(size)?)?;
            text = rest;
        }
    }
    (text.is_empty() && total <= limits::DURATION).then_some(total)
}

fn parse_duration(text: &str) -> Option<Length> {
    let text = text.trim_start_matches('+').strip_prefix('P').filter(|rest| !rest.is_empty())?;
    let (days, time) = text.split_once('T').unwrap_or((text, ""));
    let wall = amounts(days, &[('W', 7 * DAY), ('D', DAY)])?;
    Some(Length { wall, elapsed: amounts(time, &[('H', 3600), ('M', 60), ('S', 1)])? })
}

/// Its days follow the calendar, and its hours elapse.
pub fn duration(text: &str, span: Span) -> Read<Length> {
    match parse_duration(&text.to_ascii_uppercase()) {
        Some(length) => Ok(length),
        None => error(
            format!("{} is not a length of time", quote(text)),
            span,
            "expected one such as `PT1H30M` or `P2D`",
        ),
    }
}

/// Seconds east of UTC.
pub fn offset(text: &str, span: Span) -> Read<i64> {
    let size = |rest: &str| clock(rest).or_else(|| clock(&format!("{rest}00")));
    let offset = match text.split_at_checked(1) {
        Some(("+", rest)) => size(rest),
        Some(("-", rest)) => size(rest).map(|size| -size),
        _ => None,
    };
    match offset {
        Some(offset) if offset.abs() < DAY => Ok(offset),
        _ => error(format!("{} is not an offset", quote(text)), span, "expected one like `+0100`"),
    }
}
