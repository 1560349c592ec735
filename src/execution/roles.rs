//! Whether someone may do a task at all, and at this hour.

use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::violation::{Violation, ViolationKind};
use crate::calendar::{DAY, TooMany};
use crate::limits;
use crate::program::{RoleId, UserId};
use crate::source::text::{list, quote};

/// `started` is when the execution began, if the event is its end.
pub fn judge(engine: &Engine, event: &TaskEvent, started: Option<i64>) -> Option<Violation> {
    let (people, task) = (&engine.program.people, engine.workflow.task(event.task));
    let (team, user, name) = (people.team(task.team), || quote(event.user), || quote(&task.name));
    let unknown = |message: String| Some(Violation::new(ViolationKind::Unknown, message, None));
    let unauthorized = |message: String| {
        Some(Violation::new(ViolationKind::Unauthorized, message, Some(task.span)))
    };
    match event.actor {
        Actor::Nobody | Actor::Stranger(_) if task.automatic => None,
        Actor::Nobody => unknown(format!("no user is given for {}", name())),
        Actor::Stranger(_) => unknown(format!("the program has no user named {}", user())),
        Actor::User(_) if task.automatic => {
            unauthorized(format!("{} is automatic, so {} may not do it", name(), user()))
        }
        Actor::User(id) if !team.members.contains(id.index()) => {
            let roles = list(people.role_names(&team.roles).map(quote), "or");
            unauthorized(format!("{} is not in {roles}, which {} needs", user(), name()))
        }
        Actor::User(id) => judge_hours(engine, event, id, started),
    }
}

fn judge_hours(
    engine: &Engine,
    event: &TaskEvent,
    user: UserId,
    started: Option<i64>,
) -> Option<Violation> {
    let (program, task) = (engine.program, engine.workflow.task(event.task));
    let origin = program.clock.origin?;
    let from = started.unwrap_or(event.seconds).min(event.seconds);
    // Long after the task should have ended, its timing is the finding, and the calendar is not walked further.
    let to = event.seconds.min(from + task.high() + 31 * DAY);
    let roles = || {
        let all = program.people.team(task.team).roles.iter().copied();
        all.filter(|&role| program.people.role(role).members.contains(user.index()))
    };
    let name = |role: RoleId| quote(&program.people.role(role).name);
    let (mut longest, mut undecided) = (None, None);
    for role in roles() {
        match engine.hours.enabled_until(program, role, origin + from, origin + to) {
            Ok(until) if until == Some(origin + to) => return None,
            Ok(until) => longest = longest.max(Some((until, role))),
            Err(TooMany(span)) => undecided = Some((role, span)),
        }
    }
    if let Some((role, span)) = undecided {
        let message = format!(
            "cannot tell whether {} is enabled at {}: its calendars have more than {} occurrences around that day",
            name(role),
            program.clock.phrase(event.seconds),
            limits::OCCURRENCES
        );
        return Some(Violation::new(ViolationKind::Limit, message, Some(span)));
    }
    let (until, role) = longest?;
    let message = match until {
        Some(until) => format!(
            "{} was disabled at {}, before {} ended",
            name(role),
            program.clock.phrase(until - origin),
            quote(&task.name)
        ),
        None => format!(
            "{} is not enabled as {} at {}",
            quote(event.user),
            list(roles().map(name), "or"),
            program.clock.phrase(from)
        ),
    };
    let line = program.reb.events.iter().find(|line| line.role == role);
    Some(Violation::new(ViolationKind::RoleDisabled, message, line.map(|line| line.span)))
}
