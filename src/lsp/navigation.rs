//! Definitions, references and renaming, across the files of a workspace.

use super::job::Buffers;
use super::range;
use super::requests::Cursor;
use super::workspace::location;
use crate::diagnostic::{Edit, Fix};
use crate::program::{self, Namespace, Program};
use crate::source::text::{is_unprintable, normalize, quote};
use crate::source::{Files, Source, Span};
use crate::syntax::{spell_name, tokens, unquote};
use lsp_types as lsp;
use std::collections::{BTreeMap, HashMap};

impl Cursor<'_> {
    /// The symbol under the cursor, and the word that names it there. In text that does not parse,
    /// the word is looked up by itself.
    pub fn symbol(&self, program: &Program) -> Option<(usize, Span)> {
        if let Some(&(span, symbol)) =
            program.symbols.uses.iter().find(|(span, _)| span.touches(0, self.offset))
        {
            return Some((symbol, span));
        }
        let line = self.source.line_range(self.source.line_of(self.offset));
        let spans = tokens(&self.source.text[line.clone()]).map(|(bytes, word)| {
            (Span::new(0, line.start + bytes.start, line.start + bytes.end), word)
        });
        spans.filter(|(span, _)| span.touches(0, self.offset)).find_map(|(span, word)| {
            let namespaces = [
                Namespace::Flow,
                Namespace::Role,
                Namespace::Policy,
                Namespace::Calendar,
                Namespace::User,
            ];
            Some((
                namespaces.into_iter().find_map(|namespace| {
                    program.symbols.find(namespace, &normalize(&unquote(word)))
                })?,
                span,
            ))
        })
    }

    /// Every program of the workspace that knows the symbol under the cursor, with its number there.
    fn occurrences(&self) -> Vec<(Program, usize)> {
        let (own, buffers) = (self.job.program(), &self.workspace.buffers);
        let declared = self
            .symbol(own)
            .map(|(symbol, _)| own.symbols.all[symbol].span)
            .map(|span| (&own.sources.get(span.file).path, span.start as usize));
        let places: Vec<_> = [(&self.source.path, self.offset)]
            .into_iter()
            .chain(declared)
            .map(|(path, offset)| (buffers.identity(path), offset))
            .collect();
        let found = self.workspace.programs(&self.job.buffer.uri).filter_map(|program| {
            let at = |(identity, offset): &(std::path::PathBuf, usize)| {
                let (file, _) = program
                    .sources
                    .iter()
                    .find(|(_, source)| buffers.identity(&source.path) == *identity)?;
                program
                    .symbols
                    .uses
                    .iter()
                    .find(|(span, _)| span.touches(file, *offset))
                    .map(|&(_, symbol)| symbol)
            };
            let symbol = places.iter().find_map(at)?;
            Some((program, symbol))
        });
        found.collect()
    }
}

fn uses(program: &Program, symbol: usize) -> impl Iterator<Item = Span> {
    program.symbols.uses.iter().filter(move |&&(_, other)| other == symbol).map(|&(span, _)| span)
}

pub fn definition(cursor: &Cursor) -> Option<lsp::Location> {
    let (program, buffers) = (cursor.job.program(), &cursor.workspace.buffers);
    let file = program
        .links
        .iter()
        .find(|(span, _)| span.touches(0, cursor.offset))
        .map(|&(_, file)| Span::new(file, 0, 0));
    match file
        .or_else(|| cursor.symbol(program).map(|(symbol, _)| program.symbols.all[symbol].span))
    {
        Some(span) => location(buffers, &program.sources, span),
        // A library may name the tasks of the workflow that imports it.
        None => cursor.occurrences().first().and_then(|(program, symbol)| {
            location(buffers, &program.sources, program.symbols.all[*symbol].span)
        }),
    }
}

pub fn references(cursor: &Cursor, with_declaration: bool) -> Vec<lsp::Location> {
    let mut found = BTreeMap::new();
    for (program, symbol) in cursor.occurrences() {
        let wanted = uses(&program, symbol)
            .filter(|&span| with_declaration || span != program.symbols.all[symbol].span);
        found.extend(
            wanted
                .filter_map(|span| location(&cursor.workspace.buffers, &program.sources, span))
                .map(|place| ((place.uri.clone(), place.range.start), place)),
        );
    }
    found.into_values().collect()
}

