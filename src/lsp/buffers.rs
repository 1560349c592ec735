//! The open texts at one moment, and the names by which the client knows files.

use super::positions::range;
use super::standard_library;
use crate::source::{Files, Source, Sources, Span};
use lsp_types::{Location, Url};
use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub struct Buffer {
    pub uri: Url,
    pub version: i32,
    pub text: String,
    identity: PathBuf,
}

/// The disk, with unsaved texts in place of their files. A clone keeps the texts as they were.
#[derive(Clone)]
pub struct Buffers {
    disk: Arc<dyn Files + Send + Sync>,
    /// The latest edit last. A file may be open twice, under two of its paths.
    open: Vec<Arc<Buffer>>,
    /// The workspace's folders, as the client names them.
    pub folders: Vec<PathBuf>,
    /// The path by which each file outside those folders was first reached, by its identity.
    first_paths: Arc<Mutex<BTreeMap<PathBuf, PathBuf>>>,
}

/// A document that is no file, such as a new one, goes by its URI.
pub fn path_of(uri: &Url) -> PathBuf {
    match uri.to_file_path() {
        Ok(path) if uri.scheme() == "file" => path,
        _ => uri.as_str().into(),
    }
}

/// The path with each `..` cancelled against the folder before it.
fn without_parents(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

impl Buffers {
    pub fn new(disk: Arc<dyn Files + Send + Sync>) -> Self {
        Self { disk, open: Vec::new(), folders: Vec::new(), first_paths: Arc::default() }
    }

    pub fn open(&mut self, uri: &Url, version: i32, text: String) {
        self.close(uri);
        let identity = self.identity(&path_of(uri));
        self.open.push(Arc::new(Buffer { uri: uri.clone(), version, text, identity }));
    }

    pub fn close(&mut self, uri: &Url) {
        self.open.retain(|buffer| buffer.uri != *uri);
    }

    pub fn get(&self, path: &Path) -> Option<&Arc<Buffer>> {
        let identity = self.identity(path);
        self.open.iter().rfind(|buffer| buffer.identity == identity)
    }

    pub fn at(&self, uri: &Url) -> Option<&Arc<Buffer>> {
        self.open.iter().find(|buffer| buffer.uri == *uri)
    }

    /// The same texts, where this one stands for its file even if that is open twice.
    pub fn preferring(&self, buffer: &Arc<Buffer>) -> Self {
        let mut buffers = self.clone();
        buffers.close(&buffer.uri);
        buffers.open.push(buffer.clone());
        buffers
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
            None => Url::from_file_path(self.clients_path(&source.path)).ok(),
        }
    }

    /// The path of a closed file through the links that the client goes through, for to an editor
    /// another path is another file. All paths of a file give the same one, or a rename would edit it twice.
    fn clients_path(&self, path: &Path) -> PathBuf {
        let identity = self.identity(path);
        for folder in &self.folders {
            if let Ok(inside) = identity.strip_prefix(self.disk.identity(folder)) {
                return folder.join(inside);
            }
        }
        let mut first_paths = self.first_paths.lock().unwrap_or_else(PoisonError::into_inner);
        // A link may have been changed since, and `..` after a link does not lead where it seems to.
        let candidates = [first_paths.get(&identity).cloned(), Some(without_parents(path))];
        let found = candidates.into_iter().flatten().find(|path| self.identity(path) == identity);
        let found = found.unwrap_or_else(|| identity.clone());
        first_paths.insert(identity, found.clone());
        found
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
