//! What speaks against an event: its user, their hours, its place in the flow and its time.

use super::{Actor, Case, Mark, TaskEvent};
use crate::calendar::{DAY, duration};
use crate::execution::timing::Range;
use crate::execution::{Engine, Violation, ViolationKind as Kind};
use crate::program::{PointId, Task, UserId};
use crate::source::text::{list, quote};
use crate::syntax::ast::Side;

impl Case {
    /// Everything that speaks against the event. Nothing changes.
    pub fn judge(&self, engine: &Engine, event: &TaskEvent) -> Vec<Violation> {
        let task = engine.workflow.task(event.task);
        let mut violations = self.judge_user(engine, event, task);
        violations.extend(
            self.judge_order(engine, event, task).or_else(|| self.judge_time(engine, event, task)),
        );
        violations
    }

    fn judge_user(&self, engine: &Engine, event: &TaskEvent, task: &Task) -> Vec<Violation> {
        let (people, point) = (&engine.program.people, task.point(event.side));
        let (team, user, name) =
            (people.team(task.team), || quote(event.user), || quote(&task.name));
        let refusal = match event.actor {
            Actor::Stranger(_) if task.automatic => return Vec::new(),
            Actor::Stranger(_) if event.user.is_empty() => {
                Violation::new(Kind::Unknown, format!("no user is given for {}", name()), None)
            }
            Actor::Stranger(_) => Violation::new(
                Kind::Unknown,
                format!("the program has no user named {}", user()),
                None,
            ),
            Actor::User(_) if task.automatic => Violation::new(
                Kind::Unauthorized,
                format!("{} is automatic, so {} may not do it", name(), user()),
                Some(task.span),
            ),
            Actor::User(id) if !team.members.contains(id.index()) => {
                let roles = list(people.role_names(&team.roles).map(quote), "or");
                Violation::new(
                    Kind::Unauthorized,
                    format!("{} is not in {roles}, which {} needs", user(), name()),
                    Some(task.span),
                )
            }
            Actor::User(id) => {
                let block = |index: usize| {
                    let rule = &engine.rules[index];
                    let constraint = if rule.constraint.is_for_good(point, engine.workflow) {
                        rule.constraint
                    } else {
                        self.reduced(rule.constraint)
                    };
                    let reduced = crate::policy::Rule { constraint, ..rule.clone() };
                    let when = reduced.phrase(point, engine.workflow, &self.clock(engine));
                    let policy = quote(engine.policy_of(index));
                    let message = format!(
                        "{policy} blocks {} from {} {when}",
                        user(),
                        engine.workflow.action(point, "ing")
                    );
                    Violation {
                        rule: Some(index),
                        ..Violation::new(Kind::Blocked, message, Some(rule.source))
                    }
                };
                // A block that only waits for a missing event says no more than the finding on order does.
                let follows_from_order = |from: PointId| {
                    engine.workflow.task_at(from).is_some()
                        && self.time(from).is_none()
                        && engine.workflow.precedes(from, point)
                };
                let blocks = self
                    .blocking_rules(engine, point, event.actor, event.seconds)
                    .filter(|&rule| !follows_from_order(engine.rules[rule].constraint.point))
                    .map(block);
                return self
                    .judge_hours(engine, event, task, id)
                    .into_iter()
                    .chain(blocks)
                    .collect();
            }
        };
        vec![refusal]
    }

