//! When the points of a controllable network can happen, given floors and ceilings on the clock.
//!
//! Clock bounds stay out of the network. A semi-reducible cycle through the origin is a ceiling
//! followed by a path to a floor, so the network with its bounds is controllable exactly when it
//! is so without them and no point's worst-case earliest time passes its ceiling. Floors can
//! therefore rise one by one, and nothing needs checking again.
//!
//! All of this is fastest when points are numbered roughly in the order in which they happen.

use super::graph::{NONE, Why};
use super::propagate::{Propagation, Push, UNBOUNDED};
use super::search::Search;
use super::{Closure, Point};
use crate::budget::{Budget, Undecided};

/// Each point's earliest time if every unfinished link takes its longest.
///
/// A point has two values. The *sure* one follows from floors alone, and may pass a lower-case
/// edge: a link must start late enough even if it is quick. The *worst* one also counts links at
/// their longest, and passes a lower-case edge only by way of a recorded wait.
#[derive(Debug)]
pub struct Earliest {
    values: Propagation,
    points: usize,
}

fn sure(point: Point) -> u32 {
    2 * point
}

fn worst(point: Point) -> u32 {
    2 * point + 1
}

impl Earliest {
    pub fn new(closure: &Closure) -> Self {
        let graph = &closure.graph;
        let mut pushes = Vec::with_capacity(2 * graph.arcs.len() + 2 * graph.nodes());
        let mut push = |from: u32, to: u32, gain: i64, switch: u32| {
            pushes.push(Push { from, to, gain, switch })
        };
        for node in 0..graph.nodes() as Point {
            push(sure(node), worst(node), 0, NONE);
        }
        for (arc, &why) in graph.arcs.iter().zip(&graph.why) {
            if let Why::Lower(link) = why {
                push(sure(arc.to), sure(arc.from), -arc.weight, 2 * link);
            } else {
                push(sure(arc.to), sure(arc.from), -arc.weight, NONE);
                push(worst(arc.to), worst(arc.from), -arc.weight, NONE);
            }
        }
        for (index, link) in (0..).zip(&graph.links) {
            push(worst(link.start), worst(link.end), link.high, 2 * index + 1);
        }
        for wait in &closure.waits {
            push(
                worst(graph.links[wait.link as usize].start),
                worst(wait.point),
                wait.delay,
                2 * wait.link + 1,
            );
        }
        let mut earliest =
            Self { values: Propagation::new(2 * graph.nodes(), pushes), points: closure.points };
        earliest.values.off = vec![false; 2 * graph.links.len()];
        earliest.reset();
        earliest
    }

    /// Forgets all floors, and admits no point.
    pub fn reset(&mut self) {
        self.values.reset();
        for helper in 2 * self.points..self.values.value.len() {
            self.values.admit(helper as u32);
        }
    }

    /// Takes a point into account. Times are final once every point is admitted and settled.
    pub fn admit(&mut self, point: Point, floor: i64) {
        self.raise(point, floor);
        self.values.admit(sure(point));
        self.values.admit(worst(point));
    }

    /// Admits and settles every point in turn.
    pub fn admit_all(
        &mut self,
        floors: impl Iterator<Item = i64>,
        budget: &Budget,
    ) -> Result<(), Undecided> {
        for (point, floor) in (0..).zip(floors) {
            self.admit(point, floor);
            self.settle(budget, |_, _| ())?;
        }
        Ok(())
    }

    pub fn raise(&mut self, point: Point, floor: i64) {
        self.values.raise(sure(point), floor);
    }

    /// Propagates what was raised, and tells `moved` of each admitted point's new time.
    pub fn settle(
        &mut self,
        budget: &Budget,
        mut moved: impl FnMut(Point, i64),
    ) -> Result<(), Undecided> {
        let points = self.points as u32;
        self.values.settle(budget, |index, time| {
            if index % 2 == 1 && index / 2 < points {
                moved(index / 2, time);
            }
        })
    }

    pub fn time(&self, point: Point) -> i64 {
        self.values.value[worst(point) as usize]
    }

    /// The time before which the point must not happen, whatever the links do.
    pub fn sure_time(&self, point: Point) -> i64 {
        self.values.value[sure(point) as usize]
    }

    /// Says how far a link has got in an execution. It counts from the next [`Earliest::reset`].
    pub fn set_progress(&mut self, link: usize, started: bool, ended: bool) {
        self.values.off[2 * link] = started;
        self.values.off[2 * link + 1] = ended;
    }
}

/// The times that a point takes over all executions that are certain to succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub earliest: i64,
    pub latest: Option<i64>,
}

impl Closure {
    /// Each point's window. The network must be controllable within these floors and ceilings.
    pub fn windows(
        &self,
        floors: &[i64],
        ceilings: &[Option<i64>],
        budget: &Budget,
    ) -> Result<Vec<Window>, Undecided> {
        let points = 0..self.points as Point;
        let earliest =
            self.solve(self.quickest(), points.clone().map(|p| (p, floors[p as usize])), budget)?;
        let negated =
            points.rev().map(|p| (p, ceilings[p as usize].map_or(UNBOUNDED, |ceiling| -ceiling)));
        let latest = self.solve(self.slowest(budget)?, negated, budget)?;
        let window = |point: usize| Window {
            earliest: earliest[point],
            latest: latest[point].checked_neg(),
        };
        Ok((0..self.points).map(window).collect())
    }

    fn solve(
        &self,
        pushes: Vec<Push>,
        floors: impl Iterator<Item = (Point, i64)>,
        budget: &Budget,
    ) -> Result<Vec<i64>, Undecided> {
        let mut values = Propagation::new(self.graph.nodes(), pushes);
        for helper in self.points..self.graph.nodes() {
            values.admit(helper as u32);
        }
        for (point, floor) in floors {
            values.raise(point, floor);
            values.admit(point);
            values.settle(budget, |_, _| ())?;
        }
        Ok(values.value)
    }

    /// Lower bounds when every link takes its shortest.
    fn quickest(&self) -> Vec<Push> {
        let links = &self.graph.links;
        let push = |from: Point, to: Point, gain: i64| Push { from, to, gain, switch: NONE };
        let arcs = self.graph.arcs.iter().map(|arc| push(arc.to, arc.from, -arc.weight));
        let waits = self.waits.iter().map(|wait| (links[wait.link as usize], wait.point));
        let ends = links.iter().map(|&link| (link, link.end));
        arcs.chain(waits.chain(ends).map(|(link, point)| push(link.start, point, link.low)))
            .collect()
    }

    /// Upper bounds, negated, when every link takes its longest but might have been quick.
    fn slowest(&self, budget: &Budget) -> Result<Vec<Push>, Undecided> {
        let graph = &self.graph;
        let mut pushes = Vec::new();
        let mut edge = |from: Point, to: Point, weight: i64| {
            pushes.push(Push { from, to, gain: -weight, switch: NONE })
        };
        for (arc, _) in
            graph.arcs.iter().zip(&graph.why).filter(|(_, why)| !matches!(why, Why::Lower(_)))
        {
            edge(arc.from, arc.to, arc.weight);
        }
        for wait in &self.waits {
            edge(wait.point, graph.links[wait.link as usize].start, -wait.delay);
        }
        let mut search = Search::default();
        for link in &graph.links {
            edge(link.start, link.end, link.high);
            edge(link.end, link.start, -link.high);
            for point in search.first_negatives(graph, &self.potential, link.end, |_| true) {
                edge(link.start, point, link.low + search.distance[point as usize]);
            }
            budget.spend(search.reached.len())?;
        }
        Ok(pushes)
    }
}
