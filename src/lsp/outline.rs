//! The symbols of a document, and those of the workspace.

use super::cursor::Cursor;
use super::positions::range;
use super::workspace::Workspace;
use crate::program::{Definition, Symbol};
use crate::source::Source;
use lsp_types::SymbolKind;
use serde_json::{Value, json};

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

pub fn symbols(cursor: &Cursor) -> Vec<Value> {
    let mut own: Vec<&Symbol> = cursor
        .job
        .program()
        .symbols
        .all
        .iter()
        .filter(|symbol| symbol.span.file == 0 && kind(symbol).is_some())
        .collect();
    own.sort_by_key(|symbol| symbol.extent.start);
    nest(&mut own.into_iter().peekable(), u32::MAX, &cursor.source)
}

/// The symbols that start before `end`, each with those inside it.
fn nest<'a>(
    symbols: &mut std::iter::Peekable<impl Iterator<Item = &'a Symbol>>,
    end: u32,
    source: &Source,
) -> Vec<Value> {
    let mut nested = Vec::new();
    while let Some(symbol) = symbols.next_if(|symbol| symbol.extent.start < end) {
        let children = nest(symbols, symbol.extent.end, source);
        let (whole, name) =
            (range(source, symbol.extent.range()), range(source, symbol.span.range()));
        nested.push(json!({ "name": symbol.name, "detail": symbol.definition.noun(), "kind": kind(symbol), "range": whole, "selectionRange": name, "children": children }));
    }
    nested
}

/// The symbols of the open documents whose names hold `query`.
pub fn search(workspace: &Workspace, query: &str) -> Vec<Value> {
    let query = query.to_lowercase();
    let all = workspace
        .jobs
        .iter()
        .map(|job| job.program())
        .flat_map(|program| program.symbols.all.iter().map(move |symbol| (program, symbol)));
    let matching = all
        .filter(|(_, symbol)| symbol.span.file == 0 && symbol.name.to_lowercase().contains(&query));
    let found = matching.filter_map(|(program, symbol)| {
        Some(json!({ "name": symbol.name, "kind": kind(symbol)?, "location": workspace.buffers.location(&program.sources, symbol.span)? }))
    });
    found.take(500).collect()
}
