//! A first try without search: always staff the group that has the fewest users left (Brélaz's
//! DSatur). It settles most parts that have a plan, at a fraction of the cost of encoding them.

use super::assign::{Group, Tie, rivals};
use crate::budget::{Budget, Undecided};
use crate::policy::Users;
use crate::program::UserId;
use fixedbitset::FixedBitSet;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// Users who differ across every tie and whose hours cannot be in the way, if this finds some.
pub fn colour(
    groups: &[&Group],
    ties: &[Tie],
    budget: &Budget,
) -> Result<Option<Vec<UserId>>, Undecided> {
    if ties.iter().any(|tie| tie.users == Users::Others || tie.ends[0] == tie.ends[1]) {
        return Ok(None);
    }
    budget.spend(
        4 * ties.len() + groups.iter().map(|group| 4 + group.domain.easy.len() / 64).sum::<usize>(),
    )?;
    let rivals = rivals(groups.len(), ties);
    let mut left: Vec<FixedBitSet> =
        groups.iter().map(|group| (*group.domain.easy).clone()).collect();
    let mut counts: Vec<usize> = left.iter().map(|users| users.count_ones(..)).collect();
    let key = |group: usize, count: usize| (count, Reverse(rivals[group].len()), group);
    let mut open: BTreeSet<_> =
        counts.iter().enumerate().map(|(group, &count)| key(group, count)).collect();
    let mut chosen = vec![None; groups.len()];
    while let Some((.., group)) = open.pop_first() {
        let Some(user) = left[group].minimum() else { return Ok(None) };
        chosen[group] = Some(UserId::new(user));
        for &rival in &rivals[group] {
            if left[rival].contains(user) && open.remove(&key(rival, counts[rival])) {
                left[rival].remove(user);
                counts[rival] -= 1;
                open.insert(key(rival, counts[rival]));
            }
        }
    }
    Ok(chosen.into_iter().collect())
}
