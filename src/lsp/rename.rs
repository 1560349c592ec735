//! Renaming a symbol in every file of a workspace, unless that would change a meaning.

use super::buffers::Buffers;
use super::cursor::{Cursor, uses};
use super::positions::range;
use crate::diagnostic::{Edit, Fix};
use crate::program::{self, Program};
use crate::source::text::{is_unprintable, normalize, quote};
use crate::source::{Source, Span};
use crate::syntax::{spell_name, tokens, unquote};
use lsp_types as lsp;
use std::collections::{BTreeMap, HashMap};

fn check_editable(program: &Program, symbol: usize) -> Result<(), String> {
    let symbol = &program.symbols.all[symbol];
    if program.sources.get(symbol.span.file).built_in {
        Err(format!("{} belongs to the standard library", quote(&symbol.name)))
    } else {
        Ok(())
    }
}

pub fn prepare(cursor: &Cursor) -> Result<Option<lsp::PrepareRenameResponse>, String> {
    let program = cursor.job.program();
    let Some((symbol, span)) = cursor.symbol(program) else { return Ok(None) };
    check_editable(program, symbol)?;
    Ok(Some(lsp::PrepareRenameResponse::RangeWithPlaceholder {
        range: range(&cursor.source, span.range()),
        placeholder: program.symbols.all[symbol].name.clone(),
    }))
}

pub fn rename(cursor: &Cursor, typed: &str) -> Result<Option<lsp::WorkspaceEdit>, String> {
    let name = normalize(&unquote(typed.trim())).into_owned();
    if name.is_empty() || name.contains(is_unprintable) {
        return Err("a name needs some text, on one line".to_owned());
    }
    let (buffers, mut edits) = (&cursor.workspace.buffers, BTreeMap::new());
    for (program, symbol) in cursor.occurrences() {
        check_editable(&program, symbol)?;
        let spelling = |span: Span| {
            if program.staff_lists.contains(&span.file) { name.clone() } else { spell_name(&name) }
        };
        let fix = Fix {
            message: String::new(),
            edits: uses(&program, symbol).map(|span| Edit { span, text: spelling(span) }).collect(),
        };
        check_rename(&program, symbol, &fix, buffers).map_err(|why| {
            format!(
                "cannot rename {} to {}: {why}",
                quote(&program.symbols.all[symbol].name),
                quote(&name)
            )
        })?;
        for edit in fix.edits {
            if let Some(place) = buffers.location(&program.sources, edit.span) {
                let edit = lsp::TextEdit::new(place.range, edit.text);
                edits.insert((place.uri, place.range.start), edit);
            }
        }
    }
    let mut changes: HashMap<lsp::Url, Vec<lsp::TextEdit>> = HashMap::new();
    for ((uri, _), edit) in edits {
        changes.entry(uri).or_default().push(edit);
    }
    Ok((!changes.is_empty()).then(|| lsp::WorkspaceEdit::new(changes)))
}

/// Refuses a rename that would leave a use behind, or after which some name would mean something else.
fn check_rename(
    program: &Program,
    symbol: usize,
    fix: &Fix,
    buffers: &Buffers,
) -> Result<(), String> {
    let old = &program.symbols.all[symbol].name;
    let mentions = |span: &Span| {
        tokens(program.sources.text(*span)).any(|(_, word)| normalize(&unquote(word)) == *old)
    };
    if let Some(span) = program.symbols.skipped.iter().find(|span| mentions(span)) {
        return Err(format!(
            "it is also written in text that does not parse, at {}",
            program.sources.place(*span)
        ));
    }
    let main: &Source = program.sources.get(0);
    let renamed = program::rebuild(program, fix, buffers, None);
    let meanings = |program: &Program| {
        program.symbols.uses.iter().map(|&(_, symbol)| symbol).collect::<Vec<_>>()
    };
    if meanings(program) == meanings(&renamed) {
        Ok(())
    } else {
        Err(format!("that would change what a name means in {}", quote(&main.name())))
    }
}
