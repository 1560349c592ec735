//! Reads an `RRULE`.

use super::lines::{Property, Read, error};
use super::recurrence::{END, Filters, Frequency, Recurrence};
use super::values::{self, Form};
use crate::calendar::allowance::Exhausted;
use crate::calendar::clock::{DAY, Wall};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use std::ops::{ControlFlow, RangeInclusive};

const WEEKDAYS: [&str; 7] = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];

/// A rule's first time, and how its `UNTIL` in UTC reads on the same clock.
pub struct Start<'a> {
    pub wall: Wall,
    pub is_date: bool,
    pub from_utc: &'a dyn Fn(i64) -> Wall,
}

pub fn too_many_steps(span: Span) -> Box<Diagnostic> {
    let diagnostic =
        Diagnostic::limit("steps to read recurrence rules", limits::RECURRENCE_STEPS, span);
    Box::new(diagnostic.help("this rule has a great many occurrences, or never matches"))
}

fn frequency(text: &str) -> Option<Frequency> {
    Some(match text {
        "YEARLY" => Frequency::Yearly,
        "MONTHLY" => Frequency::Monthly,
        "WEEKLY" => Frequency::Weekly,
        "DAILY" => Frequency::Daily,
        "HOURLY" => Frequency::Hourly,
        "MINUTELY" => Frequency::Minutely,
        "SECONDLY" => Frequency::Secondly,
        _ => return None,
    })
}

/// In a range that reaches below zero, zero is no place.
fn number(text: &str, range: &RangeInclusive<i64>) -> Option<i64> {
    let number = text.parse().ok()?;
    (range.contains(&number) && (number != 0 || *range.start() == 0)).then_some(number)
}

fn weekday(text: &str) -> Option<i64> {
    WEEKDAYS.iter().position(|&day| day == text).map(|day| day as i64)
}

/// `MO`, or `-1FR`.
fn placed_weekday(text: &str) -> Option<(i64, i64)> {
    let (place, day) = text.split_at_checked(text.len().checked_sub(2)?)?;
    Some((if place.is_empty() { 0 } else { number(place, &(-53..=53))? }, weekday(day)?))
}

fn list<T: Ord>(text: &str, item: impl Fn(&str) -> Option<T>) -> Option<Vec<T>> {
    let mut items = text.split(',').map(|text| item(text.trim())).collect::<Option<Vec<T>>>()?;
    items.sort_unstable();
    items.dedup();
    Some(items)
}

/// Takes in one `KEY=VALUE`, if it is one that a rule may have.
fn set_part(rule: &mut Recurrence, count: &mut Option<i64>, key: &str, value: &str) -> Option<()> {
    let numbers = |range: RangeInclusive<i64>| list(value, |text| number(text, &range));
    match key {
        "FREQ" => rule.frequency = frequency(value)?,
        "INTERVAL" => rule.interval = number(value, &(1..=i32::MAX.into()))?,
        "COUNT" => *count = Some(number(value, &(1..=i64::MAX))?),
        "WKST" => rule.week_start = weekday(value)?,
        "BYMONTH" => rule.by.months = numbers(1..=12)?,
        "BYWEEKNO" => rule.by.weeks = numbers(-53..=53)?,
        "BYYEARDAY" => rule.by.year_days = numbers(-366..=366)?,
        "BYMONTHDAY" => rule.by.month_days = numbers(-31..=31)?,
        "BYDAY" => rule.by.weekdays = list(value, placed_weekday)?,
        "BYHOUR" => rule.by.hours = numbers(0..=23)?,
        "BYMINUTE" => rule.by.minutes = numbers(0..=59)?,
        "BYSECOND" => rule.by.seconds = numbers(0..=59)?,
        "BYSETPOS" => rule.by.positions = numbers(-366..=366)?,
        "RSCALE" if value == "GREGORIAN" => {}
        "SKIP" if value == "OMIT" => {}
        _ if key.starts_with("X-") => {}
        _ => return None,
    }
    Some(())
}

pub fn rule(property: &Property, start: &Start, left: &mut u64) -> Read<Recurrence> {
    let (text, span) = (property.value.to_ascii_uppercase(), property.span);
    let mut rule = Recurrence {
        start: start.wall,
        last: END,
        frequency: Frequency::Yearly,
        interval: 1,
        week_start: 0,
        by: Filters::default(),
    };
    let (mut count, mut seen) = (None, rustc_hash::FxHashSet::default());
    for part in text.split(';').map(str::trim).filter(|part| !part.is_empty()) {
        let (key, value) = part.split_once('=').unwrap_or((part, ""));
        let (key, value) = (key.trim(), value.trim());
        if !seen.insert(key) {
            return error(format!("{} is given twice", quote(key)), span, "in this rule");
        }
        if key == "UNTIL" {
            rule.last = END.min(match values::time(value, span)? {
                (wall, Form::Date) => wall.plus(DAY - 1),
                (wall, Form::Time) => wall,
                (wall, Form::Utc) => (start.from_utc)(wall.0),
            });
        } else if set_part(&mut rule, &mut count, key, value).is_none() {
            return error(format!("cannot read {}", quote(part)), span, "in this rule");
        }
    }
    if !seen.contains("FREQ") {
        return error("this rule has no `FREQ`", span, "how often does it repeat?");
    }
    if let Some(problem) = contradiction(&rule, start.is_date) {
        return error(problem, span, "in this rule");
    }
    if start.is_date {
        (rule.by.hours, rule.by.minutes, rule.by.seconds) = Default::default();
    }
    rule.complete();
    if let Some(count) = count {
        rule.last = last_of(&rule, count, left).map_err(|Exhausted| too_many_steps(span))?;
    }
    Ok(rule)
}

fn contradiction(rule: &Recurrence, is_date: bool) -> Option<&'static str> {
    let has_places = rule.by.weekdays.iter().any(|&(place, _)| place != 0);
    if has_places && rule.frequency > Frequency::Monthly {
        Some("a numbered weekday needs `FREQ=MONTHLY` or `FREQ=YEARLY`")
    } else if !rule.by.weeks.is_empty() && rule.frequency != Frequency::Yearly {
        Some("`BYWEEKNO` needs `FREQ=YEARLY`")
    } else if is_date && rule.frequency > Frequency::Daily {
        Some("an all-day event cannot repeat within a day")
    } else {
        None
    }
}

/// The time that is number `count`, where the start is number 1; or the rule's end if it has fewer.
fn last_of(rule: &Recurrence, mut count: i64, left: &mut u64) -> Result<Wall, Exhausted> {
    if count == 1 {
        return Ok(rule.start);
    }
    let mut last = rule.last;
    rule.visit((rule.start, END), left, |time| {
        count -= 1;
        if count > 1 {
            return ControlFlow::Continue(());
        }
        last = time;
        ControlFlow::Break(())
    })?;
    Ok(last)
}
