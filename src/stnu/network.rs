//! A network, and the parts of one that can be in conflict.

use crate::ids::LinkId;
use crate::limits;
use rustc_hash::FxHashMap;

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

/// An edge or a link of a network, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    Edge(usize),
    Link(LinkId),
}

#[derive(Clone, Debug)]
pub struct Conflict {
    /// Sorted. Uncontrollable by themselves, given that nothing precedes the origin.
    pub constraints: Vec<Constraint>,
    /// By how much they overshoot in the worst case.
    pub excess: i64,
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

    /// The network of these constraints alone, with its points numbered afresh.
    pub fn restricted(&self, constraints: &[Constraint]) -> Network {
        let mut numbers: FxHashMap<Point, Point> = FxHashMap::default();
        let mut number = |point: Point| {
            let next = numbers.len() as Point;
            *numbers.entry(point).or_insert(next)
        };
        let mut part = Network { origin: self.origin.map(&mut number), ..Network::default() };
        for &constraint in constraints {
            match constraint {
                Constraint::Edge(index) => {
                    let edge = self.edges[index];
                    part.edges.push(Edge { from: number(edge.from), to: number(edge.to), ..edge });
                }
                Constraint::Link(id) => {
                    let link = self.links[id.index()];
                    part.links.push(Link {
                        start: number(link.start),
                        end: number(link.end),
                        ..link
                    });
                }
            }
        }
        part.points = numbers.len();
        part
    }
}
