//! The second stage: whether the workflow can always finish in time, policies aside.

use super::compile::Compiled;
use super::errors::{game_too_large, too_many, unfinished};
use super::unchecked_dates;
use crate::adaptive::{self, GameOutcome, GameVerdict};
use crate::budget::{Budget, Undecided, if_decided};
use crate::calendar::Interval;
use crate::configuration::{
    self, Explanation, Failure, Outcome, Schedule, Setting, Shifts, Skeleton,
};
use crate::diagnostic::Diagnostic;
use crate::program::{Program, Workflow};
use crate::source::Span;
use crate::stnu::Window;

/// Each window, and whether the workflow is controllable in it; nothing if that was not decided.
pub type Windows = Vec<(Interval, Option<bool>)>;

/// The steps for a game whose verdict is known already.
const BRIEF_GAME: u64 = 50_000_000;

#[derive(Debug)]
pub enum Timing {
    /// Nobody asked, or the program is a library, or its timing has errors.
    Skipped,
    /// The stage was stopped from outside before it had its answer.
    Stopped,
    /// This error kept the stage from its answer.
    Failed(Box<Diagnostic>),
    /// The verdict on a workflow whose tasks each get one interval in advance.
    Fixed(Box<FixedTiming>),
    /// The verdict on a workflow whose shifts are chosen as the run unfolds.
    Adaptive(Box<AdaptiveTiming>),
    /// A bare verdict for each of several windows.
    Sliding(Windows),
}

#[derive(Debug)]
pub struct FixedTiming {
    pub shifts: Shifts,
    pub skeleton: Skeleton,
    pub verdict: FixedVerdict,
}

#[derive(Debug)]
pub struct AdaptiveTiming {
    pub shifts: Shifts,
    pub verdict: GameVerdict,
    /// What a yes leaves out.
    pub warning: Option<Diagnostic>,
}

#[derive(Debug)]
pub enum FixedVerdict {
    /// The earliest controllable configuration, and the window of each point in it.
    Controllable {
        schedule: Schedule,
        windows: Vec<Window>,
    },
    Uncontrollable(Explanation),
}

/// Finds the earliest controllable configuration, or says why there is none.
pub fn control(compiled: &Compiled, budget: &Budget) -> Timing {
    let program = &compiled.program;
    let Some(workflow) = &program.workflow else { return Timing::Skipped };
    if !program.timing_is_sound {
        return Timing::Skipped;
    }
    let shifts = match Setting::new(program, workflow).shifts() {
        Ok(shifts) => shifts,
        Err(limit) => return Timing::Failed(Box::new(too_many(limit))),
    };
    if workflow.is_adaptive {
        return match play(program, workflow, &shifts, budget) {
            Ok(verdict) => {
                let warning = unchecked_dates::warning(program, workflow, &verdict);
                Timing::Adaptive(Box::new(AdaptiveTiming { shifts, verdict, warning }))
            }
            Err(Undecided::TooLarge) => {
                Timing::Failed(Box::new(game_too_large(workflow.name_span)))
            }
            Err(why) => Timing::undecided(why, workflow.name_span),
        };
    }
    match configure(program, workflow, shifts, budget) {
        Ok(fixed) => Timing::Fixed(Box::new(fixed)),
        Err(why) => Timing::undecided(why, workflow.name_span),
    }
}

/// The bare verdict on a workflow of either kind.
pub fn is_controllable(
    setting: &Setting,
    shifts: &Shifts,
    budget: &Budget,
) -> Result<bool, Undecided> {
    if setting.workflow.is_straight {
        let outcome = setting.configure(shifts, budget)?.outcome;
        if outcome.is_found()
            || !setting.workflow.is_adaptive
            || holds_for_any_strategy(setting, &outcome)
        {
            return Ok(outcome.is_found());
        }
    }
    adaptive::is_controllable(setting, shifts, budget)
}

/// Whether a failure of the fixed kind owes nothing to shifts being picked in advance.
fn holds_for_any_strategy(setting: &Setting, outcome: &Outcome) -> bool {
    setting.reb.is_empty()
        || matches!(outcome, Outcome::Failed(Failure::Skeleton(_) | Failure::NoInterval(_)))
}

