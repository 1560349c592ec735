//! Where an event stands in the flow, and how a case goes on after one that no reading allows.
//!
//! So that one fault is one finding, such an event is taken for the first of these that fits: one
//! whose absence was reported, a round too many, one after the fewest missing events, or a stray.

use super::effort::Overflow;
use super::moves::{Mover, Need};
use super::reading::{Reading, Token};
use super::walk::{Goal, walk};
use crate::calendar::Clock;
use crate::ids::BlockId;
use crate::program::{BlockKind, PointId};
use crate::source::text::{count, list, quote};

/// The missing tasks that one message names at most.
const NAMED: usize = 8;

#[derive(Clone, Debug)]
pub enum Complaint {
    ExtraRound(BlockId),
    /// These points were left out.
    Premature(Vec<PointId>),
    /// With the latest time of its point.
    Repeated(i64),
    OffTheRun,
    /// With the time of the event before.
    Backwards(i64),
}

#[derive(Default)]
pub struct Placing {
    /// The readings that have a token at the event's point, and those that it leaves where they are.
    pub placed: Vec<Reading>,
    pub unmoved: Vec<Reading>,
    /// The times on the way to the point are not to be judged.
    pub is_lenient: bool,
    pub complaint: Option<Complaint>,
}

/// What the history of the case knows of an event.
#[derive(Clone, Copy)]
pub struct Precedent {
    /// When its point last happened.
    pub before: Option<i64>,
    /// It ends an execution whose start was logged, and so judged.
    pub was_started: bool,
    /// It starts a task again that was given up.
    pub is_new_try: bool,
}

pub fn place(mover: &Mover, readings: &[Reading], known: Precedent) -> Result<Placing, Overflow> {
    let point = mover.event.point;
    if known.is_new_try {
        let is_running = |token: &Token| mover.need(*token) == Need::Event(point + 1);
        let mut unmoved = readings.to_vec();
        unmoved.retain(|reading| reading.state.tokens.iter().any(is_running));
        if !unmoved.is_empty() {
            return Ok(Placing { unmoved, ..Placing::default() });
        }
    }
    let placed = walk(mover, readings.to_vec(), Goal::Event)?.arrived;
    if !placed.is_empty() {
        return Ok(Placing { placed, ..Placing::default() });
    }
    let was_missed = readings.iter().any(|reading| reading.missed.contains(&point));
    if known.was_started || known.is_new_try || was_missed {
        return Ok(Placing { unmoved: readings.to_vec(), ..Placing::default() });
    }
    for repeat in mover.engine.workflow.repeats_around(point) {
        let mut with_spare = readings.to_vec();
        for reading in &mut with_spare {
            let spare_rounds = &mut reading.state.past.spare_rounds;
            if !spare_rounds.contains(&repeat) {
                spare_rounds.push(repeat);
            }
        }
        let placed = walk(mover, with_spare, Goal::Event)?.arrived;
        if !placed.is_empty() {
            // The event may as well be written twice, and no round follow.
            let unmoved = if known.before.is_some() { readings.to_vec() } else { Vec::new() };
            let complaint = Some(Complaint::ExtraRound(repeat));
            return Ok(Placing { placed, unmoved, is_lenient: false, complaint });
        }
    }
    after_missing_events(mover, readings, known)
}

fn after_missing_events(
    mover: &Mover,
    readings: &[Reading],
    known: Precedent,
) -> Result<Placing, Overflow> {
    let lenient = Mover { is_lenient: true, ..*mover };
    let mut placed = walk(&lenient, readings.to_vec(), Goal::Event)?.arrived;
    let complaint = match (placed.first(), known.before) {
        (Some(reading), _) => Complaint::Premature(reading.skipped.clone()),
        (None, Some(before)) => Complaint::Repeated(before),
        (None, None) => Complaint::OffTheRun,
    };
    // One that has come before may be written twice, and then nothing is missing.
    let may_be_stray = placed.is_empty() || known.before.is_some();
    for reading in &mut placed {
        let skipped = std::mem::take(&mut reading.skipped);
        if !may_be_stray {
            reading.missed.extend(skipped);
        }
    }
    let unmoved = if may_be_stray { readings.to_vec() } else { Vec::new() };
    Ok(Placing { placed, unmoved, is_lenient: true, complaint: Some(complaint) })
}

impl Complaint {
    pub fn words(&self, mover: &Mover, clock: &Clock) -> String {
        let (workflow, point) = (mover.engine.workflow, mover.event.point);
        let (name, verb) = (quote(workflow.owner_name(point)), mover.event.verb(workflow));
        match *self {
            Self::ExtraRound(repeat) => {
                let repeat = workflow.block(repeat);
                let rounds = match repeat.kind {
                    BlockKind::Repeat { rounds, .. } => rounds.count as usize,
                    _ => 1,
                };
                let (repeat, rounds) = (quote(&repeat.name), count(rounds, "round"));
                format!("{name} {verb}s, though {repeat} has no more than {rounds}")
            }
            Self::Premature(ref skipped) if verb == "end" && skipped.contains(&(point - 1)) => {
                format!("{name} has not started")
            }
            Self::Premature(ref skipped) => {
                let latest = &skipped[skipped.len().saturating_sub(2 * NAMED)..];
                let mut names = Vec::new();
                for (index, &missing) in latest.iter().enumerate() {
                    let is_beside = |&later: &PointId| {
                        let [own, other] = [missing, later].map(|it| workflow.point(it).block);
                        mover.chart.layout.are_side_by_side(own, other)
                    };
                    if latest[index + 1..].iter().all(is_beside) {
                        names.push(quote(workflow.owner_name(missing)));
                    }
                }
                let have = if names.len() == 1 { "has" } else { "have" };
                format!("{name} cannot {verb} before {} {have} ended", list(names, "and"))
            }
            Self::Repeated(time) => {
                format!(
                    "{name} already {}ed at {}",
                    mover.logged().verb(workflow),
                    clock.phrase(time)
                )
            }
            Self::OffTheRun => {
                format!(
                    "{name} cannot {verb}: the case has already gone past it, or taken another outcome"
                )
            }
            Self::Backwards(latest) => {
                format!("time runs backwards: the event before was at {}", clock.phrase(latest))
            }
        }
    }
}
