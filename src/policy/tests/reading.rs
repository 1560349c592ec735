//! The slow twin of the compiler and the judge: reads policies as they are written, trying every
//! task and every person for every variable.

use crate::program::policies::{Anchor, Condition, Policy, Set, Statement, Term, Value};
use crate::program::{ORIGIN, PointId, Program, TaskId, Workflow};
use crate::syntax::ast::{Has, Op, Side};
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

/// A person doing a point. The number after the last user's is a stranger's.
pub type Deed = (usize, PointId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clause {
    pub op: Op,
    pub seconds: i64,
    pub anchor: PointId,
}

impl Clause {
    pub fn holds(self, now: i64, anchor_time: Option<i64>) -> bool {
        let then = anchor_time.map_or(i64::MAX, |time| time + self.seconds);
        match self.op {
            Op::Less => now < then,
            Op::LessOrEqual => now <= then,
            Op::Greater => now > then,
            Op::GreaterOrEqual => now >= then,
            Op::Equal => now == then,
            Op::NotEqual => now != then,
        }
    }
}

/// A policy forbids something, with this clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ban {
    pub policy: usize,
    pub clause: Option<Clause>,
}

pub struct Reading<'a> {
    program: &'a Program,
    workflow: &'a Workflow,
    /// Pairs of tasks.
    precedes: HashSet<(TaskId, TaskId)>,
    concurrent: HashSet<(TaskId, TaskId)>,
    /// The points that some run has twice.
    repeating: HashSet<PointId>,
    known: RefCell<HashMap<(Deed, Deed), Vec<Ban>>>,
}

impl<'a> Reading<'a> {
    pub fn new(
        program: &'a Program,
        precedes: HashSet<(TaskId, TaskId)>,
        concurrent: HashSet<(TaskId, TaskId)>,
        repeating: HashSet<PointId>,
    ) -> Self {
        let workflow = program.workflow.as_ref().unwrap();
        Self { program, workflow, precedes, concurrent, repeating, known: RefCell::default() }
    }

    /// That of a straight workflow, whose order is found by following its links.
    pub fn straight(program: &'a Program) -> Self {
        let workflow = program.workflow.as_ref().unwrap();
        let mut before: Vec<HashSet<PointId>> = Vec::new();
        for direct in workflow.predecessors() {
            let further = direct.iter().flat_map(|&point| before[point as usize].iter().copied());
            before.push(further.chain(direct.iter().copied()).collect());
        }
        let (mut precedes, mut concurrent) = (HashSet::new(), HashSet::new());
        for (first, one) in workflow.numbered() {
            for (second, other) in workflow.numbered() {
                if before[other.start as usize].contains(&one.start) {
                    precedes.insert((first, second));
                } else if first != second && !before[one.start as usize].contains(&other.start) {
                    concurrent.insert((first, second));
                }
            }
        }
        Self::new(program, precedes, concurrent, HashSet::new())
    }

    /// What the policies say of the deed `asked` on account of the deed `done`, after `overrides`.
    /// Those must not run in a circle.
    pub fn bans(&self, done: Deed, asked: Deed) -> Vec<Ban> {
        let all = self.bans_as_written(done, asked);
        // No clause does not conflict with the clause that a rule writes for it.
        let is_to_own_end =
            self.workflow.tasks.iter().any(|it| (it.start, it.end()) == (done.1, asked.1));
        let own = if self.repeating.contains(&asked.1) && !is_to_own_end {
            Clause { op: Op::GreaterOrEqual, seconds: 0, anchor: ORIGIN }
        } else {
            Clause { op: Op::LessOrEqual, seconds: 0, anchor: asked.1 }
        };
        let beats = |winner: &Ban, loser: &Ban| {
            let policies = &self.program.policies;
            policies[winner.policy].overrides.contains(&policies[loser.policy].name)
                && winner.clause.unwrap_or(own) != loser.clause.unwrap_or(own)
        };
        all.iter().copied().filter(|ban| !all.iter().any(|other| beats(other, ban))).collect()
    }

    pub fn is_ever_overridden(&self, policy: usize) -> bool {
        let policies = &self.program.policies;
        policies.iter().any(|other| other.overrides.contains(&policies[policy].name))
    }

