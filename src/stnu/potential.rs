//! The least non-negative solution of the graph, which lets Dijkstra's search take negative arcs.

use super::Point;
use super::graph::{Graph, NONE};
use super::search::Search;
use crate::budget::{Budget, Undecided};
use std::collections::VecDeque;

/// The arcs of a negative cycle.
pub type Cycle = Vec<u32>;

pub enum Solution {
    Potential(Vec<i64>),
    NegativeCycle(Cycle),
}

/// The cycle that `closing` completes, given the arc by which each node was raised.
fn cycle(graph: &Graph, via: &[u32], closing: u32) -> Cycle {
    let first = graph.arcs[closing as usize];
    let mut arcs = vec![closing];
    let mut node = first.to;
    while node != first.from {
        arcs.push(via[node as usize]);
        node = graph.arcs[via[node as usize] as usize].to;
    }
    arcs
}

/// Bellman-Ford with Tarjan's subtree disassembly, which sees a negative cycle as soon as it forms.
pub fn initial(graph: &Graph, order: &[Point], budget: &Budget) -> Result<Solution, Undecided> {
    let nodes = graph.nodes();
    let mut potential = vec![0; nodes];
    let mut via = vec![NONE; nodes];
    // The tree of who raised whom, in preorder, as a ring through a root at index `nodes`.
    // A node at depth 0 is out of the tree: its value is stale, and will be raised again.
    let mut next: Vec<usize> = (1..=nodes).chain([0]).collect();
    let mut previous: Vec<usize> = [nodes].into_iter().chain(0..nodes).collect();
    let mut depth = vec![1u32; nodes + 1];
    depth[nodes] = 0;
    let mut queued = vec![true; nodes];
    let mut queue: VecDeque<Point> = order.iter().copied().collect();

    while let Some(node) = queue.pop_front() {
        let parent = node as usize;
        queued[parent] = false;
        if depth[parent] == 0 {
            continue;
        }
        budget.spend(4)?;
        for (index, arc) in graph.arcs_into(node) {
            let (child, needed) = (arc.from as usize, potential[parent] - arc.weight);
            if needed <= potential[child] {
                continue;
            }
            if let level @ 1.. = depth[child] {
                let mut last = child;
                loop {
                    if last == parent {
                        return Ok(Solution::NegativeCycle(cycle(graph, &via, index)));
                    }
                    depth[last] = 0;
                    if depth[next[last]] <= level {
                        break;
                    }
                    last = next[last];
                }
                next[previous[child]] = next[last];
                previous[next[last]] = previous[child];
            }
            (potential[child], via[child], depth[child]) = (needed, index, depth[parent] + 1);
            (previous[child], next[child]) = (parent, next[parent]);
            previous[next[parent]] = child;
            next[parent] = child;
            if !std::mem::replace(&mut queued[child], true) {
                queue.push_back(arc.from);
            }
        }
    }
    Ok(Solution::Potential(potential))
}

/// Raises the potential after arcs were attached to `target`.
pub fn repair(
    graph: &Graph,
    potential: &mut Vec<i64>,
    target: Point,
    search: &mut Search,
) -> Result<(), Cycle> {
    potential.resize(graph.nodes(), 0);
    // A node's distance is minus the amount by which it must rise.
    search.reset(graph.nodes());
    let mut next = Some((target, 0));
    while let Some((node, distance)) = next {
        potential[node as usize] -= distance;
        let value = potential[node as usize];
        for (index, arc) in graph.arcs_into(node) {
            let slack = potential[arc.from as usize] + arc.weight - value;
            if slack < 0 && arc.from == target {
                return Err(cycle(graph, &search.via, index));
            }
            if slack < 0 && search.improve(arc.from, slack, index) {
                search.push(slack, arc.from);
            }
        }
        next = search.pop(|_| 0);
    }
    Ok(())
}
