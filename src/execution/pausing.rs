//! How long somebody has worked on a pausing task.

use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::hours::Holder;
use crate::calendar::{DAY, FAR, Interval, Shift, Stopwatch, TooMany, common_time};
use crate::program::{RoleId, Task, UserId};

/// The working time up to the event, which ends the task, in the role that suits its range best.
/// A role that was enabled at both ends comes first. Somebody with none of the task's roles is
/// given the hours of each. `period` is in instants.
pub fn time_worked(engine: &Engine, event: &TaskEvent, period: Interval) -> Result<i64, TooMany> {
    let task = engine.workflow.task(event.task);
    let ((member, roles), mut best) = (member_and_roles(engine, task, event.actor), None);
    for role in roles {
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

/// The last instant at which a task that began at `start` can end in time, in the slowest role that
/// was enabled then. `FAR` if its hours do not come to an end within ten years.
pub fn last_end(engine: &Engine, task: &Task, actor: Actor, start: i64) -> Result<i64, TooMany> {
    let ((member, roles), mut latest) = (member_and_roles(engine, task, actor), None);
    for role in roles {
        for length in [8 * DAY, 64 * DAY, 512 * DAY, 4096 * DAY] {
            let shifts =
                shifts_of(engine, role, member, Interval { from: start, to: start + length })?;
            let was_enabled = shifts.iter().any(|shift| shift.from <= start && start <= shift.to);
            let period =
                |shift: &Shift| Interval { from: shift.from, to: shift.to.min(start + length) };
            let end = Stopwatch::new(shifts.iter().map(period)).within(start, 0, task.high()).to;
            if end < FAR || length == 4096 * DAY {
                latest = latest.max(Some((was_enabled, end)));
                break;
            }
        }
    }
    Ok(latest.map_or(FAR, |(_, end)| end))
}

/// The actor if they have a role of the task, and their roles; otherwise all of its roles.
fn member_and_roles(engine: &Engine, task: &Task, actor: Actor) -> (Option<UserId>, Vec<RoleId>) {
    let people = &engine.program.people;
    let team = people.team(task.team);
    match actor {
        Actor::User(user) if team.members.contains(user.index()) => {
            (Some(user), people.held_by(user, &team.roles).collect())
        }
        _ => (None, team.roles.clone()),
    }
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
