//! One run of the workflow: who did what and when, and whom that blocks.
//!
//! Constraints are not stored. A user is blocked when a rule's trigger has happened and its
//! constraint holds, which the times and actors of past events settle.

mod judge;

use super::timing::{Range, Ranges};
use super::{Engine, Violation, ViolationKind as Kind};
use crate::calendar::Clock;
use crate::policy::{RuleConstraint, Users};
use crate::program::{ORIGIN, PointId, TaskId, UserId};
use crate::source::Span;
use crate::syntax::ast::{Op, Side};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Actor {
    User(UserId),
    /// Somebody whom the program does not declare, by a hash of their name.
    Stranger(u32),
}

impl Actor {
    pub fn stranger(name: &str) -> Self {
        use std::hash::BuildHasher;
        Self::Stranger(rustc_hash::FxBuildHasher.hash_one(name) as u32)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TaskEvent<'a> {
    pub seconds: i64,
    pub actor: Actor,
    /// The actor's name.
    pub user: &'a str,
    pub task: TaskId,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    seen: Option<(i64, Actor)>,
    /// Its absence was reported, or that of something after it.
    excused: bool,
    /// Its deadline was found broken by an event before it.
    overdue: bool,
}

/// A policy, and its constraint unless that blocks for good.
type Block = (usize, Option<RuleConstraint>);

#[derive(Clone, Debug)]
pub struct Case {
    marks: Vec<Mark>,
    ranges: Ranges,
    /// What was found of the starter of each task.
    known: Vec<(TaskId, Kind, Option<Block>)>,
    /// For each `require` that an event has begun: its last second, the point that it waits for, and its line.
    deadlines: BTreeSet<(i64, PointId, Span)>,
    latest: i64,
    /// Task points not yet seen or excused.
    open: usize,
    /// The instant of the origin, where the program has no window and the first event stands in for it.
    pub adopted_origin: Option<i64>,
}

impl Case {
    pub fn new(engine: &Engine, adopted_origin: Option<i64>) -> Self {
        let mut case = Self {
            marks: Vec::new(),
            ranges: Ranges::default(),
            known: Vec::new(),
            deadlines: BTreeSet::new(),
            latest: i64::MIN,
            open: 2 * engine.workflow.tasks.len(),
            adopted_origin,
        };
        if adopted_origin.is_none() {
            case.record(engine, ORIGIN, 0);
        }
        case
    }

    /// Notes the time of a point that came when it should.
    fn record(&mut self, engine: &Engine, point: PointId, seconds: i64) {
        engine.limits.record(&mut self.ranges, point, Range::new(seconds, seconds));
        self.deadlines.extend(
            engine.limits.deadlines[point as usize]
                .iter()
                .map(|&(length, end, span)| (seconds + length, end, span)),
        );
    }

    /// Whether every event has come, and not merely ceased to be expected.
    pub fn is_complete(&self, engine: &Engine) -> bool {
        self.is_finished()
            && engine
                .workflow
                .tasks
                .iter()
                .all(|task| self.time(task.start).and(self.time(task.end())).is_some())
    }

    pub fn is_finished(&self) -> bool {
        self.open == 0
    }

    pub fn clock(&self, engine: &Engine) -> Clock {
        Clock {
            zone: engine.program.clock.zone.clone(),
            origin: engine.program.clock.origin.or(self.adopted_origin),
        }
    }

    fn mark(&self, point: PointId) -> Mark {
        self.marks.get(point as usize).copied().unwrap_or_default()
    }

    fn mark_mut(&mut self, point: PointId) -> &mut Mark {
        if self.marks.len() <= point as usize {
            self.marks.resize((point as usize + 1).next_multiple_of(16), Mark::default());
        }
        &mut self.marks[point as usize]
    }

    /// The first task point that has not happened.
    pub fn first_missing(&self, engine: &Engine) -> Option<PointId> {
        let points = engine.workflow.tasks.iter().flat_map(|task| [task.start, task.end()]);
        points
            .into_iter()
            .find(|&point| self.mark(point).seen.is_none() && !self.mark(point).excused)
    }

    /// Gives a split or a join its time, which only a simulation knows.
    pub fn pass(&mut self, engine: &Engine, point: PointId, seconds: i64) {
        self.mark_mut(point).seen = Some((seconds, Actor::Stranger(0)));
        self.record(engine, point, seconds);
    }

