//! How long somebody has worked on a pausing task.

use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::hours::Holder;
use crate::calendar::{Interval, Shift, TooMany, common_time};
use crate::program::{RoleId, UserId};

/// The working time up to the event, which ends the task, in the role that suits its range best.
/// A role that was enabled at both ends comes first. Somebody with none of the task's roles is
/// given the hours of each. `period` is in instants.
pub fn time_worked(engine: &Engine, event: &TaskEvent, period: Interval) -> Result<i64, TooMany> {
    let (people, task) = (&engine.program.people, engine.workflow.task(event.task));
    let team = people.team(task.team);
    let member = match event.actor {
        Actor::User(user) if team.members.contains(user.index()) => Some(user),
        _ => None,
    };
    let mut best = None;
    for &role in &team.roles {
        if member.is_some_and(|user| !people.role(role).members.contains(user.index())) {
            continue;
        }
        let shifts = shifts_of(engine, role, member, period)?;
        let holds = |at: i64| shifts.iter().any(|shift| shift.from <= at && at <= shift.to);
        let inside = |shift: &Shift| (shift.to.min(period.to) - shift.from.max(period.from)).max(0);
        let worked: i64 = shifts.iter().map(inside).sum();
        let excess = (task.low() - worked).max(worked - task.high()).max(0);
        let rank = (!(holds(period.from) && holds(period.to)), excess, worked);
        best = Some(best.map_or(rank, |known| rank.min(known)));
    }
    Ok(best.map_or(period.to - period.from, |(.., worked)| worked))
}

/// Those that touch the period.
fn shifts_of(
    engine: &Engine,
    role: RoleId,
    member: Option<UserId>,
    period: Interval,
) -> Result<Vec<Shift>, TooMany> {
    let (program, hours) = (engine.program, &engine.hours);
    let mut shifts = hours.shifts(program, Holder::Role(role), period)?;
    if let Some(post) = member.and_then(|user| program.reb.post(role, user)) {
        shifts = common_time(&shifts, &hours.shifts(program, Holder::Post(post), period)?);
        if let Some(tenure) = &program.reb.posts[post].tenure {
            shifts = common_time(&shifts, tenure);
        }
    }
    Ok(shifts)
}
