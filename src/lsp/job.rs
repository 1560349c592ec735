//! The open texts at one moment, and the analysis of one document at that moment.

use crate::analysis::{self, Analysis};
use crate::budget::{Budget, Signal};
use crate::program::{self, Program};
use crate::source::{Decoded, Encoding, Files, Source};
use lsp_types::Url;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How long a request waits for the full analysis before it makes do with the names alone.
const PATIENCE: Duration = Duration::from_secs(2);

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
    uri.to_file_path()
        .ok()
        .filter(|_| uri.scheme() == "file")
        .unwrap_or_else(|| uri.as_str().into())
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

    /// The URI by which the client knows a file. A module of the standard library is written to a
    /// cache, so that any editor can open it.
    pub fn uri(&self, source: &Source) -> Option<Url> {
        if !source.built_in {
            return self
                .get(&source.path)
                .map(|buffer| buffer.uri.clone())
                .or_else(|| Url::from_file_path(self.identity(&source.path)).ok());
        }
        let variable = |name: &str| {
            std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute())
        };
        let caches = [
            variable("XDG_CACHE_HOME"),
            variable("LOCALAPPDATA"),
            variable("HOME").map(|home| home.join(".cache")),
            Some(std::env::temp_dir()),
        ];
        caches.into_iter().flatten().find_map(|cache| {
            let folder = cache.join(concat!("polc-", env!("CARGO_PKG_VERSION")));
            let path = folder.join(format!("{}.pol", source.name().trim_matches(['<', '>'])));
            if std::fs::read(&path).ok().as_deref() != Some(source.text.as_bytes()) {
                let mut draft = std::fs::create_dir_all(&folder)
                    .and_then(|()| tempfile::NamedTempFile::new_in(&folder))
                    .ok()?;
                io::Write::write_all(&mut draft, source.text.as_bytes()).ok()?;
                draft.persist(&path).ok()?;
            }
            Url::from_file_path(path).ok()
        })
    }
}

impl Files for Buffers {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        self.get(path).map_or_else(
            || self.disk.read(path, limit),
            |buffer| Ok(buffer.text.clone().into_bytes()),
        )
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

pub struct Job {
    pub buffer: Arc<Buffer>,
    pub buffers: Buffers,
    signal: Signal,
    /// The identities of the files that the analysis asked for, found or not.
    asked: Mutex<BTreeSet<PathBuf>>,
    analysis: OnceLock<Analysis>,
    program: OnceLock<Program>,
}

impl Files for Job {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).insert(self.identity(path));
        self.buffers.read(path, limit)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.buffers.identity(path)
    }
}

impl Job {
    pub fn new(uri: &Url, buffers: &Buffers) -> Option<Self> {
        let buffer = buffers.open.values().find(|buffer| buffer.uri == *uri)?.clone();
        Some(Self {
            buffer,
            buffers: buffers.clone(),
            signal: Signal::default(),
            asked: Mutex::default(),
            analysis: OnceLock::new(),
            program: OnceLock::new(),
        })
    }

    pub fn cancel(&self) {
        self.signal.raise();
    }

    /// Analyses the document, and says whether the result is still wanted.
    pub fn run(&self) -> bool {
        if self.signal.is_raised() {
            return false;
        }
        let (budget, text) = (Budget::until(self.signal.clone()), self.buffer.text.clone());
        let decoded = Decoded { text, encoding: Encoding::Utf8 { mark: false }, damage: None };
        let compiled = analysis::compile(&path_of(&self.buffer.uri), decoded, self, None, &budget);
        let analysis = analysis::check(compiled, self, &budget);
        !self.signal.is_raised() && self.analysis.set(analysis).is_ok()
    }

    pub fn may_read(&self, identity: &Path) -> bool {
        self.finished().is_none()
            || self.asked.lock().unwrap_or_else(PoisonError::into_inner).contains(identity)
    }

    pub fn finished(&self) -> Option<&Analysis> {
        self.analysis.get()
    }

    /// The analysis, unless it is slow or has been dropped.
    pub fn soon(&self) -> Option<&Analysis> {
        let start = Instant::now();
        while self.finished().is_none() && !self.signal.is_raised() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.finished()
    }

    /// The program with its names looked up, which never waits for the analysis.
    pub fn program(&self) -> &Program {
        let build = || {
            program::build(
                Source::new(path_of(&self.buffer.uri), self.buffer.text.clone()),
                &self.buffers,
                None,
                None,
            )
            .0
        };
        self.finished()
            .map_or_else(|| self.program.get_or_init(build), |analysis| &analysis.program)
    }
}
