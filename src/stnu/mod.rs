//! Simple temporal networks with uncertainty, and their dynamic controllability.
//!
//! Nothing here knows of `.pol`. Weights are exact integers, and reaction is instantaneous.

mod bounds;
mod check;
mod conflict;
mod dispatch;
pub mod format;
mod graph;
mod potential;
mod propagate;
mod search;

#[cfg(test)]
pub mod reference;
#[cfg(test)]
pub mod tests;

pub use bounds::{Earliest, Window};
pub use check::{Closure, Verdict, check};
pub use conflict::{Conflict, Constraint, minimize};
pub use dispatch::Dispatcher;

use crate::ids::LinkId;
use crate::limits;

/// A time point's index.
pub type Point = u32;

/// `to - from <= weight`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: Point,
    pub to: Point,
    pub weight: i64,
}

/// A contingent link: nature puts `end` between `low` and `high` after `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub start: Point,
    pub end: Point,
    pub low: i64,
    pub high: i64,
}

/// Links have `0 <= low <= high`, `start != end`, and an `end` of their own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Network {
    pub points: usize,
    pub edges: Vec<Edge>,
    pub links: Vec<Link>,
    /// Every point is at or after this one.
    pub origin: Option<Point>,
}

impl Network {
    /// The constraint with the largest weight, if that is too large for sums to stay exact.
    pub fn too_heavy(&self) -> Option<Constraint> {
        let edges = self
            .edges
            .iter()
            .enumerate()
            .map(|(i, edge)| (edge.weight.unsigned_abs(), Constraint::Edge(i)));
        let links = self
            .links
            .iter()
            .enumerate()
            .map(|(i, link)| (link.high.unsigned_abs(), Constraint::Link(LinkId::new(i))));
        let (weight, constraint) = edges.chain(links).max()?;
        (i128::from(weight) * self.points as i128 > limits::WEIGHT_TIMES_POINTS)
            .then_some(constraint)
    }
}
