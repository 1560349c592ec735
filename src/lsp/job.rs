//! The analysis of one document, with the open texts as they were at one moment.

use super::buffers::{Buffer, Buffers, path_of};
use crate::analysis::{self, Analysis};
use crate::budget::{Budget, Signal};
use crate::program::{self, Program};
use crate::source::{Decoded, Encoding, Files, Source};
use lsp_types::Url;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How long a request waits for the full analysis before it makes do with the names alone.
const PATIENCE: Duration = Duration::from_secs(2);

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
        let buffer = buffers.at(uri)?.clone();
        Some(Self {
            buffers: buffers.preferring(&buffer),
            buffer,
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

    /// Whether the analysis has asked for a file that is not open, and so may change unannounced.
    pub fn reads_the_disk(&self) -> bool {
        let asked = self.asked.lock().unwrap_or_else(PoisonError::into_inner).clone();
        asked.iter().any(|path| self.buffers.get(path).is_none())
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
        if let Some(analysis) = self.finished() {
            return &analysis.program;
        }
        self.program.get_or_init(|| {
            let source = Source::new(path_of(&self.buffer.uri), self.buffer.text.clone());
            program::build(source, &self.buffers, None, None).0
        })
    }
}
