//! Working time in other words: `2 business days`, and `of` or `pausing` in the wrong place.

use super::line::Line;
use crate::calendar::duration;
use crate::diagnostic::Diagnostic;
use std::ops::Range;

const WAITING: &str = "a `wait` counts every hour; for working time between two tasks, write \
                       `require end(A) to start(B) in [2d, inf] of Weekdays`";
const AWAITING: &str =
    "an `await` counts every hour; `during Weekdays` puts its event off to a working day";

/// The length and the unit of `business days` or the like, if that begins at this word.
fn phrase(line: &Line, at: usize) -> Option<(usize, char)> {
    if line.is(at, &["workday", "workdays", "weekday", "weekdays", "bd"]) {
        return Some((1, 'd'));
    }
    if !line.is(at, &["business", "working", "work", "office"]) {
        return None;
    }
    let last = at + 1 + usize::from(line.text(at + 1) == "-");
    let unit = duration::unit_meant(line.text(last)).filter(|unit| matches!(*unit, "d" | "h"))?;
    Some((last + 1 - at, unit.chars().next()?))
}

/// The words of the item's range, or of its one duration and the phrase after that.
fn range(line: &Line, start: usize) -> Range<usize> {
    let close = line.find(&["]"]).filter(|_| line.text(start) == "[");
    let end = close.unwrap_or(start) + 1;
    start..end + phrase(line, end).map_or(0, |(length, _)| length)
}

/// The range in plain durations, and its unit, where a day has `day` seconds.
fn plain_range(line: &Line, words: Range<usize>, day: i64) -> Option<(String, char)> {
    let units: Vec<char> = words.clone().filter_map(|at| Some(phrase(line, at)?.1)).collect();
    let unit = *units.first().filter(|&first| units.iter().all(|unit| unit == first))?;
    let size = if unit == 'd' { day } else { 3600 };
    let mut bounds = Vec::new();
    for at in words.filter(|&at| line.is_number(at) || line.text(at) == "inf") {
        let sign = if line.text(at - 1) == "-" { "-" } else { "" };
        let number = line.text(at).trim_end_matches(unit);
        bounds.push(match duration::parse(number, size) {
            Ok(0) => "0".to_owned(),
            _ if number.contains(char::is_alphabetic) => format!("{sign}{}", line.text(at)),
            Ok(seconds) if size == 8 * 3600 => {
                format!("{sign}{}h", duration::in_unit(seconds, 3600))
            }
            _ => format!("{sign}{number}{unit}"),
        });
    }
    match &bounds[..] {
        [one] => Some((one.clone(), unit)),
        [low, high] => Some((format!("[{low}, {high}]"), unit)),
        _ => None,
    }
}

pub fn business_time(line: &Line) -> Option<Diagnostic> {
    let follows_a_time = |at: usize| line.is_number(at - 1) || line.text(at - 1) == "]";
    let (at, (length, _)) = (1..line.len())
        .filter(|&at| follows_a_time(at))
        .find_map(|at| Some((at, phrase(line, at)?)))?;
    let message = format!("`{}` is not a unit of time", line.written(at..at + length));
    let error = line.error(at..at + length, message, "which hours count?");
    Some(match line.text(0) {
        "require" => deadline(line, error),
        "task" => {
            let error = error.help(
                "give the hours of work and add `pausing`, as in `task Review [6h, 16h] pausing by QA`; \
                 only the role's hours then count",
            );
            let words = range(line, 2);
            let Some((range, unit)) = plain_range(line, words.clone(), 8 * 3600) else {
                return Some(error);
            };
            let pausing = if line.text(words.end) == "pausing" { "" } else { " pausing" };
            let message = format!(
                "write `{range}{pausing}`{}",
                if unit == 'd' { ", at 8h a day" } else { "" }
            );
            line.offer(error, message, line.with(&[(words, format!("{range}{pausing}"))]))
        }
        "wait" => error.help(WAITING),
        "await" => error.help(AWAITING),
        _ => return None,
    })
}

