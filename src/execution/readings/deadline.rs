//! The time at which an unfinished case becomes overdue.
//!
//! Each reading is first taken as far as it goes without an event. All that is then still to come
//! follows an event that the log lacks, so a limit on it that has run out is broken. The case is
//! overdue once every reading has such a limit.

use super::effort::Overflow;
use super::moves::{Mover, Need};
use super::reading::{Reading, Slot};
use super::walk::{Goal, walk};
use super::working_time::on_the_clock;
use super::zone::{FAR, Time, sum};
use crate::calendar::TooMany;
use crate::execution::chart::Wanted;
use crate::execution::completion::length;
use crate::execution::history::{History, Occurrence};
use crate::execution::pausing::last_end;
use crate::execution::violation::Deadline;
use crate::program::{PointId, PointKind, TaskId};
use crate::source::Span;
use crate::syntax::ast::Side;

/// Nothing if some reading can wait for ever. `origin` is an instant.
pub fn deadline(
    mover: &Mover,
    (history, origin): (&History, Option<i64>),
    readings: Vec<Reading>,
) -> Result<Option<Deadline>, Overflow> {
    let mut latest: Option<Deadline> = None;
    for mut reading in walk(mover, readings, Goal::Standstill)?.arrived {
        let mut all = of_the_flow(mover, (history, origin), &mut reading)?;
        all.extend(of_requires(mover, &reading)?);
        let Some(first) = all.into_iter().min_by_key(|it| it.seconds) else { return Ok(None) };
        if latest.is_none_or(|latest| latest.seconds < first.seconds) {
            latest = Some(first);
        }
    }
    Ok(latest)
}

/// Where starts are not logged, a task may have begun in time for as long as it may still be running.
fn shown_by(mover: &Mover, point: PointId, seconds: i64, source: Option<Span>) -> Option<Deadline> {
    let workflow = mover.engine.workflow;
    let mut deadline = Deadline { point, seconds, source };
    match workflow.point(point).kind {
        _ if !mover.chart.layout.has_unknown_starts => {}
        PointKind::Task(task, Side::Start) => {
            let task = workflow.task(task);
            (deadline.point, deadline.seconds) = (task.end(), sum(seconds, length(task).1));
        }
        // Such a block starts with whichever of its tasks comes first in the run.
        PointKind::Block(block, Side::Start) => {
            let tasks = &workflow.block(block).tasks;
            let inside = &workflow.tasks[tasks.start.index()..tasks.end.index()];
            deadline.seconds =
                sum(seconds, inside.iter().map(|task| length(task).1).max().unwrap_or(0));
        }
        _ => {}
    }
    (deadline.seconds < FAR).then_some(deadline)
}

/// Those that waits set for the next starts, and durations for the ends of what is running.
fn of_the_flow(
    mover: &Mover,
    past: (&History, Option<i64>),
    reading: &mut Reading,
) -> Result<Vec<Deadline>, Overflow> {
    let (workflow, mut all) = (mover.engine.workflow, Vec::new());
    for token in reading.state.tokens.clone() {
        let Need::Event(point) = mover.need(token) else { continue };
        let Some(task) = workflow.task_at(point) else { continue };
        let (seconds, source) = if token.place.is_within {
            (due_end(mover, past, task)?, Some(workflow.task(task).span))
        } else {
            let (since, (_, high)) = mover.next_time(reading, token);
            let latest = sum(reading.zone.gap(Time::ORIGIN, since).1, high);
            (latest, reading.causes.get(&token.lane).copied())
        };
        all.extend(shown_by(mover, point, seconds, source));
    }
    Ok(all)
}

/// The last second at which a running task may end.
fn due_end(
    mover: &Mover,
    (history, origin): (&History, Option<i64>),
    id: TaskId,
) -> Result<i64, Overflow> {
    let task = mover.engine.workflow.task(id);
    let Some(start) = history.time(task.start) else { return Ok(FAR) };
    let Some(origin) = origin.filter(|_| task.pausing) else { return Ok(start + task.high()) };
    let mut latest = None;
    for actor in history.running(id).flat_map(Occurrence::participants) {
        let end = last_end(mover.engine, task, actor, origin + start);
        latest = latest.max(Some(end.map_err(|TooMany(span)| Overflow::Schedule(span))?));
    }
    Ok(latest.filter(|&end| end < FAR).map_or(FAR, |end| end - origin))
}

/// Those on points that come however the run goes on.
fn of_requires(mover: &Mover, reading: &Reading) -> Result<Vec<Deadline>, Overflow> {
    let (readers, mut all) = (&mover.chart.readers, Vec::new());
    for (&slot, &since) in &reading.state.times {
        let Slot::Watch(watch) = slot else { continue };
        let latest = reading.zone.gap(Time::ORIGIN, since).1;
        for &index in &readers.watches[watch].checks {
            let check = readers.checks[index];
            let Some(high) = check.high.filter(|_| latest < FAR) else { continue };
            if mover.can_complete(reading, Wanted::Without(index))? {
                continue;
            }
            let most = on_the_clock(mover, check.limit, latest, (-FAR, high))?.1;
            let seconds = if most == -FAR { latest } else { sum(latest, most) };
            let source = Some(mover.engine.workflow.limit(check.limit).span);
            all.extend(shown_by(mover, check.point, seconds, source));
        }
    }
    Ok(all)
}
