//! Cuts the choice of users down before any search.
//!
//! Tasks that must share a user become one *group*. A group with more users than rivals can always
//! be staffed last, so it is set aside, which may free others in turn. What remains falls into
//! parts that share no rule, and those are solved apart unless time joins them.

use super::colouring::Colouring;
use super::group::{Group, Restriction};
use crate::budget::{Budget, Undecided};
use crate::policy::Users;
use crate::program::TaskId;
use petgraph::unionfind::UnionFind;
use std::collections::BTreeMap;

/// Groups that can be staffed with no regard to any other.
#[derive(Default)]
pub struct Part {
    pub groups: Vec<usize>,
    /// Their pairs are positions in `groups`.
    pub restrictions: Vec<Restriction>,
}

/// The groups, and the restrictions between them, sorted by pair.
pub fn merge_tasks(
    Colouring { candidates, mut restrictions }: Colouring,
    budget: &Budget,
) -> Result<(Vec<Group>, Vec<Restriction>), Undecided> {
    let mut same_user = UnionFind::new(candidates.len());
    for restriction in &restrictions {
        if restriction.users == Users::Others && restriction.is_absolute() {
            same_user.union(restriction.pair[0], restriction.pair[1]);
        }
    }
    let mut groups: Vec<Group> = Vec::new();
    let mut group_of_root = vec![usize::MAX; candidates.len()];
    for (task, candidates) in candidates.into_iter().enumerate() {
        let Some(candidates) = candidates else { continue };
        budget.spend(1 + candidates.allowed.len() / 1024)?;
        let root = same_user.find_mut(task);
        if let Some(group) = groups.get_mut(group_of_root[root]) {
            group.candidates = group.candidates.shared_with(&candidates);
            group.tasks.push(TaskId::new(task));
        } else {
            group_of_root[root] = groups.len();
            groups.push(Group { tasks: vec![TaskId::new(task)], candidates });
        }
    }
    for restriction in &mut restrictions {
        restriction.pair = restriction.pair.map(|task| group_of_root[same_user.find_mut(task)]);
        restriction.pair.sort_unstable();
    }
    restrictions.retain(|own| own.users == Users::Same || !own.is_within_one_group());
    // An absolute restriction makes the others of its kind on the same pair needless.
    restrictions.sort_by_key(|own| (own.pair, own.users, own.gaps.len()));
    restrictions.dedup_by(|next, kept| {
        (next.pair, next.users) == (kept.pair, kept.users)
            && (kept.is_absolute() || kept.gaps == next.gaps)
    });
    Ok((groups, restrictions))
}

/// The groups that can be staffed by simply differing from their rivals, the last to staff first.
/// `supply` is the number of users that each group is free to pick from.
pub fn set_aside(
    supply: &[usize],
    restrictions: &[Restriction],
    rivals: &[Vec<usize>],
) -> Vec<usize> {
    let mut spare_users = Vec::with_capacity(supply.len());
    for (&supply, rivals) in supply.iter().zip(rivals) {
        spare_users.push(supply as isize - rivals.len() as isize);
    }
    for restriction in restrictions {
        if !restriction.is_kept_by_differing() {
            for group in restriction.pair {
                spare_users[group] = isize::MIN;
            }
        }
    }
    // Last first, so that in the end the first tasks get the first users.
    let mut aside: Vec<usize> =
        (0..supply.len()).rev().filter(|&group| spare_users[group] > 0).collect();
    let mut next = 0;
    while let Some(&group) = aside.get(next) {
        for &rival in &rivals[group] {
            spare_users[rival] += 1;
            if spare_users[rival] == 1 {
                aside.push(rival);
            }
        }
        next += 1;
    }
    aside
}

/// The groups that were not set aside, small parts first. No restriction concerns the others.
pub fn independent_parts(
    groups: &[Group],
    restrictions: Vec<Restriction>,
    aside: &[usize],
) -> Vec<Part> {
    let mut remains = vec![true; groups.len()];
    for &group in aside {
        remains[group] = false;
    }
    let remaining = || (0..groups.len()).filter(|&group| remains[group]);

    let (mut joined, time) = (UnionFind::new(groups.len() + 1), groups.len());
    for restriction in &restrictions {
        joined.union(restriction.pair[0], restriction.pair[1]);
        if !restriction.is_absolute() {
            joined.union(restriction.pair[0], time);
        }
    }
    for group in remaining() {
        if groups[group].candidates.hours_matter() {
            joined.union(group, time);
        }
    }

    let mut parts: BTreeMap<usize, Part> = BTreeMap::new();
    let mut position = vec![0; groups.len()];
    for group in remaining() {
        let part = parts.entry(joined.find_mut(group)).or_default();
        position[group] = part.groups.len();
        part.groups.push(group);
    }
    for restriction in restrictions {
        let part = parts.entry(joined.find_mut(restriction.pair[0])).or_default();
        let pair = restriction.pair.map(|group| position[group]);
        part.restrictions.push(Restriction { pair, ..restriction });
    }
    let mut parts: Vec<Part> = parts.into_values().collect();
    parts.sort_by_key(|part| part.groups.len());
    parts
}
