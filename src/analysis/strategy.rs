//! Staffing with people who are picked as the run unfolds.

use super::compile::Compiled;
use crate::adaptive::staffing::{self as game, Shortage, Staffed, StaffingGame};
use crate::adaptive::{Arrivals, GameVerdict, Story};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::repair::{Recheck, Repairer};
use crate::configuration::{Setting, Shifts, fix_for};
use crate::diagnostic::Diagnostic;
use crate::program::Program;
use crate::staffing::{Problem, more_members};

/// The steps for a fixed plan, which would spare us the game.
const TRYING_A_PLAN: u64 = 3_000_000;

#[derive(Debug)]
pub struct AdaptiveStaffing {
    /// Present if the workflow begins with an `await`.
    pub arrivals: Option<Arrivals>,
    /// Present if no strategy keeps the policies.
    pub warning: Option<Diagnostic>,
    /// The run that the warning tells, in which a policy is broken.
    pub story: Option<Story>,
}

/// The verdict with people, given the one without.
pub fn decide(
    compiled: &Compiled,
    problem: &Problem,
    timing: &GameVerdict,
    budget: &Budget,
) -> Result<Staffed, Undecided> {
    let is_controllable = timing.is_won();
    if problem.setting.workflow.is_straight && is_controllable {
        let steps = TRYING_A_PLAN + 1_000 * problem.setting.workflow.points.len() as u64;
        let answer = if_decided(problem.plan(&budget.with_steps(steps)))?;
        if answer.is_some_and(|answer| answer.is_plan()) {
            return Ok(Staffed { is_staffable: true, arrivals: None });
        }
    }
    let without_rules =
        Staffed { is_staffable: is_controllable, arrivals: timing.arrivals.clone() };
    let has_the_same_hours =
        problem.shifts.are_the_same_for(problem.setting.people, &compiled.program.people);
    StaffingGame::new(*problem, budget)?.decide(has_the_same_hours.then_some(without_rules), budget)
}

/// Staffs a controllable workflow. `explaining` is the steps for each part of saying why it cannot be.
pub fn staff(
    compiled: &Compiled,
    problem: &Problem,
    timing: &GameVerdict,
    recheck: &Recheck,
    (budget, explaining): (&Budget, u64),
) -> Result<AdaptiveStaffing, Undecided> {
    let before = budget.spent();
    let Staffed { is_staffable, arrivals } = decide(compiled, problem, timing, budget)?;
    if is_staffable {
        return Ok(AdaptiveStaffing { arrivals, warning: None, story: None });
    }
    let steps = explaining + 10 * (budget.spent() - before);
    let game = StaffingGame::new(*problem, &budget.with_steps(u64::MAX))?;
    let shortage = if_decided(game::find_shortage(&game, &budget.with_steps(steps)))?;
    let shortage = shortage.unwrap_or_else(Shortage::unknown);
    let warning = game::warning(&compiled.program, &game, &shortage, arrivals.as_ref());
    let warning =
        with_help(warning, &compiled.program, (&game, &shortage), recheck, (budget, steps))?;
    Ok(AdaptiveStaffing { arrivals, warning: Some(warning), story: shortage.story })
}

fn with_help(
    mut warning: Diagnostic,
    program: &Program,
    (game, shortage): (&StaffingGame, &Shortage),
    recheck: &Recheck,
    (budget, steps): (&Budget, u64),
) -> Result<Diagnostic, InternalFault> {
    let problem = &game.problem;
    let roles = shortage.roles(program, problem);
    let hiring = budget.with_steps(steps);
    let mut helps =
        Vec::from_iter(more_members(problem, &roles, StaffingGame::is_staffable, &hiring)?);
    for changes in game::changes_that_help(program, game, shortage, &budget.with_steps(steps))? {
        let fix = fix_for(program, problem.setting.workflow, &changes);
        if if_decided(recheck(&fix))? == Some(true) {
            helps.push(fix.message.clone());
            warning.fixes.push(fix);
        }
    }
    let is_staffable = |setting: &Setting, shifts: &Shifts, budget: &Budget| {
        let setting = Setting { people: problem.setting.people, ..*setting };
        StaffingGame::is_staffable(Problem { setting, shifts, rules: problem.rules }, budget)
    };
    let (workflow, steps) = (problem.setting.workflow, budget.with_steps(steps));
    let repairer = Repairer::with_steps(program, workflow, problem.shifts, &is_staffable, steps)?;
    if let Some(fix) = repairer.own_edit(&warning, recheck)? {
        helps.push(fix.message.clone());
        warning.fixes.push(fix);
    }
    if helps.is_empty() {
        helps.push("add people to these roles, or change one of these lines".to_owned());
    }
    Ok(warning.help(helps.join(", or ")))
}
