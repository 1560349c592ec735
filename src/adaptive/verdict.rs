//! The verdict on an adaptive workflow, with what a user is told of it.

use super::account::Account;
use super::arrivals;
use super::cause::{self, Cause};
use super::explain::Explainer;
use super::margin::{WorstEnd, worst_end};
use super::repair::Repairer;
use super::sample::winning_sample;
use super::solved::Arrivals;
use super::story::Story;
use super::terms::Terms;
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::calendar::Clock;
use crate::configuration::{Setting, Shifts};
use crate::diagnostic::{Diagnostic, Fix};
use crate::program::{Program, Workflow};

/// What follows the verdict gets so many steps, and so many times those that the verdict took.
const EXPLAINING: (u64, u64) = (400_000_000, 20);
const REPAIRING: (u64, u64) = (12_000_000, 6);

#[derive(Debug)]
pub struct GameVerdict {
    /// Present if the workflow begins with an `await`.
    pub arrivals: Option<Arrivals>,
    pub outcome: GameOutcome,
    /// The steps that the game took.
    pub effort: u64,
}

#[derive(Debug)]
pub enum GameOutcome {
    /// Without the worst end if that was not found in time.
    Won(Option<WorstEnd>),
    Lost(Box<Loss>),
}

#[derive(Debug)]
pub struct Loss {
    pub diagnostic: Diagnostic,
    /// Nothing if it was not found in time.
    pub cause: Option<Cause>,
    grain: i64,
}

/// Whether the workflow, with its shifts chosen as the run unfolds, is controllable.
pub fn is_controllable(
    setting: &Setting,
    shifts: &Shifts,
    budget: &Budget,
) -> Result<bool, Undecided> {
    Ok(winning_sample(setting, shifts, budget)?.is_some()
        || Terms::new(setting, shifts, budget)?.are_won(budget)?)
}

pub fn decide(
    program: &Program,
    workflow: &Workflow,
    shifts: &Shifts,
    budget: &Budget,
) -> Result<GameVerdict, Undecided> {
    let (setting, before) = (Setting::new(program, workflow), budget.spent());
    let sample = winning_sample(&setting, shifts, budget)?;
    let setting = Setting { people: sample.as_ref().unwrap_or(setting.people), ..setting };
    let terms = Terms::new(&setting, shifts, budget)?;
    let solved = terms.solve(budget)?;
    let (is_won, arrivals, effort) =
        (solved.is_won(), solved.arrivals(&terms, 0), budget.spent() - before);
    drop(solved);
    let budget = budget.with_steps(EXPLAINING.0 + EXPLAINING.1 * effort);
    if is_won {
        let outcome = GameOutcome::Won(if_decided(worst_end(&terms, &budget))?.flatten());
        return Ok(GameVerdict { arrivals, outcome, effort });
    }
    let (cause, grain) = (if_decided(cause::find(&setting, &terms, &budget))?, terms.grain());
    let explainer = Explainer { program, workflow, arrivals: arrivals.as_ref(), grain };
    let diagnostic = match &cause {
        Some(cause) => explainer.explain(cause, Account::new(cause, &setting, shifts).as_ref()),
        None => explainer.bare(),
    };
    Ok(GameVerdict {
        arrivals,
        outcome: GameOutcome::Lost(Box::new(Loss { diagnostic, cause, grain })),
        effort,
    })
}

impl GameVerdict {
    /// A verdict that was reached without the game, with its error if it is no.
    pub fn known(error: Option<Diagnostic>) -> Self {
        let lost =
            |diagnostic| GameOutcome::Lost(Box::new(Loss { diagnostic, cause: None, grain: 1 }));
        Self { arrivals: None, outcome: error.map_or(GameOutcome::Won(None), lost), effort: 0 }
    }

    pub fn is_won(&self) -> bool {
        matches!(self.outcome, GameOutcome::Won(_))
    }

    pub fn losing_run(&self) -> Option<&Story> {
        match &self.outcome {
            GameOutcome::Won(_) => None,
            GameOutcome::Lost(loss) => loss.cause.as_ref()?.story.as_ref(),
        }
    }

    /// When the first `await` fails, as words that follow "comes". Nothing if it always does, or never.
    pub fn failing_times(&self, clock: &Clock) -> Option<String> {
        let GameOutcome::Lost(loss) = &self.outcome else { return None };
        arrivals::describe(self.arrivals.as_ref()?, clock, loss.grain)
    }

    pub fn worst_end(&self) -> Option<WorstEnd> {
        match self.outcome {
            GameOutcome::Won(end) => end,
            GameOutcome::Lost(_) => None,
        }
    }
}

impl Loss {
    /// Fixes that work on a changed copy of the model. `effort` is that of the verdict.
    pub fn fixes(
        &self,
        (program, workflow): (&Program, &Workflow),
        (shifts, blames_people): (&Shifts, bool),
        effort: u64,
        budget: &Budget,
    ) -> Result<Vec<Fix>, InternalFault> {
        let Some(cause) = &self.cause else { return Ok(Vec::new()) };
        let steps = REPAIRING.0 + REPAIRING.1 * effort;
        Repairer { program, workflow, shifts, cause, grain: self.grain, steps, blames_people }
            .fixes(budget)
    }
}
