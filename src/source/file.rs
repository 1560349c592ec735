//! The file database, and the one conversion between offsets, lines, columns and UTF-16.

use super::{FileId, Span};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A line and a column, both counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Every so many bytes the characters so far are counted, so that a column on a huge line is cheap.
const STRIDE: usize = 1024;

#[derive(Debug)]
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Part of the standard library, so no fix may edit it.
    pub built_in: bool,
    line_starts: OnceLock<Vec<u32>>,
    characters: OnceLock<Vec<u32>>,
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl Source {
    pub fn new(path: impl AsRef<Path>, text: String) -> Self {
        let path = path.as_ref().to_owned();
        Self {
            path,
            text,
            built_in: false,
            line_starts: OnceLock::new(),
            characters: OnceLock::new(),
        }
    }

    pub fn built_in(path: impl AsRef<Path>, text: &str) -> Self {
        Self { built_in: true, ..Self::new(path, text.to_owned()) }
    }

    pub fn name(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let mut starts = vec![0];
            for (at, &byte) in bytes.iter().enumerate() {
                if byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n')) {
                    starts.push(at as u32 + 1);
                }
            }
            starts
        })
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset) - 1
    }

    /// The bytes of a line without its ending; empty, at the end of the text, past the last line.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start_of =
            |line: usize| self.line_starts().get(line).map_or(self.text.len(), |&s| s as usize);
        let (start, end) = (start_of(line), start_of(line.saturating_add(1)));
        start..start + self.text[start..end].trim_end_matches(['\n', '\r']).len()
    }

    fn characters_before(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let counts = self.characters.get_or_init(|| {
            let mut counts = vec![0];
            for chunk in bytes.chunks(STRIDE) {
                counts.push(counts[counts.len() - 1] + count_characters(chunk) as u32);
            }
            counts
        });
        counts[offset / STRIDE] as usize
            + count_characters(&bytes[offset / STRIDE * STRIDE..offset])
    }

    /// The position of an offset, with the column in characters.
    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_of(offset);
        let start = self.line_starts()[line] as usize;
        let column = match &self.text.as_bytes()[start..offset] {
            short if short.len() < STRIDE => count_characters(short),
            _ => self.characters_before(offset) - self.characters_before(start),
        };
        Position { line, column }
    }

    /// The position of an offset, with the column in UTF-16 units.
    pub fn position_utf16(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_of(offset);
        let start = self.line_starts()[line] as usize;
        Position { line, column: self.text[start..offset].encode_utf16().count() }
    }

    /// The offset of a UTF-16 position, clamped to its line.
    pub fn offset_utf16(&self, position: Position) -> usize {
        let line = self.line_range(position.line);
        let mut units = 0;
        for (at, character) in self.text[line.clone()].char_indices() {
            units += character.len_utf16();
            if units > position.column {
                return line.start + at;
            }
        }
        line.end
    }

    /// The line ending that the file uses.
    pub fn newline(&self) -> &'static str {
        match self.text.find(['\r', '\n']).map(|at| &self.text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }
}

/// The files of one program. The first is the one that the user named.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    pub fn single(source: Source) -> Self {
        Self(vec![Arc::new(source)])
    }

    pub fn add(&mut self, source: Source) -> FileId {
        self.0.push(Arc::new(source));
        self.0.len() as FileId - 1
    }

    pub fn get(&self, file: FileId) -> &Arc<Source> {
        &self.0[file as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &Source)> {
        (0..).zip(self.0.iter().map(Arc::as_ref))
    }

    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).text.get(span.range()).unwrap_or("")
    }

    /// The line on which a span starts, counted from 1.
    pub fn line_number(&self, span: Span) -> usize {
        self.get(span.file).line_of(span.start as usize) + 1
    }

    /// `file:line`, for a message that names a place.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.get(span.file).name(), self.line_number(span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_counting_from_the_start() {
        let text = format!("a\r\né𝒜b\r{}x\n", "é".repeat(2000));
        let source = Source::new("t", text.clone());
        let (mut line, mut column, mut units) = (0, 0, 0);
        for (offset, character) in text.char_indices() {
            assert_eq!(source.position(offset), Position { line, column });
            assert_eq!(source.position_utf16(offset), Position { line, column: units });
            if character != '\n' {
                assert_eq!(source.offset_utf16(Position { line, column: units }), offset);
            }
            (column, units) = (column + 1, units + character.len_utf16());
            if character == '\n' || (character == '\r' && !text[offset..].starts_with("\r\n")) {
                (line, column, units) = (line + 1, 0, 0);
            }
        }
        assert_eq!(source.offset_utf16(Position { line: 99, column: 0 }), text.len());
    }
}
