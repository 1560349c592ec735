//! Groups for which only the hours have to be chosen.
//!
//! Users who have the same roles for a group's tasks, and the same hours in them, are one *kind*. If
//! every kind has more users than the group has rivals, one of them will be free whichever kind is
//! chosen. The search then sees the group without its restrictions, and one user standing in for
//! each kind. So a task that many may do no longer tells apart the few who do the others.

use super::classes::split_by_hours;
use super::group::{Candidates, Group, Restriction, rivals};
use super::problem::Problem;
use super::reduce;
use crate::budget::{Budget, Undecided};
use crate::program::{RoleId, UserId};
use fixedbitset::FixedBitSet;
use std::collections::BTreeSet;
use std::rc::Rc;

/// With more, nearly everybody is a kind of their own.
const MOST_KINDS: usize = 256;

/// A group whose user is picked after the search.
pub struct Deferred {
    pub group: usize,
    /// Empty if any easy user will do, so that the search need not see the group at all.
    pub kinds: Vec<FixedBitSet>,
}

impl Deferred {
    /// The users who bring the same hours as the stand-in that the search chose.
    pub fn kind_of(&self, stand_in: Option<UserId>) -> Option<&FixedBitSet> {
        let stand_in = stand_in?;
        self.kinds.iter().find(|kind| kind.contains(stand_in.index()))
    }
}

/// The groups that can be staffed after the search, the last to staff first. It takes their
/// restrictions away, and leaves only stand-ins to those whose hours matter.
pub fn defer(
    problem: &Problem,
    groups: &mut [Group],
    restrictions: &mut Vec<Restriction>,
    budget: &Budget,
) -> Result<Vec<Deferred>, Undecided> {
    let rivals = rivals(groups.len(), restrictions);
    let easy: Vec<usize> = groups.iter().map(|own| own.candidates.easy.count_ones(..)).collect();
    let mut order = reduce::set_aside(&easy, restrictions, &rivals);

    // Counting kinds is dearer, so it is done only for the groups that remain.
    let mut remains = vec![true; groups.len()];
    for &group in &order {
        remains[group] = false;
    }
    let (mut supply, mut kinds) = (easy.clone(), vec![Vec::new(); groups.len()]);
    for (index, group) in groups.iter().enumerate() {
        if remains[index] && group.candidates.hours_matter() {
            kinds[index] = kinds_of_users(problem, group, budget)?;
            let scarcest = kinds[index].iter().map(|kind| kind.count_ones(..)).min();
            supply[index] = easy[index].max(scarcest.unwrap_or(0));
        }
    }
    if supply != easy {
        let more = reduce::set_aside(&supply, restrictions, &rivals);
        order.extend(more.into_iter().filter(|&group| remains[group]));
    }

    let mut deferred = Vec::with_capacity(order.len());
    let mut remains = vec![true; groups.len()];
    for group in order {
        remains[group] = false;
        let mut own_kinds = Vec::new();
        if easy[group] <= rivals[group].iter().filter(|&&rival| remains[rival]).count() {
            own_kinds = std::mem::take(&mut kinds[group]);
            groups[group].candidates = stand_ins(&groups[group].candidates, &own_kinds);
        }
        deferred.push(Deferred { group, kinds: own_kinds });
    }
    restrictions.retain(|restriction| restriction.pair.iter().all(|&group| remains[group]));
    Ok(deferred)
}

/// None if they are too many to be of use.
fn kinds_of_users(
    Problem { setting, shifts, .. }: &Problem,
    group: &Group,
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Undecided> {
    let mut roles: BTreeSet<RoleId> = BTreeSet::new();
    for &task in &group.tasks {
        roles.extend(&setting.people.team(setting.workflow.task(task).team).roles);
    }
    let mut kinds = vec![(*group.candidates.allowed).clone()];
    for &role in &roles {
        let members = &setting.people.role(role).members;
        budget.spend(kinds.len() * (1 + members.len() / 256))?;
        for index in 0..kinds.len() {
            if !kinds[index].is_subset(members) && !kinds[index].is_disjoint(members) {
                let inside = &kinds[index] & members;
                kinds[index].difference_with(members);
                kinds.push(inside);
            }
        }
    }
    let limited: usize = roles.iter().map(|&role| shifts.own.in_role(role).len()).sum();
    if limited == 0 {
        return Ok(kinds);
    }
    budget.spend(limited / 4)?;
    let by_roles = kinds.iter().map(|kind| kind.ones().map(UserId::new).collect()).collect();
    let by_hours = split_by_hours(by_roles, shifts, &roles);
    kinds.clear();
    if by_hours.len() <= MOST_KINDS {
        for users in by_hours {
            let mut kind = FixedBitSet::with_capacity(group.candidates.allowed.len());
            kind.extend(users.into_iter().map(UserId::index));
            kinds.push(kind);
        }
    }
    Ok(kinds)
}

fn stand_ins(candidates: &Candidates, kinds: &[FixedBitSet]) -> Candidates {
    let mut allowed = FixedBitSet::with_capacity(candidates.allowed.len());
    allowed.extend(kinds.iter().filter_map(FixedBitSet::minimum));
    Candidates { easy: Rc::new(&allowed & &*candidates.easy), allowed: Rc::new(allowed) }
}
