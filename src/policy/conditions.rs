//! Settles what a condition says of tasks, and leaves what it says of users as alternatives.

use super::narrow::Bindings;
use super::trigger::{Atom, Conjunction};
use crate::budget::{Budget, InternalFault, Undecided};
use crate::limits;
use crate::program::policies::{Condition, Term};
use crate::program::{Order, TaskId};

/// Why the policies cannot all be expanded.
pub enum Halt {
    Limit(&'static str, u64),
    Undecided(Undecided),
}

pub struct Evaluator<'a> {
    pub bindings: Bindings<'a>,
    pub budget: Budget,
}

impl Evaluator<'_> {
    pub fn spend(&self, steps: usize) -> Result<(), Halt> {
        self.budget.spend(steps).map_err(|why| match why {
            Undecided::Spent => Halt::Limit("steps to expand the policies", limits::EXPANSION),
            _ => Halt::Undecided(why),
        })
    }

    /// The condition's value, where the tasks alone settle it.
    pub fn truth(&self, condition: &Condition, work: &mut usize) -> Option<bool> {
        let Bindings { workflow, .. } = self.bindings;
        let tasks =
            |first: Term, second: Term| self.bindings.task(first).zip(self.bindings.task(second));
        let order = |(first, second): (TaskId, TaskId)| {
            workflow.order(workflow.task(first).start, workflow.task(second).start)
        };
        *work += 1;
        match *condition {
            Condition::Equal(first, second) => {
                tasks(first, second).map(|(first, second)| first == second)
            }
            Condition::Precedes(first, second) => {
                tasks(first, second).map(|tasks| order(tasks) == Order::Before)
            }
            Condition::Concurrent(first, second) => {
                tasks(first, second).map(|tasks| order(tasks) == Order::Concurrent)
            }
            Condition::In(task, ref set) => {
                Some(self.bindings.set(set)?.contains(self.bindings.task(task)?))
            }
            Condition::Not(ref inner) => self.truth(inner, work).map(|holds| !holds),
            Condition::And(ref parts) | Condition::Or(ref parts) => {
                let (decisive, mut settled) = (matches!(condition, Condition::Or(_)), true);
                for part in parts {
                    match self.truth(part, work) {
                        Some(value) if value == decisive => return Some(decisive),
                        value => settled &= value.is_some(),
                    }
                }
                settled.then_some(!decisive)
            }
            Condition::Has { .. } | Condition::Authorized { .. } => None,
        }
    }

    /// Joins each of `alternatives` with each way in which the condition can be `holds`.
    pub fn conjoin(
        &self,
        mut alternatives: Vec<Conjunction>,
        condition: &Condition,
        holds: bool,
    ) -> Result<Vec<Conjunction>, Halt> {
        let atom = match *condition {
            Condition::Not(ref inner) => return self.conjoin(alternatives, inner, !holds),
            Condition::And(ref parts) | Condition::Or(ref parts)
                if matches!(condition, Condition::And(_)) == holds =>
            {
                self.spend(parts.len() / 4)?;
                for part in parts {
                    alternatives = self.conjoin(alternatives, part, holds)?;
                }
                return Ok(alternatives);
            }
            _ if self.truth(condition, &mut 0) == Some(holds) => return Ok(alternatives),
            Condition::And(ref parts) | Condition::Or(ref parts) => {
                let mut all = Vec::new();
                for part in parts {
                    self.spend(alternatives.iter().map(|atoms| 1 + atoms.len()).sum())?;
                    all.extend(self.conjoin(alternatives.clone(), part, holds)?);
                    if all.len() > limits::ALTERNATIVES {
                        return Err(Halt::Limit(
                            "alternatives around one prohibition",
                            limits::ALTERNATIVES as u64,
                        ));
                    }
                }
                return Ok(all);
            }
            Condition::Has { has, user, task: term, span } => {
                Atom::Has { has, user, task: self.bound_task(term)?, span }
            }
            Condition::Authorized { user, task: term, span } => {
                Atom::Authorized { user, task: self.bound_task(term)?, span }
            }
            Condition::Equal(first, second) if self.bindings.task(first).is_none() => {
                Atom::Same(first, second)
            }
            _ => return Ok(Vec::new()),
        };
        self.spend(alternatives.len())?;
        for atoms in &mut alternatives {
            atoms.push((atom, holds));
        }
        Ok(alternatives)
    }

    /// The task of a term that the types say is one. Every quantifier around it has given it a value.
    pub fn bound_task(&self, term: Term) -> Result<TaskId, Halt> {
        let fault = InternalFault("a policy's variable stands for no task");
        self.bindings.task(term).ok_or(Halt::Undecided(fault.into()))
    }
}
