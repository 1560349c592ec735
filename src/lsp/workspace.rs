//! What a request sees: the open documents as they were when it arrived, and the folders around them.

use super::buffers::{Buffers, path_of};
use super::capabilities::Client;
use super::job::Job;
use crate::limits;
use crate::program::{self, Program};
use crate::source::{FileId, Files, Source, decode};
use lsp_types::Url;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The most entries of the workspace's folders that a search for programs looks at.
const MOST_ENTRIES: usize = 50_000;

pub struct Workspace {
    pub client: Arc<Client>,
    pub buffers: Buffers,
    pub jobs: Vec<Arc<Job>>,
    pub folders: Vec<PathBuf>,
}

impl Workspace {
    pub fn job(&self, uri: &Url) -> Option<&Job> {
        self.jobs.iter().find(|job| job.buffer.uri == *uri).map(Arc::as_ref)
    }

    /// Which of a program's files has this identity.
    pub fn file_in(&self, program: &Program, identity: &Path) -> Option<FileId> {
        program
            .sources
            .iter()
            .find(|(_, source)| !source.built_in && self.buffers.identity(&source.path) == identity)
            .map(|(file, _)| file)
    }

    /// The program of every open document, and of each `.pol` file in the workspace's folders or in `near`.
    pub fn programs(&self, near: Option<&Path>) -> impl Iterator<Item = Program> {
        let mut paths: BTreeSet<PathBuf> =
            self.jobs.iter().map(|job| self.buffers.identity(&path_of(&job.buffer.uri))).collect();
        let beside = near.map(|folder| (folder.to_owned(), false));
        let mut folders: Vec<(PathBuf, bool)> =
            self.folders.iter().map(|folder| (folder.clone(), true)).chain(beside).collect();
        let mut left = MOST_ENTRIES;
        while let Some((folder, deep)) = folders.pop() {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten().take(left) {
                left -= 1;
                let (name, path) = (entry.file_name(), entry.path());
                if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if path.extension().is_some_and(|extension| extension == "pol") {
                        paths.insert(self.buffers.identity(&path));
                    }
                } else if deep
                    && !name.as_encoded_bytes().starts_with(b".")
                    && name != "node_modules"
                    && name != "target"
                {
                    folders.push((path, true));
                }
            }
        }
        paths.into_iter().filter_map(|path| {
            let text = decode(self.buffers.read(&path, limits::SOURCE_BYTES).ok()?).text;
            Some(program::build(Source::new(path, text), &self.buffers, None, None).0)
        })
    }
}
