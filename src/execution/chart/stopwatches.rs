//! The working time of a `require … of`, at any date, window or no window.

use crate::calendar::{Interval, Shift, Stopwatch, TooMany};
use crate::execution::cache::{Cache, STRETCH, in_whole_stretches};
use crate::execution::hours::{Holder, Hours};
use crate::ids::LimitId;
use crate::program::{CountedHours, Program, Workflow};
use std::sync::{Arc, Mutex, PoisonError};

/// A schedule that stays closed for this long is taken to be over.
const FURTHEST: i64 = 4096 * STRETCH;

#[derive(Debug, Default)]
pub struct Stopwatches(Mutex<Cache<(LimitId, Interval, i64), Found>>);

type Found = Result<Arc<Stopwatch>, TooMany>;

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
        let period = in_whole_stretches(period);
        let shifts_in = |instants: Interval| match &workflow.limit(limit).of {
            Some(CountedHours { role: Some(role), .. }) => {
                hours.shifts(program, Holder::Role(*role), instants)
            }
            Some(of) => program.reb.occurrences(&of.parts, &program.clock.zone, instants),
            None => Ok(Vec::new()),
        };
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known.get((limit, period, work), || {
            let found = expand(shifts_in, program.clock.origin.unwrap_or(0), period, work);
            let size = found.as_ref().map_or(0, |stopwatch| stopwatch.periods().len());
            (found, size)
        });
        found.clone()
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
