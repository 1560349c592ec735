//! Regions under working time.
//!
//! A limit on working time is no zone. But the second from which it counts back moves with the
//! clock or stands still, stretch by stretch, so within each stretch the limit is one bound.

use super::region::Region;
use super::zone::{FAR, NOW, ZERO, Zone};
use crate::budget::{Budget, Undecided};
use crate::calendar::{Cutoff, Interval, Stopwatch};

/// The part of a region in which from `low` to `high` of working time has passed since the time on `axis`.
pub fn having_worked(
    region: Region,
    stopwatch: &Stopwatch,
    axis: usize,
    (low, high): (i64, i64),
    budget: &Budget,
) -> Result<Region, Undecided> {
    let mut region = region;
    for (work, has_passed) in [(low, true), (high + 1, false)] {
        if work.abs() >= FAR {
            continue;
        }
        let stretch_from = |now: i64| stopwatch.cutoff(work, now);
        region = region.map_by_stretches(budget, stretch_from, |zone, cutoff| {
            let (other, bound) = match cutoff {
                Cutoff::At(second) if second.abs() == FAR => {
                    return ((second == FAR) == has_passed).then_some(zone);
                }
                Cutoff::At(second) => (ZERO, second),
                Cutoff::Ago(seconds) => (NOW, -seconds),
            };
            if has_passed {
                zone.at_most(axis, other, bound)
            } else {
                zone.at_most(other, axis, -bound - 1)
            }
        })?;
    }
    Ok(region)
}

/// The part of a region in which work that began at the time on `axis` could be done: the
/// stopwatch has just run, or no time has passed.
pub fn when_work_can_end(
    region: Region,
    stopwatch: &Stopwatch,
    axis: usize,
    budget: &Budget,
) -> Result<Region, Undecided> {
    let after_work = |period: &Interval| Interval { from: period.from + 1, to: period.to };
    let seconds: Vec<Interval> = stopwatch.periods().iter().map(after_work).collect();
    let at_once = region.map(budget, |zone| zone.clone().between(axis, 0, 0))?;
    region.during(&seconds, budget)?.union(at_once, budget)
}

/// The points from which the stopwatch runs on, and `low` to `high` of work may end in `ends`.
pub fn starts_that_may_end_in(
    ends: Region,
    stopwatch: &Stopwatch,
    (low, high): (i64, i64),
    budget: &Budget,
) -> Result<Region, Undecided> {
    let (periods, mut starts) = (stopwatch.periods(), Vec::<Zone>::new());
    for zone in ends.into_zones() {
        for last in
            stopwatch.indices(Interval { from: zone.first_second(), to: zone.last_second() })
        {
            let Interval { from, to } = periods[last];
            if low == 0 {
                starts.extend(zone.clone().between(ZERO, from, to - 1));
            }
            let Some(part) = zone.clone().between(ZERO, from + 1, to).filter(|_| high > 0) else {
                continue;
            };
            let earliest = stopwatch.last_at(stopwatch.reading(part.first_second()) - high);
            let latest = stopwatch.last_at(stopwatch.reading(part.last_second()) - low.max(1));
            for first in stopwatch.indices(Interval { from: earliest, to: latest }) {
                budget.spend(part.axes() * part.axes())?;
                let breaks = stopwatch.lag(last) - stopwatch.lag(first);
                let earlier = part.clone().advanced(-high - breaks, -low.max(1) - breaks);
                starts.extend(earlier.between(ZERO, periods[first].from, periods[first].to - 1));
            }
        }
    }
    Region::of(starts, budget)
}
