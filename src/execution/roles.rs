//! Whether someone may do a task at all, and at this hour.

use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::hours::Holder;
use super::violation::{Violation, ViolationKind};
use crate::calendar::{Cause, DAY, Interval, Shift, TooMany};
use crate::limits;
use crate::program::{RoleId, UserId};
use crate::source::Span;
use crate::source::text::{list, quote};
use std::cmp::Reverse;

/// `started` is when the execution began, if the event is its end. `adopted_origin` dates a case of
/// a program without a window.
pub fn judge(
    engine: &Engine,
    event: &TaskEvent,
    started: Option<i64>,
    adopted_origin: Option<i64>,
) -> Option<Violation> {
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
        Actor::User(id) => {
            let origin = engine.program.clock.origin.or(adopted_origin)?;
            let from = started.unwrap_or(event.seconds).min(event.seconds);
            // Long after the task should have ended, its timing is the finding, and the calendar is not walked further.
            let to = event.seconds.min(from + task.high() + 31 * DAY);
            Stint { engine, event, user: id, origin }.judge(origin + from, origin + to)
        }
    }
}

/// A member's part in a task. Its times are instants.
struct Stint<'a> {
    engine: &'a Engine<'a>,
    event: &'a TaskEvent<'a>,
    user: UserId,
    origin: i64,
}

/// What keeps somebody from working in a role. Of several at one time, the first is named.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    /// The dates or the lines of this post.
    Dates(usize),
    Lines(usize),
    Role,
}

/// The last instant at which they could work, unless they could not even begin; and why.
type Lapse = (Option<i64>, Obstacle);

impl Stint<'_> {
    /// Nothing if they may work in some role of the task from `from` to `to`.
    fn judge(&self, from: i64, to: i64) -> Option<Violation> {
        let (mut longest, mut undecided) = (None, None);
        for role in self.roles() {
            match self.lapse(role, from, to) {
                Ok(None) => return None,
                Ok(Some((until, obstacle))) => {
                    longest = longest.max(Some((until, Reverse(obstacle), role)))
                }
                Err(TooMany(span)) => undecided = Some((role, span)),
            }
        }
        if let Some((role, span)) = undecided {
            let message = format!(
                "cannot tell whether {} is enabled at {}: its calendars have more than {} occurrences around that day",
                self.role_name(role),
                self.phrase(self.origin + self.event.seconds),
                limits::OCCURRENCES
            );
            return Some(Violation::new(ViolationKind::Limit, message, Some(span)));
        }
        let (until, Reverse(obstacle), role) = longest?;
        let (message, source) = match obstacle {
            Obstacle::Dates(post) => self.not_a_member(post, from, until),
            Obstacle::Lines(post) => self.away(post, from, until),
            Obstacle::Role => self.closed(role, from, until),
        };
        Some(Violation::new(ViolationKind::RoleDisabled, message, source))
    }

    fn roles(&self) -> impl Iterator<Item = RoleId> {
        let people = &self.engine.program.people;
        let all = people.team(self.engine.workflow.task(self.event.task).team).roles.iter();
        all.copied().filter(|&role| people.role(role).members.contains(self.user.index()))
    }

    fn lapse(&self, role: RoleId, from: i64, to: i64) -> Result<Option<Lapse>, TooMany> {
        let (program, hours) = (self.engine.program, &self.engine.hours);
        let mut first =
            (hours.enabled_until(program, Holder::Role(role), from, to)?, Obstacle::Role);
        if let Some(post) = program.reb.post(role, self.user) {
            let until = hours.enabled_until(program, Holder::Post(post), from, to)?;
            first = first.min((until, Obstacle::Lines(post)));
            if let Some(tenure) = &program.reb.posts[post].tenure {
                let spell = tenure.iter().find(|spell| spell.from <= from && from <= spell.to);
                first = first.min((spell.map(|spell| spell.to.min(to)), Obstacle::Dates(post)));
            }
        }
        Ok((first.0 != Some(to)).then_some(first))
    }

    fn closed(&self, role: RoleId, from: i64, until: Option<i64>) -> (String, Option<Span>) {
        let message = match until {
            Some(until) => {
                format!("{} was disabled {}", self.role_name(role), self.too_soon(until))
            }
            None => format!(
                "{} is not enabled as {} at {}",
                quote(self.event.user),
                list(self.roles().map(|role| self.role_name(role)), "or"),
                self.phrase(from)
            ),
        };
        (message, self.engine.program.reb.lines_of(role).next().map(|line| line.span))
    }

    fn away(&self, post: usize, from: i64, until: Option<i64>) -> (String, Option<Span>) {
        let (program, user) = (self.engine.program, quote(self.event.user));
        let at = until.unwrap_or(from);
        let second = Interval { from: at, to: at + 1 };
        let line = program.reb.line_against(&program.reb.posts[post], &program.clock.zone, second);
        let is_leave = line.is_some_and(|line| program.reb.is_leave(line));
        let message = match (until, is_leave) {
            (None, true) => format!("{user} is on leave at {}", self.phrase(from)),
            (None, false) => format!("{user} is off duty at {}", self.phrase(from)),
            (Some(until), true) => format!("{user} went on leave {}", self.too_soon(until)),
            (Some(until), false) => format!("{user} went off duty {}", self.too_soon(until)),
        };
        (message, line.map(|line| line.span))
    }

    fn not_a_member(&self, post: usize, from: i64, until: Option<i64>) -> (String, Option<Span>) {
        let reb = &self.engine.program.reb;
        let (post, at) = (&reb.posts[post], until.unwrap_or(from));
        let membership =
            format!("{}'s membership of {}", quote(self.event.user), self.role_name(post.role));
        let tenure = post.tenure.as_deref().unwrap_or_default();
        let (what, cause) = match (tenure.iter().rfind(|spell| spell.to <= at), tenure.first()) {
            (Some(last), _) if until.is_some() => {
                (format!("ended {}", self.too_soon(at)), last.closed)
            }
            (Some(last), _) => (format!("ended at {}", self.phrase(last.to)), last.closed),
            (None, Some(&Shift { from, opened, .. })) => {
                (format!("begins only at {}", self.phrase(from)), opened)
            }
            (None, None) => ("never begins".to_owned(), Cause::Window),
        };
        (format!("{membership} {what}"), reb.source_of(cause))
    }

    fn too_soon(&self, instant: i64) -> String {
        let task = self.engine.workflow.task(self.event.task);
        format!("at {}, before {} ended", self.phrase(instant), quote(&task.name))
    }

    fn phrase(&self, instant: i64) -> String {
        self.engine.clock(Some(self.origin)).phrase(instant - self.origin)
    }

    fn role_name(&self, role: RoleId) -> String {
        quote(&self.engine.program.people.role(role).name)
    }
}
