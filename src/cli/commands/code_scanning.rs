//! The SARIF log of `polc check`. Each file has one name in it, however it was reached, since a
//! code-scanning service matches names against a checkout and follows neither `..` nor links.

use crate::cli::disk::{self, Disk};
use crate::cli::status::{Status, Unusable};
use crate::diagnostic::{Diagnostic, json, sarif};
use crate::source::{Files, Sources};
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

#[derive(Default)]
pub struct Scan(sarif::Log);

impl Scan {
    pub fn add(&mut self, diagnostics: &[Diagnostic], sources: &Sources) {
        if diagnostics.is_empty() {
            return;
        }
        let mut files = Vec::new();
        let mut folders = Vec::new();
        for (_, source) in sources.iter().filter(|(_, source)| !source.built_in) {
            files.push((source.name(), name(&source.path)));
            if let Some(folder) = source.path.parent() {
                folders.push([folder.to_string_lossy().into_owned(), name(folder)].map(as_prefix));
            }
        }
        folders.sort_by_key(|[written, _]| std::cmp::Reverse(written.len()));

        for mut diagnostic in json::convert(diagnostics, sources) {
            let labels = diagnostic.labels.iter_mut().map(|label| &mut label.place);
            let edits = diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits);
            for place in labels.chain(edits.map(|edit| &mut edit.place)) {
                if let Some((_, resolved)) = files.iter().find(|(file, _)| *file == place.file) {
                    place.file.clone_from(resolved);
                }
            }
            // A message that names a file would otherwise differ from importer to importer.
            let mut named = folders.iter().filter(|[written, _]| written != "`");
            if let Some([written, resolved]) =
                named.find(|[written, _]| diagnostic.message.contains(written))
            {
                diagnostic.message = diagnostic.message.replace(written, resolved);
            }
            self.0.add(&diagnostic);
        }
    }

    pub fn add_unreadable(&mut self, path: &Path, Unusable(why): &Unusable) {
        self.0.add_unreadable(&name(path), why);
    }

    pub fn add_undecided(&mut self, path: &Path, why: &str) {
        self.0.add_undecided(&name(path), why);
    }

    pub fn finish(self, status: Status) -> serde_json::Value {
        self.0.finish(status.exit_code())
    }
}

/// How a message starts the path of a file in this folder.
fn as_prefix(folder: String) -> String {
    if matches!(&*folder, "" | ".") { "`".to_owned() } else { format!("`{folder}{MAIN_SEPARATOR}") }
}

/// The path without links, `.` or `..`. A relative one stays so if it leads into the current folder.
fn name(path: &Path) -> String {
    if disk::is_standard(path) {
        return path.to_string_lossy().into_owned();
    }
    let here = Disk.identity(Path::new("."));
    let resolved = resolve(&here.join(path));
    let name = match resolved.strip_prefix(&here) {
        Ok(inside) if path.is_relative() && inside == Path::new("") => Path::new("."),
        Ok(inside) if path.is_relative() => inside,
        _ => &resolved,
    };
    name.to_string_lossy().into_owned()
}

/// Follows the path as far as it exists, and reads the rest as it is written.
fn resolve(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => _ = resolved.pop(),
            Component::Normal(name) => resolved = Disk.identity(&resolved.join(name)),
            Component::Prefix(_) | Component::RootDir => resolved.push(part),
        }
    }
    resolved
}