    /// The time of a point that has happened.
    pub fn time(&self, point: PointId) -> Option<i64> {
        if point == ORIGIN { Some(0) } else { self.mark(point).seen.map(|(time, _)| time) }
    }

    /// Whether a constraint blocks at `now`. One that counts from a split or a join, whose time no
    /// log holds, blocks only if it does so at every time that fits.
    fn blocks(&self, engine: &Engine, constraint: RuleConstraint, now: i64) -> bool {
        let Some(range) = self.unlogged(engine, constraint.point) else {
            return constraint.blocks(now, self.time(constraint.point));
        };
        [range.low, range.high, (now - constraint.seconds).max(range.low).min(range.high)]
            .iter()
            .all(|&time| constraint.blocks(now, Some(time)))
    }

    /// The rules whose trigger has happened and that reach this actor on this point.
    pub fn rules_on<'e>(
        &'e self,
        engine: &'e Engine,
        point: PointId,
        actor: Actor,
    ) -> impl Iterator<Item = usize> + 'e {
        engine.targeting[point as usize].iter().map(|&index| index as usize).filter(move |&index| {
            let rule = &engine.rules[index];
            self.mark(rule.trigger)
                .seen
                .is_some_and(|(_, firer)| (firer == actor) == (rule.users == Users::Same))
        })
    }

    pub fn blocking_rules<'e>(
        &'e self,
        engine: &'e Engine,
        point: PointId,
        actor: Actor,
        now: i64,
    ) -> impl Iterator<Item = usize> + 'e {
        self.rules_on(engine, point, actor)
            .filter(move |&index| self.blocks(engine, engine.rules[index].constraint, now))
    }

    /// The constraint as Type-1, if its point has happened.
    pub fn reduced(&self, constraint: RuleConstraint) -> RuleConstraint {
        self.time(constraint.point).map_or(constraint, |time| RuleConstraint {
            point: ORIGIN,
            seconds: time + constraint.seconds,
            ..constraint
        })
    }

    /// What the event at `point` set: each rule, with a target and a user who may do its task.
    pub fn set_by<'e>(
        &self,
        engine: &'e Engine,
        point: PointId,
    ) -> impl Iterator<Item = (usize, PointId, UserId)> + use<'e> {
        let actor = self.mark(point).seen.map(|(_, actor)| actor);
        engine.triggered[point as usize].iter().flat_map(move |&index| {
            let rule = &engine.rules[index as usize];
            rule.targets.iter().flat_map(move |&target| {
                let own = if let Some(Actor::User(user)) = actor { Some(user) } else { None };
                let members = engine.program.members_at(engine.workflow, target);
                let same =
                    own.filter(|&user| rule.users == Users::Same && members.contains(user.index()));
                let others = (rule.users == Users::Others).then(|| {
                    members.ones().map(UserId::new).filter(move |&user| Some(user) != own)
                });
                same.into_iter()
                    .chain(others.into_iter().flatten())
                    .map(move |user| (index as usize, target, user))
            })
        })
    }

    /// The task points that the flow puts just before `point`, and that are neither seen nor excused.
    fn missing_before(&self, engine: &Engine, point: PointId) -> Vec<PointId> {
        let (mut missing, mut controls, mut next, mut point) = (Vec::new(), Vec::new(), 0, point);
        loop {
            for &before in &engine.predecessors[point as usize] {
                match (self.mark(before), engine.workflow.task_at(before)) {
                    (Mark { seen: Some(_), .. } | Mark { excused: true, .. }, _) => {}
                    (_, Some(_)) => missing.push(before),
                    (_, None) if before == ORIGIN || controls.contains(&before) => {}
                    (_, None) => controls.push(before),
                }
            }
            let Some(&control) = controls.get(next) else { return missing };
            (point, next) = (control, next + 1);
        }
    }

    /// Whether the flow lets the point happen next.
    pub fn is_next(&self, engine: &Engine, point: PointId) -> bool {
        self.mark(point).seen.is_none() && self.missing_before(engine, point).is_empty()
    }

    /// The deadlines that have passed for points which must still follow `point`.
    fn broken_deadlines<'e>(
        &'e self,
        engine: &'e Engine,
        point: PointId,
        now: i64,
    ) -> impl Iterator<Item = (i64, PointId, Span)> + 'e {
        let passed =
            self.deadlines.iter().copied().take_while(move |&(deadline, ..)| deadline < now);
        passed.filter(move |&(_, end, _)| {
            self.time(end).is_none()
                && !self.mark(end).overdue
                && engine.workflow.precedes(point, end)
        })
    }

    /// The range of a split or a join that the flow has reached, but whose time is not known.
    fn unlogged(&self, engine: &Engine, point: PointId) -> Option<Range> {
        let is_unlogged = self.time(point).is_none() && engine.workflow.task_at(point).is_none();
        (is_unlogged && self.missing_before(engine, point).is_empty())
            .then(|| self.ranges.get(point))
    }

    /// An event that was allowed shows that each split or join came at a time which allows it.
    fn narrow_splits(&mut self, engine: &Engine, point: PointId, event: &TaskEvent) {
        let constraints =
            self.rules_on(engine, point, event.actor).map(|rule| engine.rules[rule].constraint);
        for constraint in constraints
            .filter(|constraint| self.unlogged(engine, constraint.point).is_some())
            .collect::<Vec<_>>()
        {
            let (mut range, edge) =
                (self.ranges.get(constraint.point), event.seconds - constraint.seconds);
            match constraint.op {
                Op::Less | Op::LessOrEqual => {
                    range.high = range.high.min(edge - i64::from(constraint.op == Op::LessOrEqual))
                }
                Op::Greater | Op::GreaterOrEqual => {
                    range.low = range.low.max(edge + i64::from(constraint.op == Op::GreaterOrEqual))
                }
                Op::NotEqual => (range.low, range.high) = (edge, edge),
                Op::Equal => {}
            }
            engine.limits.record(&mut self.ranges, constraint.point, range);
        }
    }

    /// Judges the event and lets it happen, allowed or not. What was already found of a task's
    /// starter is not found again when the same user ends it.
    pub fn submit(&mut self, engine: &Engine, event: &TaskEvent) -> Vec<Violation> {
        let mut violations = self.judge(engine, event);
        let task = engine.workflow.task(event.task);
        let (point, has) = (task.point(event.side), |kind: Kind| {
            violations.iter().any(|violation| violation.kind == kind)
        });
        let mark = self.mark(point);
        if mark.seen.is_some() {
            return violations;
        }
        if has(Kind::Order) {
            self.excuse_before(engine, point);
            engine.limits.record(&mut self.ranges, point, Range::from(event.seconds));
        } else if has(Kind::Timing)
            || (mark.overdue && event.seconds > engine.limits.allowed(&self.ranges, point).high)
        {
            self.broken_deadlines(engine, point, event.seconds)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|(_, end, _)| self.mark_mut(end).overdue = true);
            let allowed = engine.limits.allowed(&self.ranges, point);
            engine.limits.record_miss(&mut self.ranges, point, event.seconds, allowed);
        } else if !mark.excused {
            self.record(engine, point, event.seconds);
        }
        if !has(Kind::Blocked) {
            self.narrow_splits(engine, point, event);
        }
        self.mark_mut(point).seen = Some((event.seconds, event.actor));
        self.open -= usize::from(!mark.excused);
        while self.deadlines.first().is_some_and(|&(_, end, _)| self.time(end).is_some()) {
            self.deadlines.pop_first();
        }
        self.latest = if has(Kind::Timing) { self.latest } else { self.latest.max(event.seconds) };

        let block = |rule: usize| {
            let rule = &engine.rules[rule];
            (
                rule.policy,
                Some(rule.constraint)
                    .filter(|constraint| !constraint.is_for_good(point, engine.workflow)),
            )
        };
        let finding =
            |violation: &Violation| (event.task, violation.kind, violation.rule.map(block));
        if event.side == Side::Start {
            self.known.extend(
                violations.iter().filter(|violation| violation.kind <= Kind::Blocked).map(finding),
            );
        } else if self.mark(task.start).seen.is_some_and(|(_, starter)| starter == event.actor) {
            violations.retain(|violation| !self.known.contains(&finding(violation)));
        }
        violations
    }

    /// Stops expecting the events that should have come before `point`.
    fn excuse_before(&mut self, engine: &Engine, point: PointId) {
        let mut stack = vec![point];
        while let Some(point) = stack.pop() {
            for before in self.missing_before(engine, point) {
                self.mark_mut(before).excused = true;
                self.open -= 1;
                stack.push(before);
            }
        }
    }
}
