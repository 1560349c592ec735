//! The roles of the people in a log: those that it names, and otherwise one for each set of people.

use super::activities::Activity;
use super::draft::fresh_name;
use crate::execution::log::Log;
use crate::source::text::shorten;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

pub struct Role<'l> {
    pub name: String,
    pub members: BTreeSet<&'l str>,
    /// The log does not name it.
    pub is_made_up: bool,
}

pub struct Roles<'l> {
    pub all: Vec<Role<'l>>,
    /// For each activity, indices into those. One that nobody did has none.
    pub of_activity: Vec<BTreeSet<usize>>,
}

impl<'l> Roles<'l> {
    pub fn of(log: &'l Log, activities: &[Activity]) -> Self {
        let mut roles =
            Self { all: Vec::new(), of_activity: vec![BTreeSet::new(); activities.len()] };
        let mut by_name: BTreeMap<&str, Vec<(u32, u32)>> = BTreeMap::new();
        for &(task, user, role) in &log.casts {
            if activities[task as usize].people.contains(&user) {
                by_name.entry(log.roles.get(role)).or_default().push((task, user));
            }
        }
        for (name, casts) in by_name {
            for &(task, _) in &casts {
                roles.of_activity[task as usize].insert(roles.all.len());
            }
            let members = casts.iter().map(|&(_, user)| log.users.get(user)).collect();
            roles.all.push(Role { name: name.to_owned(), members, is_made_up: false });
        }
        roles.add_for_the_rest(log, activities);
        roles
    }

    /// Those who did an activity in none of its roles get one that is named after it.
    fn add_for_the_rest(&mut self, log: &'l Log, activities: &[Activity]) {
        let mut taken: FxHashSet<String> = self.all.iter().map(|it| it.name.clone()).collect();
        let mut by_members: FxHashMap<BTreeSet<&str>, usize> = FxHashMap::default();
        for (task, activity) in activities.iter().enumerate() {
            let has_role = |user: &str| {
                self.of_activity[task].iter().any(|&it| self.all[it].members.contains(user))
            };
            let people = activity.people.iter().map(|&user| log.users.get(user));
            let members: BTreeSet<&str> = people.filter(|user| !has_role(user)).collect();
            if members.is_empty() {
                continue;
            }
            let role = *by_members.entry(members.clone()).or_insert(self.all.len());
            if role == self.all.len() {
                let name = format!("{} team", shorten(log.tasks.get(task as u32), 60));
                self.all.push(Role {
                    name: fresh_name(&name, &mut taken),
                    members,
                    is_made_up: true,
                });
            }
            self.of_activity[task].insert(role);
        }
    }
}