    pub fn bans_as_written(&self, done: Deed, asked: Deed) -> Vec<Ban> {
        let read = || {
            let mut bans = Vec::new();
            for (index, policy) in self.program.policies.iter().enumerate() {
                // An actor that no `for all` introduces matters only as the one who did the deed.
                let slots = policy.body.is_task.len();
                let mut attempt = Attempt {
                    reading: self,
                    policy,
                    done,
                    asked,
                    tasks: vec![None; slots],
                    people: vec![done.0; slots],
                    clauses: Vec::new(),
                };
                attempt.read(&policy.body.statement);
                bans.extend(
                    attempt.clauses.into_iter().map(|clause| Ban { policy: index, clause }),
                );
            }
            bans
        };
        self.known.borrow_mut().entry((done, asked)).or_insert_with(read).clone()
    }
}

struct Attempt<'a> {
    reading: &'a Reading<'a>,
    policy: &'a Policy,
    done: Deed,
    asked: Deed,
    /// The values of the variables.
    tasks: Vec<Option<TaskId>>,
    people: Vec<usize>,
    clauses: Vec<Option<Clause>>,
}

impl Attempt<'_> {
    fn task(&self, term: Term) -> Option<TaskId> {
        match term {
            Term::Task(task) => Some(task),
            Term::Slot(slot) => match self.policy.arguments.get(slot) {
                Some(&Value::Task(task)) => Some(task),
                _ => self.tasks[slot],
            },
            Term::User(_) => None,
        }
    }

    fn point(&self, term: Term, side: Side) -> PointId {
        self.reading.workflow.task(self.task(term).unwrap()).point(side)
    }

    fn person(&self, term: Term) -> usize {
        let Term::Slot(slot) = term else { panic!("{term:?} is no variable") };
        self.people[slot]
    }

    fn read(&mut self, statement: &Statement) {
        match statement {
            Statement::Block(statements) => {
                for inner in statements {
                    self.read(inner);
                }
            }
            Statement::ForAll(slot, body) if self.policy.body.is_task[*slot] => {
                for (id, task) in self.reading.workflow.numbered() {
                    if !task.automatic {
                        self.tasks[*slot] = Some(id);
                        self.read(body);
                    }
                }
            }
            Statement::ForAll(slot, body) => {
                for person in 0..=self.reading.program.people.users.len() {
                    self.people[*slot] = person;
                    self.read(body);
                }
            }
            Statement::If { condition, then, otherwise } => {
                if self.holds(condition) {
                    self.read(then);
                } else if let Some(otherwise) = otherwise {
                    self.read(otherwise);
                }
            }
            Statement::Cannot { side, user, task, clause, .. } => {
                if (self.person(*user), self.point(*task, *side)) != self.asked {
                    return;
                }
                let clause = clause.map(|clause| Clause {
                    op: clause.op,
                    seconds: match clause.parameter.map(|slot| &self.policy.arguments[slot]) {
                        Some(&Value::Seconds(seconds)) => seconds,
                        _ => clause.seconds,
                    },
                    anchor: match clause.anchor {
                        Anchor::Point(point) => point,
                        Anchor::Task(slot, side) => self.point(Term::Slot(slot), side),
                    },
                });
                self.clauses.push(clause);
            }
        }
    }

    fn holds(&self, condition: &Condition) -> bool {
        let pair =
            |first: Term, second: Term| (self.task(first).unwrap(), self.task(second).unwrap());
        match *condition {
            Condition::Has { has, user, task, .. } => {
                let did = |side: Side| (self.person(user), self.point(task, side)) == self.done;
                (has != Has::Ended && did(Side::Start)) || (has != Has::Started && did(Side::End))
            }
            Condition::Equal(first, second) => match self.task(first) {
                Some(task) => Some(task) == self.task(second),
                None => self.person(first) == self.person(second),
            },
            Condition::Precedes(first, second) => {
                self.reading.precedes.contains(&pair(first, second))
            }
            Condition::Concurrent(first, second) => {
                self.reading.concurrent.contains(&pair(first, second))
            }
            Condition::In(term, ref set) => {
                let members: Vec<TaskId> = match set {
                    Set::Tasks(tasks) => tasks.iter().collect(),
                    Set::List(terms) => terms.iter().filter_map(|&term| self.task(term)).collect(),
                    Set::Parameter(slot) => match &self.policy.arguments[*slot] {
                        Value::Tasks(tasks) => tasks.iter().collect(),
                        other => panic!("{other:?} is no set"),
                    },
                };
                members.contains(&self.task(term).unwrap())
            }
            Condition::Authorized { user, task, .. } => {
                let team = self.reading.workflow.task(self.task(task).unwrap()).team;
                self.reading.program.people.team(team).members.contains(self.person(user))
            }
            Condition::Not(ref inner) => !self.holds(inner),
            Condition::And(ref parts) => parts.iter().all(|part| self.holds(part)),
            Condition::Or(ref parts) => parts.iter().any(|part| self.holds(part)),
        }
    }
}
