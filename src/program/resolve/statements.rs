//! The statements of a body.

use super::{Kind, Resolver};
use crate::program::policies::{Condition, Set, Slot, Statement, Term};
use crate::program::symbols::Definition;
use crate::source::Span;
use crate::syntax::ast::{self, Name};

/// What the variables of a `for all` range over.
enum Domain {
    /// All tasks or all users, as their uses will show.
    Everything,
    Tasks(Set),
    /// `A(T)`.
    UsersOf(Term, Span),
}

impl Domain {
    fn condition_on(&self, variable: Slot) -> Option<Condition> {
        match self {
            Self::Everything => None,
            Self::Tasks(set) => Some(Condition::In(Term::Slot(variable), set.clone())),
            Self::UsersOf(task, span) => {
                Some(Condition::Authorized { user: Term::Slot(variable), task: *task, span: *span })
            }
        }
    }
}

impl Resolver<'_, '_> {
    pub(super) fn statement(&mut self, statement: &ast::Statement) -> Option<Statement> {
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
                let (user, task) = arguments?;
                Some(Statement::Cannot { side: *side, user, task, clause, span: *span })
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
        let domain = match set {
            None => Some(Domain::Everything),
            Some(ast::Set::Authorized(task, span)) => {
                self.task(task).map(|task| Domain::UsersOf(task, *span))
            }
            Some(set) => self.set(set).map(Domain::Tasks),
        };
        let kind = match domain {
            Some(Domain::Tasks(_)) => Some(Kind::Task),
            Some(Domain::UsersOf(..)) => Some(Kind::User),
            Some(Domain::Everything) | None => None,
        };
        let outer = self.scope.len();
        let slots = self.each(variables, |this, variable| {
            this.bind(variable, Definition::Variable, kind, outer)
        });
        let body = if slots.is_some() { self.statement(body) } else { None };
        self.scope.truncate(outer);

        let (domain, mut statement) = (domain?, body?);
        for slot in slots?.into_iter().rev() {
            if let Some(condition) = domain.condition_on(slot) {
                statement = Statement::If { condition, then: Box::new(statement), otherwise: None };
            }
            statement = Statement::ForAll(slot, Box::new(statement));
        }
        Some(statement)
    }
}
