//! The open texts at one moment, and the names by which the client knows files.

use super::positions::range;
use super::standard_library;
use crate::source::{Files, Source, Sources, Span};
use lsp_types::{Location, Url};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Buffer {
    pub uri: Url,
    pub version: i32,
    pub text: String,
}

/// The disk, with unsaved texts in place of their files. A clone keeps the texts as they were.
#[derive(Clone)]
pub struct Buffers {
    disk: Arc<dyn Files + Send + Sync>,
    open: BTreeMap<PathBuf, Arc<Buffer>>,
}

/// A document that is no file, such as a new one, goes by its URI.
pub fn path_of(uri: &Url) -> PathBuf {
    match uri.to_file_path() {
        Ok(path) if uri.scheme() == "file" => path,
        _ => uri.as_str().into(),
    }
}

impl Buffers {
    pub fn new(disk: Arc<dyn Files + Send + Sync>) -> Self {
        Self { disk, open: BTreeMap::new() }
    }

    pub fn open(&mut self, uri: &Url, version: i32, text: String) {
        self.close(uri);
        self.open.insert(
            self.identity(&path_of(uri)),
            Arc::new(Buffer { uri: uri.clone(), version, text }),
        );
    }

    pub fn close(&mut self, uri: &Url) {
        self.open.retain(|_, buffer| buffer.uri != *uri);
    }

    pub fn get(&self, path: &Path) -> Option<&Arc<Buffer>> {
        self.open.get(&self.identity(path))
    }

    pub fn at(&self, uri: &Url) -> Option<&Arc<Buffer>> {
        self.open.values().find(|buffer| buffer.uri == *uri)
    }

    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let source = sources.get(span.file);
        Some(Location::new(self.uri(source)?, range(source, span.range())))
    }

    /// The URI by which the client knows a file.
    fn uri(&self, source: &Source) -> Option<Url> {
        if source.built_in {
            return Url::from_file_path(standard_library::file_of(source)?).ok();
        }
        match self.get(&source.path) {
            Some(buffer) => Some(buffer.uri.clone()),
            None => Url::from_file_path(self.identity(&source.path)).ok(),
        }
    }
}

impl Files for Buffers {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        match self.get(path) {
            Some(buffer) => Ok(buffer.text.clone().into_bytes()),
            None => self.disk.read(path, limit),
        }
    }

    /// A file that is not saved yet has the identity that it will have in its folder.
    fn identity(&self, path: &Path) -> PathBuf {
        match path.parent().zip(path.file_name()) {
            Some((folder, name)) if path.is_absolute() => {
                self.disk.identity(&self.disk.identity(folder).join(name))
            }
            _ => path.to_owned(),
        }
    }
}
