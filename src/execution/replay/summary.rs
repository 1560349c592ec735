//! What a whole replay came to.

use super::occasion::Subject;
use crate::execution::violation::{Violation, ViolationKind};
use crate::program::PointId;
use std::collections::BTreeMap;

/// A case that still needs an event.
#[derive(Debug)]
pub struct Unfinished {
    pub number: usize,
    pub name: String,
    pub lacks: PointId,
    /// Those of its last event.
    pub line: usize,
    pub seconds: i64,
    /// The instant of its origin, if it has one.
    pub origin: Option<i64>,
    /// With the point that is late, and its last second.
    pub overdue: Option<(Violation, PointId, i64)>,
}

#[derive(Debug, Default)]
pub struct Summary {
    pub events: usize,
    pub cases: usize,
    /// Rows that could not be read, and rows in which nobody takes up a task or ends it.
    pub bad_rows: usize,
    pub passed_over: usize,
    /// By the number of the policy.
    pub by_policy: BTreeMap<usize, usize>,
    /// The violations that no policy causes.
    pub by_kind: BTreeMap<ViolationKind, usize>,
    /// In the order in which they began in the log.
    pub unfinished: Vec<Unfinished>,
    /// Unfinished cases that are past a deadline at the end of the log, where no other time is given.
    pub past_deadline: usize,
    /// Events of tasks that the program lacks, and those of people's tasks that name nobody. They
    /// count only if `unknown` is not reported.
    pub of_unknown_tasks: usize,
    pub by_nobody: usize,
    /// Those of people's tasks by somebody whom the program lacks, who may be a user spelt otherwise.
    pub by_strangers: usize,
    /// Events that a limit kept from being judged in full, with no finding to say so.
    pub undecided: usize,
    /// Cases of which it was asked, and is not known, whether they are overdue.
    pub perhaps_overdue: usize,
}

impl Summary {
    /// The start of an `await` says nothing, so nobody needs to hear that it was not judged.
    pub(super) fn pass_over(&mut self, subject: Subject) {
        self.passed_over += usize::from(!matches!(subject, Subject::Await(_)));
    }

    pub fn count(&mut self, violation: &Violation) {
        match violation.policy {
            Some(policy) => *self.by_policy.entry(policy).or_default() += 1,
            None => *self.by_kind.entry(violation.kind).or_default() += 1,
        }
    }

    /// Takes in the summary of other cases.
    pub fn add(&mut self, other: Self) {
        self.events += other.events;
        self.cases += other.cases;
        self.bad_rows += other.bad_rows;
        self.passed_over += other.passed_over;
        self.past_deadline += other.past_deadline;
        self.of_unknown_tasks += other.of_unknown_tasks;
        self.by_nobody += other.by_nobody;
        self.by_strangers += other.by_strangers;
        self.undecided += other.undecided;
        self.perhaps_overdue += other.perhaps_overdue;
        for (policy, number) in other.by_policy {
            *self.by_policy.entry(policy).or_default() += number;
        }
        for (kind, number) in other.by_kind {
            *self.by_kind.entry(kind).or_default() += number;
        }
        self.unfinished.extend(other.unfinished);
    }

    pub fn violations(&self) -> usize {
        self.by_policy.values().chain(self.by_kind.values()).sum()
    }

    /// A log in which nothing was judged shows nothing, and so does not pass.
    pub fn is_empty(&self) -> bool {
        self.events == self.of_unknown_tasks + self.by_nobody
    }

    pub fn fails(&self) -> bool {
        self.is_empty() || self.violations() + self.bad_rows > 0
    }
}
