//! Reading files, finding programs in folders, and writing a file whole or not at all.

use super::status::Unusable;
use crate::source::Files;
use crate::source::text::{quote, reason};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub struct Disk;

impl Files for Disk {
    /// A program names only ordinary files; a pipe or a device could make the compiler wait for ever.
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        if !fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        read(path, limit)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Up to `limit + 1` bytes of a file.
fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut bytes = Vec::with_capacity(
        file.metadata().map_or(0, |metadata| metadata.len() as usize).min(limit) + 1,
    );
    file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file named on the command line, where `-` is standard input.
pub fn read_argument(path: &Path, limit: usize) -> Result<Vec<u8>, Unusable> {
    let mut bytes = Vec::new();
    let read = if is_standard(path) {
        io::stdin().take(limit as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    } else {
        read(path, limit)
    };
    read.map_err(|error| cannot("read", path, &error))
}

pub fn cannot(verb: &str, path: &Path, error: &io::Error) -> Unusable {
    Unusable(format!("cannot {verb} {}: {}", quote(&path.to_string_lossy()), reason(error)))
}

/// The paths, with each folder replaced by the `.pol` files below it. Hidden folders and links to
/// folders are not entered.
pub fn programs(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Unusable> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let (first, mut folders) = (files.len(), vec![path.clone()]);
        while let Some(folder) = folders.pop() {
            let entries = fs::read_dir(&folder)
                .and_then(Iterator::collect::<io::Result<Vec<_>>>)
                .map_err(|error| cannot("read", &folder, &error))?;
            for entry in entries {
                let inner = entry.path();
                if entry.file_name().as_encoded_bytes().starts_with(b".") {
                    continue;
                }
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(inner);
                } else if inner.extension().is_some_and(|end| end.eq_ignore_ascii_case("pol")) {
                    files.push(inner);
                }
            }
        }
        if files.len() == first {
            return Err(Unusable(format!(
                "there is no .pol file in {}",
                quote(&path.to_string_lossy())
            )));
        }
        files[first..].sort();
    }
    Ok(files)
}

/// What to do about a file that is already there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Replace,
    Keep,
}

/// Writes beside the file and then renames, so that it is never seen half-written. A link is
/// followed, and an earlier file's permissions are kept.
pub fn write(
    path: &Path,
    existing: Existing,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Unusable> {
    let attempt = || {
        let (target, earlier) = (Disk.identity(path), fs::metadata(path).ok());
        if existing == Existing::Replace
            && let Some(earlier) = &earlier
        {
            if !earlier.is_file() {
                let mut device = BufWriter::new(File::options().write(true).open(path)?);
                content(&mut device)?;
                return device.flush();
            }
            if earlier.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut draft = tempfile::Builder::new()
            .prefix(".polc-")
            .make_in(folder, |path| File::create_new(path))?;
        let mut writer = BufWriter::new(draft.as_file_mut());
        content(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        if let Some(earlier) = earlier {
            draft.as_file().set_permissions(earlier.permissions())?;
        }
        match existing {
            Existing::Replace => draft.persist(&target)?,
            Existing::Keep => draft.persist_noclobber(&target)?,
        };
        Ok(())
    };
    attempt().map_err(|error| cannot("write", path, &error))
}
