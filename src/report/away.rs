//! The people whose absences a chart shows.

use super::blame::Blame;
use crate::analysis::Analysis;
use crate::calendar::Interval;
use crate::configuration::Absence;
use crate::program::{RoleId, UserId};
use std::collections::{BTreeMap, BTreeSet};

/// The most people who get a row.
const MOST_PEOPLE: usize = 8;
/// The most absences that are drawn for one of them.
const MOST_ABSENCES: usize = 2_000;

pub struct Person {
    pub user: UserId,
    /// Named if their hours differ between the roles of the chart.
    pub role: Option<RoleId>,
    pub state: String,
    pub periods: Vec<Interval>,
    pub is_blamed: bool,
}

#[derive(Default)]
pub struct Away {
    pub people: Vec<Person>,
    /// How many more are away at some time of the chart.
    pub others: usize,
}

impl Away {
    /// Of many, only those whom a finding or the plan names get a row.
    pub fn within(
        analysis: &Analysis,
        blame: &Blame,
        roles: &BTreeSet<RoleId>,
        period: Interval,
    ) -> Self {
        let (program, Some(shifts)) = (&analysis.program, analysis.timing.shifts()) else {
            return Self::default();
        };
        let mut away: BTreeMap<UserId, Vec<Absence>> = BTreeMap::new();
        for &role in roles {
            for (user, _) in shifts.own.in_role(role) {
                if let Some(first) = shifts.absences_of(role, user, period).next() {
                    away.entry(user).or_default().push(first);
                }
            }
        }
        let is_blamed = |absence: &Absence| {
            let post =
                program.reb.post(absence.role, absence.user).map(|post| &program.reb.posts[post]);
            post.is_some_and(|post| program.reb.sources_of(post).any(|span| blame.falls_on(span)))
        };
        let plan = analysis.staffing.plan();
        let planned: BTreeSet<UserId> =
            plan.iter().flat_map(|(plan, _)| &plan.users).flatten().copied().collect();
        let mut shown: Vec<&Vec<Absence>> = away.values().collect();
        if shown.len() > MOST_PEOPLE {
            shown
                .retain(|firsts| planned.contains(&firsts[0].user) || firsts.iter().any(is_blamed));
            shown.sort_by_key(|firsts| !firsts.iter().any(is_blamed));
            shown.truncate(MOST_PEOPLE);
        }
        let mut people = Vec::new();
        for &firsts in &shown {
            let user = firsts[0].user;
            let held = program.people.held_by(user, roles);
            let hours: BTreeSet<_> = held.map(|role| shifts.way(role, user).own).collect();
            for first in firsts.iter().take(if hours.len() > 1 { MOST_PEOPLE } else { 1 }) {
                let all: Vec<Absence> =
                    shifts.absences_of(first.role, user, period).take(MOST_ABSENCES).collect();
                let states: BTreeSet<String> =
                    all.iter().take(16).map(|absence| absence.state(program)).collect();
                people.push(Person {
                    user,
                    role: (hours.len() > 1).then_some(first.role),
                    state: if states.len() == 1 {
                        first.state(program).replace('`', "")
                    } else {
                        "away".to_owned()
                    },
                    periods: all.iter().map(|absence| absence.period).collect(),
                    is_blamed: is_blamed(first),
                });
            }
        }
        Self { people, others: away.len() - shown.len() }
    }
}
