//! A place in an open document, and the symbol that stands there.

use super::job::Job;
use super::workspace::Workspace;
use crate::program::{Definition, Namespace, Program};
use crate::source::text::normalize;
use crate::source::{FileId, Files, Source, Span};
use crate::syntax::{is_keyword, tokens, unquote};

pub struct Cursor<'a> {
    pub workspace: &'a Workspace,
    pub job: &'a Job,
    pub source: Source,
    pub offset: usize,
}

/// Each word that names the symbol, its declaration included.
pub fn uses(program: &Program, symbol: usize) -> impl Iterator<Item = Span> {
    program.symbols.uses.iter().filter(move |&&(_, other)| other == symbol).map(|&(span, _)| span)
}

fn symbol_at(program: &Program, file: FileId, offset: usize) -> Option<(usize, Span)> {
    let &(span, symbol) =
        program.symbols.uses.iter().find(|(span, _)| span.touches(file, offset))?;
    Some((symbol, span))
}

/// The symbol of a choice's case, from the two names as they are written.
fn case_of(program: &Program, choice: &str, case: &str) -> Option<usize> {
    let [choice, case] = [choice, case].map(|name| normalize(&unquote(name)).into_owned());
    let choice = program.symbols.definition(Namespace::Flow, &choice)?;
    let workflow = program.workflow.as_ref()?;
    program.symbols.all.iter().position(|symbol| {
        let Definition::Case(block) = symbol.definition else { return false };
        symbol.name == case && workflow.block(block).parent.map(Definition::Block) == Some(choice)
    })
}

impl Cursor<'_> {
    /// The symbol under the cursor, and the word that names it there. In text that does not parse,
    /// the word is looked up by itself.
    pub fn symbol(&self, program: &Program) -> Option<(usize, Span)> {
        if let Some(found) = symbol_at(program, 0, self.offset) {
            return Some(found);
        }
        let line = self.source.line_range(self.source.line_of(self.offset));
        let words: Vec<_> = tokens(&self.source.text[line.clone()]).collect();
        for (index, &(ref bytes, word)) in words.iter().enumerate() {
            let span = Span::new(0, line.start + bytes.start, line.start + bytes.end);
            let is_skipped = |skipped: &Span| skipped.touches(0, span.start as usize);
            // Where the text parses, a keyword is not the task that shares its name.
            if !span.touches(0, self.offset)
                || (is_keyword(word) && !program.symbols.skipped.iter().any(is_skipped))
            {
                continue;
            }
            if let [.., (_, "if"), (_, choice), (_, "=")] = words[..index]
                && let Some(case) = case_of(program, choice, word)
            {
                return Some((case, span));
            }
            for namespace in [
                Namespace::Flow,
                Namespace::Role,
                Namespace::Policy,
                Namespace::Calendar,
                Namespace::User,
            ] {
                if let Some(symbol) = program.symbols.find(namespace, &normalize(&unquote(word))) {
                    return Some((symbol, span));
                }
            }
        }
        None
    }

    /// Every program of the workspace that knows the symbol under the cursor, with its number there.
    pub fn occurrences(&self) -> Vec<(Program, usize)> {
        let (own, buffers) = (self.job.program(), &self.workspace.buffers);
        let mut places = vec![(buffers.identity(&self.source.path), self.offset)];
        if let Some((symbol, _)) = self.symbol(own) {
            let declared = own.symbols.all[symbol].span;
            let file = buffers.identity(&own.sources.get(declared.file).path);
            places.push((file, declared.start as usize));
        }
        let mut found = Vec::new();
        for program in self.workspace.programs(self.source.path.parent()) {
            let symbol = places.iter().find_map(|(identity, offset)| {
                let mut sources = program.sources.iter();
                let (file, _) =
                    sources.find(|(_, source)| buffers.identity(&source.path) == *identity)?;
                symbol_at(&program, file, *offset)
            });
            if let Some((symbol, _)) = symbol {
                found.push((program, symbol));
            }
        }
        found
    }
}
