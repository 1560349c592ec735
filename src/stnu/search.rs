//! The state of one Dijkstra search, reused from search to search.

use super::Point;
use super::graph::{Graph, NONE};
use std::cmp::Ordering;
use std::collections::BinaryHeap;

const FAR: i64 = i64::MAX;

/// Ordered by key alone, the least first.
#[derive(Clone, Copy, Debug, Eq)]
struct Entry {
    key: i64,
    node: Point,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.cmp(&self.key)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

#[derive(Debug, Default)]
pub struct Search {
    pub distance: Vec<i64>,
    /// The arc by which each node was reached.
    pub via: Vec<u32>,
    pub reached: Vec<Point>,
    heap: BinaryHeap<Entry>,
    /// Nodes whose key is the current one. Most are, under a tight potential, and skip the heap.
    level: Vec<Point>,
    key: i64,
}

impl Search {
    /// Forgets the last search, at the cost of what it reached.
    pub fn reset(&mut self, nodes: usize) {
        for node in self.reached.drain(..) {
            self.distance[node as usize] = FAR;
        }
        self.distance.resize(nodes, FAR);
        self.via.resize(nodes, NONE);
        self.heap.clear();
        self.level.clear();
        self.key = i64::MIN;
    }

    /// Records a path to `node`, and says whether it is the shortest so far.
    #[inline]
    pub fn improve(&mut self, node: Point, distance: i64, via: u32) -> bool {
        let known = &mut self.distance[node as usize];
        if distance >= *known {
            return false;
        }
        if std::mem::replace(known, distance) == FAR {
            self.reached.push(node);
        }
        self.via[node as usize] = via;
        true
    }

    #[inline]
    pub fn push(&mut self, key: i64, node: Point) {
        if key == self.key {
            self.level.push(node);
        } else {
            self.heap.push(Entry { key, node });
        }
    }

    /// The next node and its distance. `shift` gives a node's key less its distance.
    #[inline]
    pub fn pop(&mut self, shift: impl Fn(Point) -> i64) -> Option<(Point, i64)> {
        if let Some(node) = self.level.pop() {
            return Some((node, self.distance[node as usize]));
        }
        loop {
            let Entry { key, node } = self.heap.pop()?;
            let distance = self.distance[node as usize];
            if key == distance + shift(node) {
                self.key = key;
                return Some((node, distance));
            }
        }
    }

    /// The nodes that must come before `start`, each the first such on its path through `allowed`
    /// nodes. The potential is the least one, so it tells how negative a path can still become.
    pub fn first_negatives(
        &mut self,
        graph: &Graph,
        potential: &[i64],
        start: Point,
        allowed: impl Fn(Point) -> bool,
    ) -> Vec<Point> {
        self.reset(graph.nodes());
        self.improve(start, 0, NONE);
        self.push(-potential[start as usize], start);
        let mut found = Vec::new();
        while let Some((node, distance)) = self.pop(|node| -potential[node as usize]) {
            if distance < 0 {
                found.push(node);
                continue;
            }
            for (index, arc) in graph.arcs_from(node) {
                let key = distance + arc.weight - potential[arc.to as usize];
                if key < 0 && allowed(arc.to) && self.improve(arc.to, distance + arc.weight, index)
                {
                    self.push(key, arc.to);
                }
            }
        }
        found
    }
}
