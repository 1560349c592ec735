//! The conditions of a body, and what comparing two variables says of their kinds.

use super::{Kind, Resolver};
use crate::program::policies::{Condition, Term};
use crate::program::symbols::Namespace;
use crate::syntax::ast::{self, Name};

impl Resolver<'_, '_> {
    pub(super) fn condition(&mut self, condition: &ast::Condition) -> Option<Condition> {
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

    fn membership(&mut self, name: &Name, set: &ast::Set) -> Option<Condition> {
        if let ast::Set::Authorized(task, span) = set {
            let (user, task) = (self.user(name), self.task(task));
            return Some(Condition::Authorized { user: user?, task: task?, span: *span });
        }
        let set = self.set(set)?;
        Some(Condition::In(self.task(name)?, set))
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
    pub(super) fn settle_comparisons(&mut self) -> bool {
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
