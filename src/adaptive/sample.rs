//! A pausing task is a move for each set of hours among its people, which a long staff list makes
//! too many. A few of them usually win, and then so do all.

use super::terms::Terms;
use crate::budget::{Budget, Undecided};
use crate::configuration::{Setting, Shifts};
use crate::program::{People, RoleId};
use crate::staffing::{Crowds, Problem};
use std::collections::BTreeSet;

/// How many times over a sample covers the hours of its crowd.
const DEPTHS: [usize; 3] = [1, 3, 9];

pub fn pausing_roles(setting: &Setting) -> BTreeSet<RoleId> {
    let pausing = setting.workflow.tasks.iter().filter(|task| task.pausing);
    pausing.flat_map(|task| setting.people.team(task.team).roles.iter().copied()).collect()
}

/// A few people with whom the workflow is controllable, if its pausing tasks have very many.
pub fn winning_sample(
    setting: &Setting,
    shifts: &Shifts,
    budget: &Budget,
) -> Result<Option<People>, Undecided> {
    let (roles, problem) =
        (pausing_roles(setting), Problem { setting: *setting, shifts, rules: &[] });
    if roles.is_empty() {
        return Ok(None);
    }
    let crowds = Crowds::find(problem, |role| roles.contains(&role), budget)?;
    let Some(crowds) = crowds.filter(Crowds::are_large) else { return Ok(None) };
    for depth in DEPTHS {
        let Some(sample) = crowds.sample(depth, budget)? else { break };
        if Terms::new(&Setting { people: &sample, ..*setting }, shifts, budget)?.are_won(budget)? {
            return Ok(Some(sample));
        }
    }
    Ok(None)
}
