mod files;
mod twin;

use super::read;
use crate::calendar::{Interval, Wall, Zone};
use crate::limits;

/// A file of these components, with a space for each line break.
fn file(components: &str) -> String {
    let lines: Vec<&str> = components.split_whitespace().collect();
    format!("BEGIN:VCALENDAR\r\n{}\r\nEND:VCALENDAR\r\n", lines.join("\r\n").replace('~', " "))
}

fn event(properties: &str) -> String {
    format!("BEGIN:VEVENT {properties} END:VEVENT ")
}

fn midnight(date: &str) -> i64 {
    Wall::midnight(date.parse().unwrap()).0
}

/// The occurrences that start in the period, for a program in Paris.
fn occurrences(text: &str, period: Interval) -> Vec<Interval> {
    let (events, diagnostics) = read(text, 0, &mut limits::RECURRENCE_STEPS.clone());
    assert!(!diagnostics.iter().any(|found| found.is_error()), "{text}{diagnostics:?}");
    let (zone, mut found) = (Zone::named("Europe/Paris").unwrap(), Vec::new());
    events.collect(period, &zone, &mut limits::OCCURRENCES.clone(), &mut found).unwrap();
    found.retain(|occurrence| (period.from..period.to).contains(&occurrence.from));
    found.sort();
    found.dedup();
    found
}
