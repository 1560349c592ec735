//! The `require`s that count only the time inside a schedule.
//!
//! From a time that is known, such a limit is a plain one. Between two that the log leaves out, it
//! takes a reading for each stretch of the later time in which it is.

use super::effort::Overflow;
use super::finding::Fault;
use super::moves::Mover;
use super::reading::{Measure, Reading};
use super::zone::{FAR, Gap, Time};
use crate::calendar::{Cutoff, Interval, Stopwatch, TooMany};
use crate::ids::LimitId;
use std::sync::Arc;

fn stopwatch(
    mover: &Mover,
    limit: LimitId,
    period: Interval,
    work: i64,
) -> Result<Arc<Stopwatch>, Overflow> {
    let parts = (mover.engine.program, mover.engine.workflow, &mover.engine.hours);
    let found = mover.chart.stopwatches.around(parts, limit, period, work);
    found.map_err(|TooMany(span)| Overflow::Schedule(span))
}

/// The larger of a gap's bounds, where it has any.
fn size((low, high): Gap) -> i64 {
    [low, high].into_iter().filter(|bound| bound.abs() < FAR).fold(0, |most, it| most.max(it.abs()))
}

/// The time on the clock that a gap of the limit's own time comes to, from the second `since`.
pub fn on_the_clock(mover: &Mover, limit: LimitId, since: i64, gap: Gap) -> Result<Gap, Overflow> {
    if mover.engine.workflow.limit(limit).of.is_none() {
        return Ok(gap);
    }
    let stopwatch = stopwatch(mover, limit, Interval { from: since, to: since }, size(gap))?;
    let Interval { from, to } = stopwatch.within(since, gap.0, gap.1);
    let after = |second: i64| if second.abs() == FAR { second } else { second - since };
    Ok((after(from), after(to)))
}

/// The same, up to the second `until`.
pub fn back_from(mover: &Mover, limit: LimitId, until: i64, gap: Gap) -> Result<Gap, Overflow> {
    let (low, high) = on_the_clock(mover, limit, until, (-gap.1, -gap.0))?;
    Ok((-high, -low))
}

/// Keeps what the readings have yet to measure.
pub fn measure_all(mover: &Mover, readings: &mut Vec<Reading>) -> Result<(), Overflow> {
    let mut index = 0;
    while let Some(reading) = readings.get_mut(index) {
        let Some(measure) = reading.unmeasured.pop() else {
            index += 1;
            continue;
        };
        let mut parts = parts_that_keep(mover, reading, measure)?;
        match parts.pop() {
            Some(part) => *reading = part,
            None => report(mover, reading, measure)?,
        }
        readings.append(&mut parts);
    }
    Ok(())
}

fn parts_that_keep(
    mover: &Mover,
    reading: &Reading,
    measure @ Measure { limit, since, time, gap, .. }: Measure,
) -> Result<Vec<Reading>, Overflow> {
    let (least, most) = reading.zone.gap(since, time);
    let plain = match (since, time) {
        _ if gap.0 <= least.min(0) && most.max(0) <= gap.1 => (least, most),
        (Time::Known(since), _) => on_the_clock(mover, limit, since, gap)?,
        (_, Time::Known(until)) => back_from(mover, limit, until, gap)?,
        _ => return by_stretches(mover, reading, measure),
    };
    let mut part = reading.clone();
    let can_be = plain.0 < FAR && plain.1 > -FAR;
    Ok(Vec::from_iter((can_be && part.zone.narrow(since, time, plain)).then_some(part)))
}

fn by_stretches(
    mover: &Mover,
    reading: &Reading,
    Measure { limit, since, time, gap, .. }: Measure,
) -> Result<Vec<Reading>, Overflow> {
    let period = times_worth_trying(mover, limit, reading.zone.gap(Time::ORIGIN, time))?;
    let stopwatch = stopwatch(mover, limit, period, size(gap) + 1)?;
    let (mut parts, mut from) = (Vec::new(), period.from);
    while from <= period.to {
        mover.effort.spend(2 * reading.weight())?;
        let (latest, to) = stopwatch.cutoff(gap.0, from);
        let (too_early, also_to) = stopwatch.cutoff(gap.1 + 1, from);
        let to = if gap.0 == -FAR { also_to } else { to.min(also_to) }.min(period.to);
        let mut part = reading.clone();
        let zone = &mut part.zone;
        let fits = zone.narrow(Time::ORIGIN, time, (from, to))
            && match latest {
                Cutoff::At(second) if second.abs() == FAR => second == FAR,
                Cutoff::At(second) => zone.narrow(Time::ORIGIN, since, (-FAR, second)),
                Cutoff::Ago(seconds) => zone.narrow(since, time, (seconds, FAR)),
            }
            && match too_early {
                Cutoff::At(second) if second.abs() == FAR => second == -FAR,
                Cutoff::At(second) => zone.narrow(Time::ORIGIN, since, (second + 1, FAR)),
                Cutoff::Ago(seconds) => zone.narrow(since, time, (-FAR, seconds - 1)),
            };
        parts.extend(fits.then_some(part));
        from = to + 1;
    }
    Ok(parts)
}

/// Of a time with no bound, those within all the workflow's limits of the case's events, were
/// they all to count this limit's time. No limit tells the times beyond from the last of these.
fn times_worth_trying(
    mover: &Mover,
    limit: LimitId,
    (first, last): Gap,
) -> Result<Interval, Overflow> {
    if first > -FAR && last < FAR {
        return Ok(Interval { from: first, to: last });
    }
    let (openings, now) = (&mover.chart.openings, mover.event.seconds);
    let origin = if openings.is_origin_read { 0 } else { FAR };
    let near = Interval { from: mover.first_second.min(origin).min(last), to: now.max(first) };
    let stopwatch = stopwatch(mover, limit, near, openings.reach)?;
    let from = stopwatch.first_at((stopwatch.reading(near.from) - openings.reach).max(1));
    let to =
        stopwatch.first_at((stopwatch.reading(near.to) + openings.reach).min(stopwatch.total()));
    Ok(Interval {
        from: if first > -FAR { first } else { from.min(near.from) - openings.reach },
        to: if last < FAR { last } else { to.max(near.to) + openings.reach },
    })
}

/// Finds a limit that no times keep, with the nearest time that was allowed if the point is the event's.
fn report(mover: &Mover, reading: &mut Reading, measure: Measure) -> Result<(), Overflow> {
    let Measure { limit, since, point, time, gap, is_lenient } = measure;
    if is_lenient {
        return Ok(());
    }
    let (earliest, latest) = reading.zone.gap(Time::ORIGIN, since);
    let (now, mut fault) = (mover.event.seconds, Fault::Unfit(point));
    if time == mover.now() && earliest > -FAR {
        let low = on_the_clock(mover, limit, earliest, gap)?.0;
        if low < FAR && now < earliest + low {
            fault = Fault::Early(earliest + low);
        }
    }
    if time == mover.now() && latest < FAR {
        let high = on_the_clock(mover, limit, latest, gap)?.1;
        if high > -FAR && now > latest + high {
            fault = Fault::Late(latest + high);
        }
    }
    mover.find(reading, fault, Some(mover.engine.workflow.limit(limit).span));
    Ok(())
}
