//! Users who are interchangeable.

use crate::configuration::Shifts;
use crate::program::{People, RoleId, UserId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Classes of users that no set given here tells apart. Users in none of the sets are left out.
pub fn classes<'a>(users: usize, sets: impl Iterator<Item = &'a FixedBitSet>) -> Vec<Vec<UserId>> {
    let (mut class_of, mut count) = (vec![0usize; users], 0);
    for set in sets {
        let mut split: FxHashMap<usize, usize> = FxHashMap::default();
        for user in set.ones() {
            class_of[user] = *split.entry(class_of[user]).or_insert_with(|| {
                count += 1;
                count
            });
        }
    }
    let mut members: Vec<UserId> =
        (0..users).filter(|&user| class_of[user] != 0).map(UserId::new).collect();
    members.sort_by_key(|&user| class_of[user.index()]);
    let mut classes: Vec<Vec<UserId>> = members
        .chunk_by(|&a, &b| class_of[a.index()] == class_of[b.index()])
        .map(<[UserId]>::to_vec)
        .collect();
    classes.sort();
    classes
}

/// Classes of users who have the same of these roles, and the same hours in them.
pub fn alike_users(people: &People, shifts: &Shifts, roles: &BTreeSet<RoleId>) -> Vec<Vec<UserId>> {
    let members = roles.iter().map(|&role| &people.role(role).members);
    split_by_hours(classes(people.users.len(), members), shifts, roles)
}

/// Splits each class into those who have the same hours of their own in these roles.
pub fn split_by_hours(
    classes: Vec<Vec<UserId>>,
    shifts: &Shifts,
    roles: &BTreeSet<RoleId>,
) -> Vec<Vec<UserId>> {
    let (mut hours_of, mut count) = (FxHashMap::<UserId, usize>::default(), 0);
    for &role in roles {
        let mut split = FxHashMap::default();
        for (user, own) in shifts.own.in_role(role) {
            let hours = hours_of.entry(user).or_default();
            *hours = *split.entry((*hours, shifts.own.first_alike(own))).or_insert_with(|| {
                count += 1;
                count
            });
        }
    }
    if hours_of.is_empty() {
        return classes;
    }
    let mut smaller = Vec::new();
    for mut class in classes {
        class.sort_by_key(|user| hours_of.get(user));
        let alike = class.chunk_by(|a, b| hours_of.get(a) == hours_of.get(b));
        smaller.extend(alike.map(<[UserId]>::to_vec));
    }
    smaller.sort();
    smaller
}
