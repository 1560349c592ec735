//! The iCalendar files that a program loads.

use super::builder::Builder;
use crate::calendar::{Part, Pattern, ics};
use crate::source::{Source, decode};
use crate::syntax::ast;
use std::sync::Arc;

impl Builder<'_> {
    /// The events of the file whose path is written here. A file is read once, however often it is named.
    pub(super) fn calendar_file(&mut self, written: &ast::Name) -> Option<Part> {
        let path = self.path_of(written);
        let identity = self.files.identity(&path);
        if !self.calendar_files.contains_key(&identity) {
            let mut bytes = self.read_bytes(written)?;
            ics::mend_folds(&mut bytes);
            // Only prose can be in another code page, and that is not used.
            let file = self.sources.add(Source::new(path, decode(bytes).text));
            let (events, diagnostics) =
                ics::read(&self.sources.get(file).text, file, &mut self.recurrence_steps);
            self.diagnostics.extend(diagnostics);
            self.calendar_files.insert(identity.clone(), (file, Arc::new(events)));
        }
        let (file, events) = self.calendar_files[&identity].clone();
        self.links.push((written.span, file));
        let pattern = Pattern::Events(events);
        Some(Part { pattern, span: written.span, from_span: None, to_span: None })
    }
}
