//! The third stage: whether people can do the workflow in time and within policy.

use super::compile::Compiled;
use super::control::Timing;
use super::exact_rest::offer_rest_at_least;
use super::repair::{TRYING_ADAPTIVE, adding_adaptive};
use super::strategy::{self, AdaptiveStaffing};
use crate::adaptive::staffing::StaffingGame;
use crate::adaptive::{Arrivals, Story};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::Setting;
use crate::configuration::repair::Recheck;
use crate::diagnostic::{Diagnostic, Fix};
use crate::policy::{self, Rules};
use crate::program::{self, People, Program};
use crate::source::Files;
use crate::staffing::{self, Answer, Plan, Problem};
use crate::stnu::Window;

/// The steps that `check` gives to staffing, and again to explaining it: so many, and so many a point.
const STAFFING_STEPS: (u64, u64) = (3_000_000, 1_000);
/// A step of the game is cheaper than one of the search for a plan, so it gets this many for each.
const GAME_STEPS_FOR_EACH: u64 = 50;
/// With so many rules a game ends at once, as they are all set aside, or hardly ever.
const MANY_RULES: usize = 200;
/// The most steps for each part of explaining a lost game, besides a multiple of those it took.
const EXPLAINING_A_GAME: u64 = 300_000_000;

#[derive(Debug)]
pub enum Staffing {
    /// Nobody asked, or the program is not known to be safe and controllable.
    Skipped,
    /// The stage was stopped from outside before it had its answer.
    Stopped,
    /// The search needed more steps or memory than it was allowed.
    TooHard,
    /// This error kept the stage from its answer.
    Failed(Box<Diagnostic>),
    /// A fixed plan, and the window of each point under it.
    Planned { plan: Box<Plan>, windows: Vec<Window> },
    /// There is no fixed plan.
    Unstaffable(Box<Diagnostic>),
    /// The verdict on an adaptive workflow.
    Adaptive(Box<AdaptiveStaffing>),
}

fn in_game_steps(steps: u64) -> u64 {
    steps.saturating_mul(GAME_STEPS_FOR_EACH)
}

/// The staffing problem with these people, if the program is safe and its timing has a verdict.
pub(super) fn problem<'a>(
    program: &'a Program,
    rules: &'a Rules,
    timing: &'a Timing,
    people: &'a People,
) -> Option<Problem<'a>> {
    if rules.safe != Some(true) {
        return None;
    }
    let setting = Setting { people, ..Setting::new(program, program.workflow.as_ref()?) };
    Some(Problem { setting, shifts: timing.shifts()?, rules: &rules.all })
}

/// Looks for a plan or a strategy among `people`. `explaining` is the steps for saying why there is none.
/// Each fix is checked by compiling the edited text with `files`.
pub fn staff(
    compiled: &Compiled,
    timing: &Timing,
    people: &People,
    files: &dyn Files,
    budget: &Budget,
    explaining: u64,
) -> Staffing {
    let Some(problem) = problem(&compiled.program, &compiled.rules, timing, people) else {
        return Staffing::Skipped;
    };
    if timing.controllable() != Some(true) {
        return Staffing::Skipped;
    }
    let recheck = |fix: &Fix| {
        let edited = program::rebuild(&compiled.program, fix, files, compiled.window);
        let is_adaptive = edited.workflow.as_ref().is_some_and(|workflow| workflow.is_adaptive);
        let steps = if is_adaptive { in_game_steps(explaining) } else { explaining };
        is_staffable(&edited, people, &budget.with_steps(steps))
    };
    let outcome = match timing.game() {
        Some(game) => {
            let steps = (budget, in_game_steps(explaining).min(EXPLAINING_A_GAME));
            strategy::staff(compiled, &problem, game, &recheck, steps)
                .map(|staffing| Staffing::Adaptive(Box::new(staffing)))
        }
        None => search(compiled, &problem, &recheck, budget, explaining),
    };
    let outcome = outcome.and_then(|mut staffing| {
        if let Some(warning) = staffing.warning_mut() {
            offer_rest_at_least(&compiled.program, warning, &recheck)?;
        }
        Ok(staffing)
    });
    match outcome {
        Ok(staffing) => staffing,
        Err(Undecided::Stopped) => Staffing::Stopped,
        Err(Undecided::Spent | Undecided::TooLarge) => Staffing::TooHard,
        Err(Undecided::Internal(fault)) => {
            let span = problem.setting.workflow.name_span;
            Staffing::Failed(Box::new(Diagnostic::internal(fault, span)))
        }
    }
}

/// Staffs the program within `effort` times the small, fixed number of steps that `check` allows.
pub fn staff_briefly(
    compiled: &Compiled,
    timing: &Timing,
    files: &dyn Files,
    budget: &Budget,
    effort: u64,
) -> Staffing {
    let Some(workflow) = &compiled.program.workflow else { return Staffing::Skipped };
    let steps = effort * (STAFFING_STEPS.0 + STAFFING_STEPS.1 * workflow.points.len() as u64);
    let searching = timing.game().map_or(steps, |game| in_game_steps(steps) + 4 * game.effort);
    staff(compiled, timing, &compiled.program.people, files, &budget.with_steps(searching), steps)
}

