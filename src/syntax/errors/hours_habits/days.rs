//! Calendars in other words: `24/7`, `last Friday of the month`, `Fri every 2w`.

use super::line::Line;
use crate::calendar::WEEKDAYS;
use crate::diagnostic::Diagnostic;

const PLACES: [[&str; 2]; 5] =
    [["first", "1st"], ["second", "2nd"], ["third", "3rd"], ["fourth", "4th"], ["last", "final"]];

pub fn habit(line: &Line) -> Option<Diagnostic> {
    all_hours(line)
        .or_else(|| day_of_month(line))
        .or_else(|| every(line))
        .or_else(|| unquoted(line))
}

fn begins_a_calendar(line: &Line, at: usize) -> bool {
    at > 0 && line.is(at - 1, &["during", "of", "=", ","])
}

fn all_hours(line: &Line) -> Option<Diagnostic> {
    let words =
        (2..line.len()).find_map(|at| match [0, 1, 2].map(|ahead| line.text(at + ahead)) {
            ["24", "/" | "×" | "*", "7"] => Some(at..at + 3),
            ["24x7", ..] => Some(at..at + 1),
            ["always", ..] if at + 1 == line.len() && !begins_a_calendar(line, at) => {
                Some(at..at + 1)
            }
            _ => None,
        })?;
    let text = if begins_a_calendar(line, words.start) { "daily" } else { "during daily" };
    let error =
        line.error(words.clone(), "all hours of every day are written `daily`", "not a calendar");
    Some(line.offer(error, format!("write `{text}`"), line.with(&[(words, text.to_owned())])))
}

/// `Fri` for `Fri`, `friday` or `Fridays`.
fn weekday(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    let is_long = word.ends_with("day") || word.ends_with("days");
    WEEKDAYS
        .into_iter()
        .find(|day| word.starts_with(&day.to_lowercase()) && (word.len() == 3 || is_long))
}

/// The days that are counted in a month, and the word after them.
fn counted_days(line: &Line, at: usize) -> Option<(String, usize)> {
    if line.is(at, &["business", "working", "work"]) && line.is(at + 1, &["day"]) {
        return Some(("Mon-Fri".to_owned(), at + 2));
    }
    if line.is(at, &["weekday", "workday", "day"]) {
        return Some((if line.is(at, &["day"]) { "day" } else { "Mon-Fri" }.to_owned(), at + 1));
    }
    let first = weekday(line.text(at))?;
    Some(match weekday(line.text(at + 2)).filter(|_| line.text(at + 1) == "-") {
        Some(last) => (format!("{first}-{last}"), at + 3),
        None => (first.to_owned(), at + 1),
    })
}

fn day_of_month(line: &Line) -> Option<Diagnostic> {
    for start in (1..line.len()).filter(|&at| begins_a_calendar(line, at)) {
        let at = start + usize::from(line.is(start, &["the", "every", "each"]));
        let Some((days, mut end)) = counted_days(line, at + 1) else { continue };
        if line.is(at, &["fifth", "5th"]) {
            let error =
                line.error(at..at + 1, "the days of a month are counted up to `fourth`", "too far");
            return Some(
                error.help("write `last`, or for the 5th of each month `all.Months + {5}.Days`"),
            );
        }
        let Some([place, _]) = PLACES.iter().find(|words| line.is(at, &words[..])) else {
            continue;
        };
        let says_month = line.is(end, &["of", "in"]);
        if says_month {
            end += 1 + usize::from(line.is(end + 1, &["the", "each", "every", "a"]));
            if !line.is(end, &["month"]) {
                continue;
            }
            end += 1;
        }
        let text = format!("{place} {days} of month");
        // `every second Fri` is more often a fortnight.
        let is_fortnight = !says_month && line.is(start, &["every", "each"]) && *place == "second";
        if line.written(start..end).split_whitespace().ne(text.split(' ')) && !is_fortnight {
            let error =
                line.error(start..end, format!("this day is written `{text}`"), "not a calendar");
            return Some(line.offer(
                error,
                format!("write `{text}`"),
                line.with(&[(start..end, text)]),
            ));
        }
    }
    None
}

fn every(line: &Line) -> Option<Diagnostic> {
    let at = line.find(&["every"])?;
    if line.span(at..at + 2).end < line.mistake.found().start {
        return None;
    }
    let day = if line.is(at + 1, &["day"]) { Some("daily") } else { weekday(line.text(at + 1)) };
    if let Some(day) = day.filter(|_| begins_a_calendar(line, at)) {
        let error =
            line.error(at..at + 2, format!("these days are written `{day}`"), "needs no `every`");
        return Some(line.offer(
            error,
            format!("write `{day}`"),
            line.with(&[(at..at + 2, day.to_owned())]),
        ));
    }
    // A date ends in `-DD`, and a span of the clock holds a `:`.
    let is_date_end =
        |at: usize| line.is_number(at) && line.text(at - 1) == "-" && line.text(at + 1) != ":";
    let error = line
        .error(at..at + 1, "`every` follows the dates that it repeats", "no date stands before it")
        .help(
            "give the first date, then the step, then the hours: `2026-03-06 every 2w 09:00-17:00`",
        );
    match (2..at).rev().find(|&at| is_date_end(at)) {
        Some(date) if date + 1 == at => None,
        Some(date) => {
            let step = format!(" {}", line.written(at..at + 2));
            let text = line.with(&[(date + 1..date + 1, step), (at..at + 2, String::new())]);
            Some(line.offer(error, "put it before the hours", text))
        }
        None => Some(error),
    }
}

/// `timezone America/New_York`, `in "America/New_York"` or `load holidays.ics`.
fn unquoted(line: &Line) -> Option<Diagnostic> {
    if let Some(at) = line.find(&["in"]).filter(|&at| at > 3 && line.text(at + 1).contains('/')) {
        let error = line.error(at..at + 1, "a line's zone follows `timezone`", "not expected here");
        return Some(line.offer(
            error,
            "write `timezone`",
            line.with(&[(at..at + 1, "timezone".to_owned())]),
        ));
    }
    let start = line.find(&["timezone", "load"])? + 1;
    let touches = |at: usize| {
        line.span(at - 1..at).end == line.span(at..at + 1).start && line.text(at) != ","
    };
    let end = (start + 1..line.len()).find(|&at| !touches(at)).unwrap_or(line.len());
    let text = line.written(start..end);
    if text.is_empty() || !text.starts_with(|c: char| c.is_alphanumeric() || c == '.') {
        return None;
    }
    let error = line.error(
        start..end,
        format!("`{}` takes text in quotes", line.text(start - 1)),
        "has none",
    );
    let error =
        line.offer(error, "put it in quotes", line.with(&[(start..end, format!("\"{text}\""))]));
    (!error.fixes.is_empty()).then_some(error)
}
