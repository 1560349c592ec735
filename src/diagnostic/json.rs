//! Diagnostics as other tools read them.

use super::Severity;
use crate::source::{Sources, Span};
use schemars::JsonSchema;
use serde::Serialize;

/// A range of a file. Lines and columns start at 1, columns count characters, and the end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, JsonSchema)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

impl Place {
    pub fn new(span: Span, sources: &Sources) -> Self {
        let source = sources.get(span.file);
        let (start, end) =
            (source.position(span.start as usize), source.position(span.end as usize));
        Self {
            file: source.name(),
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
        }
    }
}

/// A place that takes part in a diagnostic.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Label {
    #[serde(flatten)]
    pub place: Place,
    pub message: String,
    pub primary: bool,
}

/// Replaces a range of a file with `text`.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Edit {
    #[serde(flatten)]
    pub place: Place,
    pub text: String,
}

/// Edits to make together. Their places refer to the files before any of them is made.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Fix {
    pub message: String,
    pub edits: Vec<Edit>,
}

/// An error or a warning. `polc explain` describes each code.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Diagnostic {
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    pub help: Option<String>,
    pub notes: Vec<String>,
    pub labels: Vec<Label>,
    /// Alternatives: apply one of them.
    pub fixes: Vec<Fix>,
}

pub fn convert(diagnostics: &[super::Diagnostic], sources: &Sources) -> Vec<Diagnostic> {
    let label = |(index, label): (usize, &super::Label)| Label {
        place: Place::new(label.span, sources),
        message: label.message.clone(),
        primary: index == 0,
    };
    let edit = |edit: &super::Edit| Edit {
        place: Place::new(edit.span, sources),
        text: edit.text.clone(),
    };
    let fix = |fix: &super::Fix| Fix {
        message: fix.message.clone(),
        edits: fix.edits.iter().map(edit).collect(),
    };
    let diagnostic = |diagnostic: &super::Diagnostic| Diagnostic {
        code: diagnostic.code.name(),
        severity: diagnostic.severity,
        message: diagnostic.message.clone(),
        help: diagnostic.help.clone(),
        notes: diagnostic.notes.clone(),
        labels: diagnostic.labels.iter().enumerate().map(label).collect(),
        fixes: diagnostic.fixes.iter().map(fix).collect(),
    };
    diagnostics.iter().map(diagnostic).collect()
}
