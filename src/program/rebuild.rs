//! A program as it would be after a fix, for checking the fix before it is offered.

use super::checked::Program;
use crate::diagnostic::Fix;
use crate::source::{Files, Source};
use crate::syntax::ast;
use std::io;
use std::path::{Path, PathBuf};

struct Edited<'a> {
    program: &'a Program,
    fix: &'a Fix,
    files: &'a dyn Files,
}

impl Files for Edited<'_> {
    fn read(&self, path: &Path, _limit: usize) -> io::Result<Vec<u8>> {
        let (file, source) = self
            .program
            .sources
            .iter()
            .find(|(_, source)| source.path == path)
            .ok_or(io::ErrorKind::NotFound)?;
        Ok(self.fix.apply(file, &source.text).into_bytes())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.files.identity(path)
    }
}

/// `files` and `window` are those that the program was built with.
pub fn rebuild(
    program: &Program,
    fix: &Fix,
    files: &dyn Files,
    window: Option<ast::Window>,
) -> Program {
    let main = program.sources.get(0);
    super::build::build(
        Source::new(&main.path, fix.apply(0, &main.text)),
        &Edited { program, fix, files },
        window,
        None,
    )
    .0
}
