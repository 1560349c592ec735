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
    let hiring = if blame.is_untimed { &short } else { budget };
    let mut helps = Vec::from_iter(advice::more_members(problem, &blame.causes, hiring)?);
    if blame.causes.iter().any(Cause::is_timed) {
        warning.fixes = advice::timing_fixes(program, problem, recheck, budget)?;
        helps.extend(warning.fixes.iter().map(|fix| fix.message.clone()));
    }
    if helps.is_empty() {
        helps.push("add people to these roles, or change one of these lines".to_owned());
    }
    let scope =
        "this rules out fixed plans only, and says nothing of choosing people as events unfold";
    Ok(warning.note(scope).help(helps.join(", or ")))
}
