//! A first try for tasks that take turns: give the longest to whoever has least to do so far
//! (Graham's rule), and let each person work through their share by deadline. It finds most plans
//! that counting leaves room for, where a SAT solver would try one uneven share after another.

use super::gap::TimeGap;
use super::group::{Assignment, Group, Restriction};
use super::scheduler::Scheduler;
use crate::budget::Undecided;
use crate::policy::Users;
use crate::program::{PointId, UserId, Workflow};
use fixedbitset::FixedBitSet;
use std::cmp::Reverse;

/// The solver settles a smaller part at once.
const FEWEST_GROUPS: usize = 7;

/// Users and gaps that the scheduler accepts, if this finds some. `apart` holds, for each group,
/// those that may not share its user.
pub fn draw_up(
    groups: &[&Group],
    restrictions: &[Restriction],
    apart: &[FixedBitSet],
    scheduler: &mut Scheduler,
) -> Result<Option<Assignment<UserId>>, Undecided> {
    if groups.len() < FEWEST_GROUPS || restrictions.iter().all(Restriction::is_absolute) {
        return Ok(None);
    }
    let Some(users) = share_out(groups, apart, scheduler)? else { return Ok(None) };
    let Some(schedule) = scheduler.schedule(&[])? else { return Ok(None) };
    let windows = schedule.windows(scheduler.budget)?;
    let workflow = scheduler.problem.setting.workflow;
    let turn = |point: PointId| {
        let end = end_of_its_task(workflow, point);
        (windows[end as usize].latest.unwrap_or(i64::MAX), point)
    };
    let keeps_to_turns = |gap: &TimeGap| match gap.low {
        Some(_) => turn(gap.anchor) < turn(gap.target),
        None => turn(gap.target) < turn(gap.anchor),
    };

    let mut gaps = Vec::new();
    for restriction in restrictions {
        let is_shared = users[restriction.pair[0]] == users[restriction.pair[1]];
        if is_shared == (restriction.users == Users::Same) {
            let Some(gap) = restriction.gaps.iter().copied().find(keeps_to_turns) else {
                return Ok(None);
            };
            gaps.push(gap);
        }
    }
    gaps.sort_unstable();
    gaps.dedup();
    let choices = scheduler.choices(groups, &users, &gaps);
    Ok(scheduler.schedule(&choices)?.map(|_| Assignment { users, gaps }))
}

fn end_of_its_task(workflow: &Workflow, point: PointId) -> PointId {
    match workflow.task_at(point) {
        Some(task) => workflow.task(task).end(),
        None => point,
    }
}

/// Groups with fewer users go first.
fn share_out(
    groups: &[&Group],
    apart: &[FixedBitSet],
    scheduler: &Scheduler,
) -> Result<Option<Vec<UserId>>, Undecided> {
    let setting = scheduler.problem.setting;
    let mut order = Vec::with_capacity(groups.len());
    for (index, group) in groups.iter().enumerate() {
        let work: i64 = group.tasks.iter().map(|&task| setting.workflow.task(task).high()).sum();
        order.push((group.candidates.allowed.count_ones(..), Reverse(work), index));
    }
    order.sort_unstable();
    let mut load = vec![0; setting.people.users.len()];
    let mut chosen: Vec<Option<UserId>> = vec![None; groups.len()];
    for (users, Reverse(work), group) in order {
        scheduler.budget.spend(1 + (users + apart[group].count_ones(..)) / 4)?;
        let mut free = (*groups[group].candidates.allowed).clone();
        for user in apart[group].ones().filter_map(|rival| chosen[rival]) {
            free.remove(user.index());
        }
        let Some(user) = free.ones().min_by_key(|&user| load[user]) else { return Ok(None) };
        load[user] += work;
        chosen[group] = Some(UserId::new(user));
    }
    Ok(chosen.into_iter().collect())
}
