//! The analysis of one document, with the open texts as they were at one moment.

use super::buffers::{Buffer, Buffers, path_of};
use crate::analysis::{self, Analysis};
use crate::budget::{Budget, Signal};
use crate::diagnostic::{self, Diagnostic};
use crate::program::{self, Program};
use crate::source::{Decoded, Encoding, Files, Source, Sources};
use lsp_types::Url;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How long after an edit a request waits for the full analysis, before it makes do with the names.
const PATIENCE: Duration = Duration::from_secs(2);

/// An analysis that takes longer shows what it has so far. To do that at once would make the later
/// stages' diagnostics flicker at every key.
const GRACE: Duration = Duration::from_millis(300);

/// Diagnostics, and the files that they point into.
#[derive(Clone, Copy)]
pub struct Findings<'a> {
    pub diagnostics: &'a [Diagnostic],
    pub sources: &'a Sources,
}

pub struct Job {
    pub buffer: Arc<Buffer>,
    pub buffers: Buffers,
    signal: Signal,
    /// The identities of the files that the analysis asked for, found or not.
    asked: Mutex<BTreeSet<PathBuf>>,
    created: Instant,
    analysis: OnceLock<Analysis>,
    /// What the first stage found, while the later ones run.
    compiled: OnceLock<(Sources, Vec<Diagnostic>)>,
    /// The syntax and the names alone, for whoever cannot wait for the first stage.
    built: OnceLock<(Program, Vec<Diagnostic>)>,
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
            created: Instant::now(),
            compiled: OnceLock::new(),
            built: OnceLock::new(),
        })
    }

    pub fn cancel(&self) {
        self.signal.raise();
    }

    /// Analyses the document, and calls `report` whenever there is more to show.
    pub fn run(&self, report: impl Fn()) {
        if self.signal.is_raised() {
            return;
        }
        let (budget, text) = (Budget::until(self.signal.clone()), self.buffer.text.clone());
        let decoded = Decoded { text, encoding: Encoding::Utf8 { mark: false }, damage: None };
        let compiled = analysis::compile(&path_of(&self.buffer.uri), decoded, self, None, &budget);
        if self.signal.is_raised() {
            return;
        }
        self.compiled
            .get_or_init(|| (compiled.program.sources.clone(), compiled.diagnostics.clone()));
        if self.created.elapsed() >= GRACE {
            report();
        }
        let analysis = analysis::check(compiled, self, &budget);
        if !self.signal.is_raised() && self.analysis.set(analysis).is_ok() {
            report();
        }
    }

    /// Waits a moment, and calls `report` if the analysis is still running then.
    pub fn watch(&self, report: impl Fn()) {
        std::thread::sleep(GRACE);
        if self.signal.is_raised() || self.finished().is_some() {
            return;
        }
        if self.compiled.get().is_none() {
            self.program();
        }
        report();
    }

    /// All that has been found so far.
    pub fn findings(&self) -> Option<Findings<'_>> {
        if let Some(analysis) = self.finished() {
            let sources = &analysis.program.sources;
            return Some(Findings { diagnostics: &analysis.diagnostics, sources });
        }
        if let Some((sources, diagnostics)) = self.compiled.get() {
            return Some(Findings { diagnostics, sources });
        }
        let (program, diagnostics) = self.built.get()?;
        Some(Findings { diagnostics, sources: &program.sources })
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
        while self.finished().is_none()
            && !self.signal.is_raised()
            && self.created.elapsed() < PATIENCE
        {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.finished()
    }

    /// The program with its names looked up, which never waits for the analysis.
    pub fn program(&self) -> &Program {
        if let Some(analysis) = self.finished() {
            return &analysis.program;
        }
        let (program, _) = self.built.get_or_init(|| {
            let source = Source::new(path_of(&self.buffer.uri), self.buffer.text.clone());
            let (program, mut diagnostics) = program::build(source, &self.buffers, None, None);
            diagnostic::tidy(&mut diagnostics);
            (program, diagnostics)
        });
        program
    }
}
