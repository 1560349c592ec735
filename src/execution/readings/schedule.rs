//! The times that the next point of a branch may have, where a schedule puts off an `await`.

use super::effort::Overflow;
use super::finding::Fault;
use super::moves::Mover;
use super::reading::{Reading, Slot, Token};
use super::zone::{FAR, Time};
use crate::calendar::{Interval, TooMany};
use crate::ids::AwaitId;
use crate::program::Step;

/// The `await` that a token waits for, if a schedule has yet to say when it ends.
fn scheduled(mover: &Mover, reading: &Reading, token: Token) -> Option<AwaitId> {
    let Step::Await(event) = *mover.step(token) else { return None };
    let is_undecided = token.place.is_within && reading.time(Slot::Next(token.lane)).is_none();
    (is_undecided && mover.engine.workflow.event(event).during.is_some()).then_some(event)
}

fn openings(mover: &Mover, event: AwaitId, period: Interval) -> Result<Vec<Interval>, Overflow> {
    let parts = (mover.engine.program, mover.engine.workflow);
    let around = mover.chart.openings.around(parts, event, period);
    around.map_err(|TooMany(span)| Overflow::Schedule(span))
}

/// Gives a token's next point a time in the zone. That takes a reading for each opening of a
/// schedule, and one for each stretch that it is closed. Openings after `last` are of no interest.
pub fn with_next_time(
    mover: &Mover,
    mut reading: Reading,
    token: Token,
    last: Option<i64>,
) -> Result<Vec<(Reading, Time)>, Overflow> {
    let event = scheduled(mover, &reading, token);
    let (since, gap) = mover.next_time(&mut reading, token);
    let due = reading.zone.after(since, gap);
    let Some(event) = event.filter(|_| !mover.is_lenient) else { return Ok(vec![(reading, due)]) };

    let (reach, (mut from, to)) = (mover.chart.openings.reach, reading.zone.gap(Time::ORIGIN, due));
    if from == -FAR {
        let origin = if mover.chart.openings.is_origin_read { 0 } else { FAR };
        from = mover.first_second.min(origin).min(to) - reach;
    }
    let last = last.unwrap_or(from.max(mover.event.seconds) + reach);
    let (mut all, mut closed_from) = (Vec::new(), -FAR);
    for opening in openings(mover, event, Interval { from, to: to.min(last).max(from) })? {
        mover.effort.spend(2 * reading.weight())?;
        let mut put_off = reading.clone();
        if opening.from >= from
            && put_off.zone.narrow(Time::ORIGIN, due, (closed_from, opening.from - 1))
        {
            let end = put_off.zone.after(Time::ORIGIN, (opening.from, FAR));
            put_off.zone.narrow(Time::ORIGIN, end, (opening.from, opening.from));
            all.push((put_off, end));
        }
        let mut on_time = reading.clone();
        if on_time.zone.narrow(Time::ORIGIN, due, (opening.from, opening.to)) {
            all.push((on_time, due));
        }
        closed_from = opening.to + 1;
    }
    if all.is_empty() {
        let event = mover.engine.workflow.event(event);
        mover.find(&mut reading, Fault::Unfit(event.end()), Some(event.span));
        all.push((reading, due));
    }
    Ok(all)
}

/// Asks that a token's next point comes at the time of the event, whose point it is.
pub fn arrive(mover: &Mover, reading: &mut Reading, token: Token) -> Result<(), Overflow> {
    let (now, event) = (mover.event.seconds, scheduled(mover, reading, token));
    if matches!(mover.step(token), Step::Task(_)) && token.place.is_within {
        return Ok(());
    }
    let (since, (low, mut high)) = mover.next_time(reading, token);
    if let Some(event) = event {
        let around = openings(mover, event, Interval { from: now, to: now })?;
        let Some(at) = around.iter().position(|it| it.from <= now && now <= it.to) else {
            mover.find(reading, Fault::Closed, Some(mover.engine.workflow.event(event).span));
            return Ok(());
        };
        if around[at].from == now && high < FAR {
            // It may have been due at any time since the schedule closed.
            high = around[..at].last().map_or(FAR, |before| high + now - before.to - 1);
        }
    }
    let cause = reading.causes.remove(&token.lane);
    mover.demand(reading, (since, (low, high)), (mover.event.point, mover.now()), cause);
    Ok(())
}
