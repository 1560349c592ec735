//! One case of a straight workflow: each event is judged on every count, and then happens, allowed or not.

use super::blocks::{Blocks, breach};
use super::engine::Engine;
use super::event::{Act, TaskEvent};
use super::flow::{Points, Progress};
use super::history::{History, Recorded};
use super::reported::Reported;
use super::roles;
use super::timing::{Arrival, Timeline, TimingChange};
use super::unlogged::Assumption;
use super::violation::{Deadline, Violation, ViolationKind};
use crate::program::PointId;

#[derive(Clone, Debug)]
pub struct StraightCase {
    pub history: History,
    progress: Progress,
    timeline: Timeline,
    /// What the events that were allowed so far need of the splits and joins.
    assumptions: Vec<Assumption>,
    reported: Reported,
    /// The instant of the origin, where the program has no window and the first event stands in for it.
    pub adopted_origin: Option<i64>,
}

/// The verdict on an event, and what the event would change.
struct Assessment {
    of_role: Option<Violation>,
    blocks: Blocks,
    of_order: Option<Violation>,
    /// The points that it passes, and its effect on the times. To resume a task has neither.
    passed: Points,
    timing: Option<TimingChange>,
}

impl StraightCase {
    pub fn new(engine: &Engine, adopted_origin: Option<i64>) -> Self {
        Self {
            history: History::default(),
            progress: Progress::new(engine.workflow),
            timeline: match adopted_origin {
                Some(_) => Timeline::default(),
                None => Timeline::from_origin(&engine.limits),
            },
            assumptions: Vec::new(),
            reported: Reported::default(),
            adopted_origin,
        }
    }

    /// Whether no more events are expected.
    pub fn is_finished(&self) -> bool {
        self.progress.is_finished()
    }

    /// Whether every event has come, and nothing is running.
    pub fn is_complete(&self) -> bool {
        self.progress.is_complete() && self.history.is_idle()
    }

    /// The first task point that is still expected.
    pub fn first_missing(&self, engine: &Engine) -> Option<PointId> {
        self.progress.first_missing(engine.workflow)
    }

    /// The first limit to run out on a task point that is still expected.
    pub fn deadline(&self, engine: &Engine) -> Option<Deadline> {
        let points = engine.workflow.tasks.iter().flat_map(|task| [task.start, task.end()]);
        let expected = points.filter(|&point| self.progress.is_expected(point));
        let deadlines = expected.filter_map(|point| self.timeline.deadline(&engine.limits, point));
        deadlines.min_by_key(|deadline| deadline.seconds)
    }

    /// Whether the flow lets the point happen next.
    pub fn is_next(&self, engine: &Engine, point: PointId) -> bool {
        self.progress.is_next(&engine.flow, point)
    }

    /// Everything that speaks against the event. Nothing changes.
    pub fn judge(&self, engine: &Engine, event: &TaskEvent) -> Vec<Violation> {
        let assessment = self.assess(engine, event);
        let mut violations = Vec::from_iter(assessment.of_role.clone());
        for block in &assessment.blocks.found {
            violations.push(block.violation(
                engine,
                Some(event),
                &engine.clock(self.adopted_origin),
            ));
        }
        violations.extend(assessment.of_order);
        violations.extend(self.timing_violation(engine, event, assessment.timing.as_ref()));
        violations
    }

    /// Judges the event and lets it happen. What was already found of the same person in the same
    /// execution of the task is not found again.
    pub fn submit(&mut self, engine: &Engine, event: &TaskEvent) -> (Vec<Violation>, Recorded) {
        let Assessment { of_role, blocks, of_order, passed, timing } = self.assess(engine, event);
        let recorded = self.history.record(engine.workflow, event);
        let clock = || engine.clock(self.adopted_origin);
        let mut violations = self.reported.news(engine, (event, recorded), of_role, &blocks, clock);
        violations.extend(of_order);
        violations.extend(self.timing_violation(engine, event, timing.as_ref()));

        if !blocks.found.is_empty() {
            self.assumptions.retain(|it| !blocks.has(engine, breach(engine, it.binding, it.actor)));
        }
        for assumption in blocks.assumptions {
            let (policy, ..) = breach(engine, assumption.binding, assumption.actor);
            if !self.reported.has_block(recorded.occurrence, event.actor, policy) {
                assumption.add_to(&mut self.assumptions);
            }
        }
        self.reported.forget(recorded);
        if let Some(timing) = timing {
            let point = engine.workflow.task(event.task).point(event.act.side());
            self.progress.record(&engine.flow, point, event.seconds, &passed);
            if !timing.is_at_fault() {
                self.progress.reach(event.seconds);
            }
            self.timeline.apply(&engine.limits, timing);
        }
        (violations, recorded)
    }

    fn timing_violation(
        &self,
        engine: &Engine,
        event: &TaskEvent,
        timing: Option<&TimingChange>,
    ) -> Option<Violation> {
        timing?.violation(&engine.limits, event, || engine.clock(self.adopted_origin))
    }

    fn assess(&self, engine: &Engine, event: &TaskEvent) -> Assessment {
        let task = engine.workflow.task(event.task);
        let started = match event.act {
            Act::End => self.history.occurrence_of(event).and_then(|running| running.start),
            Act::Start | Act::Resume => None,
        };
        let started = started.map(|(_, time)| time);

        let (mut passed, mut timing) = (Points::new(), None);
        let complaint = if event.act == Act::Resume {
            self.history.complaint_of_resuming(engine.workflow, event.task)
        } else {
            let (flow, point) = (&engine.flow, task.point(event.act.side()));
            passed = self.progress.passed_by(flow, point);
            let place = self.progress.place(flow, point, event.seconds, &passed);
            let arrival = Arrival { event, point, place, passed: &passed, started };
            timing = Some(self.timeline.judge(&engine.limits, (flow, &self.progress), &arrival));
            let is_new_try = event.act == Act::Start && self.history.is_aborted(event.task);
            let clock = || engine.clock(self.adopted_origin);
            if is_new_try { None } else { self.progress.complaint(flow, event, place, clock) }
        };

        let mut blocks = Blocks::new(engine, &self.history, &self.progress, event);
        if !blocks.assumptions.is_empty() || !self.assumptions.is_empty() {
            let trial = self.timeline.trial(&engine.limits, timing.as_ref());
            blocks.test_assumptions(engine, trial, &self.assumptions);
        }
        Assessment {
            of_role: roles::judge(engine, event, started, self.adopted_origin),
            blocks,
            of_order: complaint.map(|it| Violation::new(ViolationKind::Order, it, Some(task.span))),
            passed,
            timing,
        }
    }
}
