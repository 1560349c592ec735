//! Leave and holidays in other words: `2026-03-04 to 2026-03-06`, `leave Mira`, `except Holidays`.

use super::line::Line;
use crate::diagnostic::Diagnostic;

/// The words of a date.
const DATE: usize = 5;

fn is_date(line: &Line, at: usize) -> bool {
    [0, 2, 4].iter().all(|ahead| line.is_number(at + ahead))
        && [1, 3].iter().all(|ahead| line.text(at + ahead) == "-")
}

/// Two dates with another word between them than `..`.
pub fn range_of_dates(line: &Line) -> Option<Diagnostic> {
    let first = (2..line.len()).find(|&at| is_date(line, at) && is_date(line, at + DATE + 1))?;
    let (link, last) = (first + DATE, first + DATE + 1);
    let lacks_during = line.text(0) != "calendar" && line.find(&["during", "with"]).is_none();
    let words = match line.text(first - 1) {
        "[" if line.text(last + DATE) == "]" => first - 1..last + DATE + 1,
        "from" | "between" if lacks_during => first - 1..last + DATE,
        "from" => return None,
        _ if line.is(link, &["to", "-", "–", "through", "till"]) => first..last + DATE,
        _ => return None,
    };
    let opening = if lacks_during { "during " } else { "" };
    let text =
        format!("{opening}{}..{}", line.written(first..link), line.written(last..last + DATE));
    let error =
        line.error(words.clone(), "a run of days is written `FIRST..LAST`", "both included");
    Some(line.offer(error, format!("write `{text}`"), line.with(&[(words, text)])))
}

/// `leave Mira …`, as a declaration or a line of the `reb`.
pub fn leave(line: &Line) -> Option<Diagnostic> {
    if !line.is(0, &["leave", "absent", "absence", "away", "vacation"]) || !line.is_name(1) {
        return None;
    }
    let error = line.error(0..2, "leave is a line of the `reb`", "not a declaration");
    let dates: Vec<&str> = (2..line.len())
        .filter(|&at| is_date(line, at))
        .map(|at| line.written(at..at + DATE))
        .collect();
    let days =
        if dates.is_empty() { "2026-03-04..2026-03-06".to_owned() } else { dates.join("..") };
    Some(error.help(format!("write `disable {} during {days}` inside `reb {{ … }}`", line.text(1))))
}

/// `of Office except Holidays`.
pub fn exception(line: &Line) -> Option<Diagnostic> {
    let start = line.find(&["of", "during", "="])?;
    let is_it = |at: &usize| line.is(*at, &["except", "excluding", "without", "minus", "not"]);
    let at = (start + 2..line.len()).find(is_it)?;
    let help = match line.text(0) {
        "enable" => "add a `disable` line for the same role, which wins over `enable`",
        "require" | "calendar" => {
            "give a role these hours, `disable` it on those days, and count its hours with `of ROLE`"
        }
        _ => return None,
    };
    Some(
        line.error(at..at + 1, "a calendar has no exceptions", "days cannot be taken out here")
            .help(help),
    )
}
