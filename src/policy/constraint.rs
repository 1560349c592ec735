//! The time during which a prohibition or a rule blocks.

use crate::calendar::{Clock, duration};
use crate::program::{ORIGIN, PointId, Workflow};
use crate::source::text::quote;
use crate::syntax::ast::Op;
use std::cmp::Ordering;

/// Blocks while the current time is `op` the time `seconds` after `point`.
/// One that counts from the origin is the paper's Type-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleConstraint {
    pub point: PointId,
    pub seconds: i64,
    pub op: Op,
}

impl RuleConstraint {
    /// Blocks from the origin on.
    pub const ALWAYS: Self = Self { point: ORIGIN, seconds: 0, op: Op::GreaterOrEqual };

    /// Blocks until the point has happened, and in that second.
    pub fn until(point: PointId) -> Self {
        Self { point, seconds: 0, op: Op::LessOrEqual }
    }

    /// Whether it blocks at `now`, given the time of its point if that has happened.
    pub fn blocks(self, now: i64, point_time: Option<i64>) -> bool {
        let order = point_time.map_or(Ordering::Less, |time| now.cmp(&(time + self.seconds)));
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

    /// The same as Type-1, given the time of its point if that has happened.
    pub fn reduced(self, point_time: Option<i64>) -> Self {
        match point_time {
            Some(time) => Self { point: ORIGIN, seconds: time + self.seconds, op: self.op },
            None => self,
        }
    }

    /// The paper's notation: `⟨end(A) + 2h, ≤⟩`.
    pub fn notation(self, workflow: &Workflow) -> String {
        let sign = match self.op {
            Op::Less => "<",
            Op::LessOrEqual => "≤",
            Op::Greater => ">",
            Op::GreaterOrEqual => "≥",
            Op::Equal => "=",
            Op::NotEqual => "≠",
        };
        match (self.point, self.seconds) {
            (ORIGIN, seconds) => format!("⟨{}, {sign}⟩", duration::show(seconds)),
            (point, 0) => format!("⟨{}, {sign}⟩", workflow.point_name(point)),
            (point, seconds) => {
                format!("⟨{} + {}, {sign}⟩", workflow.point_name(point), duration::show(seconds))
            }
        }
    }

    /// When it blocks: "until 14:00 (inclusive)".
    pub fn words(self, workflow: &Workflow, clock: &Clock) -> String {
        let time = match (self.point, self.seconds) {
            (ORIGIN, seconds) => clock.phrase(seconds),
            (point, 0) => quote(&workflow.point_name(point)),
            (point, seconds) => {
                format!("{} after {}", duration::show(seconds), quote(&workflow.point_name(point)))
            }
        };
        match self.op {
            Op::Less => format!("until {time}"),
            Op::LessOrEqual => format!("until {time} (inclusive)"),
            Op::Greater => format!("later than {time}"),
            Op::GreaterOrEqual => format!("from {time}"),
            Op::Equal => format!("exactly at {time}"),
            Op::NotEqual => format!("except exactly at {time}"),
        }
    }
}
