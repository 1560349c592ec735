//! One branch of a split: the vertices that only its edge leads to, and how its token leaves them.

use super::graph::{Action, Ending, Graph};
use super::tree::Question;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known of the edges between a graph's vertices, while its parallel parts are folded.
pub struct Entries {
    /// For each vertex, the edges to it that close no cycle.
    pub count: Vec<usize>,
    /// The edges that close one.
    pub back: FxHashSet<(usize, usize)>,
}

pub struct Branch {
    pub first: usize,
    /// Each comes after those that lead to it, cycles aside. End events are not among them.
    pub vertices: Vec<usize>,
    /// The edges that lead to other vertices, as pairs.
    pub exits: Vec<(usize, usize)>,
    /// The end events that it leads to.
    pub ends: Vec<usize>,
}

/// How a branch may end its whole scope: in the runs with that answer, or else in all.
pub struct Abort {
    pub question: Option<Question>,
    pub end: usize,
}

impl Branch {
    pub fn explore(graph: &Graph, entries: &Entries, split: usize, first: usize) -> Self {
        let mut branch = Self { first, vertices: Vec::new(), exits: Vec::new(), ends: Vec::new() };
        let (mut arrivals, mut inside) =
            (FxHashMap::<usize, usize>::default(), FxHashSet::default());
        let mut waiting = vec![(split, first)];
        while let Some((from, to)) = waiting.pop() {
            if graph.ending(to).is_some() {
                branch.ends.push(to);
                continue;
            }
            branch.exits.push((from, to));
            if entries.back.contains(&(from, to)) {
                continue;
            }
            let arrived = arrivals.entry(to).or_default();
            *arrived += 1;
            let waits = matches!(graph[to].action, Action::Join) && entries.count[to] > 1;
            if *arrived == entries.count[to] && !waits {
                inside.insert(to);
                branch.vertices.push(to);
                waiting.extend(graph[to].edges.iter().map(|edge| (to, edge.to)));
            }
        }
        branch.exits.retain(|(_, to)| !inside.contains(to));
        branch
    }

    /// The join at which its token always arrives, unless it ends the scope.
    pub fn join(&self, graph: &Graph, entries: &Entries, is_optional: bool) -> Option<usize> {
        let &(_, join) = self.exits.first()?;
        let fits = match graph[join].action {
            Action::Join => self.exits.len() == 1 && !is_optional,
            Action::InclusiveJoin => true,
            _ => false,
        };
        let arrives = self.exits.iter().all(|exit| exit.1 == join && !entries.back.contains(exit));
        let may_end = self.ends.iter().any(|&end| graph.ending(end) == Some(&Ending::Plain));
        (fits && arrives && !may_end).then_some(join)
    }

    /// The decisions after which it can only come to an end for which `aborts` holds. Nothing comes
    /// back if an `if` cannot tell: a choice that some runs pass by keeps its outcome from an earlier
    /// round, which is harmless only if the abort `ends_the_run`.
    pub fn aborts(
        &self,
        graph: &Graph,
        aborts: &dyn Fn(&Ending) -> bool,
        ends_the_run: bool,
    ) -> Option<Vec<Abort>> {
        let mut fate = FxHashMap::default();
        for &end in self.ends.iter().filter(|&&end| graph.ending(end).is_some_and(aborts)) {
            fate.insert(end, end);
        }
        if fate.is_empty() {
            return Some(Vec::new());
        }
        for &vertex in self.vertices.iter().rev() {
            let mut fates = graph[vertex].edges.iter().map(|edge| fate.get(&edge.to).copied());
            if let Some(Some(end)) = fates.next()
                && fates.all(|other| other.is_some_and(|it| graph.ending(it) == graph.ending(end)))
            {
                fate.insert(vertex, end);
            }
        }
        if let Some(&end) = fate.get(&self.first) {
            return Some(vec![Abort { question: None, end }]);
        }
        let mut always_met = self.first;
        for _ in &self.vertices {
            let [only] = &graph[always_met].edges[..] else { break };
            always_met = only.to;
        }
        let mut found = Vec::new();
        for &vertex in self.vertices.iter().filter(|vertex| !fate.contains_key(vertex)) {
            for (case, edge) in graph[vertex].edges.iter().enumerate() {
                let Some(&end) = fate.get(&edge.to) else { continue };
                let question = match graph[vertex].action {
                    _ if !ends_the_run && vertex != always_met => return None,
                    Action::Choice(choice, _) => Question { choice, case },
                    Action::Ask(question) if case == 0 => question,
                    _ => return None,
                };
                found.push(Abort { question: Some(question), end });
            }
        }
        Some(found)
    }
}
