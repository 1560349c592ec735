//! Many users with the same roles, who differ only in their hours.
//!
//! No two of them are alike, so a search would try each. Two small problems usually settle the
//! large one. What a *sample* of them achieves, all of them do. And what they cannot achieve even
//! with their hours *pooled*, so that each is there whenever one of them is, they cannot at all.

use super::classes::{classes, split_by_hours};
use super::problem::Problem;
use crate::budget::{Budget, Undecided};
use crate::calendar::Shift;
use crate::configuration::Shifts;
use crate::limits;
use crate::program::{People, RoleId, UserId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Up to this many different hours among users with the same roles, each is simply tried.
const FEW: usize = 8;
/// With more, trying each is not worth it for an answer that can be done without.
const MANY: usize = 64;

pub struct Crowds<'a> {
    problem: Problem<'a>,
    crowds: Vec<Crowd>,
}

struct Crowd {
    users: Vec<UserId>,
    /// Those of their roles that do some task.
    roles: Vec<RoleId>,
    /// How many different hours they have.
    kinds: usize,
}

/// A problem's people and shifts, made more capable.
pub struct Pooled {
    people: People,
    shifts: Shifts,
}

impl Pooled {
    pub fn problem<'a>(&'a self, original: Problem<'a>) -> Problem<'a> {
        Problem { shifts: &self.shifts, ..original.with_people(&self.people) }
    }
}

impl<'a> Crowds<'a> {
    /// The crowds that have a role for which `matters` holds, if there are any.
    pub fn find(
        problem: Problem<'a>,
        matters: impl Fn(RoleId) -> bool,
        budget: &Budget,
    ) -> Result<Option<Self>, Undecided> {
        let (people, shifts) = (problem.setting.people, problem.shifts);
        if shifts.own.is_empty() {
            return Ok(None);
        }
        let working = people.working_roles();
        let sizes = working.iter().map(|&role| people.role(role).members.count_ones(..));
        budget.spend(people.users.len() / 32 + sizes.sum::<usize>() / 2)?;
        let mut crowds = Vec::new();
        let by_roles =
            classes(people.users.len(), working.iter().map(|&role| &people.role(role).members));
        let mut kinds = vec![0; people.users.len()];
        for kind in split_by_hours(by_roles.clone(), shifts, &working) {
            kinds[kind[0].index()] = 1;
        }
        for users in by_roles {
            let kinds = users.iter().map(|user| kinds[user.index()]).sum();
            if kinds <= FEW {
                continue;
            }
            let mut roles = Vec::from_iter(working.iter().copied());
            roles.retain(|&role| people.role(role).members.contains(users[0].index()));
            if roles.iter().any(|&role| matters(role)) {
                crowds.push(Crowd { users, roles, kinds });
            }
        }
        Ok((!crowds.is_empty()).then_some(Self { problem, crowds }))
    }

    pub fn are_large(&self) -> bool {
        self.crowds.iter().any(|crowd| crowd.kinds > MANY)
    }

    pub fn have_one_of(&self, roles: &BTreeSet<RoleId>) -> bool {
        self.crowds.iter().flat_map(|crowd| &crowd.roles).any(|role| roles.contains(role))
    }

    /// The people with only so many of each crowd as cover its hours `depth` times over. Nothing if
    /// that leaves most of them in.
    pub fn sample(&self, depth: usize, budget: &Budget) -> Result<Option<People>, Undecided> {
        let (people, mut left_out) = (self.problem.setting.people, Vec::new());
        for crowd in &self.crowds {
            let mut taken = FixedBitSet::with_capacity(people.users.len());
            for &role in &crowd.roles {
                let intervals = self.intervals(crowd, role, budget)?;
                let mut used = FixedBitSet::with_capacity(people.users.len());
                for _ in 0..depth {
                    budget.spend(1 + intervals.len() / 16)?;
                    let layer = cover(&intervals, &used);
                    used.extend(layer);
                }
                taken.union_with(&used);
            }
            left_out.extend(crowd.users.iter().filter(|user| !taken.contains(user.index())));
        }
        let size: usize = self.crowds.iter().map(|crowd| crowd.users.len()).sum();
        Ok((2 * left_out.len() >= size && depth < size).then(|| people.without(&left_out)))
    }

    /// Every member's own hours in the role, by their start, and the longest first.
    fn intervals(
        &self,
        crowd: &Crowd,
        role: RoleId,
        budget: &Budget,
    ) -> Result<Vec<(Shift, UserId)>, Undecided> {
        let (shifts, mut intervals) = (self.problem.shifts, Vec::new());
        let always = [shifts.anytime().shift];
        for &user in &crowd.users {
            let hours = shifts.own.of(role, user).map_or(&always[..], |own| shifts.own.hours(own));
            intervals.extend(hours.iter().map(|&shift| (shift, user)));
        }
        budget.spend(intervals.len() / 2)?;
        intervals.sort_by_key(|(shift, _)| (shift.from, -shift.to));
        Ok(intervals)
    }

    /// Pooled, the members of a crowd are alike, so no more are kept than a run has `work` for.
    pub fn pooled(&self, work: usize, budget: &Budget) -> Result<Pooled, Undecided> {
        let (people, shifts) = (self.problem.setting.people, self.problem.shifts);
        let (mut left_out, mut crowd_of, mut pools) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        let mut size = 0;
        for (index, crowd) in self.crowds.iter().enumerate() {
            let (kept, others) = crowd.users.split_at(crowd.users.len().min(work.max(1)));
            left_out.extend(others);
            crowd_of.extend(kept.iter().map(|&user| (user, index)));
            for &role in &crowd.roles {
                let owns: Option<Vec<_>> =
                    crowd.users.iter().map(|&user| shifts.own.of(role, user)).collect();
                let pool = owns.map(|owns| shifts.own.longest(owns.into_iter()));
                size += kept.len() * pool.as_ref().map_or(0, Vec::len);
                pools.insert((index, role), pool);
            }
            budget.spend(crowd.users.len())?;
        }
        if size > limits::OCCURRENCES as usize {
            return Err(Undecided::TooLarge);
        }
        budget.spend(size / 4)?;
        let people = people.without(&left_out);
        let shifts = shifts.with_own_hours(|role, user, hours| match crowd_of.get(&user) {
            Some(&crowd) => pools.get(&(crowd, role))?.clone(),
            None => people.role(role).members.contains(user.index()).then(|| hours.to_vec()),
        });
        Ok(Pooled { people, shifts })
    }
}

/// A few users who are not yet `used`, and who among them are there whenever any of those is. Each
/// takes over about halfway through the one before, so that a long task finds somebody too.
fn cover(intervals: &[(Shift, UserId)], used: &FixedBitSet) -> BTreeSet<usize> {
    let mut longest = Vec::new();
    for &(shift, user) in intervals {
        if !used.contains(user.index())
            && longest.last().is_none_or(|(last, _): &(Shift, _)| last.to < shift.to)
        {
            longest.push((shift, user));
        }
    }
    let (mut users, mut next) = (BTreeSet::new(), 0);
    while let Some(&(shift, user)) = longest.get(next) {
        users.insert(user.index());
        let halfway = shift.from + (shift.to - shift.from) / 2;
        next = (next + 1).max(longest.partition_point(|(other, _)| other.from <= halfway) - 1);
    }
    users
}
