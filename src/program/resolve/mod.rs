//! Looks up the names in one policy or template, and works out which variables are tasks.

mod scope;

use super::builder::Builder;
use super::policies::{Anchor, Body, Clause, Condition, Set, Slot, Statement, Term, Value};
use super::symbols::{Definition, Namespace};
use super::task_set::TaskSet;
use super::workflow::{ORIGIN, Workflow};
use crate::source::Span;
use crate::syntax::ast::{self, Amount, Name, Side, Type, When};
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
        Some(Arc::new(Body { statement: statement.filter(|_| consistent)?, is_task }))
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
                    _ => self.unknown(Namespace::Flow, name, "task or block"),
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

    fn membership(&mut self, name: &Name, set: &ast::Set) -> Option<Condition> {
        if let ast::Set::Authorized(task, span) = set {
            let (user, task) = (self.user(name), self.task(task));
            return Some(Condition::Authorized { user: user?, task: task?, span: *span });
        }
        let set = self.set(set)?;
        Some(Condition::In(self.task(name)?, set))
    }

    fn statement(&mut self, statement: &ast::Statement) -> Option<Statement> {
        match statement {
            ast::Statement::Block(statements) => {
                self.each(statements, Self::statement).map(Statement::Block)
            }
            ast::Statement::ForAll { variables, set, body } => {
                self.for_all(variables, set.as_ref(), body)
            }
            ast::Statement::If { condition, then, otherwise } => {
                let (condition, then) = (self.condition(condition), self.statement(then));
                let otherwise = match otherwise {
                    Some(otherwise) => Some(Box::new(self.statement(otherwise)?)),
                    None => None,
                };
                Some(Statement::If { condition: condition?, then: Box::new(then?), otherwise })
            }
            ast::Statement::Cannot { side, user, task, clause, span } => {
                let arguments = self.user_and_task(user, task);
                let clause = match clause {
                    Some((op, when)) => Some(self.clause(*op, when)?),
                    None => None,
                };
                arguments.map(|(user, task)| Statement::Cannot {
                    side: *side,
                    user,
                    task,
                    clause,
                    span: *span,
                })
            }
        }
    }

    fn for_all(
        &mut self,
        variables: &[Name],
        set: Option<&ast::Set>,
        body: &ast::Statement,
    ) -> Option<Statement> {
        // The set is looked up before the variables come into scope, since they may hide its names.
        let domain = set.map(|set| match set {
            ast::Set::Authorized(task, span) => self.task(task).map(|task| Err((task, *span))),
            _ => self.set(set).map(Ok),
        });
        let kind = domain
            .as_ref()
            .and_then(Option::as_ref)
            .map(|domain| if domain.is_ok() { Kind::Task } else { Kind::User });
        let outer = self.scope.len();
        let slots = self.each(variables, |this, variable| {
            this.bind(variable, Definition::Variable, kind, outer)
        });
        let body = slots.as_ref().and_then(|_| self.statement(body));
        self.scope.truncate(outer);
        let domain = domain.map_or(Some(None), |domain| domain.map(Some))?;
        Some(slots?.into_iter().rfold(body?, |body, slot| {
            let condition = match &domain {
                Some(Ok(set)) => Condition::In(Term::Slot(slot), set.clone()),
                Some(Err((task, span))) => {
                    Condition::Authorized { user: Term::Slot(slot), task: *task, span: *span }
                }
                None => return Statement::ForAll(slot, Box::new(body)),
            };
            Statement::ForAll(
                slot,
                Box::new(Statement::If { condition, then: Box::new(body), otherwise: None }),
            )
        }))
    }

    fn clause(&mut self, op: ast::Op, when: &When) -> Option<Clause> {
        let (amount, point) = match when {
            When::Date(moment) => {
                return Some(Clause {
                    op,
                    anchor: Anchor::Point(ORIGIN),
                    seconds: self.builder.seconds(*moment)?,
                    parameter: None,
                });
            }
            When::After(amount, point) => (amount, point),
        };
        let anchor = self.anchor(point);
        let (seconds, parameter) = match amount {
            Amount::Seconds(seconds) => (*seconds, None),
            Amount::Parameter(name) => {
                match (
                    self.local(name),
                    self.builder.symbols.definition(Namespace::Flow, &name.text),
                ) {
                    (Some(slot), _) if self.locals[slot].kind.is_some() => {
                        (0, Some(self.expect(slot, Kind::Duration, name.span)?))
                    }
                    (None, None) => {
                        return self.unknown(Namespace::Test, name, "duration parameter");
                    }
                    (_, definition) => {
                        let help = format!(
                            "write `start({0})` or `end({0})`",
                            self.builder.sources.text(name.span)
                        );
                        return self.mismatch(
                            name,
                            &definition.map_or("a variable".to_owned(), Definition::with_article),
                            "a time",
                            &help,
                        );
                    }
                }
            }
        };
        Some(Clause { op, anchor: anchor?, seconds, parameter })
    }

    fn anchor(&mut self, point: &ast::PointRef) -> Option<Anchor> {
        let ast::PointRef::Of(side, name) = point else { return Some(Anchor::Point(ORIGIN)) };
        match (self.local(name), side) {
            (Some(slot), Side::Start | Side::End) => {
                self.expect(slot, Kind::Task, name.span).map(|slot| Anchor::Task(slot, *side))
            }
            (Some(_), _) => self.mismatch(
                name,
                "a variable",
                "a parallel block",
                "a task has only a `start` and an `end`",
            ),
            (None, _) => match self.builder.symbols.mention(Namespace::Flow, name) {
                Some(definition) => self
                    .builder
                    .point_of(definition, *side, name, self.workflow?)
                    .map(Anchor::Point),
                None => self.unknown(Namespace::Flow, name, "task or block"),
            },
        }
    }

    fn condition(&mut self, condition: &ast::Condition) -> Option<Condition> {
        Some(match condition {
            ast::Condition::Has { has, user, task, span } => {
                let (user, task) = self.user_and_task(user, task)?;
                Condition::Has { has: *has, user, task, span: *span }
            }
            ast::Condition::Precedes(first, second) | ast::Condition::Concurrent(first, second) => {
                let (first, second) = (self.task(first), self.task(second));
                let relation = if matches!(condition, ast::Condition::Precedes(..)) {
                    Condition::Precedes
                } else {
                    Condition::Concurrent
                };
                relation(first?, second?)
            }
            ast::Condition::Equal(first, second) => self.equal(first, second)?,
            ast::Condition::In(name, set) => self.membership(name, set)?,
            ast::Condition::Not(inner) => Condition::Not(Box::new(self.condition(inner)?)),
            ast::Condition::And(parts) => Condition::And(self.each(parts, Self::condition)?),
            ast::Condition::Or(parts) => Condition::Or(self.each(parts, Self::condition)?),
        })
    }

    fn equal(&mut self, first: &Name, second: &Name) -> Option<Condition> {
        let local_kind = |name: &Name| self.locals[self.slot(name)?].kind.map(|(kind, _)| kind);
        let declared = |name: &Name| {
            let is = |namespace: Namespace| {
                self.slot(name).is_none()
                    && self.builder.symbols.find(namespace, &name.text).is_some()
            };
            if is(Namespace::Flow) {
                Some(Kind::Task)
            } else {
                is(Namespace::User).then_some(Kind::User)
            }
        };
        let kind =
            local_kind(first).or(local_kind(second)).or(declared(first)).or(declared(second));
        let resolve = match (kind, self.slot(first).zip(self.slot(second))) {
            (None, Some((one, other))) => {
                self.alike.push((one, other, second.span));
                |this: &mut Self, name: &Name| this.local(name).map(Term::Slot)
            }
            (Some(Kind::User), _) => Self::user,
            _ => Self::task,
        };
        let (first, second) = (resolve(self, first), resolve(self, second));
        Some(Condition::Equal(first?, second?))
    }

    /// Gives compared variables one kind. Returns whether they can have one.
    fn settle_comparisons(&mut self) -> bool {
        let mut consistent = true;
        loop {
            let pending = std::mem::take(&mut self.alike);
            let before = pending.len();
            for (one, other, span) in pending {
                match (self.locals[one].kind, self.locals[other].kind) {
                    (Some((kind, _)), _) => consistent &= self.expect(other, kind, span).is_some(),
                    (_, Some((kind, _))) => consistent &= self.expect(one, kind, span).is_some(),
                    (None, None) => self.alike.push((one, other, span)),
                }
            }
            if self.alike.len() == before {
                return consistent;
            }
        }
    }
}
