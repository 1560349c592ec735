//! What would give a plan: more people, or an edit to the timing.

use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::repair::{Recheck, Repairer};
use crate::configuration::{Setting, Shifts};
use crate::diagnostic::{Diagnostic, Fix};
use crate::program::{Program, RoleId, UserId};
use crate::source::text::{list, quote};
use crate::staffing::problem::Problem;

/// For each kind of edit, the smallest that gives a plan and passes `recheck`.
pub fn timing_fixes(
    program: &Program,
    (problem, warning): (&Problem, &Diagnostic),
    recheck: &Recheck,
    budget: &Budget,
) -> Result<Vec<Fix>, InternalFault> {
    let has_plan = |setting: &Setting, shifts: &Shifts, budget: &Budget| {
        let changed = Problem { setting: *setting, shifts, rules: problem.rules };
        Ok(changed.with_people(problem.setting.people).plan(budget)?.is_plan())
    };
    let repairer =
        Repairer::new(program, problem.setting.workflow, problem.shifts, &has_plan, budget)?;
    let mut fixes = repairer.any_single_edits(recheck)?;
    fixes.extend(repairer.own_edit(warning, recheck)?);
    Ok(fixes)
}

/// The fewest newcomers, up to three, in one of the roles at fault or in all, who are enough.
pub fn more_members(
    problem: &Problem,
    roles: &[RoleId],
    is_staffable: impl Fn(Problem, &Budget) -> Result<bool, Undecided>,
    budget: &Budget,
) -> Result<Option<String>, InternalFault> {
    let people = problem.setting.people;
    let are_enough = |number: usize, roles: &[RoleId]| {
        budget.spend(people.users.len() + people.roles.len())?;
        let first = UserId::new(people.users.len());
        let more = people.with_newcomers(number, |role| roles.contains(&role).then_some(first));
        is_staffable(problem.with_people(&more), budget)
    };
    let works = |number: usize, roles: &[RoleId]| -> Result<bool, InternalFault> {
        Ok(if_decided(are_enough(number, roles))? == Some(true))
    };
    for number in 1..=3 {
        let mut alone = Vec::new();
        for &role in roles {
            if alone.len() < 3 && works(number, &[role])? {
                alone.push(role);
            }
        }
        if !alone.is_empty() {
            let names = list(people.role_names(&alone).map(quote), "or");
            return Ok(Some(match number {
                1 => format!("give {names} another member"),
                _ => format!("give {names} {number} more members"),
            }));
        }
        if roles.len() > 1 && works(number, roles)? {
            let names = list(people.role_names(roles).map(quote), "and");
            return Ok(Some(match number {
                1 => format!("give {names} the same new member"),
                _ => format!("give {names} the same new {number} members"),
            }));
        }
    }
    Ok(None)
}
