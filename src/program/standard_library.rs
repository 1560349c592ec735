//! The modules that are built in.

use crate::source::{FileId, Source};
use crate::syntax::{self, ast};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// Each module's name and text.
pub const STANDARD_LIBRARY: [(&str, &str); 2] = [
    ("std.duties", include_str!("../../stdlib/duties.pol")),
    ("std.calendars", include_str!("../../stdlib/calendars.pol")),
];

/// A module's tree, if it is this file of a program. It is kept, since a module is longer than most
/// programs, and a folder, an editor or a search for fixes compiles many.
pub fn parsed(module: &Source, file: FileId) -> Arc<ast::File> {
    static KNOWN: Mutex<Vec<(PathBuf, FileId, Arc<ast::File>)>> = Mutex::new(Vec::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    for (path, number, tree) in known.iter() {
        if *path == module.path && *number == file {
            return tree.clone();
        }
    }
    let tree = Arc::new(syntax::parse(&module.text, file).file);
    known.push((module.path.clone(), file, tree.clone()));
    tree
}
