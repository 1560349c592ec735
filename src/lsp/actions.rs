//! Edits: each fix of a diagnostic, and formatting.

use super::job::Buffers;
use super::requests::Cursor;
use super::workspace::location;
use super::{offset, publish, range};
use crate::diagnostic::Edit;
use crate::source::{Files, Source, Sources};
use crate::syntax;
use lsp_types as lsp;
use std::collections::HashMap;

fn workspace_edit(
    edits: &[Edit],
    sources: &Sources,
    buffers: &Buffers,
) -> Option<lsp::WorkspaceEdit> {
    let mut changes: HashMap<lsp::Url, Vec<lsp::TextEdit>> = HashMap::new();
    for edit in edits {
        let place = location(buffers, sources, edit.span)?;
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
        let is_here = |span: crate::source::Span| {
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
                actions.extend(
                    actions.iter().all(|other| other.edit != action.edit).then_some(action),
                );
            }
        }
    }
    actions
}

/// One edit that covers just what changes. A file with syntax errors gets none.
pub fn formatting(source: &Source) -> Option<Vec<lsp::TextEdit>> {
    let (old, new) = (&source.text, syntax::format(&source.text, 0, source.newline()).ok()?);
    let same = |(a, b): &(&str, &str)| a == b;
    let head: usize = old
        .split_inclusive('\n')
        .zip(new.split_inclusive('\n'))
        .take_while(same)
        .map(|(line, _)| line.len())
        .sum();
    let tail: usize = old[head..]
        .split_inclusive('\n')
        .rev()
        .zip(new[head..].split_inclusive('\n').rev())
        .take_while(same)
        .map(|(line, _)| line.len())
        .sum();
    let edit = lsp::TextEdit::new(
        range(source, head..old.len() - tail),
        new[head..new.len() - tail].to_owned(),
    );
    Some((*old != new).then_some(edit).into_iter().collect())
}
