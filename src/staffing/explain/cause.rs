//! What may keep a program from having a plan, and whether some of those things alone are enough to.
//!
//! Each can be *waived*: a policy dropped, a role opened to everyone and to as many newcomers as
//! there are tasks, its hours, a user's own or a limit lifted. What cannot be waived is the cause.

use crate::budget::{Budget, Undecided};
use crate::configuration::{Reason, Setting, Shifts, Skeleton};
use crate::program::{RoleId, UserId};
use crate::staffing::demand::Demand;
use crate::staffing::problem::Problem;
use crate::staffing::solve::solve;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    Policy(usize),
    Members(RoleId),
    Hours(RoleId),
    /// Those of one user, or of everybody where there are too many to tell apart.
    OwnHours(Option<UserId>),
    Timing(Reason),
}

impl Cause {
    pub fn is_timed(&self) -> bool {
        matches!(self, Self::Hours(_) | Self::OwnHours(_) | Self::Timing(_))
    }
}

/// Everything that might be a cause, those that are likelier to help a reader first.
pub fn possible_causes(problem: &Problem, demands: &[Demand]) -> Vec<Cause> {
    let Setting { people, workflow, reb, window, .. } = problem.setting;
    let policies: BTreeSet<usize> = demands.iter().map(|own| own.policy(problem.rules)).collect();
    let roles = people.working_roles();
    let scheduled: BTreeSet<RoleId> = reb.events.iter().filter_map(|event| event.role()).collect();

    let mut causes: Vec<Cause> = policies.into_iter().map(Cause::Policy).collect();
    causes.extend(roles.iter().copied().map(Cause::Members));
    causes.extend(problem.shifts.suspects(people, &roles).into_iter().map(Cause::OwnHours));
    causes.extend(roles.intersection(&scheduled).copied().map(Cause::Hours));
    causes.extend(workflow.numbered().map(|(task, _)| Cause::Timing(Reason::Duration(task))));
    for (index, bound) in workflow.bounds.iter().enumerate() {
        if !bound.parts.is_empty() {
            causes.push(Cause::Timing(Reason::AtLeast(index)));
        }
        if bound.high().is_some() {
            causes.push(Cause::Timing(Reason::AtMost(index)));
        }
    }
    if window.is_some() {
        causes.push(Cause::Timing(Reason::Window));
    }
    causes
}

/// Those of the demands that come from the policies among these causes.
pub fn demands_of(problem: &Problem, causes: &FxHashSet<Cause>, demands: &[Demand]) -> Vec<Demand> {
    let is_kept = |demand: &Demand| causes.contains(&Cause::Policy(demand.policy(problem.rules)));
    demands.iter().copied().filter(is_kept).collect()
}

/// Whether there is a plan for these demands once all but these causes are waived.
pub fn has_plan_despite(
    problem: &Problem,
    causes: &[Cause],
    demands: &[Demand],
    budget: &Budget,
) -> Result<bool, Undecided> {
    let Problem { setting, shifts, .. } = *problem;
    let size = setting.people.users.len() + setting.workflow.tasks.len();
    let copying = size * (64 + setting.people.roles.len()) / 32 + shifts.effort;
    budget.spend(demands.len() + causes.len() + copying)?;

    let kept: FxHashSet<Cause> = causes.iter().copied().collect();
    let people = setting.people.with_newcomers(setting.workflow.tasks.len(), |role| {
        (!kept.contains(&Cause::Members(role))).then_some(UserId::new(0))
    });
    let is_kept = |reason: Reason| kept.contains(&Cause::Timing(reason));
    let horizon = if is_kept(Reason::Window) { setting.horizon() } else { None };
    let mut hours = Shifts::unrestricted(&people, horizon);
    for &cause in causes {
        if let Cause::Hours(role) = cause {
            hours.by_role[role.index()].clone_from(&shifts.by_role[role.index()]);
        }
    }
    if causes.iter().any(|cause| matches!(cause, Cause::OwnHours(_))) {
        let is_kept =
            |user| [None, Some(user)].iter().any(|&whose| kept.contains(&Cause::OwnHours(whose)));
        hours.own = shifts.own.keeping(is_kept, hours.anytime().shift.to).into();
    }
    let skeleton = Skeleton::relaxed(setting.workflow, horizon, &is_kept);
    let relaxed = Problem { shifts: &hours, ..problem.with_people(&people) };
    Ok(solve(relaxed, &skeleton, demands_of(problem, &kept, demands), budget)?.is_plan())
}
