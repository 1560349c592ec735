//! A `require` that fails because it names other points than were meant. A wider range would pass,
//! and ask nothing.

use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::program::{Program, Workflow};
use crate::source::Span;
use crate::source::text::quote;

pub struct WrongPoints {
    pub note: String,
    /// Not yet checked.
    pub fix: Fix,
    /// The range, which no fix should widen.
    pub range: Span,
    /// The points are wrong even if the fix alone is not enough.
    pub is_sure: bool,
}

/// The first among the `require`s that the error labels.
pub fn find(program: &Program, workflow: &Workflow, error: &Diagnostic) -> Option<WrongPoints> {
    let name = |point| quote(&workflow.point_name(point));
    let text = |span: Span| program.sources.text(span).to_owned();
    let arrival = workflow.arrival().map(|event| workflow.event(event));
    for (limit, from, to) in workflow.requires() {
        let limit = workflow.limit(limit);
        let (range, [from_span, to_span]) = (limit.range, limit.point_spans?);
        if range.low.is_none_or(|low| low < 0)
            || range.high.is_some_and(|high| high <= 0)
            || error.labels.iter().all(|label| label.span != limit.span)
        {
            continue;
        }
        if workflow.precedes(to, from) {
            let (early, late) = (name(to), name(from));
            let note =
                format!("{early} comes before {late}; for a deadline, swap them in the `require`");
            let edits = vec![
                Edit { span: from_span, text: text(to_span) },
                Edit { span: to_span, text: text(from_span) },
            ];
            let fix = Fix { message: "swap the two points".to_owned(), edits };
            return Some(WrongPoints { note, fix, range: range.span, is_sure: false });
        }
        if let Some(event) = arrival
            && from == event.start
            && to != event.end()
            && range.high.is_some_and(|high| high < event.high())
        {
            let (written, meant) = (quote(&text(from_span)), name(event.end()));
            let note = format!("{written} is when the waiting begins; the case arrives at {meant}");
            let edit = Edit { span: from_span, text: format!("end({})", text(event.name_span)) };
            let fix = Fix { message: format!("count from {meant}"), edits: vec![edit] };
            return Some(WrongPoints { note, fix, range: range.span, is_sure: true });
        }
    }
    None
}
