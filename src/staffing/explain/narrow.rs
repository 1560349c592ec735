//! Narrows the possible causes down to a minimal set. Every test is a search of its own, so a cause
//! that is too large to read is not worth the steps: giving up only leaves more lines in the answer.

use super::cause::{Cause, demands_of, has_plan_despite, possible_causes};
use crate::budget::{Budget, InternalFault, if_decided};
use crate::configuration::{Absence, Reason};
use crate::program::{RoleId, TaskId};
use crate::staffing::demand::Demand;
use crate::staffing::minimal::minimal;
use crate::staffing::plan::{NoPlan, Overload};
use crate::staffing::problem::Problem;
use std::collections::BTreeSet;

/// The steps for a cause in which time plays no part. A cause too large for this is too large to read.
const UNTIMED_STEPS: u64 = 2_000_000;
const MANY_SUSPECTS: usize = 200;
/// A search was hard if it took more steps than this for each demand and point.
const HARD_SEARCH: u64 = 100;
/// Up to this many blocks are narrowed down to those that matter, for the message to name.
const FEW_DEMANDS: usize = 100;

/// What is enough to leave no plan.
pub struct Blame {
    pub causes: Vec<Cause>,
    /// Those of the policies among the causes, in the order of the rules.
    pub demands: Vec<Demand>,
    /// Whether each cause was shown to play a part.
    pub is_minimal: bool,
    /// Whether advice gets few steps too: the cause is untimed, or too large to narrow down.
    pub is_hurried: bool,
    pub overload: Option<Overload>,
}

impl Blame {
    /// Those of the users whose own hours are among the causes.
    pub fn absences(&self, problem: &Problem) -> Vec<Absence> {
        let (mut suspects, mut roles) = (Vec::new(), BTreeSet::new());
        for &cause in &self.causes {
            match cause {
                Cause::OwnHours(whose) => suspects.push(whose),
                Cause::Members(role) => _ = roles.insert(role),
                _ => {}
            }
        }
        let (people, shifts) = (problem.setting.people, problem.shifts);
        shifts.absences_among(people, &roles, &suspects, shifts.anytime().period())
    }
}

/// The steps for narrowing an untimed cause down, if finding that there is no plan took `searched`.
/// After a long search, too few tests would fit to be of use.
pub fn untimed_steps(searched: u64) -> u64 {
    if searched < UNTIMED_STEPS / 4 { UNTIMED_STEPS } else { 0 }
}

pub fn blame(
    problem: &Problem,
    NoPlan { mut tasks, timed, mut demands, overload }: NoPlan,
    searched: u64,
    budget: &Budget,
) -> Result<Blame, InternalFault> {
    tasks.sort_unstable();
    demands.retain(|demand| demand.tasks.iter().all(|task| tasks.binary_search(task).is_ok()));
    let mut suspects = possible_causes(problem, &demands);
    let untimed = policies_and_members(problem, &tasks, &suspects);
    // No rule is left for the other tasks, so one member of a role does as well as many, unless
    // their hours differ.
    let people = problem.setting.people;
    let short_roles = roles_of(problem, &tasks);
    suspects.retain(|&cause| match cause {
        Cause::Members(role) => {
            short_roles.contains(&role)
                || people.role(role).members.is_clear()
                || problem.shifts.own.in_role(role).len() > 0
        }
        _ => true,
    });
    let narrower = Narrower { problem, demands: &demands, granted: &[], budget };
    if overload.is_some() {
        // The count speaks of all its tasks, so their durations stay.
        let granted: Vec<Cause> =
            tasks.iter().map(|&task| Cause::Timing(Reason::Duration(task))).collect();
        suspects.retain(|cause| !granted.contains(cause));
        let (mut causes, is_minimal) =
            Narrower { granted: &granted, ..narrower }.needed_causes(&suspects)?;
        let demands = demands_of(problem, &causes.iter().copied().collect(), &demands);
        causes.extend(granted);
        return Ok(Blame { causes, demands, is_minimal, is_hurried: false, overload });
    }
    let policies = suspects.iter().filter(|cause| matches!(cause, Cause::Policy(_))).count();
    let size = (demands.len() + problem.setting.workflow.points.len()) as u64;
    if timed && policies > MANY_SUSPECTS && searched > HARD_SEARCH * size {
        return Ok(Blame {
            causes: suspects,
            demands,
            is_minimal: false,
            is_hurried: true,
            overload,
        });
    }
    if timed && !narrower.surely_fails(&untimed, &demands)? {
        let (causes, is_minimal) = narrower.needed_causes(&suspects)?;
        let demands = narrower.needed_demands(&causes)?;
        return Ok(Blame { causes, demands, is_minimal, is_hurried: false, overload });
    }
    let narrower = Narrower { budget: &budget.with_steps(untimed_steps(searched)), ..narrower };
    let (causes, is_minimal) = if narrower.needs_most_of(&untimed)? {
        (untimed, false)
    } else {
        narrower.needed_causes(&untimed)?
    };
    let demands = narrower.needed_demands(&causes)?;
    Ok(Blame { causes, demands, is_minimal, is_hurried: true, overload })
}

