//! The third stage: whether people can do the workflow in time and within policy.

use super::compile::Compiled;
use super::control::Timing;
use crate::budget::{Budget, Undecided};
use crate::configuration::Setting;
use crate::diagnostic::{Diagnostic, Fix};
use crate::policy::{self, Rules};
use crate::program::{self, People, Program};
use crate::source::Files;
use crate::staffing::{self, Answer, Plan, Problem};
use crate::stnu::Window;

/// The steps that `check` gives to staffing, and again to explaining it: so many, and so many a point.
const STAFFING_STEPS: (u64, u64) = (3_000_000, 1_000);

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
    Planned {
        plan: Box<Plan>,
        windows: Vec<Window>,
    },
    Unstaffable(Box<Diagnostic>),
}

/// The staffing problem with these people, if the program is safe and has a controllable configuration.
pub(super) fn problem<'a>(
    program: &'a Program,
    rules: &'a Rules,
    timing: &'a Timing,
    people: &'a People,
) -> Option<Problem<'a>> {
    let fixed = timing.fixed()?;
    if rules.safe != Some(true) || fixed.schedule().is_none() {
        return None;
    }
    let setting = Setting { people, ..Setting::new(program, program.workflow.as_ref()?) };
    Some(Problem { setting, shifts: &fixed.shifts, rules: &rules.all })
}

/// Looks for a plan among `people`. `explaining` is the steps for saying why there is none.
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
    match search(compiled, &problem, files, budget, explaining) {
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
    staff(compiled, timing, &compiled.program.people, files, &budget.with_steps(steps), steps)
}

fn search(
    compiled: &Compiled,
    problem: &Problem,
    files: &dyn Files,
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
            let allowed = budget.with_steps(explaining);
            let recheck = |fix: &Fix| {
                let edited = program::rebuild(&compiled.program, fix, files, compiled.window);
                is_staffable(&edited, problem.setting.people, &budget.with_steps(explaining))
            };
            let warning = staffing::explain(
                &compiled.program,
                problem,
                no_plan,
                searched,
                &recheck,
                &allowed,
            )?;
            Ok(Staffing::Unstaffable(Box::new(warning)))
        }
    }
}

/// Whether an edited program is safe, controllable and staffable. A fix changes only times, so
/// `people`, from whom some may be absent, fit it as they do the original.
fn is_staffable(edited: &Program, people: &People, budget: &Budget) -> Result<bool, Undecided> {
    let (Some(workflow), true) = (&edited.workflow, edited.timing_is_sound) else {
        return Ok(false);
    };
    let rules = policy::compile(edited, workflow, budget, &mut Vec::new())?;
    let setting = Setting::new(edited, workflow);
    let Ok(shifts) = setting.shifts() else { return Ok(false) };
    let problem = Problem { setting, shifts: &shifts, rules: &rules.all };
    Ok(rules.safe == Some(true)
        && setting.configure(&shifts, budget)?.outcome.is_found()
        && problem.with_people(people).plan(budget)?.is_plan())
}

impl Staffing {
    pub fn staffable(&self) -> Option<bool> {
        match self {
            Self::Planned { .. } => Some(true),
            Self::Unstaffable(_) => Some(false),
            Self::Skipped | Self::Stopped | Self::TooHard | Self::Failed(_) => None,
        }
    }

    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Unstaffable(diagnostic) | Self::Failed(diagnostic) => Some(diagnostic),
            Self::Skipped | Self::Stopped | Self::TooHard | Self::Planned { .. } => None,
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
