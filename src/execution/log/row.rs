//! One row of a log, whatever its format.

use crate::source::table::Fault;
use std::borrow::Cow;
use std::io;

/// The header of a log that polc writes.
pub const HEADER: &str = "case,time,user,task,event";

/// Signs with which a spreadsheet would take a cell for a formula.
const FORMULA: [char; 4] = ['=', '+', '-', '@'];

/// What a row says of its task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Start,
    Resume,
    End,
    /// An end that stands for the whole task, if that is not running.
    Completion,
    Abort,
    /// Nobody takes up the task, ends it or gives it up.
    Other,
}

const WORDS: [(&str, Transition); 17] = [
    ("start", Transition::Start),
    ("end", Transition::End),
    ("complete", Transition::End),
    ("started", Transition::Start),
    ("ended", Transition::End),
    ("completed", Transition::End),
    ("resume", Transition::Resume),
    ("ate_abort", Transition::Abort),
    ("withdraw", Transition::Abort),
    ("schedule", Transition::Other),
    ("assign", Transition::Other),
    ("reassign", Transition::Other),
    ("suspend", Transition::Other),
    ("pi_abort", Transition::Other),
    ("autoskip", Transition::Other),
    ("manualskip", Transition::Other),
    ("unknown", Transition::Other),
];

impl Transition {
    pub fn named(word: &str) -> Option<Self> {
        WORDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, it)| it)
    }
}

/// A field that the log lacks is empty. A row has a time or a start, or both.
pub struct Row<'a> {
    pub line: usize,
    /// The XES trace that is its case. Two of them may have one name.
    pub trace: Option<usize>,
    pub case: &'a str,
    pub time: &'a str,
    pub start: &'a str,
    pub user: &'a str,
    pub role: &'a str,
    pub task: &'a str,
    pub transition: Transition,
}

impl Row<'_> {
    /// Whether it may stand for two events.
    pub fn has_start_time(&self) -> bool {
        !self.start.is_empty()
            && matches!(self.transition, Transition::End | Transition::Completion)
    }
}

/// What there is to say of a log beside its rows.
#[derive(Debug)]
pub enum Remark {
    Fault(Fault),
    /// The log could be read in another way. This says which was taken, and how to choose.
    Warning(String),
    Note(String),
}

/// Takes each row or remark in turn, and fails only if its own output does.
pub type Sink<'s> = dyn FnMut(Result<&Row, Remark>) -> io::Result<()> + 's;

/// A name as a CSV cell that a spreadsheet shows as text. [`unguard`] takes the apostrophe off again.
pub fn guard(name: &str) -> Cow<'_, str> {
    if name.trim_start_matches('\'').starts_with(FORMULA) {
        Cow::Owned(format!("'{name}"))
    } else {
        Cow::Borrowed(name)
    }
}

#[inline]
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.trim_start_matches('\'').starts_with(FORMULA))
        .unwrap_or(cell)
}
