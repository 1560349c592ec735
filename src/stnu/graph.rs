//! The graph that the check works on: ordinary and lower-case edges, in flat arrays.

use super::{Edge, Link, Network, Point};
use std::ops::Range;

/// No arc, link or step.
pub const NONE: u32 = u32::MAX;

/// The most arcs that one call of [`Graph::attach`] points straight at a node.
const FAN_IN: usize = 12;

/// Why an arc holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// It holds by construction, or because nothing precedes the origin.
    Free,
    /// It is this edge of the network.
    Given(u32),
    /// It is the lower-case edge of this link.
    Lower(u32),
    /// It stands for a recorded path, followed by the link's upper-case edge.
    Derived { link: u32, path: u32 },
}

/// An arc that has no target yet.
#[derive(Clone, Copy, Debug)]
pub struct Incoming {
    pub from: Point,
    pub weight: i64,
    pub why: Why,
}

/// The network's points keep their numbers; helper nodes follow them.
#[derive(Debug, Default)]
pub struct Graph {
    pub arcs: Vec<Edge>,
    pub why: Vec<Why>,
    /// The network's links, each with a start of its own.
    pub links: Vec<Link>,
    /// The link that starts at each node.
    pub activates: Vec<u32>,
    /// Each node's place in time, once the check has set it. A helper has that of its first arc's tail.
    pub rank: Vec<u32>,
    /// Each node's given and derived incoming arcs.
    incoming: Vec<[Range<u32>; 2]>,
    first_out: Vec<u32>,
    next_out: Vec<u32>,
}

impl Graph {
    pub fn new(network: &Network) -> Self {
        let mut graph = Self::default();
        for _ in 0..network.points {
            graph.add_node();
        }
        let mut all: Vec<(Point, Incoming)> =
            Vec::with_capacity(network.edges.len() + network.links.len());
        let mut add = |from: Point, to: Point, weight: i64, why: Why| {
            all.push((to, Incoming { from, weight, why }))
        };
        for (index, &link) in (0..).zip(&network.links) {
            let mut start = link.start;
            if graph.activates[start as usize] != NONE {
                start = graph.add_node();
                add(start, link.start, 0, Why::Free);
                add(link.start, start, 0, Why::Free);
            }
            graph.activates[start as usize] = index;
            graph.links.push(Link { start, ..link });
            add(start, link.end, link.low, Why::Lower(index));
        }
        for (index, edge) in (0..).zip(&network.edges) {
            add(edge.from, edge.to, edge.weight, Why::Given(index));
        }
        // An origin that nothing leaves lies on no cycle, so the arcs into it would change nothing.
        let is_left = |origin: &Point| {
            network.edges.iter().any(|edge| edge.from == *origin)
                || network.links.iter().any(|link| link.start == *origin || link.end == *origin)
        };
        if let Some(origin) = network.origin.filter(is_left) {
            for point in (0..network.points as Point).filter(|&point| point != origin) {
                add(point, origin, 0, Why::Free);
            }
        }

        all.sort_by_key(|&(to, _)| to);
        let mut arcs = Vec::new();
        for group in all.chunk_by(|a, b| a.0 == b.0) {
            arcs.clear();
            arcs.extend(group.iter().map(|&(_, arc)| arc));
            if arcs.len() > FAN_IN {
                arcs.sort_by_key(|arc| (!matches!(arc.why, Why::Lower(_)), arc.weight));
            }
            graph.attach(group[0].0, &arcs, true);
        }
        graph
    }

    pub fn nodes(&self) -> usize {
        self.incoming.len()
    }

    fn add_node(&mut self) -> Point {
        self.incoming.push([0..0, 0..0]);
        self.activates.push(NONE);
        self.rank.push(0);
        self.first_out.push(NONE);
        self.incoming.len() as Point - 1
    }

    fn add_arc(&mut self, from: Point, to: Point, weight: i64, why: Why) {
        self.next_out
            .push(std::mem::replace(&mut self.first_out[from as usize], self.arcs.len() as u32));
        self.arcs.push(Edge { from, to, weight });
        self.why.push(why);
    }

