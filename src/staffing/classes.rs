//! Users who are interchangeable.

use crate::program::UserId;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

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
