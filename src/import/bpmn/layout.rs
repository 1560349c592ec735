//! Where each vertex of a reducible graph is written, after Ramsey ("Beyond Relooper", 2022).
//!
//! A vertex with one way in is written where that edge is. One with several follows its dominator,
//! and is reached by leaving a block. Unlike there, what comes after a cycle is moved out of it, and
//! a long row of early ends is written flat.

use super::order::Order;
use crate::limits;

/// A case of a choice with so many levels in it goes on after the choice, if the others stop.
const LEVELS_BEFORE_STOP: usize = 2;
/// With so many it does so anyway.
const LEVELS_BEFORE_LEAVE: usize = 10;
/// A way out of a cycle with so many vertices is written after it, even if others must then jump.
const LONG_WAY_OUT: usize = 6;

pub struct Layout {
    pub order: Order,
    pub is_cycle_head: Vec<bool>,
    /// It is written where the one edge to it is.
    pub is_inline: Vec<bool>,
    /// For each vertex, those that follow it, and those that follow the cycle that it heads.
    pub after: Vec<Vec<usize>>,
    pub after_cycle: Vec<Vec<usize>>,
    /// The successor of a choice that is written after it, and not in its case.
    pub main_case: Vec<Option<usize>>,
}

/// What a vertex dominates, itself included.
struct Subtrees {
    size: Vec<usize>,
    /// No edge leads from there to another vertex.
    is_closed: Vec<bool>,
}

impl Layout {
    /// Edges out of the graph are not among the `successors`. `may_stop` says that they are early
    /// ends of the workflow. Nothing comes back if cycles nest too deeply.
    pub fn of(successors: &[Vec<usize>], is_choice: &[bool], may_stop: bool) -> Option<Self> {
        let (order, count) = (Order::of(successors), successors.len());
        let (cycles, subtrees) = (cycles(&order)?, subtrees(&order, successors));
        let mut layout = Self {
            is_cycle_head: (0..count).map(|it| cycles[it].last() == Some(&it)).collect(),
            is_inline: (0..count).map(|it| order.entries(it) < 2).collect(),
            after: vec![Vec::new(); count],
            after_cycle: vec![Vec::new(); count],
            main_case: vec![None; count],
            order,
        };
        layout.place(successors, &cycles, &subtrees, may_stop);
        layout.flatten(successors, is_choice, &subtrees, may_stop);
        Some(layout)
    }

    fn place(
        &mut self,
        successors: &[Vec<usize>],
        cycles: &[Vec<usize>],
        subtrees: &Subtrees,
        may_stop: bool,
    ) {
        let order = &self.order;
        let left_for = |from: usize, to: usize| {
            cycles[from].iter().copied().filter(move |head| !cycles[to].contains(head))
        };
        let mut ways_out = vec![Vec::new(); successors.len()];
        for &from in &order.sorted {
            for &to in &successors[from] {
                for head in left_for(from, to) {
                    ways_out[head].push(to);
                }
            }
        }
        let outermost_left = |vertex: usize| left_for(order.dominator[vertex], vertex).next();
        for (head, ways) in ways_out.iter().enumerate() {
            let own = ways
                .iter()
                .filter(|&&it| order.entries(it) == 1 && outermost_left(it) == Some(head));
            let Some(&main) = own.max_by_key(|&&it| subtrees.size[it]) else { continue };
            let stops = |it: usize| may_stop && order.entries(it) == 1 && subtrees.is_closed[it];
            if subtrees.size[main] >= LONG_WAY_OUT || ways.iter().all(|&it| it == main || stops(it))
            {
                self.is_inline[main] = false;
            }
        }
        for &vertex in order.sorted.iter().filter(|&&it| !self.is_inline[it]) {
            match outermost_left(vertex) {
                Some(head) => self.after_cycle[head].push(vertex),
                None => self.after[order.dominator[vertex]].push(vertex),
            }
        }
    }

    fn flatten(
        &mut self,
        successors: &[Vec<usize>],
        is_choice: &[bool],
        subtrees: &Subtrees,
        may_stop: bool,
    ) {
        let mut levels = vec![0; successors.len()];
        for &vertex in self.order.sorted.iter().rev() {
            let is_inside = |it: usize| self.is_inline[it] && !self.order.leads_back(vertex, it);
            let inside = || successors[vertex].iter().copied().filter(|&it| is_inside(it));
            let deepest = inside().max_by_key(|&it| (levels[it], subtrees.size[it]));
            let mut main = None;
            if is_choice[vertex]
                && let Some(deepest) = deepest
            {
                let stops =
                    |&it: &usize| it == deepest || (is_inside(it) && subtrees.is_closed[it]);
                let others_stop = may_stop && successors[vertex].iter().all(stops);
                let most = if others_stop { LEVELS_BEFORE_STOP } else { LEVELS_BEFORE_LEAVE };
                main = (levels[deepest] >= most).then_some(deepest);
            }
            let mut own = usize::from(is_choice[vertex]);
            for next in inside() {
                own = own.max(levels[next] + usize::from(is_choice[vertex] && Some(next) != main));
            }
            own = self.after[vertex].iter().map(|&it| levels[it]).fold(own, usize::max);
            own += usize::from(self.is_cycle_head[vertex]);
            levels[vertex] =
                self.after_cycle[vertex].iter().map(|&it| levels[it]).fold(own, usize::max);
            self.main_case[vertex] = main;
        }
    }
}

/// For each vertex, the heads of the cycles that it is in, the outermost first.
fn cycles(order: &Order) -> Option<Vec<Vec<usize>>> {
    let mut cycles = vec![Vec::new(); order.rank.len()];
    for &head in &order.sorted {
        let mut waiting = order.predecessors[head].clone();
        waiting.retain(|&from| order.leads_back(from, head));
        if !waiting.is_empty() {
            cycles[head].push(head);
        }
        while let Some(vertex) = waiting.pop() {
            if cycles[vertex].last() != Some(&head) {
                cycles[vertex].push(head);
                waiting.extend(&order.predecessors[vertex]);
            }
        }
        if cycles[head].len() > limits::NESTING {
            return None;
        }
    }
    Some(cycles)
}

fn subtrees(order: &Order, successors: &[Vec<usize>]) -> Subtrees {
    let count = successors.len();
    let mut depth = vec![0; count];
    for &vertex in &order.sorted[1..] {
        depth[vertex] = depth[order.dominator[vertex]] + 1;
    }
    // An edge stays under every vertex above its target, and one that leads back under that too.
    let (mut size, mut highest) = (vec![1; count], vec![usize::MAX; count]);
    for &vertex in order.sorted[1..].iter().rev() {
        for &to in &successors[vertex] {
            let reached = depth[to] + usize::from(order.leads_back(vertex, to));
            highest[vertex] = highest[vertex].min(reached);
        }
        let above = order.dominator[vertex];
        size[above] += size[vertex];
        highest[above] = highest[above].min(highest[vertex]);
    }
    Subtrees { size, is_closed: (0..count).map(|it| highest[it] > depth[it]).collect() }
}