/// The arrivals of a workflow that is not controllable, with its policies in. [`staff()`] skips it.
pub fn arrivals_with_policies(
    compiled: &Compiled,
    timing: &Timing,
    people: &People,
    budget: &Budget,
) -> Result<Option<Arrivals>, Undecided> {
    let problem = problem(&compiled.program, &compiled.rules, timing, people);
    match problem.zip(timing.game().filter(|game| game.arrivals.is_some())) {
        Some((problem, game)) => Ok(strategy::decide(compiled, &problem, game, budget)?.arrivals),
        None => Ok(None),
    }
}

fn search(
    compiled: &Compiled,
    problem: &Problem,
    recheck: &Recheck,
    budget: &Budget,
    explaining: u64,
) -> Result<Staffing, Undecided> {
    let before = budget.spent();
    match problem.plan(budget)? {
        Answer::Plan(plan) => {
            let windows = plan.schedule.windows(&budget.with_steps(u64::MAX))?;
            Ok(Staffing::Planned { plan, windows })
        }
        Answer::NoPlan(no_plan) => {
            let searched = budget.spent() - before;
            let (program, allowed) = (&compiled.program, budget.with_steps(explaining));
            let trying = match problem.rules.len() {
                _ if no_plan.is_a_wide_shortage() => 0,
                MANY_RULES.. => TRYING_ADAPTIVE / 20,
                _ => TRYING_ADAPTIVE,
            };
            let warning =
                staffing::explain(program, problem, no_plan, searched, recheck, &allowed)?;
            let warning = try_adaptive(warning, problem, recheck, &budget.with_steps(trying))?;
            Ok(Staffing::Unstaffable(Box::new(warning)))
        }
    }
}

/// Adds to the warning on a fixed workflow whether a strategy would do where no plan does.
fn try_adaptive(
    mut warning: Diagnostic,
    problem: &Problem,
    recheck: &Recheck,
    budget: &Budget,
) -> Result<Diagnostic, InternalFault> {
    let fix = adding_adaptive(problem.setting.workflow, "people");
    let note = match if_decided(StaffingGame::is_staffable(*problem, budget))? {
        Some(false) => "choosing people as the run unfolds would not help",
        Some(true) if if_decided(recheck(&fix))? == Some(true) => {
            let other = warning.help.map_or(String::new(), |help| format!(", or {help}"));
            warning.help = Some(format!("{}{other}", fix.message));
            warning.fixes.insert(0, fix);
            "this fails only because a fixed workflow has each task's person picked in advance"
        }
        _ => {
            "this rules out fixed plans only; `adaptive workflow` would choose people as the run unfolds"
        }
    };
    Ok(warning.note(note))
}

/// Whether an edited program is safe, controllable and staffable. A fix changes no role, so
/// `people`, from whom some may be absent, fit it as they do the original.
fn is_staffable(edited: &Program, people: &People, budget: &Budget) -> Result<bool, Undecided> {
    let (Some(workflow), true) = (&edited.workflow, edited.timing_is_sound) else {
        return Ok(false);
    };
    let rules = policy::compile(edited, workflow, budget, &mut Vec::new())?;
    let setting = Setting::new(edited, workflow);
    let Ok(shifts) = setting.shifts() else { return Ok(false) };
    let problem = Problem { setting, shifts: &shifts, rules: &rules.all };
    if workflow.is_adaptive {
        let problem = problem.with_people(people);
        return Ok(rules.safe == Some(true) && StaffingGame::is_staffable(problem, budget)?);
    }
    Ok(rules.safe == Some(true)
        && setting.configure(&shifts, budget)?.outcome.is_found()
        && problem.with_people(people).plan(budget)?.is_plan())
}

impl Staffing {
    pub fn staffable(&self) -> Option<bool> {
        match self {
            Self::Planned { .. } => Some(true),
            Self::Unstaffable(_) => Some(false),
            Self::Adaptive(adaptive) => Some(adaptive.warning.is_none()),
            Self::Skipped | Self::Stopped | Self::TooHard | Self::Failed(_) => None,
        }
    }

    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Unstaffable(diagnostic) | Self::Failed(diagnostic) => Some(diagnostic),
            Self::Adaptive(adaptive) => adaptive.warning.as_ref(),
            Self::Skipped | Self::Stopped | Self::TooHard | Self::Planned { .. } => None,
        }
    }

    fn warning_mut(&mut self) -> Option<&mut Diagnostic> {
        match self {
            Self::Unstaffable(diagnostic) => Some(diagnostic),
            Self::Adaptive(adaptive) => adaptive.warning.as_mut(),
            _ => None,
        }
    }

    /// With the policies in.
    pub fn arrivals(&self) -> Option<&Arrivals> {
        match self {
            Self::Adaptive(adaptive) => adaptive.arrivals.as_ref(),
            _ => None,
        }
    }

    /// A run in which no strategy keeps the policies.
    pub fn losing_run(&self) -> Option<&Story> {
        match self {
            Self::Adaptive(adaptive) => adaptive.story.as_ref(),
            _ => None,
        }
    }

    /// The fixed plan and its windows, if one was found.
    pub fn plan(&self) -> Option<(&Plan, &[Window])> {
        match self {
            Self::Planned { plan, windows } => Some((plan, windows)),
            _ => None,
        }
    }
}
