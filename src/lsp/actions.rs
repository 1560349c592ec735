//! Each fix of a diagnostic as a code action.

use super::buffers::Buffers;
use super::capabilities::APPLY_FIX;
use super::cursor::Cursor;
use super::job::Findings;
use super::positions::offset;
use super::publish;
use crate::diagnostic::Edit;
use crate::source::{Files, Sources, Span};
use lsp_types as lsp;
use serde_json::json;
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

/// The fixes for the lines of `asked`, in the form that the client takes. `only` lists the kinds of
/// action that it wants, if it does not want all.
pub fn actions(
    cursor: &Cursor,
    asked: lsp::Range,
    only: &[lsp::CodeActionKind],
) -> Vec<lsp::CodeActionOrCommand> {
    let client = &cursor.workspace.client;
    // Kinds form a tree, whose root is the empty one.
    let covers_fixes = |kind: &lsp::CodeActionKind| matches!(kind.as_str(), "" | "quickfix");
    if !only.is_empty() && !only.iter().any(covers_fixes) {
        return Vec::new();
    }
    if client.code_action_literals {
        fixes(cursor, asked).into_iter().map(Into::into).collect()
    } else if client.applies_edits {
        fixes(cursor, asked).into_iter().map(|action| command(action).into()).collect()
    } else {
        Vec::new()
    }
}

/// A command whose one argument is the request that the server makes when it is run.
fn command(action: lsp::CodeAction) -> lsp::Command {
    let request = json!({ "label": action.title, "edit": action.edit });
    lsp::Command::new(action.title, APPLY_FIX.to_owned(), Some(vec![request]))
}

/// The fixes of every diagnostic that has a label on the lines of `asked`, whichever open program found it.
fn fixes(cursor: &Cursor, asked: lsp::Range) -> Vec<lsp::CodeAction> {
    let (source, buffers) = (&cursor.source, &cursor.workspace.buffers);
    let client = &cursor.workspace.client;
    let lines =
        source.line_of(offset(source, asked.start))..=source.line_of(offset(source, asked.end));
    // A slow analysis still has the fixes for syntax and names.
    if cursor.job.soon().is_none() {
        cursor.job.program();
    }
    let others = cursor.workspace.jobs.iter().filter_map(|job| job.findings());
    let mut actions: Vec<lsp::CodeAction> = Vec::new();
    for Findings { diagnostics, sources } in cursor.job.findings().into_iter().chain(others) {
        let file = cursor.workspace.file_in(sources, &buffers.identity(&source.path));
        let is_here = |span: Span| {
            Some(span.file) == file
                && source.line_of(span.start as usize) <= *lines.end()
                && source.line_of(span.end as usize) >= *lines.start()
        };
        for diagnostic in diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.labels.iter().any(|label| is_here(label.span)))
        {
            for fix in &diagnostic.fixes {
                let action = lsp::CodeAction {
                    title: fix.message.clone(),
                    kind: Some(lsp::CodeActionKind::QUICKFIX),
                    diagnostics: publish::convert(diagnostic, sources, buffers, client)
                        .map(|(_, diagnostic)| vec![diagnostic]),
                    edit: workspace_edit(&fix.edits, sources, buffers),
                    is_preferred: client.preferred_actions.then_some(diagnostic.fixes.len() == 1),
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
