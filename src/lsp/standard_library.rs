//! The standard library is inside polc. A module is written to a cache, so that any editor can open it.

use crate::source::Source;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file with the module's text, in the first cache folder that can be written.
pub fn file_of(module: &Source) -> Option<PathBuf> {
    let variable =
        |name: &str| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = [
        variable("XDG_CACHE_HOME"),
        variable("LOCALAPPDATA"),
        variable("HOME").map(|home| home.join(".cache")),
        Some(std::env::temp_dir()),
    ];
    caches.into_iter().flatten().find_map(|cache| write(module, &cache).ok())
}

fn write(module: &Source, cache: &Path) -> io::Result<PathBuf> {
    let folder = cache.join(concat!("polc-", env!("CARGO_PKG_VERSION")));
    let path = folder.join(format!("{}.pol", module.name().trim_matches(['<', '>'])));
    if std::fs::read(&path).is_ok_and(|bytes| bytes == module.text.as_bytes()) {
        return Ok(path);
    }
    std::fs::create_dir_all(&folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(&folder)?;
    draft.write_all(module.text.as_bytes())?;
    draft.persist(&path)?;
    Ok(path)
}
