//! The working time of a `require … of`, at any date, window or no window.

use crate::calendar::{DAY, Interval, Shift, Stopwatch, TooMany};
use crate::execution::hours::{Holder, Hours};
use crate::ids::LimitId;
use crate::program::{CountedHours, Program, Workflow};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Periods begin and end at multiples of this, so that events share them.
const STRETCH: i64 = 8 * DAY;
/// A schedule that stays closed for this long is taken to be over.
const FURTHEST: i64 = 4096 * STRETCH;
/// Stopwatches and periods kept at once, so that memory does not follow the length of a log.
const KEPT: usize = 1 << 16;

#[derive(Debug, Default)]
pub struct Stopwatches(Mutex<Known>);

type Found = Result<Arc<Stopwatch>, TooMany>;

#[derive(Debug, Default)]
struct Known {
    stopwatches: FxHashMap<(LimitId, Interval, i64), Found>,
    size: usize,
}

impl Stopwatches {
    /// The limit's stopwatch over `period`, and over more than `work` of its time on either side.
    /// Seconds count from the origin.
    pub fn around(
        &self,
        (program, workflow, hours): (&Program, &Workflow, &Hours),
        limit: LimitId,
        period: Interval,
        work: i64,
    ) -> Found {
        let round = |second: i64| second - second.rem_euclid(STRETCH);
        let period = Interval { from: round(period.from), to: round(period.to) + STRETCH };
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known.stopwatches.get(&(limit, period, work)) {
            return found.clone();
        }
        if known.size > KEPT {
            *known = Known::default();
        }
        let shifts_in = |instants: Interval| match &workflow.limit(limit).of {
            Some(CountedHours { role: Some(role), .. }) => {
                hours.shifts(program, Holder::Role(*role), instants)
            }
            Some(of) => program.reb.occurrences(&of.parts, &program.clock.zone, instants),
            None => Ok(Vec::new()),
        };
        let found = expand(shifts_in, program.clock.origin.unwrap_or(0), period, work);
        known.size += 1 + found.as_ref().map_or(0, |stopwatch| stopwatch.periods().len());
        known.stopwatches.insert((limit, period, work), found.clone());
        found
    }
}

fn expand(
    shifts_in: impl Fn(Interval) -> Result<Vec<Shift>, TooMany>,
    origin: i64,
    period: Interval,
    work: i64,
) -> Found {
    let (mut before, mut after) = (work + STRETCH, work + STRETCH);
    loop {
        let instants =
            Interval { from: origin + period.from - before, to: origin + period.to + after };
        let open = shifts_in(instants)?;
        let relative =
            |shift: &Shift| Interval { from: shift.from - origin, to: shift.to - origin };
        let stopwatch = Stopwatch::new(open.iter().map(relative));
        let lacks_before = stopwatch.reading(period.from) <= work && before < FURTHEST;
        let lacks_after =
            stopwatch.total() - stopwatch.reading(period.to) <= work && after < FURTHEST;
        if !lacks_before && !lacks_after {
            return Ok(Arc::new(stopwatch));
        }
        before *= if lacks_before { 4 } else { 1 };
        after *= if lacks_after { 4 } else { 1 };
    }
}
