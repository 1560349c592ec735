//! The tasks worth trying for a quantifier's variable, so that `concurrent(T, T')` costs nothing
//! where nothing is concurrent.

use crate::program::policies::{Condition, Set, Slot, Statement, Term, Value};
use crate::program::{TaskId, TaskSet, Workflow};
use std::borrow::Cow;

/// The values of a policy's slots. A user's slot never has one.
pub struct Bindings<'a> {
    pub workflow: &'a Workflow,
    pub values: Vec<Option<Value>>,
}

impl Bindings<'_> {
    pub fn task(&self, term: Term) -> Option<TaskId> {
        match term {
            Term::Task(task) => Some(task),
            Term::Slot(slot) => match self.values[slot] {
                Some(Value::Task(task)) => Some(task),
                _ => None,
            },
            Term::User(_) => None,
        }
    }

    pub fn set<'s>(&'s self, set: &'s Set) -> Option<Cow<'s, TaskSet>> {
        match set {
            Set::Tasks(tasks) => Some(Cow::Borrowed(tasks)),
            Set::Parameter(slot) => match &self.values[*slot] {
                Some(Value::Tasks(tasks)) => Some(Cow::Borrowed(tasks)),
                _ => None,
            },
            Set::List(terms) => terms
                .iter()
                .map(|&term| self.task(term))
                .collect::<Option<Vec<_>>>()
                .map(|tasks| Cow::Owned(TaskSet::of(tasks))),
        }
    }

    /// At least the values of `slot` for which the statement forbids something. Adds to `work`.
    pub fn domain(&self, slot: Slot, statement: &Statement, work: &mut usize) -> TaskSet {
        let domain = match statement {
            Statement::Cannot { .. } => TaskSet::everything(),
            Statement::ForAll(_, body) => self.domain(slot, body, work),
            Statement::Block(statements) => statements
                .iter()
                .fold(TaskSet::default(), |all, inner| all.union(&self.domain(slot, inner, work))),
            Statement::If { condition, then, otherwise } => {
                let mut branch = |wanted: bool, body: &Statement| {
                    self.may_be(wanted, slot, condition, work)
                        .intersection(&self.domain(slot, body, work))
                };
                let taken = branch(true, then);
                otherwise
                    .as_ref()
                    .map(|otherwise| taken.union(&branch(false, otherwise)))
                    .unwrap_or(taken)
            }
        };
        *work += 1 + domain.pieces();
        domain
    }

    /// At least the values of `slot` for which the condition can be `wanted`.
    fn may_be(&self, wanted: bool, slot: Slot, condition: &Condition, work: &mut usize) -> TaskSet {
        let this = Term::Slot(slot);
        let other = |first: Term, second: Term| {
            if first == this {
                self.task(second)
            } else if second == this {
                self.task(first)
            } else {
                None
            }
        };
        let exact = match *condition {
            Condition::Not(ref inner) => return self.may_be(!wanted, slot, inner, work),
            Condition::And(ref parts) | Condition::Or(ref parts) => {
                let all = matches!(condition, Condition::And(_)) == wanted;
                let combine = if all { TaskSet::intersection } else { TaskSet::union };
                let start = if all { TaskSet::everything() } else { TaskSet::default() };
                return parts.iter().fold(start, |so_far, part| {
                    *work += so_far.pieces();
                    combine(&so_far, &self.may_be(wanted, slot, part, work))
                });
            }
            Condition::Equal(first, second) => other(first, second).map(|task| TaskSet::of([task])),
            Condition::Concurrent(first, second) => {
                other(first, second).map(|task| self.workflow.concurrent_with(task))
            }
            Condition::Precedes(first, second) if first == this => {
                self.task(second).map(|task| self.workflow.tasks_before(task))
            }
            Condition::Precedes(first, second) => {
                other(first, second).map(|task| self.workflow.tasks_after(task))
            }
            Condition::In(term, ref set) if term == this => self.set(set).map(Cow::into_owned),
            _ => None,
        };
        *work += 1 + exact.as_ref().map_or(0, TaskSet::pieces);
        exact.map_or_else(TaskSet::everything, |set| if wanted { set } else { set.complement() })
    }
}
