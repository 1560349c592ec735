//! Every declared name and every use of one. The language server reads the same table.

use super::STANDARD_LIBRARY;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::ids::{RoleId, TaskId, UserId};
use crate::limits;
use crate::source::text::{closest, list, quote};
use crate::source::{Sources, Span};
use crate::syntax::ast::Name;
use crate::syntax::spell_name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Namespace {
    /// Tasks, blocks and the workflow.
    Flow,
    Role,
    User,
    Calendar,
    /// Policies and templates.
    Policy,
    Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Task(TaskId),
    /// A named block, or the workflow.
    Group(usize),
    Role(RoleId),
    User(UserId),
    Calendar(usize),
    Policy,
    Template(usize),
    Test,
    Parameter,
    Variable,
}

impl Definition {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Task(_) => "task",
            Self::Group(_) => "block",
            Self::Role(_) => "role",
            Self::User(_) => "user",
            Self::Calendar(_) => "calendar",
            Self::Policy => "policy",
            Self::Template(_) => "template",
            Self::Test => "test",
            Self::Parameter => "parameter",
            Self::Variable => "variable",
        }
    }

    /// Variables and parameters have none: they live in their statement.
    pub fn namespace(self) -> Option<Namespace> {
        Some(match self {
            Self::Task(_) | Self::Group(_) => Namespace::Flow,
            Self::Role(_) => Namespace::Role,
            Self::User(_) => Namespace::User,
            Self::Calendar(_) => Namespace::Calendar,
            Self::Policy | Self::Template(_) => Namespace::Policy,
            Self::Test => Namespace::Test,
            Self::Parameter | Self::Variable => return None,
        })
    }
}

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub definition: Definition,
    /// The name where it is declared.
    pub span: Span,
    /// The whole declaration.
    pub extent: Span,
    built_in: bool,
}

/// The uses of a name that is not declared, what it should have been, and the local names then in scope.
#[derive(Debug)]
struct Unknown {
    spans: Vec<Span>,
    wanted: &'static str,
    locals: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Symbols {
    pub all: Vec<Symbol>,
    /// Each place that names a symbol, its declaration included.
    pub uses: Vec<(Span, usize)>,
    by_name: [FxHashMap<String, usize>; 6],
    unknown: BTreeMap<(Namespace, String), Unknown>,
    duplicates: Vec<Diagnostic>,
    pub(super) built_in_files: FxHashSet<u32>,
    /// Text that could not be read, where a missing name may be declared.
    pub skipped: Vec<Span>,
    /// A whole file could not be read, so any name may be declared in it.
    pub(super) incomplete: bool,
    /// A staff list could not be read.
    pub(super) people_incomplete: bool,
    pub(super) failures: usize,
}

impl Symbols {
    /// Declares a name, unless it is taken. The program's own names hide the standard library's,
    /// so that a name added there breaks no program.
    pub(super) fn declare(
        &mut self,
        name: &Name,
        definition: Definition,
        extent: Span,
    ) -> Option<usize> {
        let (index, built_in) = (self.all.len(), self.built_in_files.contains(&name.span.file));
        if let Some(namespace) = definition.namespace() {
            match self.find(namespace, &name.text).map(|first| &self.all[first]) {
                Some(first) if first.built_in == built_in => {
                    let message = format!("{} is declared twice", quote(&name.text));
                    let diagnostic = Diagnostic::new(
                        Code::DuplicateName,
                        message,
                        name.span,
                        "declared again here",
                    );
                    self.duplicates.push(diagnostic.label(
                        first.span,
                        format!("first declared here, as a {}", first.definition.noun()),
                    ));
                    self.failures += 1;
                    return None;
                }
                Some(_) if built_in => {}
                _ => _ = self.by_name[namespace as usize].insert(name.text.clone(), index),
            }
        }
        self.all.push(Symbol {
            name: name.text.clone(),
            definition,
            span: name.span,
            extent,
            built_in,
        });
        self.uses.push((name.span, index));
        Some(index)
    }

    pub fn find(&self, namespace: Namespace, name: &str) -> Option<usize> {
        self.by_name[namespace as usize].get(name).copied()
    }

