//! Finds and parses the files of a program.

use super::builder::Builder;
use super::cycles::cycle;
use super::standard_library::{self, STANDARD_LIBRARY};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::text::{closest, list, quote};
use crate::source::{FileId, Source, Span, decode};
use crate::syntax::{self, ast};
use rustc_hash::FxHashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
struct Walk {
    /// Each file after those that it imports.
    parsed: Vec<(FileId, Arc<ast::File>)>,
    seen: FxHashMap<PathBuf, FileId>,
    /// The files being read, each with the import being followed in it.
    open: Vec<(FileId, Span)>,
}

impl Builder<'_> {
    pub(super) fn parse_all(
        &mut self,
        damage: Option<Diagnostic>,
    ) -> Vec<(FileId, Arc<ast::File>)> {
        let mut walk = Walk::default();
        walk.seen.insert(self.files.identity(&self.sources.get(0).path), 0);
        let is_too_long = self.sources.get(0).text.len() > limits::SOURCE_BYTES;
        match damage {
            Some(damage) if !is_too_long => self.report(damage),
            _ => self.parse(0, &mut walk),
        }
        walk.parsed
    }

    fn parse(&mut self, file: FileId, walk: &mut Walk) {
        let text = &self.sources.get(file).text;
        if text.len() > limits::SOURCE_BYTES {
            self.symbols.incomplete = true;
            return self.report(Diagnostic::limit(
                "bytes in a file",
                limits::SOURCE_BYTES,
                Span::new(file, 0, 0),
            ));
        }
        let tree = if self.sources.get(file).built_in {
            standard_library::parsed(self.sources.get(file), file)
        } else {
            let parsed = syntax::parse(text, file);
            self.diagnostics.extend(parsed.diagnostics);
            Arc::new(parsed.file)
        };
        let is_import = |span: &Span| {
            self.sources
                .text(*span)
                .get(..6)
                .is_some_and(|word| word.eq_ignore_ascii_case("import"))
        };
        self.symbols.incomplete |= tree.unread || tree.skipped.iter().any(is_import);
        self.symbols.skipped.extend(&tree.skipped);
        for import in &tree.imports {
            walk.open.push((file, import.target.span));
            self.symbols.incomplete |= self.import(import, walk).is_none();
            walk.open.pop();
        }
        walk.parsed.push((file, tree));
    }

    fn import(&mut self, import: &ast::Import, walk: &mut Walk) -> Option<()> {
        let ast::Name { text: target, span } = &import.target;
        if !import.is_module && target.to_lowercase().ends_with(".ics") {
            let message = "`import` takes a `.pol` file, and this is a calendar";
            let help = format!("write `calendar Name = load {}`", self.sources.text(*span));
            self.report(Diagnostic::new(Code::Syntax, message, *span, "no program").help(help));
            return None;
        }
        let identity = if import.is_module {
            PathBuf::from(format!("<{target}>"))
        } else {
            self.files.identity(&self.path_of(&import.target))
        };
        if let Some(&file) = walk.seen.get(&identity) {
            self.links.push((*span, file));
            if let Some(first) = walk.open.iter().position(|&(open, _)| open == file) {
                let label = |&(_, span): &(FileId, Span)| (span, "imported here".to_owned());
                self.report(cycle(
                    "files import one another",
                    &walk.open[first..].iter().rev().map(label).collect::<Vec<_>>(),
                ));
            }
            return Some(());
        }
        if walk.open.len() > limits::IMPORT_DEPTH {
            self.report(Diagnostic::limit("levels of imports", limits::IMPORT_DEPTH, *span));
            return None;
        }
        let file = if import.is_module {
            self.module(&import.target, &identity)?
        } else {
            self.read(&import.target)?
        };
        walk.seen.insert(identity, file);
        self.parse(file, walk);
        Some(())
    }

    fn module(&mut self, name: &ast::Name, path: &Path) -> Option<FileId> {
        let Some((_, text)) = STANDARD_LIBRARY.iter().find(|(module, _)| *module == name.text)
        else {
            let modules = STANDARD_LIBRARY.map(|(module, _)| module);
            let diagnostic = Diagnostic::new(
                Code::UnknownName,
                format!("there is no module named {}", quote(&name.text)),
                name.span,
                "not in the standard library",
            );
            let meant = closest(&name.text, modules)
                .or_else(|| closest(&format!("std.{}", name.text), modules));
            self.report(match meant {
                _ if name.text.ends_with(".pol") => diagnostic.fix(
                    "put a file's path in quotes",
                    name.span,
                    format!("\"{}\"", name.text),
                ),
                Some(meant) => diagnostic.fix(format!("did you mean `{meant}`?"), name.span, meant),
                None => {
                    diagnostic.help(format!("the modules are {}", list(modules.map(quote), "and")))
                }
            });
            return None;
        };
        let file = self.sources.add(Source::built_in(path, text));
        self.symbols.built_in_files.insert(file);
        self.links.push((name.span, file));
        Some(file)
    }

    /// A path written in a file, from that file's folder. Either slash separates folders.
    pub(super) fn path_of(&self, written: &ast::Name) -> PathBuf {
        let folder = self.sources.get(written.span.file).path.parent().unwrap_or(Path::new(""));
        folder
            .join(written.text.replace('\\', "/"))
            .components()
            .filter(|part| *part != Component::CurDir)
            .collect()
    }

    /// Reads the file whose path is written here.
    pub(super) fn read(&mut self, written: &ast::Name) -> Option<FileId> {
        let decoded = decode(self.read_bytes(written)?);
        let damage = Diagnostic::damage(&decoded, self.sources.iter().count() as FileId);
        let file = self.sources.add(Source::new(self.path_of(written), decoded.text));
        self.links.push((written.span, file));
        let Some(damage) = damage else { return Some(file) };
        self.report(damage);
        None
    }

    pub(super) fn read_bytes(&mut self, written: &ast::Name) -> Option<Vec<u8>> {
        let path = self.path_of(written);
        let so_far: usize = self.sources.iter().map(|(_, source)| source.text.len()).sum();
        let problem = match self.files.read(&path, limits::SOURCE_BYTES) {
            Ok(bytes) if bytes.len() > limits::SOURCE_BYTES => {
                Diagnostic::limit("bytes in a file", limits::SOURCE_BYTES, written.span)
            }
            Ok(bytes) if so_far + bytes.len() > limits::PROGRAM_BYTES => {
                Diagnostic::limit("bytes in a program", limits::PROGRAM_BYTES, written.span)
            }
            Ok(bytes) => return Some(bytes),
            Err(error) => {
                let message = format!(
                    "cannot read {}: {}",
                    quote(&path.to_string_lossy()),
                    crate::source::text::reason(&error)
                );
                let help = if written.text.contains("://") {
                    "polc reads nothing from the network: save the file, and give its path"
                } else {
                    "a path counts from the folder of the file that names it"
                };
                Diagnostic::new(Code::UnreadableFile, message, written.span, "named here")
                    .help(help)
            }
        };
        self.report(problem);
        None
    }
}
