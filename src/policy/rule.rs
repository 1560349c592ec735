//! An SCPR, what its constraint means, and both in words.

use crate::calendar::{Clock, duration};
use crate::program::{ORIGIN, PointId, Workflow};
use crate::source::Span;
use crate::source::text::{list, quote};
use crate::syntax::ast::Op;

/// Whom a rule constrains, relative to the user who fires it.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Users {
    Same,
    Others,
}

/// Blocks while the current time is `op` the time `seconds` after `point`.
/// One that counts from the origin is the paper's Type-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleConstraint {
    pub point: PointId,
    pub seconds: i64,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// An index into the program's policies.
    pub policy: usize,
    pub trigger: PointId,
    pub constraint: RuleConstraint,
    /// Sorted; each is a task's start or end.
    pub targets: Vec<PointId>,
    pub users: Users,
    /// The prohibition, or the `apply`.
    pub source: Span,
}

/// The name of the rule at an index.
pub fn id(index: usize) -> String {
    format!("r{}", index + 1)
}

/// Some seconds after a point.
type Moment = (PointId, i64);

/// Whether the flow guarantees that `first` is no later than `second`.
fn no_later(workflow: &Workflow, first: Moment, second: Moment) -> bool {
    workflow.least_gap(first.0, second.0).is_some_and(|gap| first.1 <= gap + second.1)
}

impl RuleConstraint {
    /// Whether it blocks at `now`, given the time of its point if that has happened.
    pub fn blocks(self, now: i64, point_time: Option<i64>) -> bool {
        let order =
            point_time.map_or(std::cmp::Ordering::Less, |time| now.cmp(&(time + self.seconds)));
        match self.op {
            Op::Less => order.is_lt(),
            Op::LessOrEqual => order.is_le(),
            Op::Greater => order.is_gt(),
            Op::GreaterOrEqual => order.is_ge(),
            Op::Equal => order.is_eq(),
            Op::NotEqual => order.is_ne(),
        }
    }

    /// Whether it blocks for as long as its point has not happened.
    pub fn waits(self) -> bool {
        self.blocks(0, None)
    }

    /// Whether it can never let `target` happen, since it waits for that point or a later one.
    pub fn is_for_good(self, target: PointId, workflow: &Workflow) -> bool {
        self.waits() && workflow.least_gap(target, self.point).is_some()
    }

    /// The first and the last second at which it blocks, where there is one.
    fn extent(self) -> (Option<Moment>, Option<Moment>) {
        let at = |shift: i64| Some((self.point, self.seconds + shift));
        match self.op {
            Op::Less => (None, at(-1)),
            Op::LessOrEqual => (None, at(0)),
            Op::Greater => (at(1), None),
            Op::GreaterOrEqual => (at(0), None),
            Op::Equal => (at(0), at(0)),
            Op::NotEqual => (None, None),
        }
    }

    /// Whether `other` is sure to block whenever this does.
    pub fn implies(self, other: Self, workflow: &Workflow) -> bool {
        let (first, last) = self.extent();
        let starts_by =
            |moment: Moment| first.is_some_and(|first| no_later(workflow, moment, first));
        let ends_by = |moment: Moment| last.is_some_and(|last| no_later(workflow, last, moment));
        match (other.op, other.extent()) {
            _ if self == other => true,
            (Op::NotEqual, _) => {
                ends_by((other.point, other.seconds - 1))
                    || starts_by((other.point, other.seconds + 1))
            }
            (_, (from, until)) => from.is_none_or(starts_by) && until.is_none_or(ends_by),
        }
    }

    /// Whether it is sure to have stopped blocking when `point` happens.
    pub fn is_over_by(self, point: PointId, workflow: &Workflow) -> bool {
        self.extent().1.is_some_and(|last| no_later(workflow, last, (point, -1)))
    }

    /// The paper's notation: `⟨end(A) + 2h, ≤⟩`.
    pub fn notation(self, workflow: &Workflow) -> String {
        let sign = ["<", "≤", ">", "≥", "=", "≠"][self.op as usize];
        match (self.point, self.seconds) {
            (ORIGIN, seconds) => format!("⟨{}, {sign}⟩", duration::show(seconds)),
            (point, 0) => format!("⟨{}, {sign}⟩", workflow.point_name(point)),
            (point, seconds) => {
                format!("⟨{} + {}, {sign}⟩", workflow.point_name(point), duration::show(seconds))
            }
        }
    }

    /// When it blocks `target`: "for good", or "until 14:00 (inclusive)".
    pub fn phrase(self, target: PointId, workflow: &Workflow, clock: &Clock) -> String {
        if self.is_for_good(target, workflow) {
            return "for good".to_owned();
        }
        let time = match (self.point, self.seconds) {
            (ORIGIN, seconds) => clock.phrase(seconds),
            (point, 0) => quote(&workflow.point_name(point)),
            (point, seconds) => {
                format!("{} after {}", duration::show(seconds), quote(&workflow.point_name(point)))
            }
        };
        let words = ["until", "until", "later than", "from", "exactly at", "except exactly at"];
        format!(
            "{} {time}{}",
            words[self.op as usize],
            if self.op == Op::LessOrEqual { " (inclusive)" } else { "" }
        )
    }
}

impl Rule {
    /// The paper's notation: `⟨end(A), ⟨end(A) + 2h, ≤⟩, {start(B)}, =⟩`.
    pub fn notation(&self, workflow: &Workflow) -> String {
        let targets: Vec<String> =
            self.targets.iter().map(|&target| workflow.point_name(target)).collect();
        let users = if self.users == Users::Same { "=" } else { "≠" };
        format!(
            "⟨{}, {}, {{{}}}, {users}⟩",
            workflow.point_name(self.trigger),
            self.constraint.notation(workflow),
            targets.join(", ")
        )
    }

    /// "whoever starts `A`", or "everyone but whoever starts `A`".
    pub fn subject(&self, workflow: &Workflow) -> String {
        let but = if self.users == Users::Others { "everyone but " } else { "" };
        format!("{but}whoever {}", workflow.action(self.trigger, "s"))
    }

    /// What the rule does to some of its targets, as a sentence without its full stop.
    pub fn sentence(&self, targets: &[PointId], workflow: &Workflow, clock: &Clock) -> String {
        let actions = list(targets.iter().map(|&target| workflow.action(target, "ing")), "and");
        let last = targets
            .iter()
            .copied()
            .find(|&target| !self.constraint.is_for_good(target, workflow))
            .unwrap_or(targets[0]);
        format!(
            "{} is blocked from {actions} {}",
            self.subject(workflow),
            self.constraint.phrase(last, workflow, clock)
        )
    }
}
