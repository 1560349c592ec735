//! Groups that must all differ. Counting settles at once what a SAT solver cannot: n such groups
//! need n users between them.

use super::group::{Group, Restriction};
use crate::budget::{Budget, Undecided};
use crate::policy::Users;
use fixedbitset::FixedBitSet;
use petgraph::graph::UnGraph;

/// Up to this many groups, a clique is grown from each one, with care; beyond, only from those in none yet.
const THOROUGH: usize = 150;

/// For each group, those that may not share its user.
pub fn apart(
    groups: usize,
    restrictions: &[Restriction],
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Undecided> {
    budget.spend(groups * groups / 256)?;
    let mut apart = vec![FixedBitSet::with_capacity(groups); groups];
    for restriction in restrictions {
        if restriction.users == Users::Same && restriction.is_absolute() {
            let [first, second] = restriction.pair;
            apart[first].insert(second);
            apart[second].insert(first);
        }
    }
    Ok(apart)
}

/// Some large cliques, found greedily, the largest first.
pub fn cliques(apart: &[FixedBitSet], budget: &Budget) -> Result<Vec<Vec<usize>>, Undecided> {
    let thorough = apart.len() <= THOROUGH;
    let (mut cliques, mut covered) = (Vec::new(), FixedBitSet::with_capacity(apart.len()));
    for seed in 0..apart.len() {
        if covered.contains(seed) && !thorough {
            continue;
        }
        let (mut clique, mut open) = (vec![seed], apart[seed].clone());
        let best = |open: &FixedBitSet| {
            if thorough {
                open.ones().max_by_key(|&group| apart[group].intersection_count(open))
            } else {
                open.minimum()
            }
        };
        while let Some(next) = best(&open) {
            budget.spend(1 + apart.len() / if thorough { 8 } else { 256 })?;
            open.intersect_with(&apart[next]);
            clique.push(next);
        }
        clique.sort_unstable();
        covered.extend(clique.iter().copied());
        cliques.push(clique);
    }
    cliques.sort_by(|a, b| (b.len(), a).cmp(&(a.len(), b)));
    cliques.dedup();
    Ok(cliques)
}

/// Whether each group of the clique can have a user of its own: Hall's condition, by matching.
pub fn has_enough_users(
    clique: &[usize],
    groups: &[&Group],
    budget: &Budget,
) -> Result<bool, Undecided> {
    let users = |&group: &usize| &*groups[group].candidates.allowed;
    let tight: Vec<&FixedBitSet> =
        clique.iter().map(users).filter(|users| users.count_ones(..) < clique.len()).collect();
    budget.spend(tight.iter().map(|users| users.count_ones(..) + users.len() / 64).sum())?;
    let (mut graph, mut seats) = (UnGraph::<(), ()>::default(), rustc_hash::FxHashMap::default());
    for users in &tight {
        let group = graph.add_node(());
        for user in users.ones() {
            let seat = *seats.entry(user).or_insert_with(|| graph.add_node(()));
            graph.add_edge(group, seat, ());
        }
    }
    Ok(seats.len() >= tight.len() && petgraph::algo::maximum_matching(&graph).len() == tight.len())
}

/// The groups, starting with a clique and going on with whichever differs from most of those so far.
pub fn search_order(apart: &[FixedBitSet], clique: &[usize]) -> Vec<usize> {
    let mut placed: FixedBitSet = clique.iter().copied().collect();
    placed.grow(apart.len());
    let mut order = clique.to_vec();
    if apart.len() <= THOROUGH {
        let key = |placed: &FixedBitSet, group: usize| {
            (apart[group].intersection_count(placed), apart[group].count_ones(..))
        };
        while let Some(next) = placed.zeroes().max_by_key(|&group| key(&placed, group)) {
            placed.insert(next);
            order.push(next);
        }
    }
    order.extend(placed.zeroes());
    order
}
