//! The verdict on a game, from smaller games where it has crowds. Its failing arrivals lie between
//! those with the crowds' hours pooled and those of a sample, so they are known once the two agree.

use super::game::{Staffed, StaffingGame};
use crate::adaptive::duties::{Detail, most_executions};
use crate::adaptive::sample::pausing_roles;
use crate::budget::{Budget, Undecided, if_decided};
use crate::program::People;
use crate::staffing::{Crowds, Pooled, Problem};

/// What samples and pooling show.
pub enum Narrowed {
    /// These people are enough.
    Won(Box<People>, Staffed),
    /// Even this is lost. More arrivals may fail than do in its answer.
    Lost(Box<Pooled>, Staffed),
    Open,
}

fn among_all(problem: Problem, budget: &Budget) -> Result<Staffed, Undecided> {
    StaffingGame::new(problem, budget)?.decide_among_all(None, budget)
}

impl StaffingGame<'_> {
    /// `without_rules` is the answer if every duty is set aside, where that is known.
    pub fn decide(
        &self,
        without_rules: Option<Staffed>,
        budget: &Budget,
    ) -> Result<Staffed, Undecided> {
        if self.duties.is_empty()
            && let Some(known) = without_rules
        {
            return Ok(known);
        }
        let Some(crowds) = self.crowds(Detail::Verdict, budget)? else {
            return self.decide_among_all(without_rules, budget);
        };
        let lost = match self.narrow(&crowds, budget)? {
            Narrowed::Won(_, staffed) => return Ok(staffed),
            Narrowed::Lost(_, lost) => lost,
            Narrowed::Open => return self.decide_among_all(without_rules, budget),
        };
        if lost.arrivals.is_none() {
            return Ok(lost);
        }
        let exact = if_decided(self.with_arrivals(&crowds, &lost, budget))?;
        Ok(exact.unwrap_or(Staffed { is_staffable: false, arrivals: None }))
    }

    pub fn is_staffable(problem: Problem, budget: &Budget) -> Result<bool, Undecided> {
        let game = StaffingGame::new(problem, budget)?;
        match game.narrowed(budget)? {
            Narrowed::Won(..) => Ok(true),
            Narrowed::Lost(..) => Ok(false),
            Narrowed::Open => Ok(game.decide_among_all(None, budget)?.is_staffable),
        }
    }

    pub fn narrowed(&self, budget: &Budget) -> Result<Narrowed, Undecided> {
        match self.crowds(Detail::Verdict, budget)? {
            Some(crowds) => self.narrow(&crowds, budget),
            None => Ok(Narrowed::Open),
        }
    }

    pub(super) fn narrow(&self, crowds: &Crowds, budget: &Budget) -> Result<Narrowed, Undecided> {
        let mut depth = 1;
        while let Some(sample) = crowds.sample(depth, budget)? {
            let staffed = among_all(self.problem.with_people(&sample), budget)?;
            if staffed.is_staffable {
                return Ok(Narrowed::Won(Box::new(sample), staffed));
            }
            if depth == 1
                && let Some(lost) = if_decided(self.lost_even_pooled(crowds, budget))?.flatten()
            {
                return Ok(lost);
            }
            depth *= 2;
        }
        Ok(Narrowed::Open)
    }

    fn lost_even_pooled(
        &self,
        crowds: &Crowds,
        budget: &Budget,
    ) -> Result<Option<Narrowed>, Undecided> {
        let workflow = self.problem.setting.workflow;
        // More hours make a pausing task end sooner, and that may be too soon.
        if crowds.have_one_of(&pausing_roles(&self.problem.setting)) {
            return Ok(None);
        }
        let executions = workflow.numbered().map(|(task, _)| most_executions(workflow, task));
        let pooled = crowds.pooled(executions.fold(0, usize::saturating_add), budget)?;
        let staffed = among_all(pooled.problem(self.problem), budget)?;
        Ok((!staffed.is_staffable).then(|| Narrowed::Lost(Box::new(pooled), staffed)))
    }

    /// `at_best` is the answer with the crowds' hours pooled.
    fn with_arrivals(
        &self,
        crowds: &Crowds,
        at_best: &Staffed,
        budget: &Budget,
    ) -> Result<Staffed, Undecided> {
        let failing = |staffed: &Staffed| staffed.arrivals.as_ref().map(|it| it.failing.clone());
        let mut depth = 1;
        while let Some(sample) = crowds.sample(depth, budget)? {
            let staffed = among_all(self.problem.with_people(&sample), budget)?;
            if failing(&staffed) == failing(at_best) {
                return Ok(staffed);
            }
            depth *= 2;
        }
        self.decide_among_all(None, budget)
    }
}
