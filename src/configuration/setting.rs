//! What a configuration depends on, and the search for one from there.

use super::search::{Outcome, search};
use super::shifts::{Shifts, Slot};
use super::skeleton::Skeleton;
use crate::budget::{Budget, Undecided};
use crate::calendar::{Interval, Reb, TooMany, Zone};
use crate::program::{People, Program, Workflow};

/// All that a configuration depends on. Repairs and `--slide` vary it without touching the program.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub people: &'a People,
    pub workflow: &'a Workflow,
    pub reb: &'a Reb,
    pub zone: &'a Zone,
    pub window: Option<Interval>,
}

/// The outcome of the search, with what it worked on.
#[derive(Debug)]
pub struct Configuration {
    pub skeleton: Skeleton,
    /// For each team.
    pub candidates: Vec<Vec<Slot>>,
    pub outcome: Outcome,
}

impl<'a> Setting<'a> {
    pub fn new(program: &'a Program, workflow: &'a Workflow) -> Self {
        Self {
            people: &program.people,
            workflow,
            reb: &program.reb,
            zone: &program.clock.zone,
            window: program.window.map(|window| window.period),
        }
    }

    /// The seconds from the origin to the end of the window.
    pub fn horizon(&self) -> Option<i64> {
        self.window.map(|window| window.to - window.from)
    }

    pub fn shifts(&self) -> Result<Shifts, TooMany> {
        match self.window {
            Some(window) => Shifts::in_window(self.people, self.reb, self.zone, window),
            None => Ok(Shifts::unrestricted(self.people, None)),
        }
    }

    /// The intervals that each team's tasks can choose from.
    pub fn candidates(
        &self,
        shifts: &Shifts,
        budget: &Budget,
    ) -> Result<Vec<Vec<Slot>>, Undecided> {
        let mut candidates = Vec::with_capacity(self.people.teams.len());
        let mut total = 0;
        for team in &self.people.teams {
            let slots = if team.roles.is_empty() {
                vec![shifts.anytime()]
            } else {
                budget.spend(shifts.own.count_in(&team.roles) / 4)?;
                shifts.slots(self.people, &team.roles)
            };
            budget.spend(1 + slots.len())?;
            total += slots.len();
            if total > 2 * crate::limits::OCCURRENCES as usize {
                return Err(Undecided::TooLarge);
            }
            candidates.push(slots);
        }
        Ok(candidates)
    }

    pub fn configure(&self, shifts: &Shifts, budget: &Budget) -> Result<Configuration, Undecided> {
        let candidates = self.candidates(shifts, budget)?;
        let skeleton = Skeleton::new(self.workflow, self.horizon());
        let choices: Vec<&[Slot]> =
            self.workflow.tasks.iter().map(|task| &candidates[task.team.index()][..]).collect();
        let outcome = search(self.workflow, &skeleton, &choices, budget)?;
        Ok(Configuration { skeleton, candidates, outcome })
    }
}