    pub fn definition(&self, namespace: Namespace, name: &str) -> Option<Definition> {
        self.find(namespace, name).map(|symbol| self.all[symbol].definition)
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = &str> {
        self.by_name[namespace as usize].keys().map(String::as_str)
    }

    /// Looks a name up and records the use.
    pub(super) fn mention(&mut self, namespace: Namespace, name: &Name) -> Option<Definition> {
        let symbol = self.find(namespace, &name.text)?;
        self.uses.push((name.span, symbol));
        Some(self.all[symbol].definition)
    }

    /// As [`Symbols::mention`], but a miss is an error.
    pub(super) fn resolve(
        &mut self,
        namespace: Namespace,
        name: &Name,
        wanted: &'static str,
    ) -> Option<Definition> {
        let definition = self.mention(namespace, name);
        if definition.is_none() {
            self.miss(namespace, name, wanted, Vec::new());
        }
        definition
    }

    pub(super) fn miss(
        &mut self,
        namespace: Namespace,
        name: &Name,
        wanted: &'static str,
        locals: Vec<String>,
    ) {
        self.failures += 1;
        let entry = self.unknown.entry((namespace, name.text.clone()));
        entry.or_insert(Unknown { spans: Vec::new(), wanted, locals }).spans.push(name.span);
    }

    /// One error for each duplicate, and one for each unknown name however often it is used.
    pub(super) fn take_errors(&mut self, sources: &Sources) -> Vec<Diagnostic> {
        let mut errors = std::mem::take(&mut self.duplicates);
        let is_separator = |c: char| {
            c.is_whitespace() || (c.is_ascii_punctuation() && c != '_') || "“”‘’".contains(c)
        };
        let skipped: Vec<_> = self
            .skipped
            .iter()
            .map(|&span| crate::source::text::normalize(sources.text(span)))
            .collect();
        let words: FxHashSet<&str> =
            skipped.iter().flat_map(|text| text.split(is_separator)).collect();
        let mut unknown: Vec<_> = std::mem::take(&mut self.unknown).into_iter().collect();
        unknown.retain(|((namespace, name), _)| {
            let unread = self.incomplete
                || (self.people_incomplete
                    && matches!(namespace, Namespace::Role | Namespace::User));
            !unread
                && (skipped.is_empty()
                    || !name
                        .split(is_separator)
                        .all(|word| word.is_empty() || words.contains(word)))
        });
        unknown.sort_by_key(|(_, unknown)| unknown.spans[0]);
        let shown = unknown.iter().take(limits::DIAGNOSTICS + 1);
        errors.extend(shown.map(|((namespace, name), unknown)| {
            self.unknown_name(*namespace, name, unknown, sources)
        }));
        errors
    }

    fn unknown_name(
        &self,
        namespace: Namespace,
        name: &str,
        unknown: &Unknown,
        sources: &Sources,
    ) -> Diagnostic {
        let Unknown { spans, wanted, locals } = unknown;
        let mut diagnostic = Diagnostic::new(
            Code::UnknownName,
            format!("there is no {wanted} named {}", quote(name)),
            spans[0],
            "not declared",
        );
        for &span in spans[1..].iter().take(4) {
            diagnostic = diagnostic.label(span, "also used here");
        }
        let declares = |text: &str| {
            text.contains(&format!("\ntemplate {name}("))
                || text.contains(&format!("\ncalendar {name} "))
        };
        let module = STANDARD_LIBRARY.iter().find(|(_, text)| {
            matches!(namespace, Namespace::Policy | Namespace::Calendar) && declares(text)
        });
        let other = [Namespace::Flow, Namespace::Role, Namespace::User, Namespace::Calendar]
            .into_iter()
            .find_map(|other| self.find(other, name));
        if let Some((module, _)) = module {
            let file = spans[0].file;
            let (text, newline) = (&sources.get(file).text, sources.get(file).newline());
            let heading: usize = text
                .split_inclusive('\n')
                .take_while(|line| {
                    line.ends_with('\n') && (line.starts_with("//") || line.trim().is_empty())
                })
                .map(str::len)
                .sum();
            return diagnostic.fix(
                format!("it is in the standard library: add `import {module}`"),
                Span::new(file, heading, heading),
                format!("import {module}{newline}"),
            );
        }
        if let Some(other) = other.map(|symbol| &self.all[symbol]) {
            if namespace == Namespace::Flow && matches!(other.definition, Definition::Role(_)) {
                diagnostic = diagnostic.note(
                    "a policy reaches people through a task: `A(Task)` is the members of its roles",
                );
            }
            diagnostic = diagnostic.label(
                other.span,
                format!("this is a {}, not a {wanted}", other.definition.noun()),
            );
        }
        let keyword = (namespace == Namespace::Role).then_some("system");
        if let Some(meant) = closest(
            name,
            locals.iter().map(String::as_str).chain(self.names(namespace)).chain(keyword),
        ) {
            let text = if Some(meant) == keyword { meant.to_owned() } else { spell_name(meant) };
            let edits = spans.iter().map(|&span| Edit { span, text: text.clone() }).collect();
            diagnostic.fixes.push(Fix { message: format!("write {}", quote(meant)), edits });
            return diagnostic.help(format!("did you mean {}?", quote(meant)));
        }
        let known: Vec<String> = self
            .all
            .iter()
            .filter(|symbol| symbol.definition.noun() == *wanted)
            .take(9)
            .map(|symbol| quote(&symbol.name))
            .collect();
        match (namespace, known.len()) {
            (Namespace::User, _) if *wanted != "user" => {
                diagnostic.help(format!("put this under a trigger such as `if hasEnded({0}, Task) then`, or introduce it with `for all {0}`", spell_name(name)))
            }
            (Namespace::Role, 0) => diagnostic.help(format!(
                "declare it with its members: `roles {{ {}: Ana, Ben }}`",
                spell_name(name)
            )),
            (_, 1..=8) => diagnostic.help(format!("there {} {}", if known.len() == 1 { "is only" } else { "are" }, list(&known, "and"))),
            _ => diagnostic,
        }
    }
}
