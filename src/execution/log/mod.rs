//! Event logs in CSV, JSON Lines and XES, read a row at a time and never ahead.

mod time;
mod xes;

pub use time::{DateOrder, Stamp, Time, Times};

use crate::source::lines::{Lines, transcode};
use crate::source::table::{Column, Fault, Table};
use crate::source::text::{normalize, quote};
use crate::syntax::ast::Side;
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::io::{self, Read};

/// The columns of a log, each with the names that process-mining tools give it.
pub const COLUMNS: [Column; 5] = [
    Column {
        names: &["case", "case:concept:name", "case id", "case_id", "caseid"],
        required: true,
    },
    Column { names: &["time", "time:timestamp", "timestamp"], required: true },
    Column { names: &["user", "org:resource", "resource"], required: true },
    Column { names: &["task", "concept:name", "activity"], required: true },
    Column { names: &["event", "lifecycle:transition", "lifecycle", "transition"], required: true },
];

/// The other transitions of the XES standard, which are neither a start nor an end.
const PASSED_OVER: [&str; 11] = [
    "schedule",
    "assign",
    "reassign",
    "suspend",
    "resume",
    "withdraw",
    "ate_abort",
    "pi_abort",
    "autoskip",
    "manualskip",
    "unknown",
];

/// Signs with which a spreadsheet would take a cell for a formula.
const FORMULA: [char; 4] = ['=', '+', '-', '@'];

pub struct Row<'a> {
    pub line: usize,
    pub case: &'a str,
    pub time: &'a str,
    pub user: &'a str,
    pub task: &'a str,
    /// Nothing for a transition that is passed over.
    pub side: Option<Side>,
}

/// Takes each row or fault in turn, and fails only if its own output does.
pub type Sink<'s> = dyn FnMut(Result<Row, Fault>) -> io::Result<()> + 's;

/// A name as a CSV cell that a spreadsheet shows as text. [`read`] takes the apostrophe off again.
pub fn guard(name: &str) -> Cow<'_, str> {
    if name.trim_start_matches('\'').starts_with(FORMULA) {
        Cow::Owned(format!("'{name}"))
    } else {
        Cow::Borrowed(name)
    }
}

fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.trim_start_matches('\'').starts_with(FORMULA))
        .unwrap_or(cell)
}

/// Cells are in the order of [`COLUMNS`].
fn row(line: usize, [case, time, user, task, event]: [&str; 5]) -> Result<Row<'_>, Fault> {
    let fault = |message: String| Err(Fault { line, message });
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(event));
    if let Some((_, name)) = [(case, "case"), (time, "time"), (task, "task"), (event, "event")]
        .into_iter()
        .find(|(cell, _)| cell.is_empty())
    {
        return fault(format!("this row has no {name}"));
    }
    let side = match () {
        () if is(&["start", "started"]) => Some(Side::Start),
        () if is(&["end", "complete", "ended", "completed"]) => Some(Side::End),
        () if is(&PASSED_OVER) => None,
        () => {
            return fault(format!(
                "an event is `start`, `end` or `complete`, not {}",
                quote(event)
            ));
        }
    };
    Ok(Row { line, case, time, user, task, side })
}

/// Reads a whole log, telling its format from its first character.
pub fn read(input: impl Read, may_be_empty: bool, sink: &mut Sink) -> io::Result<()> {
    let mut input = transcode(input)?;
    let mut skipped = Vec::new();
    let first = loop {
        match input.fill_buf()?.first().copied() {
            Some(byte) if byte.is_ascii_whitespace() && skipped.len() < 4096 => skipped.push(byte),
            other => break other,
        }
        input.consume(1);
    };
    let input = Box::new(io::Cursor::new(skipped).chain(input));
    match first {
        None if may_be_empty => Ok(()),
        None => sink(Err(Fault {
            line: 1,
            message: "the log is empty, without even a header".to_owned(),
        })),
        Some(b'<') => xes::read(input, sink),
        Some(b'{') => json_lines(Lines::new(input), sink),
        Some(b'[') => table(
            Lines::new(input),
            "a log in JSON has one object on each line, and no array around them",
            sink,
        ),
        Some(_) => table(
            Lines::new(input),
            "a log has the columns `case`, `time`, `user`, `task` and `event`",
            sink,
        ),
    }
}

/// `advice` is for a file in which no header is found.
fn table(lines: Lines, advice: &str, sink: &mut Sink) -> io::Result<()> {
    let mut table = match Table::open(lines, &COLUMNS)? {
        Ok(table) => table,
        Err(Fault { line, message }) => {
            return sink(Err(Fault { line, message: format!("{message}; {advice}") }));
        }
    };
    while let Some(line) = table.advance()? {
        let cell = |column: usize| table.cell(column);
        let (case, time, user, task, event) = (cell(0), cell(1), cell(2), cell(3), cell(4));
        let cells = [unguard(&case), unguard(&time), unguard(&user), unguard(&task), &event];
        sink(line.and_then(|line| row(line, cells)))?;
    }
    Ok(())
}

fn json_lines(mut lines: Lines, sink: &mut Sink) -> io::Result<()> {
    while lines.advance()? {
        let (line, text) = (lines.number, lines.text.trim());
        if text.is_empty() {
            continue;
        }
        let object = serde_json::from_str::<std::collections::BTreeMap<Cow<str>, &RawValue>>(text);
        let (Ok(object), None) = (object, lines.problem()) else {
            sink(Err(Fault {
                line,
                message: lines
                    .problem()
                    .unwrap_or_else(|| "this line is not one JSON object".to_owned()),
            }))?;
            continue;
        };
        let cells = COLUMNS.each_ref().map(|column| {
            let value = column.names.iter().find_map(|name| {
                object.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
            });
            match value.map(|(_, value)| value.get()) {
                None | Some("null") => String::new(),
                Some(raw) => serde_json::from_str::<String>(raw)
                    .map_or_else(|_| raw.to_owned(), |text| normalize(&text).into_owned()),
            }
        });
        sink(row(line, cells.each_ref().map(String::as_str)))?;
    }
    Ok(())
}
