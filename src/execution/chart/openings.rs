//! When the schedule of an `await` is open, at any date, window or no window.

use crate::calendar::{Interval, TooMany};
use crate::execution::cache::{Cache, STRETCH, in_whole_stretches};
use crate::ids::AwaitId;
use crate::limits;
use crate::policy::{Meaning, When};
use crate::program::{ORIGIN, Program, Workflow};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Debug)]
pub struct Openings {
    /// All the limits together. To them, times further than this from an event are all alike.
    pub reach: i64,
    pub is_origin_read: bool,
    known: Mutex<Cache<(AwaitId, Interval), Schedule>>,
}

/// The openings within one period.
type Schedule = Result<Arc<[Interval]>, TooMany>;

impl Openings {
    pub fn new(workflow: &Workflow, meaning: &Meaning) -> Self {
        let mut reach = 1;
        for prohibition in &meaning.prohibitions {
            if let When::While(constraint) = prohibition.when
                && constraint.point != ORIGIN
            {
                reach = reach.max(constraint.seconds + 1);
            }
        }
        let of_limits = workflow.limits.iter().map(|limit| limit.range);
        for range in of_limits.chain(workflow.awaits.iter().map(|event| event.range)) {
            let longest = range.low.unwrap_or(0).abs().max(range.high.unwrap_or(0).abs());
            reach = (reach + longest).min(limits::DURATION);
        }
        let is_origin_read = workflow.requires().any(|(_, from, to)| from.min(to) == ORIGIN)
            || workflow.arrival().is_some_and(|event| {
                let start = workflow.event(event).start;
                workflow.requires().any(|(_, from, to)| from.min(to) <= start)
            });
        Self { reach, is_origin_read, known: Mutex::default() }
    }

    /// The openings that touch `period`, and the nearest on each side if that is within a year.
    /// Seconds count from the origin.
    pub fn around(
        &self,
        (program, workflow): (&Program, &Workflow),
        event: AwaitId,
        period: Interval,
    ) -> Result<Vec<Interval>, TooMany> {
        let mut found = Vec::new();
        for margin in [STRETCH, 46 * STRETCH] {
            let wider = Interval { from: period.from - margin, to: period.to + margin };
            let wider = in_whole_stretches(wider);
            let all = match self.within((program, workflow), event, wider) {
                Ok(all) => all,
                Err(_) if margin > STRETCH => break,
                Err(limit) => return Err(limit),
            };
            let first = all.partition_point(|opening| opening.from < period.from);
            let last = all.partition_point(|opening| opening.to < period.to);
            found = all[first.saturating_sub(1).min(last)..all.len().min(last + 1)].to_vec();
            if first > 0 && last < all.len() {
                break;
            }
        }
        Ok(found)
    }

    fn within(
        &self,
        (program, workflow): (&Program, &Workflow),
        event: AwaitId,
        period: Interval,
    ) -> Schedule {
        let (Some(parts), Some(origin)) = (&workflow.event(event).during, program.clock.origin)
        else {
            return Ok(Arc::new([period]));
        };
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let openings = known.get((event, period), || {
            let instants = Interval { from: origin + period.from, to: origin + period.to };
            let openings =
                program.reb.occurrences(parts, &program.clock.zone, instants).map(|all| {
                    let relative =
                        |from: i64, to: i64| Interval { from: from - origin, to: to - origin };
                    all.iter().map(|shift| relative(shift.from, shift.to)).collect::<Arc<[_]>>()
                });
            let size = openings.as_ref().map_or(0, |all| all.len());
            (openings, size)
        });
        openings.clone()
    }
}
