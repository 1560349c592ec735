//! Who is there for a task whose person the game does not pick, if its people have hours of their own.

use crate::adaptive::hours::starts_in;
use crate::adaptive::label::Label;
use crate::adaptive::terms::Terms;
use crate::budget::{Budget, Undecided};
use crate::calendar::Interval;
use crate::configuration::Way;
use crate::game::Seconds;
use crate::program::{Happening, PointId, TaskId, UserId};
use fixedbitset::FixedBitSet;
use std::collections::{BTreeMap, BTreeSet};

/// The winning starts of one task.
#[derive(Default)]
struct Opening {
    seconds: Vec<Interval>,
    /// For a pausing task, whose shifts they go by.
    ways: BTreeSet<Way>,
}

pub struct Openings<'a> {
    terms: &'a Terms<'a>,
    by_start: BTreeMap<PointId, (TaskId, Opening)>,
}

impl<'a> Openings<'a> {
    pub fn new(terms: &'a Terms<'a>) -> Self {
        let mut by_start = BTreeMap::new();
        for (id, task) in terms.workflow.numbered() {
            let roles = &terms.people.team(task.team).roles;
            if terms.duties.casting(id).is_none() && terms.shifts.own.count_in(roles) > 0 {
                by_start.insert(task.start, (id, Opening::default()));
            }
        }
        Self { terms, by_start }
    }

    pub fn is_empty(&self) -> bool {
        self.by_start.is_empty()
    }

    /// A move that wins at these seconds.
    pub fn add(&mut self, label: &Label, seconds: &Seconds) {
        for happening in &label.happenings {
            if let Happening::Point(point) = happening
                && let Some((_, opening)) = self.by_start.get_mut(point)
            {
                opening.seconds.extend(seconds.periods());
                opening.ways.extend(label.way);
            }
        }
    }

    /// Takes out of each task's users those who are there for none of its winning starts.
    pub fn keep_those_there(
        self,
        able: &mut [Vec<UserId>],
        budget: &Budget,
    ) -> Result<(), Undecided> {
        let terms = self.terms;
        for (task, Opening { seconds, ways }) in self.by_start.into_values() {
            let users = &mut able[task.index()];
            budget.spend(users.len() + seconds.len())?;
            if terms.workflow.task(task).pausing {
                users.retain(|&user| {
                    terms.paces_of(task, user).iter().any(|(_, pace)| ways.contains(&pace.way))
                });
            } else {
                let there = there_at_one_of(terms, task, &Seconds::new(seconds));
                users.retain(|user| there.contains(user.index()));
            }
        }
        Ok(())
    }
}

/// The members who can start the task at one of these seconds.
fn there_at_one_of(terms: &Terms, task: TaskId, seconds: &Seconds) -> FixedBitSet {
    let (people, shifts, task) = (terms.people, terms.shifts, terms.workflow.task(task));
    let mut users = FixedBitSet::with_capacity(people.users.len());
    for &role in &people.team(task.team).roles {
        let open = starts_in(&shifts.candidates(&[Way { role, own: None }]), task.high())
            .intersection(seconds);
        let is_open =
            |starts: Interval| open.next_from(starts.from).is_some_and(|it| it <= starts.to);
        let is_there = |&user: &usize| match shifts.own.of(role, UserId::new(user)) {
            Some(own) => shifts.own_starts(role, own, task.high()).any(is_open),
            None => !open.is_empty(),
        };
        users.extend(people.role(role).members.ones().filter(is_there));
    }
    users
}
