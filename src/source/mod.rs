//! Source files, places in them, and the conventions for text that every reader shares.

mod cells;
mod decode;
mod file;
pub mod lines;
pub mod table;
pub mod text;

pub use decode::{Decoded, Encoding, decode};
pub use file::{Position, Source, Sources};

use std::io;
use std::path::{Path, PathBuf};

/// A file's index in its [`Sources`].
pub type FileId = u32;

/// A range of bytes in one file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The size limits keep every offset within 32 bits.
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { end: last.end, ..self }
    }

    /// The empty span just before this one.
    pub fn before(self) -> Self {
        Self { end: self.start, ..self }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// Whether a cursor at `offset` touches the span.
    pub fn touches(self, file: FileId, offset: usize) -> bool {
        self.file == file && self.start as usize <= offset && offset <= self.end as usize
    }
}

/// Where the compiler gets the files that a program imports or loads.
pub trait Files {
    /// The file's bytes. It may stop after `limit + 1` of them.
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>>;

    /// The same value for every path that leads to one file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

/// Files held in memory, by path.
impl Files for std::collections::HashMap<PathBuf, String> {
    fn read(&self, path: &Path, _limit: usize) -> io::Result<Vec<u8>> {
        self.get(path).map(|text| text.clone().into_bytes()).ok_or(io::ErrorKind::NotFound.into())
    }
}
