//! One row of a log, whatever its format.

use crate::execution::event::Act;
use crate::source::table::{Column, Fault};
use crate::source::text::quote;
use std::borrow::Cow;
use std::io;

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

/// The other transitions of the XES standard, in which nobody takes up a task or ends it.
const PASSED_OVER: [&str; 10] = [
    "schedule",
    "assign",
    "reassign",
    "suspend",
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
    pub act: Option<Act>,
}

/// Takes each row or fault in turn, and fails only if its own output does.
pub type Sink<'s> = dyn FnMut(Result<Row, Fault>) -> io::Result<()> + 's;

/// A name as a CSV cell that a spreadsheet shows as text. [`unguard`] takes the apostrophe off again.
pub fn guard(name: &str) -> Cow<'_, str> {
    if name.trim_start_matches('\'').starts_with(FORMULA) {
        Cow::Owned(format!("'{name}"))
    } else {
        Cow::Borrowed(name)
    }
}

pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.trim_start_matches('\'').starts_with(FORMULA))
        .unwrap_or(cell)
}

/// Cells are in the order of [`COLUMNS`].
pub fn row(line: usize, [case, time, user, task, event]: [&str; 5]) -> Result<Row<'_>, Fault> {
    let fault = |message: String| Err(Fault { line, message });
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(event));
    if let Some((_, name)) = [(case, "case"), (time, "time"), (task, "task"), (event, "event")]
        .into_iter()
        .find(|(cell, _)| cell.is_empty())
    {
        return fault(format!("this row has no {name}"));
    }
    let act = if is(&["start", "started"]) {
        Some(Act::Start)
    } else if is(&["end", "complete", "ended", "completed"]) {
        Some(Act::End)
    } else if is(&["resume"]) {
        Some(Act::Resume)
    } else if is(&PASSED_OVER) {
        None
    } else {
        return fault(format!("an event is `start`, `end` or `complete`, not {}", quote(event)));
    };
    Ok(Row { line, case, time, user, task, act })
}
