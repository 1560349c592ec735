//! The variables of a body: where each is declared, and whether a name is a user or a task.

use super::{Kind, Local, Resolver};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::policies::{Slot, Term};
use crate::program::symbols::{Definition, Namespace};
use crate::source::Span;
use crate::source::text::{closest, quote};
use crate::syntax::ast::{self, Name};

/// Where a name in a user's place is looked up: a task or a role there is a likely slip.
const AS_USER: [Namespace; 3] = [Namespace::User, Namespace::Flow, Namespace::Role];

impl Resolver<'_, '_> {
    /// Brings a name into scope. It must differ from the names in scope from position `siblings` on.
    pub(super) fn bind(
        &mut self,
        name: &Name,
        definition: Definition,
        kind: Option<Kind>,
        siblings: usize,
    ) -> Option<Slot> {
        if self.scope.len() >= 4 * limits::NESTING {
            self.builder.report(Diagnostic::limit(
                "variables in scope",
                4 * limits::NESTING,
                name.span,
            ));
            return None;
        }
        if self.scope[siblings..].iter().any(|&slot| self.locals[slot].name == name.text) {
            self.builder.report(Diagnostic::new(
                Code::DuplicateName,
                format!("{} is declared twice", quote(&name.text)),
                name.span,
                "already in this list",
            ));
            return None;
        }
        let symbol = self.builder.symbols.declare(name, definition, self.extent);
        self.scope.push(self.locals.len());
        self.locals.push(Local {
            name: name.text.clone(),
            symbol,
            kind: kind.map(|kind| (kind, name.span)),
            reported: false,
        });
        self.scope.last().copied()
    }

