//! Looks up the names in one policy or template, and works out which variables are tasks.

mod clauses;
mod conditions;
mod scope;
mod statements;

use super::builder::Builder;
use super::policies::{Body, Set, Slot, Term, Value};
use super::symbols::{Definition, Namespace};
use super::task_set::TaskSet;
use super::workflow::Workflow;
use crate::source::Span;
use crate::syntax::ast::{self, Name, Type};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    User,
    Task,
    Tasks,
    Duration,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Self::User => "a user",
            Self::Task => "a task",
            Self::Tasks => "a set of tasks",
            Self::Duration => "a duration",
        }
    }
}

struct Local {
    name: String,
    symbol: Option<usize>,
    /// What it is, and the use that showed it.
    kind: Option<(Kind, Span)>,
    /// Its misuse was reported.
    reported: bool,
}

/// Each method returns nothing after an error, but looks at all the parts first.
pub struct Resolver<'b, 'f> {
    builder: &'b mut Builder<'f>,
    /// In a library there is none, and its tasks are those of whatever imports it.
    workflow: Option<&'b Workflow>,
    extent: Span,
    locals: Vec<Local>,
    scope: Vec<Slot>,
    /// Two variables compared while the kind of neither was known.
    alike: Vec<(Slot, Slot, Span)>,
}

impl<'b, 'f> Resolver<'b, 'f> {
    fn new(builder: &'b mut Builder<'f>, workflow: Option<&'b Workflow>, extent: Span) -> Self {
        Self { builder, workflow, extent, locals: Vec::new(), scope: Vec::new(), alike: Vec::new() }
    }

    pub(super) fn body(
        builder: &'b mut Builder<'f>,
        workflow: Option<&'b Workflow>,
        parameters: &[(Name, Type)],
        body: Option<&ast::Statement>,
        extent: Span,
    ) -> Option<Arc<Body>> {
        let mut resolver = Self::new(builder, workflow, extent);
        for (name, kind) in parameters {
            let kind = match kind {
                Type::Task => Kind::Task,
                Type::Tasks => Kind::Tasks,
                Type::Duration => Kind::Duration,
            };
            resolver.bind(name, Definition::Parameter, Some(kind), 0)?;
        }
        resolver.declare_actors(body?, &mut Vec::new())?;
        let statement = resolver.statement(body?);
        let consistent = resolver.settle_comparisons();
        let is_task = resolver
            .locals
            .iter()
            .map(|local| matches!(local.kind, Some((Kind::Task, _))))
            .collect();
        if !consistent {
            return None;
        }
        Some(Arc::new(Body { statement: statement?, is_task }))
    }

    /// A task or a set of tasks given to a template.
    pub(super) fn argument(
        builder: &'b mut Builder<'f>,
        workflow: Option<&'b Workflow>,
        set: &ast::Set,
    ) -> Option<Value> {
        let task = |term: &Term| if let Term::Task(task) = *term { Some(task) } else { None };
        match (Self::new(builder, workflow, set.span()).set(set)?, set) {
            (Set::List(terms), ast::Set::Named(_)) => terms.first().and_then(task).map(Value::Task),
            (Set::List(terms), _) => Some(Value::Tasks(TaskSet::of(terms.iter().filter_map(task)))),
            (Set::Tasks(tasks), _) => Some(Value::Tasks(tasks)),
            (Set::Parameter(_), _) => None,
        }
    }

    fn set(&mut self, set: &ast::Set) -> Option<Set> {
        match set {
            ast::Set::List(names, _) => self.each(names, Self::task).map(Set::List),
            ast::Set::Named(name) | ast::Set::Authorized(name, _) => match self.local(name) {
                Some(slot) => self.expect(slot, Kind::Tasks, name.span).map(Set::Parameter),
                None => match self.builder.symbols.mention(Namespace::Flow, name) {
                    Some(Definition::Block(block)) => {
                        Some(Set::Tasks(TaskSet::span(self.workflow?.block(block).tasks.clone())))
                    }
                    Some(Definition::Task(task)) => Some(Set::List(vec![Term::Task(task)])),
                    Some(Definition::Await(_)) => {
                        let help = "policies speak of the tasks that people do";
                        self.mismatch(name, "an event", "a task or a block", help)
                    }
                    _ => self.unknown(Namespace::Flow, name, "task or block", Kind::Tasks),
                },
            },
        }
    }

    fn each<A, B>(
        &mut self,
        items: &[A],
        resolve: impl Fn(&mut Self, &A) -> Option<B>,
    ) -> Option<Vec<B>> {
        let resolved: Vec<Option<B>> = items.iter().map(|item| resolve(self, item)).collect();
        resolved.into_iter().collect()
    }
}
