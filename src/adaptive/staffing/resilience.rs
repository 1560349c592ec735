//! The fewest absences that leave no winning strategy.
//!
//! Users with the same roles and hours are alike, so an absence is a count for each class. Smaller sets are
//! tried first. A class that keeps more members than there is work for loses nothing.

use super::crowds::Narrowed;
use super::game::{Staffed, StaffingGame};
use crate::adaptive::duties::most_executions;
use crate::budget::{Budget, Undecided};
use crate::program::{People, UserId};
use crate::staffing::{Crowds, Problem, alike_users};
use std::collections::BTreeSet;

/// A smallest set of at most `most` users whose absence leaves no strategy, given that there is one.
pub fn breaking_set(
    problem: &Problem,
    most: usize,
    budget: &Budget,
) -> Result<Option<Vec<UserId>>, Undecided> {
    let (people, workflow) = (problem.setting.people, problem.setting.workflow);
    let roles = people.working_roles();
    let mut classes = alike_users(people, problem.shifts, &roles);
    if Crowds::find(*problem, |_| true, budget)?.is_some() {
        return Search { problem, classes: &classes, budget }.among_crowds(most);
    }
    budget.spend(classes.len() * workflow.tasks.len())?;
    classes.retain(|members| {
        let is_theirs = |team| people.team(team).members.contains(members[0].index());
        let tasks = workflow.numbered().filter(|(_, task)| is_theirs(task.team));
        let work =
            tasks.map(|(id, _)| most_executions(workflow, id)).fold(0, usize::saturating_add);
        members.len() < work.saturating_add(most)
    });
    let search = Search { problem, classes: &classes, budget };
    for size in 1..=most.min(classes.iter().map(Vec::len).sum()) {
        let mut absent = Vec::new();
        if search.breaks_with_more(&mut absent, 0, size)? {
            absent.sort_unstable();
            return Ok(Some(absent));
        }
    }
    Ok(None)
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    classes: &'a [Vec<UserId>],
    budget: &'a Budget,
}

impl Search<'_> {
    /// Whether `more` absences in the classes from `first` on leave no strategy. If so, `absent` has them.
    fn breaks_with_more(
        &self,
        absent: &mut Vec<UserId>,
        first: usize,
        more: usize,
    ) -> Result<bool, Undecided> {
        if more == 0 {
            return Ok(!self.is_staffable(&self.problem.setting.people.without(absent))?);
        }
        let before = absent.len();
        for (class, members) in self.classes.iter().enumerate().skip(first) {
            for (count, &user) in members.iter().take(more).enumerate() {
                absent.push(user);
                if self.breaks_with_more(absent, class + 1, more - count - 1)? {
                    return Ok(true);
                }
            }
            absent.truncate(before);
        }
        Ok(false)
    }

    /// Only somebody who is in a winning sample can break the game, so most are never tried.
    fn among_crowds(&self, most: usize) -> Result<Option<Vec<UserId>>, Undecided> {
        let (people, mut waiting) =
            (self.problem.setting.people, BTreeSet::from([(0, Vec::new())]));
        while let Some((size, absent)) = waiting.pop_first() {
            let present = people.without(&absent);
            self.budget.spend(present.users.len())?;
            let game = StaffingGame::new(self.problem.with_people(&present), self.budget)?;
            let narrowed = match Crowds::find(game.problem, |_| true, self.budget)? {
                Some(crowds) => game.narrow(&crowds, self.budget)?,
                None => Narrowed::Open,
            };
            let enough = match &narrowed {
                Narrowed::Won(sample, _) => sample,
                Narrowed::Open if game.decide_among_all(None, self.budget)?.is_staffable => {
                    &present
                }
                _ => return Ok(Some(absent)),
            };
            if size == most {
                continue;
            }
            let needed = enough.members_of(&Vec::from_iter(enough.working_roles()));
            for members in self.classes {
                if members.iter().any(|user| needed.contains(user.index())) {
                    let mut more = absent.clone();
                    more.extend(members.iter().find(|user| !absent.contains(user)));
                    more.sort_unstable();
                    waiting.insert((size + 1, more));
                }
            }
        }
        Ok(None)
    }

    fn is_staffable(&self, present: &People) -> Result<bool, Undecided> {
        self.budget.spend(present.users.len())?;
        let same_hours = self.problem.shifts.are_the_same_for(present, self.problem.setting.people);
        let known = same_hours.then_some(Staffed { is_staffable: true, arrivals: None });
        let game = StaffingGame::new(self.problem.with_people(present), self.budget)?;
        Ok(game.decide(known, self.budget)?.is_staffable)
    }
}
