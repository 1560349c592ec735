//! The symbols of a document, and those of the workspace.

use super::cursor::Cursor;
use super::flow_facts::keyword;
use super::positions::range;
use super::workspace::Workspace;
use crate::program::{BlockKind, Definition, Namespace, Program, Symbol};
use crate::source::{Source, Span};
use lsp_types::SymbolKind;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const MOST_FOUND: usize = 500;

/// A line of an outline.
struct Entry<'a> {
    name: &'a str,
    detail: &'static str,
    kind: SymbolKind,
    span: Span,
    extent: Span,
}

/// Users and variables are too many, and too slight, for an outline.
fn entry<'a>(program: &Program, symbol: &'a Symbol) -> Option<Entry<'a>> {
    let mut detail = symbol.definition.noun();
    let kind = match symbol.definition {
        Definition::Task(_) => SymbolKind::METHOD,
        Definition::Block(block) => {
            let kind = program.workflow.as_ref()?.block(block).kind;
            detail = keyword(kind);
            if matches!(kind, BlockKind::Choice) { SymbolKind::ENUM } else { SymbolKind::NAMESPACE }
        }
        Definition::Case(_) => SymbolKind::ENUM_MEMBER,
        Definition::Role(_) => SymbolKind::CLASS,
        Definition::Calendar(_) => SymbolKind::CONSTANT,
        Definition::Policy => SymbolKind::INTERFACE,
        Definition::Template(_) => SymbolKind::FUNCTION,
        Definition::Await(_) | Definition::Test => SymbolKind::EVENT,
        Definition::User(_) | Definition::Parameter | Definition::Variable => return None,
    };
    Some(Entry { name: &symbol.name, detail, kind, span: symbol.span, extent: symbol.extent })
}

/// The choices that have no name. They have no symbol, but their cases belong together.
fn unnamed_choices(program: &Program) -> Vec<Entry<'_>> {
    let Some(workflow) = &program.workflow else { return Vec::new() };
    let mut choices = BTreeMap::new();
    for symbol in &program.symbols.all {
        if let Definition::Case(case) = symbol.definition
            && let Some(id) = workflow.block(case).parent
            && let choice = workflow.block(id)
            && program.symbols.find(Namespace::Flow, &choice.name).is_none()
        {
            let (name, span, extent) = (&choice.name, choice.span, choice.span.to(symbol.extent));
            choices
                .insert(id, Entry { name, detail: "choice", kind: SymbolKind::ENUM, span, extent });
        }
    }
    choices.into_values().collect()
}

/// The document's symbols as a tree, or as a list for a client that takes no tree.
pub fn symbols(cursor: &Cursor) -> Vec<Value> {
    let program = cursor.job.program();
    let mut own = unnamed_choices(program);
    own.extend(program.symbols.all.iter().filter_map(|symbol| entry(program, symbol)));
    own.retain(|entry| entry.span.file == 0);
    own.sort_by_key(|entry| entry.extent.start);
    for entry in &mut own {
        entry.kind = cursor.workspace.client.document_symbol_kinds.symbol(entry.kind);
    }
    if cursor.workspace.client.nested_symbols {
        nest(&mut own.into_iter().peekable(), u32::MAX, &cursor.source)
    } else {
        list(&own, cursor)
    }
}

/// The symbols that start before `end`, each with those inside it.
fn nest<'a>(
    symbols: &mut std::iter::Peekable<impl Iterator<Item = Entry<'a>>>,
    end: u32,
    source: &Source,
) -> Vec<Value> {
    let mut nested = Vec::new();
    while let Some(symbol) = symbols.next_if(|symbol| symbol.extent.start < end) {
        nested.push(json!({
            "name": symbol.name,
            "detail": symbol.detail,
            "kind": symbol.kind,
            "range": range(source, symbol.extent.range()),
            "selectionRange": range(source, symbol.span.range()),
            "children": nest(symbols, symbol.extent.end, source),
        }));
    }
    nested
}

/// Each symbol with the name of the one that it is inside.
fn list(symbols: &[Entry], cursor: &Cursor) -> Vec<Value> {
    let mut listed = Vec::new();
    let mut around: Vec<&Entry> = Vec::new();
    for symbol in symbols {
        around.retain(|outer| symbol.extent.start < outer.extent.end);
        let range = range(&cursor.source, symbol.extent.range());
        let location = json!({ "uri": cursor.job.buffer.uri, "range": range });
        let mut entry = json!({ "name": symbol.name, "kind": symbol.kind, "location": location });
        if let Some(outer) = around.last() {
            entry["containerName"] = json!(outer.name);
        }
        listed.push(entry);
        around.push(symbol);
    }
    listed
}

/// The symbols of the workspace's files whose names hold `query`.
pub fn search(workspace: &Workspace, query: &str) -> Vec<Value> {
    let query = query.to_lowercase();
    let mut found = Vec::new();
    for program in workspace.programs(None) {
        for symbol in &program.symbols.all {
            if symbol.span.file == 0
                && symbol.name.to_lowercase().contains(&query)
                && let Some(Entry { kind, .. }) = entry(&program, symbol)
                && let Some(location) = workspace.buffers.location(&program.sources, symbol.span)
            {
                let kind = workspace.client.workspace_symbol_kinds.symbol(kind);
                found.push(json!({ "name": symbol.name, "kind": kind, "location": location }));
            }
            if found.len() == MOST_FOUND {
                return found;
            }
        }
    }
    found
}
