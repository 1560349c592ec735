//! Cuts the constraints that make a network uncontrollable down to a minimal set.

use super::{Conflict, Constraint, Edge, Network, Point, Verdict, check};
use crate::budget::{Budget, Undecided};
use rustc_hash::{FxHashMap, FxHashSet};

/// A conflict from which no constraint can be dropped.
pub fn minimize(
    network: &Network,
    mut conflict: Conflict,
    budget: &Budget,
) -> Result<Conflict, Undecided> {
    let mut needed: FxHashSet<Constraint> = FxHashSet::default();
    // In random order, a chain of n constraints takes about log n checks: see `mark_chain`.
    let mut order = conflict.constraints.clone();
    fastrand::Rng::with_seed(0).shuffle(&mut order);
    let mut entries = entries_of(network, &conflict);
    for candidate in order {
        if needed.contains(&candidate) || conflict.constraints.binary_search(&candidate).is_err() {
            continue;
        }
        let rest: Vec<Constraint> =
            conflict.constraints.iter().copied().filter(|&other| other != candidate).collect();
        let part = network.restricted(&rest);
        match check(&part, budget)? {
            Verdict::Controllable(()) => mark_chain(network, &entries, candidate, &mut needed),
            Verdict::Uncontrollable(smaller) => {
                let original = |constraint: &Constraint| match *constraint {
                    Constraint::Edge(index) => rest[index],
                    Constraint::Link(id) => rest[part.edges.len() + id.index()],
                };
                conflict = Conflict {
                    constraints: smaller.constraints.iter().map(original).collect(),
                    ..smaller
                };
                entries = entries_of(network, &conflict);
            }
        }
    }
    Ok(conflict)
}

/// For each point, the constraints by which a cycle can enter it, and where they come from.
type Entries = FxHashMap<Point, Vec<(Constraint, Point)>>;

fn entries_of(network: &Network, conflict: &Conflict) -> Entries {
    let mut entries = Entries::default();
    for &constraint in &conflict.constraints {
        let mut enter =
            |from: Point, to: Point| entries.entry(to).or_default().push((constraint, from));
        match constraint {
            Constraint::Edge(index) => enter(network.edges[index].from, network.edges[index].to),
            Constraint::Link(id) => {
                enter(network.links[id.index()].start, network.links[id.index()].end);
                enter(network.links[id.index()].end, network.links[id.index()].start);
            }
        }
    }
    entries
}

/// Marks `constraint` as needed, and with it the chain that is the only way to reach it.
fn mark_chain(
    network: &Network,
    entries: &Entries,
    constraint: Constraint,
    needed: &mut FxHashSet<Constraint>,
) {
    needed.insert(constraint);
    let Constraint::Edge(index) = constraint else { return };
    let Edge { from: mut point, to: head, .. } = network.edges[index];
    let mut last = constraint;
    while point != head && Some(point) != network.origin {
        let mut others =
            entries.get(&point).into_iter().flatten().filter(|&&(other, _)| other != last);
        let (Some(&(only, from)), None) = (others.next(), others.next()) else { return };
        if !needed.insert(only) && matches!(only, Constraint::Edge(_)) {
            return;
        }
        (last, point) = (only, from);
    }
}