fn deadline(line: &Line, error: Diagnostic) -> Diagnostic {
    let error = error.help(
        "name the calendar after the range: two business days are `[0, 2d] of Weekdays`, \
         or `[0, 16h] of Office` with `calendar Office = Mon-Fri 09:00-17:00`",
    );
    let Some(keyword) = line.find(&["in", "within"]) else { return error };
    let words = range(line, keyword + 1);
    let Some((mut range, unit)) = plain_range(line, words.clone(), 86_400) else { return error };
    if !range.starts_with('[') {
        range = format!("[0, {range}]");
    }
    let calendar = match unit {
        _ if line.text(words.end) == "of" => "",
        'd' if line.imports("std.calendars") => " of Weekdays",
        'd' => " of Mon-Fri",
        _ => " of Mon-Fri 09:00-17:00",
    };
    let text = format!("in {range}{calendar}");
    line.offer(error, format!("write `{text}`"), line.with(&[(keyword..words.end, text)]))
}

/// `during` for `of`, `of` inside the brackets, or `of` on another item than a `require`.
pub fn misplaced_calendar(line: &Line) -> Option<Diagnostic> {
    let at = line.find(&["of", "during"]).filter(|&at| at > 1)?;
    let is_stop = line.span(at..at + 1).start as usize == line.mistake.at;
    if !is_stop
        || !(line.is_number(at - 1) || line.text(at - 1) == "]")
        || line.text(at - 2) == "by"
    {
        return None;
    }
    let word = line.text(at);
    let error = |message: &str| line.error(at..at + 1, message, "not expected here");
    Some(match (line.text(0), line.find(&["]"])) {
        ("require", Some(close)) if close > at => {
            let text = line.with(&[
                (at..at, "]".to_owned()),
                (at..at + 1, "of".to_owned()),
                (close..close + 1, String::new()),
            ]);
            line.offer(
                error("the calendar comes after the range"),
                "move it out of the brackets",
                text,
            )
        }
        ("require", _) => {
            let text = line.with(&[(at..at + 1, "of".to_owned())]);
            line.offer(
                error("a `require` names the time that counts with `of`"),
                "write `of`",
                text,
            )
        }
        ("task", _) => {
            let error = error("a task keeps the hours of its role, and has no calendar of its own")
                .help("set the role's hours in the `reb`; with `pausing`, only those count towards the range");
            let Some(by) = line.find(&["by"]).filter(|&by| by > at && word == "of") else {
                return Some(error);
            };
            line.offer(error, "write `pausing`", line.with(&[(at..by, "pausing".to_owned())]))
        }
        ("wait", _) => error("a `wait` has no calendar").help(WAITING),
        ("await", _) if word == "of" => {
            error("only a `require` counts working time").help(AWAITING)
        }
        _ => return None,
    })
}

pub fn misplaced_pausing(line: &Line) -> Option<Diagnostic> {
    let at = (0..line.len()).find(|&at| line.is(at, &["pausing", "pausable", "pauses"]))?;
    let error = |message: &str| line.error(at..at + 1, message, "not here");
    match line.text(usize::from(at == 0)) {
        "task" => {}
        "wait" => return Some(error("only a task pauses").help(WAITING)),
        "await" => return Some(error("only a task pauses").help(AWAITING)),
        "require" => {
            let help = "a `require` counts only the time of a calendar with `of`, as in `[0, 16h] of Office`";
            return Some(error("only a task pauses").help(help));
        }
        _ => return None,
    }
    let (by, error) = (line.find(&["by"])?, error("`pausing` stands between the range and `by`"));
    let (remove, insert) = ((at..at + 1, String::new()), (by..by + 1, "pausing by".to_owned()));
    let text = line.with(&if at < by { [remove, insert] } else { [insert, remove] });
    let error = line.offer(error, "write `pausing by`", text.trim_start().to_owned());
    // The word may be a name, and the mistake another.
    (!error.fixes.is_empty()).then_some(error)
}
