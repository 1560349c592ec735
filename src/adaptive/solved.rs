//! A workflow's game, built and solved.

use super::build::build;
use super::label::Label;
use super::terms::{PROMISED, Terms};
use crate::budget::{Budget, Undecided};
use crate::calendar::Stopwatch;
use crate::game::{self, Arena, FAR, Seconds, Solution, Strategy};

#[derive(Debug)]
pub struct Solved {
    pub arena: Arena<Label>,
    pub solution: Solution,
}

/// The seconds at which the first `await` can come, and those that leave us no winning strategy.
#[derive(Clone, Debug)]
pub struct Arrivals {
    pub possible: Seconds,
    pub failing: Seconds,
}

impl Terms<'_> {
    pub fn solve(&self, budget: &Budget) -> Result<Solved, Undecided> {
        let arena = build(self, budget)?;
        Ok(Solved { solution: game::solve(&arena, budget)?, arena })
    }

    pub fn are_won(&self, budget: &Budget) -> Result<bool, Undecided> {
        Ok(self.solve(budget)?.is_won())
    }
}

impl Solved {
    pub fn is_won(&self) -> bool {
        self.solution.is_won()
    }

    /// With the time of its promise, if its terms have one.
    pub fn strategy(&self, promised: i64) -> Strategy<'_, Label> {
        Strategy { arena: &self.arena, solution: &self.solution, parameter: promised }
    }

    /// Nothing unless the workflow begins with an `await`.
    pub fn arrivals(&self, terms: &Terms, promised: i64) -> Option<Arrivals> {
        terms.workflow.arrival()?;
        let strategy = self.strategy(promised);
        let opening = strategy.opening()?;
        Some(Arrivals { possible: opening.possible, failing: opening.losing })
    }

    /// The earliest time that can be promised; `-FAR` if the promise binds no run.
    pub fn earliest_promise(&self) -> Option<i64> {
        self.solution.least(PROMISED)
    }

    /// The same, counted from the first `await`, whenever that comes.
    pub fn earliest_promise_after_arrival(
        &self,
        stopwatch: Option<&Stopwatch>,
        budget: &Budget,
    ) -> Result<Option<i64>, Undecided> {
        let strategy = self.strategy(FAR / 2);
        match strategy.opening() {
            Some(opening) if self.is_won() => {
                self.solution.least_after(PROMISED, &opening, stopwatch, budget)
            }
            _ => Ok(None),
        }
    }
}
