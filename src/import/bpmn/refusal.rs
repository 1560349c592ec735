//! Why a diagram is not imported.

use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;

pub type Refusable<T> = Result<T, Box<Diagnostic>>;

pub fn invalid(message: impl Into<String>, span: Span, label: &str, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::InvalidDiagram, message, span, label).help(help))
}

pub fn too_deep(span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::limit("levels of blocks in the program", limits::NESTING, span);
    Box::new(error.help("move a part of the diagram into a process of its own, and call it"))
}
