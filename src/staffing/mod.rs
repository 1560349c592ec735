//! Plans: a user and an interval for each task, fixed in advance, that keep every rule.
//!
//! Choosing users is a colouring problem, given to a SAT solver once the easy tasks are set aside.
//! The controllability engine judges each choice that bears on time, and its conflicts become clauses.

mod assign;
mod cliques;
mod demand;
mod encode;
mod explain;
mod greedy;
pub mod json;
mod minimal;
mod resilience;
mod timing;
mod verify;

#[cfg(test)]
mod reference;
#[cfg(test)]
mod tests;

pub use demand::TimeGap;
pub use explain::explain;
pub use resilience::breaking_set;
pub use timing::event_order;

use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::{Schedule, Setting, Shifts, Skeleton};
use crate::policy::Rule;
use crate::program::{TaskId, UserId, Workflow};
use assign::Puzzle;
use demand::Demand;
use timing::{Choice, Timing};

#[derive(Debug)]
pub struct Plan {
    /// For each task; an automatic one has nobody.
    pub users: Vec<Option<UserId>>,
    /// How the rules that apply to those users are kept, safeguards included.
    pub gaps: Vec<TimeGap>,
    /// Each slot is a shift of one of that user's roles.
    pub schedule: Schedule,
}

impl Plan {
    /// The gaps to tell people of. A safeguard says more than the lower limit that it guards.
    pub fn instructions(&self, workflow: &Workflow) -> impl Iterator<Item = TimeGap> {
        self.gaps
            .iter()
            .copied()
            .filter(|gap| gap.high.is_some() || gap.safeguard(workflow).is_none())
    }
}

/// Tasks that cannot be staffed even if the rules that concern any other are dropped.
#[derive(Debug)]
pub struct NoPlan {
    tasks: Vec<TaskId>,
    /// Whether time may play a part in that.
    timed: bool,
}

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub setting: Setting<'a>,
    pub shifts: &'a Shifts,
    pub rules: &'a [Rule],
}

/// The steps allowed for finding a plan that needs no timing, before the full search begins.
const QUICK_STEPS: u64 = 400_000;

impl Problem<'_> {
    /// A plan that has been checked independently, unless no fixed plan exists.
    pub fn plan(&self, budget: &Budget) -> Result<Result<Plan, NoPlan>, Undecided> {
        let skeleton = Skeleton::new(self.setting.workflow, self.setting.horizon());
        match self.solve(&skeleton, &demand::demands(self, budget)?, budget)? {
            // A plan that fails its check is a fault in the search, and must never count as a yes.
            Ok(plan) if !verify::holds(self, &plan, budget)? => {
                Err(InternalFault("the plan that was found fails its check").into())
            }
            outcome => Ok(outcome),
        }
    }

    fn solve(
        &self,
        skeleton: &Skeleton,
        demands: &[Demand],
        budget: &Budget,
    ) -> Result<Result<Plan, NoPlan>, Undecided> {
        let mut timing = Timing::new(*self, skeleton, budget)?;
        let Some(earliest) = timing.schedule(&[])? else {
            let tasks = self.setting.workflow.numbered().map(|(task, _)| task).collect();
            return Ok(Err(NoPlan { tasks, timed: true }));
        };
        let exact = Puzzle::exact(&timing, demands)?;
        let mut found = None;
        if exact.needs_timing() {
            let quick = budget
                .with_steps(QUICK_STEPS + 40 * (demands.len() + skeleton.network.points) as u64);
            let outcome = Puzzle::untimed(&timing, &earliest, demands)?.solve(&mut timing, &quick);
            found = if_decided(outcome)?.and_then(Result::ok);
            // With time left out, more users are alike, so a shortage of them is much quicker to prove.
            if found.is_none()
                && let Err(no_plan) = exact.timeless().solve(&mut timing, budget)?
            {
                return Ok(Err(no_plan));
            }
        }
        let (users, mut gaps) =
            match found.map_or_else(|| exact.solve(&mut timing, budget), |found| Ok(Ok(found)))? {
                Ok(assignment) => assignment,
                Err(no_plan) => return Ok(Err(no_plan)),
            };
        let mut choices: Vec<Choice> = gaps.iter().copied().map(Choice::Gap).collect();
        for (task, &user) in users.iter().enumerate() {
            if let Some(user) = user {
                choices.push(timing.hours(TaskId::new(task), user));
            }
        }
        let schedule = timing
            .schedule(&choices)?
            .ok_or(InternalFault("the users that were chosen have no schedule"))?;
        let safeguards: Vec<TimeGap> =
            gaps.iter().filter_map(|&gap| timing.safeguard(gap)).collect();
        gaps.extend(safeguards);
        gaps.sort_unstable();
        gaps.dedup();
        Ok(Ok(Plan { users, gaps, schedule }))
    }
}
