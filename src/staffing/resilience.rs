//! The fewest absences that leave no plan.
//!
//! Users with the same roles are interchangeable, so an absence is a count for each class. A set
//! that leaves no plan must take from some class more than a known plan can spare, which gives the
//! only ways to extend a set that still has one. Smaller sets are tried first.

use super::encode::classes;
use super::{Plan, Problem};
use crate::budget::{Budget, Undecided};
use crate::configuration::Setting;
use crate::program::{RoleId, UserId};
use std::collections::{BTreeMap, BTreeSet};

/// A number of users for each class that has any.
type Counts = BTreeMap<usize, usize>;

/// The most sets that may wait to be tried.
const MOST_WAITING: usize = 500_000;

/// A smallest set of at most `most` users whose absence leaves no plan, given that `plan` is one.
pub fn breaking_set(
    problem: &Problem,
    plan: &Plan,
    most: usize,
    budget: &Budget,
) -> Result<Option<Vec<UserId>>, Undecided> {
    let people = problem.setting.people;
    let roles: BTreeSet<RoleId> =
        people.teams.iter().flat_map(|team| team.roles.iter().copied()).collect();
    let classes = classes(people.users.len(), roles.iter().map(|&role| &people.role(role).members));
    let mut class_of = vec![0; people.users.len()];
    classes.iter().enumerate().for_each(|(class, members)| {
        members.iter().for_each(|&user| class_of[user.index()] = class)
    });
    // For each class that a plan uses, how many of its members can be spared.
    let spare = |plan: &Plan| {
        let mut spare = Counts::new();
        for user in plan.users.iter().flatten().collect::<BTreeSet<_>>() {
            *spare
                .entry(class_of[user.index()])
                .or_insert(classes[class_of[user.index()]].len()) -= 1;
        }
        spare
    };

    let mut plans = vec![spare(plan)];
    let mut waiting = BTreeSet::from([(0, Counts::new())]);
    while let Some((size, absent)) = waiting.pop_first() {
        budget.spend(plans.len())?;
        let survives = |spare: &&Counts| {
            absent.iter().all(|(class, count)| spare.get(class).is_none_or(|spare| count <= spare))
        };
        let ways_on = |spare: &Counts| -> Vec<(usize, Counts)> {
            let extend = |(&class, &spare): (&usize, &usize)| {
                let size = size + spare + 1 - absent.get(&class).copied().unwrap_or(0);
                (size <= most).then(|| {
                    (
                        size,
                        absent
                            .iter()
                            .map(|(&class, &count)| (class, count))
                            .chain([(class, spare + 1)])
                            .collect(),
                    )
                })
            };
            spare.iter().filter_map(extend).collect()
        };
        if let Some(known) = plans.iter().find(survives) {
            waiting.extend(ways_on(known));
        } else {
            let mut users: Vec<UserId> = absent
                .iter()
                .flat_map(|(&class, &count)| classes[class][..count].iter().copied())
                .collect();
            let present = people.without(&users);
            let Ok(plan) =
                (Problem { setting: Setting { people: &present, ..problem.setting }, ..*problem })
                    .plan(budget)?
            else {
                users.sort_unstable();
                return Ok(Some(users));
            };
            plans.push(spare(&plan));
            waiting.extend(ways_on(&plans[plans.len() - 1]));
        }
        if waiting.len() > MOST_WAITING {
            return Err(Undecided::TooLarge);
        }
    }
    Ok(None)
}
