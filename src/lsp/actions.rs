//! Each fix of a diagnostic as a code action.

use super::buffers::Buffers;
use super::cursor::Cursor;
use super::positions::offset;
use super::publish;
use crate::diagnostic::Edit;
use crate::source::{Files, Sources, Span};
use lsp_types as lsp;
use std::collections::HashMap;

fn workspace_edit(
    edits: &[Edit],
    sources: &Sources,
    buffers: &Buffers,
) -> Option<lsp::WorkspaceEdit> {
    let mut changes: HashMap<lsp::Url, Vec<lsp::TextEdit>> = HashMap::new();
    for edit in edits {
        let place = buffers.location(sources, edit.span)?;
        changes
            .entry(place.uri)
            .or_default()
            .push(lsp::TextEdit::new(place.range, edit.text.clone()));
    }
    Some(lsp::WorkspaceEdit::new(changes))
}

/// The fixes of every diagnostic that has a label on the lines of `asked`, whichever open program found it.
pub fn fixes(cursor: &Cursor, asked: lsp::Range) -> Vec<lsp::CodeAction> {
    let (source, buffers) = (&cursor.source, &cursor.workspace.buffers);
    let lines =
        source.line_of(offset(source, asked.start))..=source.line_of(offset(source, asked.end));
    let others = cursor.workspace.jobs.iter().filter_map(|job| job.finished());
    let mut actions: Vec<lsp::CodeAction> = Vec::new();
    for analysis in cursor.job.soon().into_iter().chain(others) {
        let (sources, file) = (
            &analysis.program.sources,
            cursor.workspace.file_in(&analysis.program, &buffers.identity(&source.path)),
        );
        let is_here = |span: Span| {
            Some(span.file) == file
                && source.line_of(span.start as usize) <= *lines.end()
                && source.line_of(span.end as usize) >= *lines.start()
        };
        for diagnostic in analysis
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.labels.iter().any(|label| is_here(label.span)))
        {
            for fix in &diagnostic.fixes {
                let action = lsp::CodeAction {
                    title: fix.message.clone(),
                    kind: Some(lsp::CodeActionKind::QUICKFIX),
                    diagnostics: publish::convert(diagnostic, sources, buffers)
                        .map(|(_, diagnostic)| vec![diagnostic]),
                    edit: workspace_edit(&fix.edits, sources, buffers),
                    is_preferred: Some(diagnostic.fixes.len() == 1),
                    ..lsp::CodeAction::default()
                };
                if actions.iter().all(|other| other.edit != action.edit) {
                    actions.push(action);
                }
            }
        }
    }
    actions
}
