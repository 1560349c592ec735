//! A first try without search: always staff the group that has the fewest users left (Brélaz's
//! DSatur). It settles most parts that have a plan, at a fraction of the cost of encoding them.

use super::group::{Group, Restriction, rivals};
use crate::budget::{Budget, Undecided};
use crate::program::UserId;
use fixedbitset::FixedBitSet;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// Users who differ across every restriction and whose hours cannot be in the way, if this finds some.
pub fn colour(
    groups: &[&Group],
    restrictions: &[Restriction],
    budget: &Budget,
) -> Result<Option<Vec<UserId>>, Undecided> {
    if !restrictions.iter().all(Restriction::is_kept_by_differing) {
        return Ok(None);
    }
    budget.spend(
        4 * restrictions.len()
            + groups.iter().map(|group| 4 + group.candidates.easy.len() / 64).sum::<usize>(),
    )?;
    let rivals = rivals(groups.len(), restrictions);
    let mut left: Vec<FixedBitSet> =
        groups.iter().map(|group| (*group.candidates.easy).clone()).collect();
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
