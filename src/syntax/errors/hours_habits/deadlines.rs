//! Deadlines in other words: `require Notify within 72h of Breach`, `require Arrival to Give in …`.

use super::line::Line;
use crate::diagnostic::Diagnostic;

/// The point that begins at this word, and the word after it. A bare name stands for its end, as
/// that is when an event comes and when a task is done.
fn point(line: &Line, at: usize) -> Option<(String, usize)> {
    if line.is(at, &["start", "end"]) && line.text(at + 1) == "(" && line.text(at + 3) == ")" {
        return Some((line.written(at..at + 4).to_owned(), at + 4));
    }
    if line.text(at) == "origin" {
        return Some(("origin".to_owned(), at + 1));
    }
    line.is_name(at).then(|| (format!("end({})", line.text(at)), at + 1))
}

pub fn deadline(line: &Line) -> Option<Diagnostic> {
    if !line.is(0, &["require", "deadline"]) {
        return None;
    }
    let (first, at) = point(line, 1)?;
    let text = if line.text(at) == "within" {
        if !line.is_number(at + 1) || !line.is(at + 2, &["of", "after", "from"]) {
            return None;
        }
        let (from, end) = point(line, at + 3)?;
        let text = format!("require {from} to {first} in [0, {}]", line.text(at + 1));
        line.with(&[(0..end, text)])
    } else {
        let (to, end) = point(line, at + 1).filter(|_| line.text(at) == "to")?;
        let is_bare = |from: usize, to: usize| to == from + 1 && line.text(from) != "origin";
        if !is_bare(1, at) && !is_bare(at + 1, end) {
            return None;
        }
        let mut changes = vec![(0..end, format!("require {first} to {to}"))];
        if line.text(end) == "within" && line.is_number(end + 1) {
            changes.push((end..end + 2, format!("in [0, {}]", line.text(end + 1))));
        }
        line.with(&changes)
    };
    let message =
        "a deadline runs from one point to another, such as `end(Arrival)` or `start(Task)`";
    let error = line.error(0..line.len(), message, "not that form");
    let error = line.offer(error, format!("write `{text}`"), text);
    (!error.fixes.is_empty()).then_some(error)
}
