//! Whether someone may do a task at all, and at this hour.

use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::hours::Holder;
use super::violation::{Violation, ViolationKind};
use crate::calendar::{Away, DAY, TooMany};
use crate::limits;
use crate::program::{RoleId, UserId};
use crate::source::Span;
use crate::source::text::{list, quote};
use smallvec::SmallVec;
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
            let roles = people.held_by(id, &team.roles).collect();
            let stint = Stint { engine, event, user: id, roles, origin };
            if task.pausing {
                return stint.judge_both_ends(origin + from, origin + event.seconds);
            }
            // Long after the task should have ended, its timing is the finding, and the calendar is not walked further.
            let to = event.seconds.min(from + task.high() + 31 * DAY);
            stint.judge(origin + from, origin + to)
        }
    }
}

/// A member's part in a task. Its times are instants.
struct Stint<'a> {
    engine: &'a Engine<'a>,
    event: &'a TaskEvent<'a>,
    user: UserId,
    /// Those of the task that they have.
    roles: SmallVec<[RoleId; 4]>,
    origin: i64,
}

/// What keeps somebody from working in a role. Of two at one time, the first is named.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    /// The lines or the dates of this post.
    OwnHours(usize),
    Role,
}

/// The last instant at which they could work, unless they could not even begin; and why.
type Lapse = (Option<i64>, Obstacle);

impl Stint<'_> {
    /// Nothing if they may work in some role of the task from `from` to `to`.
    fn judge(&self, from: i64, to: i64) -> Option<Violation> {
        let (mut longest, mut undecided) = (None, None);
        for &role in &self.roles {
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
            Obstacle::OwnHours(post) => self.away(post, from, until),
            Obstacle::Role => self.closed(role, from, until),
        };
        Some(Violation::new(ViolationKind::RoleDisabled, message, source))
    }

    /// Nothing if they may work in one role at both instants, whatever lies between.
    fn judge_both_ends(mut self, from: i64, to: i64) -> Option<Violation> {
        if let Some(violation) = self.judge(from, from) {
            return Some(violation);
        }
        let mut roles = self.roles.clone();
        roles.retain(|role| matches!(self.lapse(*role, from, from), Ok(None)));
        self.roles = roles;
        self.judge(to, to)
    }

    fn lapse(&self, role: RoleId, from: i64, to: i64) -> Result<Option<Lapse>, TooMany> {
        let lapse = self.first_lapse(role, from, to)?;
        // The instant at which a role opens as its member's hours close is no shift.
        if lapse.is_none()
            && from == to
            && self.engine.program.reb.post(role, self.user).is_some()
            && self.first_lapse(role, from - 1, from)?.is_some()
        {
            return Ok(self
                .first_lapse(role, from, from + 1)?
                .map(|(_, obstacle)| (None, obstacle)));
        }
        Ok(lapse)
    }

    fn first_lapse(&self, role: RoleId, from: i64, to: i64) -> Result<Option<Lapse>, TooMany> {
        let (program, hours) = (self.engine.program, &self.engine.hours);
        let mut first =
            (hours.enabled_until(program, Holder::Role(role), from, to)?, Obstacle::Role);
        if let Some(post) = program.reb.post(role, self.user) {
            let until = hours.enabled_until(program, Holder::Post(post), from, to)?;
            first = first.min((until, Obstacle::OwnHours(post)));
            if let Some(tenure) = &program.reb.posts[post].tenure {
                let spell = tenure.iter().find(|spell| spell.from <= from && from <= spell.to);
                first = first.min((spell.map(|spell| spell.to.min(to)), Obstacle::OwnHours(post)));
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
                list(self.roles.iter().map(|&role| self.role_name(role)), "or"),
                self.phrase(from)
            ),
        };
        let program = self.engine.program;
        let lines = self.engine.hours.lines_of(program, Holder::Role(role));
        let line = program.reb.line_against(lines, &program.clock.zone, until.unwrap_or(from));
        (message, line.map(|line| line.span))
    }

    fn away(&self, post: usize, from: i64, until: Option<i64>) -> (String, Option<Span>) {
        let (program, user) = (self.engine.program, quote(self.event.user));
        let (post, at) = (&program.reb.posts[post], until.unwrap_or(from));
        let (away, source) = program.reb.why_away(post, &program.clock.zone, at);
        let membership = format!("{user}'s membership of {}", self.role_name(post.role));
        let message = match (away, until) {
            (Away::NotYet(begins), _) => {
                format!("{membership} begins only at {}", self.phrase(begins))
            }
            (Away::NoLonger(ended), None) => {
                format!("{membership} ended at {}", self.phrase(ended))
            }
            (Away::NoLonger(ended), Some(_)) => {
                format!("{membership} ended {}", self.too_soon(ended))
            }
            (Away::OnLeave, None) => format!("{user} is on leave at {}", self.phrase(at)),
            (Away::OnLeave, Some(_)) => format!("{user} went on leave {}", self.too_soon(at)),
            (Away::OffDuty, None) => format!("{user} is off duty at {}", self.phrase(at)),
            (Away::OffDuty, Some(_)) => format!("{user} went off duty {}", self.too_soon(at)),
        };
        (message, Some(source))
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