    /// Declares the users of `has…` that no `for all` introduces, for the whole body.
    pub(super) fn declare_actors<'t>(
        &mut self,
        statement: &'t ast::Statement,
        bound: &mut Vec<&'t str>,
    ) -> Option<()> {
        match statement {
            ast::Statement::ForAll { variables, body, .. } => {
                bound.extend(variables.iter().map(|variable| variable.text.as_str()));
                self.declare_actors(body, bound)?;
                bound.truncate(bound.len() - variables.len());
            }
            ast::Statement::If { condition, then, otherwise } => {
                let mut conditions = vec![condition];
                while let Some(condition) = conditions.pop() {
                    match condition {
                        ast::Condition::Not(inner) => conditions.push(inner),
                        ast::Condition::And(parts) | ast::Condition::Or(parts) => {
                            conditions.extend(parts.iter().rev())
                        }
                        ast::Condition::Has { user, task, .. } => {
                            let actor = if self.are_swapped(user, task)
                                && !bound.contains(&user.text.as_str())
                            {
                                task
                            } else {
                                user
                            };
                            if !bound.contains(&actor.text.as_str()) && !self.is_declared(actor) {
                                self.bind(actor, Definition::Variable, Some(Kind::User), 0)?;
                                self.warn_if_misspelt_user(actor);
                            }
                        }
                        _ => {}
                    }
                }
                self.declare_actors(then, bound)?;
                if let Some(otherwise) = otherwise {
                    self.declare_actors(otherwise, bound)?;
                }
            }
            ast::Statement::Block(statements) => {
                for inner in statements {
                    self.declare_actors(inner, bound)?;
                }
            }
            ast::Statement::Cannot { .. } => {}
        }
        Some(())
    }

    /// A misspelt user would otherwise become a variable, and bind everyone.
    fn warn_if_misspelt_user(&mut self, actor: &Name) {
        let is_like_a_name = actor.text.len() > 2 && actor.text.starts_with(char::is_uppercase);
        if !is_like_a_name || self.builder.diagnostics.len() > limits::DIAGNOSTICS {
            return;
        }
        let users = self.builder.symbols.names(Namespace::User);
        let Some(user) = closest(&actor.text, users).map(quote) else { return };
        let variable = quote(&actor.text);
        let message =
            format!("{variable} is taken as a variable for any user, though it looks like {user}");
        self.builder.report(
            Diagnostic::new(Code::SimilarNames, message, actor.span, "stands for everyone")
                .help("a policy cannot name a user; call the variable `u`"),
        );
    }

    /// Whether a task stands in the user's place, and no task in its own.
    fn are_swapped(&self, user: &Name, task: &Name) -> bool {
        let is_task = |name: &Name| match self.slot(name) {
            Some(slot) => matches!(self.locals[slot].kind, Some((Kind::Task, _))),
            None => {
                self.builder.symbols.find(Namespace::Flow, &name.text).is_some()
                    && self.builder.symbols.find(Namespace::User, &name.text).is_none()
            }
        };
        is_task(user) && !is_task(task)
    }

    /// The two arguments of a `has…` or a `cannot…`.
    pub(super) fn user_and_task(&mut self, user: &Name, task: &Name) -> Option<(Term, Term)> {
        if self.are_swapped(user, task) {
            let (span, sources) = (user.span.to(task.span), &self.builder.sources);
            let swapped = format!("{}, {}", sources.text(task.span), sources.text(user.span));
            let diagnostic = Diagnostic::new(
                Code::TypeMismatch,
                "the user comes first, and then the task",
                span,
                format!("{} is a task", quote(&user.text)),
            );
            self.builder.report(diagnostic.fix("swap them", span, swapped));
            return None;
        }
        let (user, task) = (self.user(user), self.task(task));
        user.zip(task)
    }

    fn is_declared(&self, name: &Name) -> bool {
        self.slot(name).is_some()
            || AS_USER
                .iter()
                .any(|&namespace| self.builder.symbols.find(namespace, &name.text).is_some())
    }

    pub(super) fn slot(&self, name: &Name) -> Option<Slot> {
        self.scope.iter().rev().copied().find(|&slot| self.locals[slot].name == name.text)
    }

    /// The variable or parameter of that name, with the use recorded.
    pub(super) fn local(&mut self, name: &Name) -> Option<Slot> {
        let slot = self.slot(name)?;
        if let Some(symbol) = self.locals[slot].symbol {
            self.builder.symbols.uses.push((name.span, symbol));
        }
        Some(slot)
    }

    pub(super) fn expect(&mut self, slot: Slot, kind: Kind, span: Span) -> Option<Slot> {
        let local = &mut self.locals[slot];
        let (known, since) = *local.kind.get_or_insert((kind, span));
        if known != kind && !std::mem::replace(&mut local.reported, true) {
            let message = format!(
                "{} is {}, but {} is needed here",
                quote(&local.name),
                known.noun(),
                kind.noun()
            );
            let diagnostic = Diagnostic::new(
                Code::TypeMismatch,
                message,
                span,
                format!("used as {}", kind.noun()),
            );
            self.builder.report(diagnostic.label(since, format!("this makes it {}", known.noun())));
        }
        (known == kind).then_some(slot)
    }

    /// Records a name that is not declared. Only a variable of that `kind` may have been meant.
    pub(super) fn unknown<T>(
        &mut self,
        namespace: Namespace,
        name: &Name,
        wanted: &'static str,
        kind: Kind,
    ) -> Option<T> {
        if namespace != Namespace::Flow || self.workflow.is_some() {
            let mut locals = Vec::new();
            for local in self.scope.iter().map(|&slot| &self.locals[slot]) {
                let fits = match local.kind {
                    Some((known, _)) => known == kind,
                    None => matches!(kind, Kind::User | Kind::Task),
                };
                if fits {
                    locals.push(local.name.clone());
                }
            }
            self.builder.symbols.miss(namespace, name, wanted, locals);
        }
        None
    }

    pub(super) fn mismatch<T>(
        &mut self,
        name: &Name,
        found: &str,
        wanted: &str,
        help: &str,
    ) -> Option<T> {
        let message = format!("{} is {found}, but {wanted} is needed here", quote(&name.text));
        self.builder.report(
            Diagnostic::new(Code::TypeMismatch, message, name.span, format!("not {wanted}"))
                .help(help),
        );
        None
    }

    pub(super) fn user(&mut self, name: &Name) -> Option<Term> {
        if let Some(slot) = self.local(name) {
            return self.expect(slot, Kind::User, name.span).map(Term::Slot);
        }
        match AS_USER
            .into_iter()
            .find_map(|namespace| self.builder.symbols.mention(namespace, name))
        {
            Some(Definition::User(_)) => Some(Term::User(name.span)),
            Some(other) => self.mismatch(
                name,
                &other.with_article(),
                "a user",
                "use a variable, as in `hasStarted(u, Task)`; a task's roles are given with `by`",
            ),
            None => self.unknown(Namespace::User, name, "user or variable", Kind::User),
        }
    }

    pub(super) fn task(&mut self, name: &Name) -> Option<Term> {
        if let Some(slot) = self.local(name) {
            return self.expect(slot, Kind::Task, name.span).map(Term::Slot);
        }
        match self.builder.symbols.mention(Namespace::Flow, name) {
            Some(Definition::Task(task)) => Some(Term::Task(task)),
            Some(Definition::Await(_)) => {
                let help = "nobody does an `await`; a clause may count from its `end`";
                self.mismatch(name, "an event", "a task", help)
            }
            Some(other) => self.mismatch(
                name,
                &other.with_article(),
                "a task",
                "reach the tasks of a block with `for all T in` and its name",
            ),
            None => self.unknown(Namespace::Flow, name, "task", Kind::Task),
        }
    }
}
