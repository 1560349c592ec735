//! Between offsets in a text and the protocol's positions, which count UTF-16 units.

use crate::source::{Position, Source};
use lsp_types as lsp;

pub fn offset(source: &Source, position: lsp::Position) -> usize {
    source.offset_utf16(Position {
        line: position.line as usize,
        column: position.character as usize,
    })
}

pub fn position(source: &Source, offset: usize) -> lsp::Position {
    let Position { line, column } = source.position_utf16(offset);
    lsp::Position::new(line as u32, column as u32)
}

pub fn range(source: &Source, bytes: std::ops::Range<usize>) -> lsp::Range {
    lsp::Range::new(position(source, bytes.start), position(source, bytes.end))
}