/// The fixed engine settles many a straight workflow whose game would be too large. The game then
/// only adds its better account, if it can soon enough.
fn play(
    program: &Program,
    workflow: &Workflow,
    shifts: &Shifts,
    budget: &Budget,
) -> Result<GameVerdict, Undecided> {
    if !workflow.is_straight {
        return adaptive::decide(program, workflow, shifts, budget);
    }
    let setting = Setting::new(program, workflow);
    let configuration = setting.configure(shifts, budget)?;
    if !configuration.outcome.is_found()
        && !holds_for_any_strategy(&setting, &configuration.outcome)
    {
        return adaptive::decide(program, workflow, shifts, budget);
    }
    let brief = budget.with_steps(BRIEF_GAME);
    if let Some(verdict) = if_decided(adaptive::decide(program, workflow, shifts, &brief))? {
        return Ok(verdict);
    }
    let error = match &configuration.outcome {
        Outcome::Found(_) => None,
        Outcome::Failed(failure) => Some(
            configuration::explain(program, workflow, (shifts, &configuration), failure, budget)?
                .diagnostic,
        ),
    };
    Ok(GameVerdict::known(error))
}

fn configure(
    program: &Program,
    workflow: &Workflow,
    shifts: Shifts,
    budget: &Budget,
) -> Result<FixedTiming, Undecided> {
    let configuration = Setting::new(program, workflow).configure(&shifts, budget)?;
    let verdict = match configuration.outcome {
        Outcome::Found(schedule) => {
            FixedVerdict::Controllable { windows: schedule.windows(budget)?, schedule: *schedule }
        }
        Outcome::Failed(ref failure) => {
            let explanation = configuration::explain(
                program,
                workflow,
                (&shifts, &configuration),
                failure,
                budget,
            )?;
            FixedVerdict::Uncontrollable(explanation)
        }
    };
    Ok(FixedTiming { shifts, skeleton: configuration.skeleton, verdict })
}

impl Timing {
    fn undecided(why: Undecided, span: Span) -> Self {
        match unfinished(why, span) {
            Some(error) => Self::Failed(error),
            None => Self::Stopped,
        }
    }

    /// With several windows, whether it is so in every one.
    pub fn controllable(&self) -> Option<bool> {
        match self {
            Self::Skipped | Self::Stopped | Self::Failed(_) => None,
            Self::Fixed(fixed) => Some(fixed.schedule().is_some()),
            Self::Adaptive(adaptive) => Some(adaptive.verdict.is_won()),
            Self::Sliding(windows) => {
                if windows.iter().any(|&(_, verdict)| verdict == Some(false)) {
                    return Some(false);
                }
                if self.is_stopped() { None } else { Some(true) }
            }
        }
    }

    /// Whether the time ran out before some part of the answer.
    pub fn is_stopped(&self) -> bool {
        match self {
            Self::Stopped => true,
            Self::Sliding(windows) => windows.iter().any(|(_, verdict)| verdict.is_none()),
            Self::Skipped | Self::Failed(_) | Self::Fixed(_) | Self::Adaptive(_) => false,
        }
    }

    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Failed(error) => Some(error),
            Self::Fixed(fixed) => Some(&fixed.explanation()?.diagnostic),
            Self::Adaptive(adaptive) => match &adaptive.verdict.outcome {
                GameOutcome::Won(_) => adaptive.warning.as_ref(),
                GameOutcome::Lost(loss) => Some(&loss.diagnostic),
            },
            Self::Skipped | Self::Stopped | Self::Sliding(_) => None,
        }
    }

    /// The roles' shifts, if there is a verdict on one window.
    pub fn shifts(&self) -> Option<&Shifts> {
        match self {
            Self::Fixed(fixed) => Some(&fixed.shifts),
            Self::Adaptive(adaptive) => Some(&adaptive.shifts),
            _ => None,
        }
    }

    pub fn game(&self) -> Option<&GameVerdict> {
        match self {
            Self::Adaptive(adaptive) => Some(&adaptive.verdict),
            _ => None,
        }
    }

    pub fn fixed(&self) -> Option<&FixedTiming> {
        match self {
            Self::Fixed(fixed) => Some(fixed),
            _ => None,
        }
    }
}

impl FixedTiming {
    /// The earliest controllable configuration and its windows, if there is one.
    pub fn schedule(&self) -> Option<(&Schedule, &[Window])> {
        match &self.verdict {
            FixedVerdict::Controllable { schedule, windows } => Some((schedule, windows)),
            FixedVerdict::Uncontrollable(_) => None,
        }
    }

    pub fn explanation(&self) -> Option<&Explanation> {
        match &self.verdict {
            FixedVerdict::Controllable { .. } => None,
            FixedVerdict::Uncontrollable(explanation) => Some(explanation),
        }
    }
}
