//! What the compiler has to say about its input, as one plain struct, and the ways to show it.

mod catalogue;
mod excerpt;
pub mod human;
pub mod json;
pub mod sarif;
mod severity;
pub mod short;

pub use catalogue::Code;
pub use severity::Severity;

use crate::budget::InternalFault;
use crate::limits;
use crate::source::{Decoded, FileId, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// Edits that belong together and do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub message: String,
    pub edits: Vec<Edit>,
}

impl Fix {
    /// The text of `file` after the fix.
    pub fn apply(&self, file: FileId, text: &str) -> String {
        let mut edits: Vec<&Edit> =
            self.edits.iter().filter(|edit| edit.span.file == file).collect();
        edits.sort_by_key(|edit| edit.span);
        let mut text = text.to_owned();
        for edit in edits.into_iter().rev() {
            text.replace_range(edit.span.range(), &edit.text);
        }
        text
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    /// Never empty; the first is the primary one.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn new(
        code: Code,
        message: impl Into<String>,
        span: Span,
        label: impl Into<String>,
    ) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            labels: vec![Label { span, message: label.into() }],
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    /// The input has more of `what` than `most`.
    pub fn limit(what: &str, most: impl std::fmt::Display, span: Span) -> Self {
        Self::new(Code::Limit, format!("more than {most} {what}"), span, "the limit is passed here")
    }

    /// The error for a bug in polc that showed while it worked on `span`.
    pub fn internal(InternalFault(what): InternalFault, span: Span) -> Self {
        Self::new(Code::Internal, what, span, "this is a fault in polc")
            .help("please report it, with the command and the files that it read")
    }

    /// The error for a file whose bytes could not all be read as text.
    pub fn damage(decoded: &Decoded, file: FileId) -> Option<Self> {
        let at = decoded.damage?;
        let span = Span::new(file, at, decoded.text.ceil_char_boundary(at + 1));
        let message = "this file is not text in UTF-8, UTF-16 or Windows-1252";
        Some(
            Self::new(Code::Encoding, message, span, "the first unreadable character")
                .help("save it as UTF-8 text"),
        )
    }

    /// Adds a label; one at a place that already has a label extends that label.
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        match self.labels.iter_mut().rev().take(64).find(|label| label.span == span) {
            Some(label) if label.message.contains(&message) => {}
            Some(label) => label.message = format!("{}; {message}", label.message),
            None => self.labels.push(Label { span, message }),
        }
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a fix of one edit. Its message is the help too, unless there is one.
    pub fn fix(mut self, message: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let message = message.into();
        self.help.get_or_insert_with(|| message.clone());
        self.fixes.push(Fix { message, edits: vec![Edit { span, text: text.into() }] });
        self
    }

    pub fn span(&self) -> Span {
        self.labels[0].span
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Puts diagnostics in source order, drops repeats, and cuts a flood short.
pub fn tidy(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics.dedup();
    if diagnostics.len() > limits::DIAGNOSTICS {
        diagnostics.sort_by_key(|diagnostic| !diagnostic.is_error());
        let first_cut = &diagnostics[limits::DIAGNOSTICS];
        let mut rest = Diagnostic::limit(
            "findings; the rest are not shown",
            limits::DIAGNOSTICS,
            first_cut.span(),
        );
        rest.severity = first_cut.severity;
        diagnostics.truncate(limits::DIAGNOSTICS);
        diagnostics.push(rest);
    }
}
