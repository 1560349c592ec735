//! The fewest absences that leave no plan.
//!
//! Users with the same roles and hours are interchangeable, so an absence is a count for each class. A set
//! that leaves no plan must take from some class more than a known plan can spare, which gives the
//! only ways to extend a set that still has one. Smaller sets are tried first.

use super::classes::alike_users;
use super::plan::{Answer, Plan};
use super::problem::Problem;
use crate::budget::{Budget, Undecided};
use crate::program::UserId;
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
    let roles = people.working_roles();
    let classes = alike_users(people, problem.shifts, &roles);
    let mut class_of = vec![0; people.users.len()];
    for (class, members) in classes.iter().enumerate() {
        for user in members {
            class_of[user.index()] = class;
        }
    }
    // For each class that a plan uses, how many of its members can be spared.
    let spare_members = |plan: &Plan| {
        let mut spare = Counts::new();
        for user in plan.users.iter().flatten().collect::<BTreeSet<_>>() {
            let class = class_of[user.index()];
            *spare.entry(class).or_insert(classes[class].len()) -= 1;
        }
        spare
    };

    let mut plans = vec![spare_members(plan)];
    let mut waiting = BTreeSet::from([(0, Counts::new())]);
    while let Some((size, absent)) = waiting.pop_first() {
        budget.spend(plans.len())?;
        let known = plans.iter().position(|spare| survives(spare, &absent));
        if known.is_none() {
            let mut users: Vec<UserId> = Vec::new();
            for (&class, &count) in &absent {
                users.extend(&classes[class][..count]);
            }
            let present = people.without(&users);
            let Answer::Plan(plan) = problem.with_people(&present).plan(budget)? else {
                users.sort_unstable();
                return Ok(Some(users));
            };
            plans.push(spare_members(&plan));
        }
        for (&class, &spare) in &plans[known.unwrap_or(plans.len() - 1)] {
            let size = size + spare + 1 - absent.get(&class).copied().unwrap_or(0);
            if size <= most {
                let mut more = absent.clone();
                more.insert(class, spare + 1);
                waiting.insert((size, more));
            }
        }
        if waiting.len() > MOST_WAITING {
            return Err(Undecided::TooLarge);
        }
    }
    Ok(None)
}

/// Whether a plan that can spare these members can do without those.
fn survives(spare: &Counts, absent: &Counts) -> bool {
    absent.iter().all(|(class, count)| spare.get(class).is_none_or(|spare| count <= spare))
}
