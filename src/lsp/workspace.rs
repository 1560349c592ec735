//! What a request sees: the open documents as they were when it arrived, and the folders around them.

use super::buffers::{Buffers, path_of};
use super::capabilities::Client;
use super::job::Job;
use crate::limits;
use crate::program::{self, Program};
use crate::source::{FileId, Files, Source, Sources, decode};
use lsp_types::Url;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The most entries of the workspace's folders that a search for programs looks at.
const MOST_ENTRIES: usize = 50_000;

pub struct Workspace {
    pub client: Arc<Client>,
    pub buffers: Buffers,
    pub jobs: Vec<Arc<Job>>,
}

impl Workspace {
    pub fn job(&self, uri: &Url) -> Option<&Job> {
        self.jobs.iter().find(|job| job.buffer.uri == *uri).map(Arc::as_ref)
    }

    /// Which of a program's files has this identity.
    pub fn file_in(&self, sources: &Sources, identity: &Path) -> Option<FileId> {
        sources
            .iter()
            .find(|(_, source)| !source.built_in && self.buffers.identity(&source.path) == identity)
            .map(|(file, _)| file)
    }

    /// The program of every open document, and of each `.pol` file in the workspace's folders or in `near`.
    pub fn programs(&self, near: Option<&Path>) -> impl Iterator<Item = Program> {
        // One path for each file. Imports count from a path as it is written, and not from a link's target.
        let mut paths = BTreeMap::new();
        let open = self.jobs.iter().map(|job| path_of(&job.buffer.uri));
        for path in open.chain(programs_in(&self.buffers.folders, near)) {
            paths.entry(self.buffers.identity(&path)).or_insert(path);
        }
        paths.into_values().filter_map(|path| {
            let text = decode(self.buffers.read(&path, limits::SOURCE_BYTES).ok()?).text;
            Some(program::build(Source::new(path, text), &self.buffers, None, None).0)
        })
    }
}

/// The `.pol` files anywhere below `roots`, and those in `near` itself. Links to folders are
/// followed, and each folder is read once.
fn programs_in(roots: &[PathBuf], near: Option<&Path>) -> Vec<PathBuf> {
    let is_program =
        |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pol"));
    let entries = |folder: &Path| {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        entries.map(|entry| entry.path())
    };
    let mut programs = Vec::new();
    if let Some(near) = near {
        programs.extend(entries(near).take(MOST_ENTRIES).filter(is_program));
    }
    let (mut folders, mut seen) = (VecDeque::from(roots.to_vec()), BTreeSet::new());
    let mut left = MOST_ENTRIES;
    while let Some(folder) = folders.pop_front() {
        if !folder.canonicalize().is_ok_and(|identity| seen.insert(identity)) {
            continue;
        }
        for path in entries(&folder).take(left) {
            left -= 1;
            if !path.is_dir() {
                if is_program(&path) {
                    programs.push(path);
                }
            } else if !is_passed_over(&path) {
                // A link may lead to a huge tree, so the workspace's own folders come first.
                if path.is_symlink() { folders.push_back(path) } else { folders.push_front(path) }
            }
        }
    }
    programs
}

fn is_passed_over(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".") || name == "node_modules" || name == "target"
}
