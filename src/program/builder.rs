//! What the stages that build a program share.

use super::symbols::Symbols;
use crate::calendar::ics::Events;
use crate::calendar::{Clock, Membership};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Files, Sources, Span};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Builder<'a> {
    pub files: &'a dyn Files,
    pub sources: Sources,
    pub links: Vec<(Span, u32)>,
    pub staff_lists: Vec<u32>,
    /// As they are written, before inheritance.
    pub memberships: Vec<Membership>,
    pub symbols: Symbols,
    pub diagnostics: Vec<Diagnostic>,
    pub clock: Clock,
    /// A date was written somewhere, which needs a window to count from.
    pub first_date: Option<Span>,
    /// How many more parts may be copied where a calendar is named.
    pub calendar_room: usize,
    /// The iCalendar files read so far, and the steps that their rules may still take.
    pub calendar_files: FxHashMap<PathBuf, (FileId, Arc<Events>)>,
    pub recurrence_steps: u64,
}

impl Builder<'_> {
    /// How many things have gone wrong so far, reported or not.
    pub fn errors(&self) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
            + self.symbols.failures
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports a second declaration of something that a program has once.
    pub fn only_one(&mut self, what: &str, first: Span, again: Span) {
        let message = format!("a program has one {what}");
        let diagnostic = Diagnostic::new(Code::DuplicateName, message, again, "a second one");
        self.report(diagnostic.label(first, "the first"));
    }
}
