//! What an event shows of the points that are still to come.
//!
//! How long tasks will take is not guessed at, so a finding is always a limit that is really broken.

use super::effort::Overflow;
use super::finding::{Fault, Finding};
use super::moves::{Mover, Need};
use super::reading::{Reading, Slot};
use super::walk::{Goal, walk};
use super::working_time::{back_from, on_the_clock};
use super::zone::{FAR, Time};
use crate::execution::chart::Wanted;
use crate::program::{BlockId, Order};

/// Keeps the deadline of each point that must follow the event, however the run goes on.
pub fn keep_deadlines(mover: &Mover, reading: &mut Reading) -> Result<(), Overflow> {
    let (readers, workflow, now) = (&mover.chart.readers, mover.engine.workflow, mover.now());
    let watched: Vec<(Slot, Time)> =
        reading.state.times.range(Slot::Watch(0)..).map(|(&slot, &time)| (slot, time)).collect();
    for (slot, since) in watched {
        let Slot::Watch(watch) = slot else { continue };
        for &index in &readers.watches[watch].checks {
            let check = readers.checks[index];
            let Some(high) = check.high else { continue };
            if reading.zone.gap(since, now).1 <= high
                || reading.state.overdue.contains(&index)
                || workflow.order_as_written(mover.event.point, check.point) == Order::Concurrent
                || mover.can_complete(reading, Wanted::Without(index))?
            {
                continue;
            }
            let allowed = back_from(mover, check.limit, mover.event.seconds, (-FAR, high))?;
            if allowed.1 > -FAR && reading.zone.narrow(since, now, allowed) {
                continue;
            }
            let latest = reading.zone.gap(Time::ORIGIN, since).1.min(mover.event.seconds);
            let fault = match on_the_clock(mover, check.limit, latest, (-FAR, high))?.1 {
                most if most == -FAR => Fault::Unfit(check.point),
                most => Fault::Overdue(check.point, latest + most),
            };
            mover.find(reading, fault, Some(workflow.limit(check.limit).span));
            reading.state.overdue.insert(index);
        }
    }
    Ok(())
}

/// A block ends with its last event. If that breaks a limit whatever is decided next, the decisions
/// are made now, so that the finding is this event's.
pub fn judge_block_ends(
    mover: &Mover,
    reading: Reading,
    lane: BlockId,
) -> Result<Vec<Reading>, Overflow> {
    let is_mistimed =
        |reading: &Reading| reading.findings.iter().any(|it| matches!(it, Finding::Timing(_)));
    if !mover.chart.readers.limits_a_block_end || is_mistimed(&reading) {
        return Ok(vec![reading]);
    }
    let decided = walk(mover, vec![reading.clone()], Goal::Decided(lane))?.arrived;
    if !decided.is_empty() && decided.iter().all(is_mistimed) {
        Ok(decided)
    } else {
        Ok(vec![reading])
    }
}

/// After the last task no event need come, so what is left of the run is judged at once.
pub fn judge_the_rest(mover: &Mover, reading: &mut Reading) -> Result<(), Overflow> {
    let is_at_task =
        reading.state.tokens.iter().any(|&it| matches!(mover.need(it), Need::Event(_)));
    if is_at_task
        || reading.state.is_past_saving
        || mover.can_complete(reading, Wanted::WithTask)?
    {
        return Ok(());
    }
    let fresh = Reading { findings: Vec::new(), unreported: Vec::new(), ..reading.clone() };
    let endings = walk(mover, vec![fresh], Goal::Finish)?.arrived;
    if let Some(best) = endings.iter().min_by_key(|ending| ending.faults())
        && let Some(&Finding::Timing(mistiming)) = best.findings.first()
    {
        reading.find_mistimed(mistiming);
        reading.state.is_past_saving = true;
    }
    Ok(())
}