fn roles_of(problem: &Problem, tasks: &[TaskId]) -> BTreeSet<RoleId> {
    let (people, workflow) = (problem.setting.people, problem.setting.workflow);
    let mut roles = BTreeSet::new();
    for &task in tasks {
        roles.extend(&people.team(workflow.task(task).team).roles);
    }
    roles
}

/// The suspects that are policies, or the members of a role of these tasks.
fn policies_and_members(problem: &Problem, tasks: &[TaskId], suspects: &[Cause]) -> Vec<Cause> {
    let roles = roles_of(problem, tasks);
    let is_wanted = |cause: &Cause| match cause {
        Cause::Policy(_) => true,
        Cause::Members(role) => roles.contains(role),
        Cause::Hours(_) | Cause::OwnHours(_) | Cause::Timing(_) => false,
    };
    suspects.iter().copied().filter(is_wanted).collect()
}

struct Narrower<'a> {
    problem: &'a Problem<'a>,
    /// Those among the tasks at fault.
    demands: &'a [Demand],
    /// Causes that are never waived.
    granted: &'a [Cause],
    budget: &'a Budget,
}

impl Narrower<'_> {
    /// Whether these causes alone were shown, within the budget, to leave no plan.
    fn surely_fails(&self, causes: &[Cause], demands: &[Demand]) -> Result<bool, InternalFault> {
        Ok(if_decided(has_plan_despite(self.problem, causes, demands, self.budget))? == Some(false))
    }

    /// Whether each of a few thin samples of a long list holds part of the cause, which is then
    /// too large to narrow down.
    fn needs_most_of(&self, suspects: &[Cause]) -> Result<bool, InternalFault> {
        if suspects.len() <= MANY_SUSPECTS {
            return Ok(false);
        }
        for sample in 0..8 {
            let others = suspects.iter().enumerate().filter(|(index, _)| index % 16 != sample);
            let others: Vec<Cause> = others.map(|(_, &cause)| cause).collect();
            if self.surely_fails(&others, self.demands)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The suspects that could not be cleared, and whether every test was decided.
    fn needed_causes(&self, suspects: &[Cause]) -> Result<(Vec<Cause>, bool), InternalFault> {
        let mut all_decided = true;
        let causes = minimal(suspects, &mut |causes| {
            let causes = [causes, self.granted].concat();
            let has_plan = has_plan_despite(self.problem, &causes, self.demands, self.budget);
            let has_plan = if_decided(has_plan)?;
            all_decided &= has_plan.is_some();
            Ok(has_plan == Some(false))
        })?;
        Ok((causes, all_decided))
    }

    fn needed_demands(&self, causes: &[Cause]) -> Result<Vec<Demand>, InternalFault> {
        let demands = demands_of(self.problem, &causes.iter().copied().collect(), self.demands);
        if demands.len() > FEW_DEMANDS {
            return Ok(demands);
        }
        minimal(&demands, &mut |demands| self.surely_fails(causes, demands))
    }
}
