//! One case: each event is judged in every reading, and then happens, allowed or not.

use super::clauses::sort_bindings;
use super::deadline::deadline;
use super::deed::{Deed, happen};
use super::effort::{Effort, Overflow};
use super::finding::{Fault, Finding, Logged, Mistiming};
use super::moves::{Mover, Need};
use super::placing::{Complaint, Placing, Precedent, place};
use super::pool::{Pool, drop_later_rounds};
use super::reading::Reading;
use super::verdict::{self, Verdict};
use super::walk::{Goal, walk};
use crate::execution::blocks::{Blocks, Breach, breach};
use crate::execution::chart::Wanted;
use crate::execution::completion;
use crate::execution::engine::Engine;
use crate::execution::event::{Act, TaskEvent};
use crate::execution::history::{History, Recorded};
use crate::execution::reported::Reported;
use crate::execution::roles;
use crate::execution::violation::{Deadline, Violation, ViolationKind};
use crate::ids::{AwaitId, BlockId};
use crate::program::{ORIGIN, PointId, PointKind};

#[derive(Clone, Debug)]
pub struct BranchingCase {
    pub history: History,
    /// The instant of the origin, where the program has no window and the first event stands in for it.
    pub adopted_origin: Option<i64>,
    /// An end without a start is the whole task.
    pub has_unknown_starts: bool,
    /// Once they pass a limit, no later event of the case is allowed.
    readings: Result<Vec<Reading>, Overflow>,
    reported: Reported,
    /// The earliest time of an event, and the latest that was not found wrong.
    first_second: i64,
    latest: i64,
}

/// The verdict on an event, and the readings after it.
struct Assessment {
    of_role: Option<Violation>,
    blocks: Blocks,
    /// Those of order, timing and limits.
    of_flow: Vec<Violation>,
    readings: Result<Vec<Reading>, Overflow>,
}

impl BranchingCase {
    pub fn new(engine: &Engine, adopted_origin: Option<i64>, has_unknown_starts: bool) -> Self {
        let chart = engine.chart(has_unknown_starts);
        Self {
            has_unknown_starts,
            history: History::default(),
            adopted_origin,
            readings: Ok(vec![Reading::new(chart, adopted_origin.is_none())]),
            reported: Reported::default(),
            first_second: i64::MAX,
            latest: i64::MIN,
        }
    }

    #[cfg(test)]
    pub fn count_readings(&self) -> usize {
        self.readings.as_ref().map_or(0, Vec::len)
    }

    fn mover<'a>(&self, engine: &'a Engine, event: Logged, effort: &'a Effort) -> Mover<'a> {
        let first_second = self.first_second.min(event.seconds);
        let chart = engine.chart(self.has_unknown_starts);
        Mover { engine, chart, event, first_second, is_lenient: false, is_unseen: false, effort }
    }

    /// A point at the time that the case has come to.
    fn at_present(&self, point: PointId) -> Logged {
        Logged { point, seconds: if self.latest == i64::MIN { 0 } else { self.latest } }
    }

    /// Nothing if the case is finished in some reading that has nothing against it. Otherwise a
    /// point that it lacks.
    pub fn first_missing(&self, engine: &Engine) -> Option<PointId> {
        let end = engine.workflow.block(BlockId::WORKFLOW).end.unwrap_or(ORIGIN);
        let (Ok(readings), effort) = (&self.readings, Effort::default()) else { return Some(end) };
        let fitting = readings.iter().filter(|reading| reading.unreported.is_empty()).cloned();
        let mover = self.mover(engine, self.at_present(ORIGIN), &effort);
        let Ok(walked) = walk(&mover, fitting.collect(), Goal::Finish) else { return Some(end) };
        let is_finished = |it: &Reading| it.findings.is_empty() || it.state.is_past_saving;
        if walked.arrived.iter().any(is_finished) { None } else { walked.lacking.or(Some(end)) }
    }

    /// The second after which every reading is overdue.
    pub fn deadline(&self, engine: &Engine) -> Result<Option<Deadline>, Violation> {
        let effort = Effort::default();
        let mover = self.mover(engine, self.at_present(ORIGIN), &effort);
        let readings = self.readings.clone();
        let past = (&self.history, engine.program.clock.origin.or(self.adopted_origin));
        readings.and_then(|it| deadline(&mover, past, it)).map_err(Overflow::violation)
    }

    /// Whether no reading allows another event, and nothing is running.
    pub fn is_complete(&self, engine: &Engine) -> bool {
        let (Ok(readings), effort) = (&self.readings, Effort::default()) else { return false };
        let mover = self.mover(engine, self.at_present(ORIGIN), &effort);
        let is_over = |reading: &Reading| {
            reading.missed.is_empty()
                && !reading.state.tokens.iter().any(|&it| matches!(mover.need(it), Need::Event(_)))
                && matches!(mover.can_complete(reading, Wanted::WithTaskOrAwait), Ok(false))
        };
        self.history.is_idle() && readings.iter().all(is_over)
    }

