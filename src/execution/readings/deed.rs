//! An event happens in each reading: its time is judged, then its person, and then it has its effects.

use super::clauses::Open;
use super::effort::Overflow;
use super::finding::{Fault, Mistiming};
use super::moves::Mover;
use super::outlook::{judge_block_ends, judge_the_rest, keep_deadlines};
use super::placing::Placing;
use super::reading::{Reading, Slot};
use super::schedule::arrive;
use super::unseen::{start_in_turn, start_out_of_turn};
use super::working_time::measure_all;
use crate::calendar::{Interval, TooMany};
use crate::execution::completion::length;
use crate::execution::event::{Act, TaskEvent};
use crate::execution::pausing::time_worked;

/// What a person does, and the prohibitions on that whose time differs between readings.
#[derive(Clone, Copy)]
pub struct Deed<'d> {
    pub event: &'d TaskEvent<'d>,
    pub open: &'d [Open<'d>],
    /// For an end, when its execution started.
    pub started: Option<i64>,
    /// It is an end that stands for the whole task, begun at an unknown time.
    pub is_whole: bool,
}

impl Deed<'_> {
    /// What is wrong with the duration of the task, which is the same in every reading.
    /// `origin` is an instant.
    pub fn mistiming(
        &self,
        mover: &Mover,
        origin: Option<i64>,
    ) -> Result<Option<Mistiming>, Overflow> {
        let (task, now) = (mover.engine.workflow.task(self.event.task), self.event.seconds);
        let Some(started) = self.started else { return Ok(None) };
        if let Some(origin) = origin.filter(|_| task.pausing && started <= now) {
            let period = Interval { from: origin + started, to: origin + now };
            let worked = time_worked(mover.engine, self.event, period);
            let worked = worked.map_err(|TooMany(span)| Overflow::Schedule(span))?;
            let (fault, source) = (Fault::Worked(worked), Some(task.span));
            let fits = (task.low()..=task.high()).contains(&worked);
            return Ok((!fits).then_some(Mistiming { event: mover.event, fault, source }));
        }
        let fault = match now - started {
            taken if taken > task.high() => Fault::Late(started + task.high()),
            // Less than no time is a fault of order.
            taken if (0..task.low()).contains(&taken) => Fault::Early(started + task.low()),
            _ => return Ok(None),
        };
        Ok(Some(Mistiming { event: mover.event, fault, source: Some(task.span) }))
    }

    /// Judges the person and fires their triggers. An end without a start stands for both.
    fn judge(&self, mover: &Mover, mut readings: Vec<Reading>) -> Result<Vec<Reading>, Overflow> {
        let (task, last) = (mover.engine.workflow.task(self.event.task), mover.event.point);
        let first = if self.started.is_some() || self.is_whole { last } else { task.start };
        for point in first..=last {
            for open in self.open.iter().filter(|open| open.binding.target == point) {
                readings = open.judge(mover, readings)?;
            }
            for reading in &mut readings {
                reading.fire(mover.chart, point, self.event.actor);
                if point != last {
                    reading.note(mover.chart, point, mover.now());
                }
            }
        }
        Ok(readings)
    }

    /// Takes readings that were placed for the unseen start of a whole task past that start.
    fn begin(&self, mover: &Mover, placing: &mut Placing) -> Result<(), Overflow> {
        let length = length(mover.engine.workflow.task(self.event.task));
        for reading in &mut placing.placed {
            start_in_turn(&Mover { is_lenient: placing.is_lenient, ..*mover }, reading, length);
        }
        for reading in &mut placing.unmoved {
            start_out_of_turn(mover, reading, length);
        }
        for (readings, is_placed) in [(&mut placing.placed, true), (&mut placing.unmoved, false)] {
            *readings = self.judge(mover, std::mem::take(readings))?;
            for reading in readings.iter_mut() {
                let began = reading.state.times.remove(&Slot::Unseen).unwrap_or(mover.now());
                if is_placed {
                    mover.pass(reading, mover.token_at_event(reading), began, false);
                } else {
                    mover.reach(reading, mover.event.point, began);
                }
                reading.missed.remove(&mover.event.point);
            }
            measure_all(mover, readings)?;
        }
        Ok(())
    }
}

/// The readings after the event, each with its findings. The end of an `await` is nobody's deed.
pub fn happen(
    mover: &Mover,
    mut placing: Placing,
    deed: Option<Deed>,
) -> Result<Vec<Reading>, Overflow> {
    if let Some(deed) = deed.filter(|deed| deed.is_whole) {
        deed.begin(&mover.at_start(), &mut placing)?;
    }
    let Placing { mut placed, mut unmoved, is_lenient, .. } = placing;
    for reading in &mut placed {
        let token = reading.state.tokens[mover.token_at_event(reading)];
        arrive(&Mover { is_lenient, ..*mover }, reading, token)?;
    }
    if let Some(deed) = deed {
        placed = deed.judge(mover, placed)?;
        unmoved = deed.judge(mover, unmoved)?;
    }
    for mut reading in std::mem::take(&mut placed) {
        let index = mover.token_at_event(&reading);
        let lane = reading.state.tokens[index].lane;
        mover.pass(&mut reading, index, mover.now(), false);
        mover.settle(&mut reading, index);
        let mut parts = vec![reading];
        measure_all(mover, &mut parts)?;
        for mut reading in parts {
            keep_deadlines(mover, &mut reading)?;
            reading.forget(mover.chart);
            placed.extend(judge_block_ends(mover, reading, lane)?);
        }
    }
    for reading in &mut placed {
        judge_the_rest(mover, reading)?;
    }
    let is_resumed = deed.is_some_and(|deed| deed.event.act == Act::Resume);
    for reading in unmoved.iter_mut().filter(|_| !is_resumed) {
        mover.reach(reading, mover.event.point, mover.now());
    }
    measure_all(mover, &mut unmoved)?;
    for reading in &mut unmoved {
        reading.forget(mover.chart);
    }
    placed.append(&mut unmoved);
    for reading in placed.iter_mut().filter(|_| !is_resumed) {
        reading.missed.remove(&mover.event.point);
    }
    Ok(placed)
}
