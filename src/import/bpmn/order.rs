//! The order and the dominators of a graph that begins at vertex 0.

use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

pub struct Order {
    /// The vertices that are reached, in reverse postorder: only an edge that closes a cycle leads back.
    pub sorted: Vec<usize>,
    /// Each one's place among those.
    pub rank: Vec<usize>,
    /// The last other vertex on every path to it.
    pub dominator: Vec<usize>,
    /// Once for each edge from a vertex that is reached.
    pub predecessors: Vec<Vec<usize>>,
}

impl Order {
    pub fn of(successors: &[Vec<usize>]) -> Self {
        let count = successors.len();
        let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
        let indices: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
        for (from, targets) in successors.iter().enumerate() {
            // The search then finishes the first edge last, which keeps the order of the file.
            for &to in targets.iter().rev() {
                graph.add_edge(indices[from], indices[to], ());
            }
        }
        let (mut search, mut sorted) = (DfsPostOrder::new(&graph, indices[0]), Vec::new());
        while let Some(vertex) = search.next(&graph) {
            sorted.push(vertex.index());
        }
        sorted.reverse();
        let dominators = dominators::simple_fast(&graph, indices[0]);
        let (mut rank, mut dominator) = (vec![usize::MAX; count], vec![0; count]);
        let mut predecessors = vec![Vec::new(); count];
        for (place, &vertex) in sorted.iter().enumerate() {
            rank[vertex] = place;
            dominator[vertex] =
                dominators.immediate_dominator(indices[vertex]).map_or(0, |it| it.index());
            for &to in &successors[vertex] {
                predecessors[to].push(vertex);
            }
        }
        Self { sorted, rank, dominator, predecessors }
    }

    pub fn leads_back(&self, from: usize, to: usize) -> bool {
        self.rank[to] <= self.rank[from]
    }

    pub fn dominates(&self, upper: usize, mut lower: usize) -> bool {
        while self.rank[lower] > self.rank[upper] {
            lower = self.dominator[lower];
        }
        lower == upper
    }

    /// How many edges lead to it without closing a cycle.
    pub fn entries(&self, vertex: usize) -> usize {
        self.predecessors[vertex].iter().filter(|&&from| !self.leads_back(from, vertex)).count()
    }

    /// For each vertex, whether a path leads from it to one of these.
    pub fn reaching(&self, mut waiting: Vec<usize>) -> Vec<bool> {
        let mut reaches = vec![false; self.rank.len()];
        while let Some(vertex) = waiting.pop() {
            if !std::mem::replace(&mut reaches[vertex], true) {
                waiting.extend(&self.predecessors[vertex]);
            }
        }
        reaches
    }
}