    /// False only if an event at the point would be out of order, whatever its time.
    pub fn may_be_next(&self, engine: &Engine, point: PointId) -> bool {
        let (Ok(readings), effort) = (&self.readings, Effort::default()) else { return false };
        let is_running = match engine.workflow.task_at(point) {
            Some(task) => self.history.running(task).next().is_some(),
            None => false,
        };
        let mover = self.mover(engine, self.at_present(point), &effort);
        is_running
            || readings.iter().any(|reading| reading.missed.contains(&point))
            || !walk(&mover, readings.clone(), Goal::Event).is_ok_and(|it| it.arrived.is_empty())
    }

    /// Everything that speaks against the event. Nothing changes.
    pub fn judge(&self, engine: &Engine, event: &TaskEvent) -> Vec<Violation> {
        let Assessment { of_role, blocks, of_flow, .. } = self.assess(engine, event, |_| false);
        let mut violations = Vec::from_iter(of_role);
        for block in &blocks.found {
            violations.push(block.violation(
                engine,
                Some(event),
                &engine.clock(self.adopted_origin),
            ));
        }
        violations.extend(of_flow);
        violations
    }

    /// Judges the event and lets it happen. What was already found of the same person in the same
    /// execution of the task is not found again.
    pub fn submit(&mut self, engine: &Engine, event: &TaskEvent) -> (Vec<Violation>, Recorded) {
        let running = self.history.occurrence_of(event).map(|running| running.id);
        let was_found = |(policy, actor, _): Breach| {
            running.is_some_and(|running| self.reported.has_block(running, actor, policy))
        };
        let Assessment { of_role, blocks, of_flow, readings } =
            self.assess(engine, event, was_found);
        let recorded = self.history.record(engine.workflow, event);
        let clock = || engine.clock(self.adopted_origin);
        let mut violations = self.reported.news(engine, (event, recorded), of_role, &blocks, clock);
        self.reported.forget(recorded);
        self.go_on(event.seconds, readings, &of_flow);
        violations.extend(of_flow);
        (violations, recorded)
    }

    pub fn submit_await(
        &mut self,
        engine: &Engine,
        event: AwaitId,
        seconds: i64,
    ) -> Vec<Violation> {
        let logged = Logged { point: engine.workflow.event(event).end(), seconds };
        let mut blocks = Blocks::default();
        let (of_flow, readings) = self.follow(engine, logged, None, &mut blocks);
        let clock = engine.clock(self.adopted_origin);
        let mut violations: Vec<Violation> =
            blocks.found.iter().map(|block| block.violation(engine, None, &clock)).collect();
        self.history.pass(logged.point, seconds);
        self.go_on(seconds, readings, &of_flow);
        violations.extend(of_flow);
        violations
    }

    fn go_on(
        &mut self,
        seconds: i64,
        readings: Result<Vec<Reading>, Overflow>,
        of_flow: &[Violation],
    ) {
        self.readings = readings;
        self.first_second = self.first_second.min(seconds);
        if of_flow.iter().all(|violation| violation.kind != ViolationKind::Timing) {
            self.latest = self.latest.max(seconds);
        }
    }

    fn assess(
        &self,
        engine: &Engine,
        event: &TaskEvent,
        was_found: impl Fn(Breach) -> bool,
    ) -> Assessment {
        let started = match event.act {
            Act::End => self.history.occurrence_of(event).and_then(|running| running.start),
            Act::Start | Act::Resume => None,
        };
        let started = started.map(|(_, time)| time);
        let is_whole = self.has_unknown_starts && event.act == Act::End && started.is_none();
        let chart = engine.chart(self.has_unknown_starts);
        let (mut blocks, mut open) = sort_bindings(engine, chart, &self.history, (event, is_whole));
        open.retain(|open| {
            let breach = breach(engine, open.binding, event.actor);
            !blocks.has(engine, breach) && !was_found(breach)
        });
        let point = engine.workflow.task(event.task).point(event.act.side());
        let (logged, deed) = (
            Logged { point, seconds: event.seconds },
            Deed { event, open: &open, started, is_whole },
        );
        let (of_flow, readings) = self.follow(engine, logged, Some(deed), &mut blocks);
        let of_role = if is_whole {
            completion::judge_role(engine, event, self.adopted_origin)
        } else {
            roles::judge(engine, event, started, self.adopted_origin)
        };
        Assessment { of_role, blocks, of_flow, readings }
    }

