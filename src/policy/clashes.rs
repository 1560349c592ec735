//! Where rules set different constraints on one point. Only rules with one trigger are compared.

use super::rule::Rule;
use crate::program::PointId;

/// The numbers of the rules, in groups that share a trigger and users.
pub fn groups(rules: &[Rule]) -> Vec<Vec<usize>> {
    let key = |&index: &usize| (rules[index].trigger, rules[index].users);
    let mut order: Vec<usize> = (0..rules.len()).collect();
    order.sort_by_key(key);
    order.chunk_by(|a, b| key(a) == key(b)).map(<[usize]>::to_vec).collect()
}

/// Calls `clash` with each target on which rules of one group differ, and all of them that have it.
pub fn for_each_clash(rules: &[Rule], mut clash: impl FnMut(PointId, &[usize])) {
    let differ = |group: &[usize]| {
        group.iter().any(|&rule| rules[rule].constraint != rules[group[0]].constraint)
    };
    for group in groups(rules).into_iter().filter(|group| differ(group)) {
        let mut entries: Vec<(PointId, usize)> = group
            .iter()
            .flat_map(|&rule| rules[rule].targets.iter().map(move |&target| (target, rule)))
            .collect();
        entries.sort_unstable();
        for shared in entries.chunk_by(|a, b| a.0 == b.0).filter(|shared| shared.len() > 1) {
            let rivals: Vec<usize> = shared.iter().map(|&(_, rule)| rule).collect();
            if differ(&rivals) {
                clash(shared[0].0, &rivals);
            }
        }
    }
}
