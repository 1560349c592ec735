//! The roles of the program. A task's are its resources in BIMP; or else the groups and users that
//! it names; or else its lane; or else its pool.

use super::diagram::Diagram;
use super::names::{Names, clean};
use super::performers::{self, Performers};
use super::xml::{Element, Space, unprefixed};
use crate::source::text::shorten;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Two, so that `separate` can hold within a role.
const ASSUMED_MEMBERS: usize = 2;
const MOST_MEMBERS: usize = 1_000;

pub struct Role {
    pub name: String,
    pub members: Vec<String>,
    pub assumed: Option<String>,
    /// The id of its timetable in BIMP.
    pub timetable: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Resource(String),
    Group(String),
    Users(BTreeSet<String>),
    Nobody,
}

#[derive(Default)]
pub struct Roles {
    pub all: Vec<Role>,
    /// For each task, indices into those; and the expressions that say who does it.
    pub of_task: FxHashMap<usize, (Vec<usize>, Vec<String>)>,
    by_key: FxHashMap<Key, usize>,
    names: Names,
}

impl Roles {
    /// `tasks` are the nodes that people do.
    pub fn of(root: &Element, diagram: &Diagram, pool: &str, tasks: &[usize]) -> Self {
        let (lanes, resources) = (performers::lanes(diagram), performers::resources(root));
        let [simulated, pools] =
            [("element", "elementId"), ("resource", "id")].map(|(name, id)| {
                let all = root.find(Space::Bimp, name).into_iter();
                all.map(|it| (unprefixed(it.get(id)), it)).collect::<FxHashMap<_, _>>()
            });
        let named: Vec<Performers> =
            tasks.iter().map(|&it| Performers::of(&diagram.nodes[it], &resources)).collect();
        // The users who do every task of a lane are that lane's members.
        let mut users_of_lane = FxHashMap::default();
        for (&task, own) in tasks.iter().zip(&named) {
            let users = users_of_lane.entry(&lanes[task]).or_insert(Some(&own.users));
            if *users != Some(&own.users) || !own.groups.is_empty() {
                *users = None;
            }
        }
        let mut roles = Self::default();
        roles.names.take("system");
        for (&task, own) in tasks.iter().zip(&named) {
            let data = simulated.get(unprefixed(diagram.nodes[task].id()));
            let ids = data.map(|it| it.find(Space::Bimp, "resourceId")).unwrap_or_default();
            let mut by = Vec::new();
            for resource in ids.iter().filter_map(|id| pools.get(unprefixed(&id.text))) {
                by.push(roles.resource(resource));
            }
            if by.is_empty() {
                by.extend(own.groups.iter().map(|group| roles.group(group)));
                let lane = lanes[task].as_deref().filter(|_| users_of_lane[&lanes[task]].is_some());
                by.extend(roles.users(&own.users, lane));
            }
            if by.is_empty() {
                by.push(match lanes[task].as_deref().unwrap_or(pool) {
                    "" => roles.made_up(Key::Nobody, "Staff", "this role, for tasks in no lane"),
                    lane => roles.group(lane),
                });
            }
            by.sort_unstable();
            by.dedup();
            roles.of_task.insert(task, (by, own.expressions.clone()));
        }
        roles
    }

    /// The role's index, and whether it is new and still lacks its members.
    fn find(&mut self, key: Key, name: &str) -> (usize, bool) {
        let index = *self.by_key.entry(key).or_insert(self.all.len());
        let is_new = index == self.all.len();
        if is_new {
            let name = self.names.fresh(name);
            self.all.push(Role {
                name,
                members: Vec::new(),
                assumed: None,
                timetable: String::new(),
            });
        }
        (index, is_new)
    }

    fn group(&mut self, name: &str) -> usize {
        self.made_up(Key::Group(name.to_owned()), name, "its members")
    }

    fn made_up(&mut self, key: Key, name: &str, assumed: &str) -> usize {
        let (index, is_new) = self.find(key, name);
        if is_new {
            let role = &mut self.all[index];
            role.members = (1..=ASSUMED_MEMBERS).map(|it| format!("{} {it}", role.name)).collect();
            role.assumed = Some(assumed.to_owned());
        }
        index
    }

    fn users(&mut self, users: &BTreeSet<String>, lane: Option<&str>) -> Option<usize> {
        let first = shorten(users.first()?, 60);
        let own =
            if users.len() == 1 { format!("Only {first}") } else { format!("Team of {first}") };
        let key =
            lane.map_or(Key::Users(users.clone()), |lane| Key::Resource(format!("lane {lane}")));
        let (index, _) = self.find(key, lane.unwrap_or(&own));
        self.all[index].members = users.iter().cloned().collect();
        Some(index)
    }

    /// Its members are named as in the logs that BIMP writes.
    fn resource(&mut self, resource: &Element) -> usize {
        let name = Some(clean(resource.get("name")))
            .filter(|it| !it.is_empty())
            .unwrap_or("Resource".to_owned());
        let (index, is_new) = self.find(Key::Resource(resource.get("id").to_owned()), &name);
        if is_new {
            let (role, amount) = (&mut self.all[index], resource.get("totalAmount").parse().ok());
            let count = amount.unwrap_or(ASSUMED_MEMBERS).clamp(1, MOST_MEMBERS);
            role.members = (1..=count).map(|it| format!("{}-{it:06}", role.name)).collect();
            let assumed = if amount == Some(count) { "its members' names" } else { "its members" };
            role.assumed = Some(assumed.to_owned());
            role.timetable = resource.get("timetableId").to_owned();
        }
        index
    }
}