    /// Takes every reading past the event. Gives what they find of its order and its time, and adds
    /// to `blocks` what they find of the policies.
    fn follow(
        &self,
        engine: &Engine,
        logged: Logged,
        deed: Option<Deed>,
        blocks: &mut Blocks,
    ) -> (Vec<Violation>, Result<Vec<Reading>, Overflow>) {
        let effort = Effort::default();
        let (mover, clock) =
            (self.mover(engine, logged, &effort), || engine.clock(self.adopted_origin));
        let origin = engine.program.clock.origin.or(self.adopted_origin);
        let mut violations = Vec::new();
        let of_duration = deed.map_or(Ok(None), |deed| deed.mistiming(&mover, origin));
        let of_duration = of_duration.unwrap_or_else(|overflow| {
            violations.push(overflow.violation());
            None
        });
        let (readings, verdict) = match self.read(&mover, deed, of_duration) {
            Ok((readings, complaint, verdict)) => {
                violations.extend(self.order_violation(&mover, deed, complaint));
                (Ok(readings), verdict)
            }
            Err(overflow) => {
                violations.push(overflow.violation());
                let findings = Vec::from_iter(of_duration.map(Finding::Timing));
                (Err(overflow), Verdict { findings, earlier: Vec::new() })
            }
        };
        for (findings, is_earlier) in [(verdict.findings, false), (verdict.earlier, true)] {
            for finding in findings {
                match finding {
                    Finding::Blocked(block) if is_earlier => blocks.add(engine, block.earlier()),
                    Finding::Blocked(block) => blocks.add(engine, block),
                    Finding::Timing(mistiming) => {
                        let mut violation = mistiming.violation(engine.workflow, &clock());
                        if is_earlier {
                            violation.message.insert_str(0, "this event shows that ");
                        }
                        violations.push(violation);
                    }
                }
            }
        }
        (violations, readings)
    }

    fn order_violation(
        &self,
        mover: &Mover,
        deed: Option<Deed>,
        complaint: Option<Complaint>,
    ) -> Option<Violation> {
        let workflow = mover.engine.workflow;
        let source = match workflow.point(mover.event.point).kind {
            PointKind::Task(task, _) => workflow.task(task).span,
            PointKind::Await(event, _) => workflow.event(event).span,
            _ => workflow.name_span,
        };
        let message = match deed {
            Some(Deed { event, .. }) if event.act == Act::Resume => {
                self.history.complaint_of_resuming(workflow, event.task)?
            }
            Some(Deed { is_whole: true, .. }) => {
                complaint?.words(&mover.at_start(), &mover.engine.clock(self.adopted_origin))
            }
            _ => complaint?.words(mover, &mover.engine.clock(self.adopted_origin)),
        };
        Some(Violation::new(ViolationKind::Order, message, Some(source)))
    }

    fn read(
        &self,
        mover: &Mover,
        deed: Option<Deed>,
        of_duration: Option<Mistiming>,
    ) -> Result<(Vec<Reading>, Option<Complaint>, Verdict), Overflow> {
        let readings = self.readings.as_ref().map_err(|&overflow| overflow)?;
        let mut placing = if deed.is_some_and(|deed| deed.event.act == Act::Resume) {
            Placing { unmoved: readings.clone(), ..Placing::default() }
        } else {
            let was_started = deed.is_some_and(|deed| deed.started.is_some());
            let is_new_try = deed.is_some_and(|Deed { event, .. }| {
                event.act == Act::Start && self.history.is_aborted(event.task)
            });
            let before = self.history.time(mover.event.point);
            let mover = if deed.is_some_and(|it| it.is_whole) { mover.at_start() } else { *mover };
            place(&mover, readings, Precedent { before, was_started, is_new_try })?
        };
        let is_backwards = mover.event.seconds < self.latest && !placing.placed.is_empty();
        let mut complaint = placing.complaint.take();
        if is_backwards && complaint.is_none() {
            complaint = Some(Complaint::Backwards(self.latest));
        }

        let mut readings = happen(mover, placing, deed)?;
        for reading in &mut readings {
            if is_backwards {
                reading.findings.retain(|finding| {
                    !matches!(finding, Finding::Timing(Mistiming { fault: Fault::Early(_), .. }))
                });
            }
            if let Some(mistiming) = of_duration {
                reading.findings.retain(|finding| !matches!(finding, Finding::Timing(_)));
                reading.find_mistimed(mistiming);
            }
        }
        let (verdict, mut pool) = (verdict::settle(mover.engine, &mut readings), Pool::default());
        if readings.len() == 1 {
            return Ok((readings, complaint, verdict));
        }
        for reading in readings {
            pool.add(reading, mover.effort)?;
        }
        let mut readings = pool.into_readings();
        drop_later_rounds(mover.engine.workflow, &mut readings);
        Ok((readings, complaint, verdict))
    }
}
