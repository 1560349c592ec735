//! The game with people in it.

use crate::adaptive::duties::{Brief, Detail, Duties, Duty, Shown, all_duties, roles_in_play};
use crate::adaptive::sample::pausing_roles;
use crate::adaptive::solved::Arrivals;
use crate::adaptive::terms::Terms;
use crate::budget::{Budget, Undecided};
use crate::staffing::{Crowds, Problem};

pub struct StaffingGame<'a> {
    pub problem: Problem<'a>,
    /// Without people.
    pub timing: Terms<'a>,
    pub duties: Vec<Duty>,
}

#[derive(Clone, Debug)]
pub struct Staffed {
    pub is_staffable: bool,
    /// Present if the workflow begins with an `await`.
    pub arrivals: Option<Arrivals>,
}

impl<'a> StaffingGame<'a> {
    pub fn new(problem: Problem<'a>, budget: &Budget) -> Result<Self, Undecided> {
        let timing = Terms::new(&problem.setting, problem.shifts, budget)?;
        Ok(Self { problem, timing, duties: all_duties(&problem.setting, problem.rules, budget)? })
    }

    fn brief<'b>(&'b self, duties: &'b [Duty], shown: Shown) -> Brief<'b> {
        let Problem { setting, shifts, rules } = &self.problem;
        Brief { setting, shifts, rules, duties, shown, detail: Detail::Verdict }
    }

    /// The terms with only some of the duties.
    pub fn terms(
        &self,
        duties: &[Duty],
        shown: Shown,
        budget: &Budget,
    ) -> Result<Terms<'a>, Undecided> {
        let duties = Duties::new(&self.brief(duties, shown), &self.timing.steps, budget)?;
        Ok(self.timing.with_duties(duties))
    }

    /// The terms that say of every user whether they can do a task.
    pub fn detailed_terms(&self, detail: Detail, budget: &Budget) -> Result<Terms<'a>, Undecided> {
        let brief = Brief { detail, ..self.brief(&self.duties, Shown::None) };
        Ok(self.timing.with_duties(Duties::new(&brief, &self.timing.steps, budget)?))
    }

    /// Those among whom the game would have to pick.
    pub(super) fn crowds(
        &self,
        detail: Detail,
        budget: &Budget,
    ) -> Result<Option<Crowds<'a>>, Undecided> {
        if self.problem.shifts.own.is_empty() {
            return Ok(None);
        }
        let mut roles = roles_in_play(&Brief { detail, ..self.brief(&self.duties, Shown::None) });
        roles.extend(pausing_roles(&self.problem.setting));
        Crowds::find(self.problem, |role| roles.contains(&role), budget)
    }

    /// The answer with every user given a chance. `without_rules` is the one if every duty is set
    /// aside, where that is known.
    pub fn decide_among_all(
        &self,
        without_rules: Option<Staffed>,
        budget: &Budget,
    ) -> Result<Staffed, Undecided> {
        let terms = self.terms(&self.duties, Shown::None, budget)?;
        if let Some(known) = without_rules.filter(|_| terms.duties.kept.is_empty()) {
            return Ok(known);
        }
        let solved = terms.solve(budget)?;
        Ok(Staffed { is_staffable: solved.is_won(), arrivals: solved.arrivals(&terms, 0) })
    }
}
