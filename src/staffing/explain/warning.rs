//! Puts the cause and the advice together.

use super::cause::Cause;
use super::describe::describe;
use super::{advice, narrow};
use crate::budget::{Budget, InternalFault};
use crate::configuration::repair::Recheck;
use crate::diagnostic::Diagnostic;
use crate::program::Program;
use crate::staffing::plan::NoPlan;
use crate::staffing::problem::Problem;

/// Why there is no plan. `searched` is the steps that it took to find that out. A short budget
/// only makes the answer longer.
pub fn explain(
    program: &Program,
    problem: &Problem,
    no_plan: NoPlan,
    searched: u64,
    recheck: &Recheck,
    budget: &Budget,
) -> Result<Diagnostic, InternalFault> {
    let blame = narrow::blame(problem, no_plan, searched, budget)?;
    let mut warning = describe(program, problem, &blame);
    if !blame.is_minimal {
        warning = warning.note(
            "the search for the cause was cut short, so some of these lines may play no part",
        );
    }

    let short = budget.with_steps(narrow::untimed_steps(searched) / 2);
    let budget = if blame.is_hurried { &short } else { budget };
    let mut roles = Vec::new();
    for &cause in &blame.causes {
        if let Cause::Members(role) = cause {
            roles.push(role);
        }
    }
    let has_plan = |problem: Problem, budget: &Budget| Ok(problem.plan(budget)?.is_plan());
    let mut helps = Vec::from_iter(advice::more_members(problem, &roles, has_plan, budget)?);
    // Each edit costs several searches, which a cause too large to narrow down cannot afford.
    if !blame.is_hurried && blame.causes.iter().any(Cause::is_timed) {
        warning.fixes = advice::timing_fixes(program, (problem, &warning), recheck, budget)?;
        helps.extend(warning.fixes.iter().map(|fix| fix.message.clone()));
    }
    if helps.is_empty() {
        helps.push("add people to these roles, or change one of these lines".to_owned());
    }
    Ok(warning.help(helps.join(", or ")))
}