    /// Points `arcs` at `target`, which may happen twice for a node: given arcs, then derived ones.
    ///
    /// If `bundled`, all but the first few go through a chain of helper nodes. A helper is a
    /// controllable point that can always run at the earliest of its bounds, so controllability is
    /// unchanged; but a search that stops at a helper has dealt with all the arcs behind it in one
    /// step. That keeps a wide join, or many overlapping deadlines, from deriving an edge for every pair.
    pub fn attach(&mut self, mut target: Point, arcs: &[Incoming], bundled: bool) {
        let chunks: Vec<&[Incoming]> =
            arcs.chunks(if bundled { FAN_IN } else { usize::MAX }).collect();
        // The least weight in each chunk and those after it.
        let mut least = vec![i64::MAX; chunks.len() + 1];
        for (index, chunk) in chunks.iter().enumerate().rev() {
            least[index] = chunk.iter().map(|arc| arc.weight).fold(least[index + 1], i64::min);
        }
        let mut base = 0;
        for (index, chunk) in chunks.iter().enumerate() {
            let (node, first) = (target, self.arcs.len() as u32);
            for arc in *chunk {
                self.add_arc(arc.from, node, arc.weight - base, arc.why);
            }
            if let Some(next) = chunks.get(index + 1) {
                target = self.add_node();
                self.rank[target as usize] = self.rank[next[0].from as usize];
                self.add_arc(target, node, least[index + 1] - base, Why::Free);
                base = least[index + 1];
            }
            let (added, [given, derived]) =
                (first..self.arcs.len() as u32, &mut self.incoming[node as usize]);
            if Range::is_empty(given) {
                *given = added;
            } else {
                *derived = added;
            }
        }
    }

    /// The arcs into a node as plain slices, each with the number of its first arc.
    #[inline]
    pub fn slices_into(&self, node: Point) -> [(u32, &[Edge]); 2] {
        self.incoming[node as usize]
            .each_ref()
            .map(|range| (range.start, &self.arcs[range.start as usize..range.end as usize]))
    }

    pub fn arcs_into(&self, node: Point) -> impl Iterator<Item = (u32, &Edge)> {
        let [given, derived] = self.incoming[node as usize].clone();
        given.chain(derived).map(|arc| (arc, &self.arcs[arc as usize]))
    }

    pub fn arcs_from(&self, node: Point) -> impl Iterator<Item = (u32, &Edge)> {
        let some = |arc: u32| (arc != NONE).then_some(arc);
        std::iter::successors(some(self.first_out[node as usize]), move |&arc| {
            some(self.next_out[arc as usize])
        })
        .map(|arc| (arc, &self.arcs[arc as usize]))
    }

    /// The nodes that one arc or link puts after `node`, and by how much.
    fn followers(&self, node: Point) -> impl Iterator<Item = (Point, i64)> {
        let later = self
            .arcs_into(node)
            .filter(|(_, arc)| arc.weight <= 0)
            .map(|(_, arc)| (arc.from, -arc.weight));
        later.chain(
            self.links
                .get(self.activates[node as usize] as usize)
                .map(|link| (link.end, link.high)),
        )
    }

    /// The nodes, each before those that must come after it, as far as that is an order.
    pub fn time_order(&self) -> Vec<Point> {
        let mut order = Vec::with_capacity(self.nodes());
        let mut seen = vec![false; self.nodes()];
        let mut stack: Vec<(Point, bool)> =
            (0..self.nodes() as Point).map(|node| (node, false)).collect();
        while let Some((node, finished)) = stack.pop() {
            if finished {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node as usize], true) {
                stack.push((node, true));
                stack.extend(
                    self.followers(node)
                        .filter(|&(next, _)| !seen[next as usize])
                        .map(|(next, _)| (next, false)),
                );
            }
        }
        order.reverse();

        // That order may put unrelated strands one after the other; rough times interleave them.
        let mut time = vec![0; self.nodes()];
        for &node in &order {
            let now = time[node as usize];
            for (next, gap) in self.followers(node) {
                time[next as usize] = time[next as usize].max(now + gap);
            }
        }
        order.sort_by_key(|&node| time[node as usize]);
        order
    }
}
