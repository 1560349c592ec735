//! Definitions and references, across the files of a workspace.

use super::cursor::{Cursor, uses};
use super::positions::range;
use crate::source::Span;
use lsp_types as lsp;
use std::collections::BTreeMap;

pub fn definition(cursor: &Cursor) -> Option<lsp::Location> {
    let (program, buffers) = (cursor.job.program(), &cursor.workspace.buffers);
    if let Some(&(_, file)) = program.links.iter().find(|(span, _)| span.touches(0, cursor.offset))
    {
        return buffers.location(&program.sources, Span::new(file, 0, 0));
    }
    if let Some((symbol, _)) = cursor.symbol(program) {
        return buffers.location(&program.sources, program.symbols.all[symbol].span);
    }
    // A library may name the tasks of the workflow that imports it.
    let (importer, symbol) = cursor.occurrences().into_iter().next()?;
    buffers.location(&importer.sources, importer.symbols.all[symbol].span)
}

pub fn references(cursor: &Cursor, with_declaration: bool) -> Vec<lsp::Location> {
    let mut found = BTreeMap::new();
    for (program, symbol) in cursor.occurrences() {
        for span in uses(&program, symbol) {
            if (with_declaration || span != program.symbols.all[symbol].span)
                && let Some(place) = cursor.workspace.buffers.location(&program.sources, span)
            {
                found.insert((place.uri.clone(), place.range.start), place);
            }
        }
    }
    found.into_values().collect()
}

pub fn highlights(cursor: &Cursor) -> Option<Vec<lsp::DocumentHighlight>> {
    let program = cursor.job.program();
    let own = uses(program, cursor.symbol(program)?.0).filter(|span| span.file == 0);
    Some(
        own.map(|span| lsp::DocumentHighlight {
            range: range(&cursor.source, span.range()),
            kind: None,
        })
        .collect(),
    )
}
