//! The symbols of a document, and those of the workspace.

use super::cursor::Cursor;
use super::positions::range;
use super::workspace::Workspace;
use crate::program::{Definition, Symbol};
use crate::source::Source;
use lsp_types::SymbolKind;
use serde_json::{Value, json};

const MOST_FOUND: usize = 500;

/// Users and variables are too many, and too slight, for an outline.
fn kind(symbol: &Symbol) -> Option<SymbolKind> {
    Some(match symbol.definition {
        Definition::Task(_) => SymbolKind::METHOD,
        Definition::Block(_) | Definition::Case(_) => SymbolKind::NAMESPACE,
        Definition::Role(_) => SymbolKind::CLASS,
        Definition::Calendar(_) => SymbolKind::CONSTANT,
        Definition::Policy => SymbolKind::INTERFACE,
        Definition::Template(_) => SymbolKind::FUNCTION,
        Definition::Await(_) | Definition::Test => SymbolKind::EVENT,
        Definition::User(_) | Definition::Parameter | Definition::Variable => return None,
    })
}

/// The document's symbols as a tree, or as a list for a client that takes no tree.
pub fn symbols(cursor: &Cursor) -> Vec<Value> {
    let mut own: Vec<(&Symbol, SymbolKind)> = Vec::new();
    for symbol in &cursor.job.program().symbols.all {
        if symbol.span.file == 0
            && let Some(kind) = kind(symbol)
        {
            own.push((symbol, cursor.workspace.client.document_symbol_kinds.symbol(kind)));
        }
    }
    own.sort_by_key(|(symbol, _)| symbol.extent.start);
    if cursor.workspace.client.nested_symbols {
        nest(&mut own.into_iter().peekable(), u32::MAX, &cursor.source)
    } else {
        list(own, cursor)
    }
}

/// The symbols that start before `end`, each with those inside it.
fn nest<'a>(
    symbols: &mut std::iter::Peekable<impl Iterator<Item = (&'a Symbol, SymbolKind)>>,
    end: u32,
    source: &Source,
) -> Vec<Value> {
    let mut nested = Vec::new();
    while let Some((symbol, kind)) = symbols.next_if(|(symbol, _)| symbol.extent.start < end) {
        nested.push(json!({
            "name": symbol.name,
            "detail": symbol.definition.noun(),
            "kind": kind,
            "range": range(source, symbol.extent.range()),
            "selectionRange": range(source, symbol.span.range()),
            "children": nest(symbols, symbol.extent.end, source),
        }));
    }
    nested
}

/// Each symbol with the name of the one that it is inside.
fn list(symbols: Vec<(&Symbol, SymbolKind)>, cursor: &Cursor) -> Vec<Value> {
    let mut listed = Vec::new();
    let mut around: Vec<&Symbol> = Vec::new();
    for (symbol, kind) in symbols {
        around.retain(|outer| symbol.extent.start < outer.extent.end);
        let range = range(&cursor.source, symbol.extent.range());
        let location = json!({ "uri": cursor.job.buffer.uri, "range": range });
        let mut entry = json!({ "name": symbol.name, "kind": kind, "location": location });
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
                && let Some(kind) = kind(symbol)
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