    fn judge_hours(
        &self,
        engine: &Engine,
        event: &TaskEvent,
        task: &Task,
        user: UserId,
    ) -> Option<Violation> {
        let (program, origin) = (engine.program, engine.program.clock.origin?);
        let from = self
            .time(task.start)
            .filter(|_| event.side == Side::End)
            .unwrap_or(event.seconds)
            .min(event.seconds);
        // Long after the task should have ended, its timing is the finding, and the calendar is not walked further.
        let to = event.seconds.min(from + task.high() + 31 * DAY);
        let roles = || {
            program
                .people
                .team(task.team)
                .roles
                .iter()
                .copied()
                .filter(|&role| program.people.role(role).members.contains(user.index()))
        };
        let mut best = None;
        for role in roles() {
            let until = engine.hours.enabled_until(program, role, origin + from, origin + to);
            if until == Some(origin + to) {
                return None;
            }
            best = best.max(Some((until, role)));
        }
        let (until, role) = best?;
        let message = match until {
            Some(until) => format!(
                "{} was disabled at {}, before {} ended",
                quote(&program.people.role(role).name),
                program.clock.phrase(until - origin),
                quote(&task.name)
            ),
            None => format!(
                "{} is not enabled as {} at {}",
                quote(event.user),
                list(roles().map(|role| quote(&program.people.role(role).name)), "or"),
                program.clock.phrase(from)
            ),
        };
        Some(Violation::new(
            Kind::RoleDisabled,
            message,
            program.reb.events.iter().find(|event| event.role == role).map(|event| event.span),
        ))
    }

    fn judge_order(&self, engine: &Engine, event: &TaskEvent, task: &Task) -> Option<Violation> {
        let (point, name) = (task.point(event.side), || quote(&task.name));
        let message = match self.mark(point) {
            Mark { seen: Some((time, _)), .. } => format!(
                "{} already {}ed at {}",
                name(),
                event.side.word(),
                self.clock(engine).phrase(time)
            ),
            Mark { excused: true, .. } => return None,
            _ if event.seconds < self.latest => format!(
                "time runs backwards: the event before was at {}",
                self.clock(engine).phrase(self.latest)
            ),
            _ => match self.missing_before(engine, point) {
                missing if missing.is_empty() => return None,
                _ if event.side == Side::End => format!("{} has not started", name()),
                missing => {
                    let tasks = missing
                        .iter()
                        .filter_map(|&point| engine.workflow.task_at(point))
                        .map(|task| quote(&engine.workflow.task(task).name));
                    format!(
                        "{} cannot start before {} {} ended",
                        name(),
                        list(tasks, "and"),
                        if missing.len() == 1 { "has" } else { "have" }
                    )
                }
            },
        };
        Some(Violation::new(Kind::Order, message, Some(task.span)))
    }

    fn judge_time(&self, engine: &Engine, event: &TaskEvent, task: &Task) -> Option<Violation> {
        let point = task.point(event.side);
        let (mark, start) = (self.mark(point), self.mark(task.start));
        let allowed = match start.seen {
            _ if !mark.excused => engine.limits.allowed(&self.ranges, point),
            // A task that came out of turn as a whole still has its duration.
            Some((time, _)) if start.excused => Range::new(time + task.low(), time + task.high()),
            _ => return None,
        };
        let late = event.seconds > allowed.high && !mark.overdue;
        if !late && event.seconds >= allowed.low {
            let (deadline, end, span) = self
                .broken_deadlines(engine, point, event.seconds)
                .next()
                .filter(|_| !mark.excused)?;
            let message = format!(
                "{} {}s too late: {} comes after it, and was due by {}",
                quote(&task.name),
                event.side.word(),
                quote(&engine.workflow.point_name(end)),
                self.clock(engine).phrase(deadline)
            );
            return Some(Violation::new(Kind::Timing, message, Some(span)));
        }
        let (limit, how, bound) = if late {
            (allowed.high, "late", "latest")
        } else {
            (allowed.low, "early", "earliest")
        };
        let (by, limit) =
            (duration::show((event.seconds - limit).abs()), self.clock(engine).phrase(limit));
        let message = format!(
            "{} {}s {by} too {how}: the {bound} is {limit}",
            quote(&task.name),
            event.side.word()
        );
        Some(Violation::new(
            Kind::Timing,
            message,
            engine.limits.line(allowed, late).or(mark.excused.then_some(task.span)),
        ))
    }
}