pub fn highlights(cursor: &Cursor) -> Option<Vec<lsp::DocumentHighlight>> {
    let program = cursor.job.program();
    let own = uses(program, cursor.symbol(program)?.0).filter(|span| span.file == 0);
    Some(
        own.map(|span| lsp::DocumentHighlight {
            range: range(&cursor.source, span.range()),
            kind: None,
        })
        .collect(),
    )
}

fn check_editable(program: &Program, symbol: usize) -> Result<(), String> {
    let symbol = &program.symbols.all[symbol];
    if program.sources.get(symbol.span.file).built_in {
        Err(format!("{} belongs to the standard library", quote(&symbol.name)))
    } else {
        Ok(())
    }
}

pub fn prepare_rename(cursor: &Cursor) -> Result<Option<lsp::PrepareRenameResponse>, String> {
    let program = cursor.job.program();
    let Some((symbol, span)) = cursor.symbol(program) else { return Ok(None) };
    check_editable(program, symbol)?;
    Ok(Some(lsp::PrepareRenameResponse::RangeWithPlaceholder {
        range: range(&cursor.source, span.range()),
        placeholder: program.symbols.all[symbol].name.clone(),
    }))
}

pub fn rename(cursor: &Cursor, typed: &str) -> Result<Option<lsp::WorkspaceEdit>, String> {
    let name = normalize(&unquote(typed.trim())).into_owned();
    if name.is_empty() || name.contains(is_unprintable) {
        return Err("a name needs some text, on one line".to_owned());
    }
    let (buffers, mut edits) = (&cursor.workspace.buffers, BTreeMap::new());
    for (program, symbol) in cursor.occurrences() {
        check_editable(&program, symbol)?;
        let spelling = |span: Span| {
            if program.staff_lists.contains(&span.file) { name.clone() } else { spell_name(&name) }
        };
        let fix = Fix {
            message: String::new(),
            edits: uses(&program, symbol).map(|span| Edit { span, text: spelling(span) }).collect(),
        };
        check_rename(&program, symbol, &fix, buffers).map_err(|why| {
            format!(
                "cannot rename {} to {}: {why}",
                quote(&program.symbols.all[symbol].name),
                quote(&name)
            )
        })?;
        for edit in fix.edits {
            edits.extend(location(buffers, &program.sources, edit.span).map(|place| {
                ((place.uri, place.range.start), lsp::TextEdit::new(place.range, edit.text))
            }));
        }
    }
    let mut changes: HashMap<lsp::Url, Vec<lsp::TextEdit>> = HashMap::new();
    edits.into_iter().for_each(|((uri, _), edit)| changes.entry(uri).or_default().push(edit));
    Ok((!changes.is_empty()).then(|| lsp::WorkspaceEdit::new(changes)))
}

/// Refuses a rename that would leave a use behind, or after which some name would mean something else.
fn check_rename(
    program: &Program,
    symbol: usize,
    fix: &Fix,
    buffers: &Buffers,
) -> Result<(), String> {
    let old = &program.symbols.all[symbol].name;
    let mentions = |span: &Span| {
        tokens(program.sources.text(*span)).any(|(_, word)| normalize(&unquote(word)) == *old)
    };
    if let Some(span) = program.symbols.skipped.iter().find(|span| mentions(span)) {
        return Err(format!(
            "it is also written in text that does not parse, at {}",
            program.sources.place(*span)
        ));
    }
    let main: &Source = program.sources.get(0);
    let renamed = program::rebuild(program, fix, buffers, None);
    let meanings = |program: &Program| {
        program.symbols.uses.iter().map(|&(_, symbol)| symbol).collect::<Vec<_>>()
    };
    if meanings(program) == meanings(&renamed) {
        Ok(())
    } else {
        Err(format!("that would change what a name means in {}", quote(&main.name())))
    }
}
