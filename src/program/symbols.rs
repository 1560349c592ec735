//! Every declared name and every use of one. The language server reads the same table.

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{AwaitId, BlockId, RoleId, TaskId, UserId};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Namespace {
    /// Tasks, events, blocks and the workflow.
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
    Await(AwaitId),
    /// A named block, or the workflow.
    Block(BlockId),
    Case(BlockId),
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
            Self::Await(_) => "event",
            Self::Block(_) => "block",
            Self::Case(_) => "case",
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

    pub fn with_article(self) -> String {
        format!("{} {}", if matches!(self, Self::Await(_)) { "an" } else { "a" }, self.noun())
    }

    /// Variables and parameters have none, as they live in their statement; nor has a case.
    pub fn namespace(self) -> Option<Namespace> {
        Some(match self {
            Self::Task(_) | Self::Await(_) | Self::Block(_) => Namespace::Flow,
            Self::Role(_) => Namespace::Role,
            Self::User(_) => Namespace::User,
            Self::Calendar(_) => Namespace::Calendar,
            Self::Policy | Self::Template(_) => Namespace::Policy,
            Self::Test => Namespace::Test,
            Self::Case(_) | Self::Parameter | Self::Variable => return None,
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
pub(super) struct Unknown {
    pub spans: Vec<Span>,
    pub wanted: &'static str,
    pub locals: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Symbols {
    pub all: Vec<Symbol>,
    /// Each place that names a symbol, its declaration included.
    pub uses: Vec<(Span, usize)>,
    by_name: BTreeMap<Namespace, FxHashMap<String, usize>>,
    pub(super) unknown: BTreeMap<(Namespace, String), Unknown>,
    pub(super) duplicates: Vec<Diagnostic>,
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
                        format!("first declared here, as {}", first.definition.with_article()),
                    ));
                    self.failures += 1;
                    return None;
                }
                Some(_) if built_in => {}
                _ => {
                    self.by_name.entry(namespace).or_default().insert(name.text.clone(), index);
                }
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
        self.by_name.get(&namespace)?.get(name).copied()
    }

    pub fn definition(&self, namespace: Namespace, name: &str) -> Option<Definition> {
        self.find(namespace, name).map(|symbol| self.all[symbol].definition)
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = &str> {
        self.by_name.get(&namespace).into_iter().flat_map(FxHashMap::keys).map(String::as_str)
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
}
