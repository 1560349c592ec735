//! Whether a role is enabled at any date, window or no window. Shifts are worked out a stretch
//! at a time, as events ask for them.

use crate::calendar::{DAY, Interval, Shift};
use crate::program::{Program, RoleId};
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

const STRETCH: i64 = 8 * DAY;
/// Stretches kept at once, so that memory does not follow the length of a log.
const KEPT: usize = 128;

#[derive(Debug)]
pub struct Hours {
    /// Whether the `reb` has a line for each role.
    scheduled: Vec<bool>,
    stretches: Mutex<FxHashMap<i64, Vec<Vec<Shift>>>>,
}

impl Hours {
    pub fn new(program: &Program) -> Self {
        let mut scheduled = vec![false; program.people.roles.len()];
        program.reb.events.iter().for_each(|event| scheduled[event.role.index()] = true);
        Self { scheduled, stretches: Mutex::default() }
    }

    /// The last instant up to `to` until which the role stays enabled from `from` on; nothing if
    /// it is not enabled at `from`. Calendars that pass the limit on occurrences enable nobody.
    pub fn enabled_until(
        &self,
        program: &Program,
        role: RoleId,
        from: i64,
        to: i64,
    ) -> Option<i64> {
        if !self.scheduled[role.index()] {
            return Some(to);
        }
        let mut stretches = self.stretches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut reached = None;
        loop {
            let at = reached.unwrap_or(from);
            let index = at.div_euclid(STRETCH);
            if stretches.len() >= KEPT && !stretches.contains_key(&index) {
                stretches.clear();
            }
            // Stretches overlap by a second, so a shift that is cut by one goes on in the next.
            let period = Interval { from: index * STRETCH - 1, to: (index + 1) * STRETCH + 1 };
            let by_role = stretches.entry(index).or_insert_with(|| {
                program.reb.shifts(&program.clock.zone, period).unwrap_or_default().0
            });
            let shifts = by_role.get(role.index())?;
            let end = shifts
                .get(shifts.partition_point(|shift| shift.to < at))
                .filter(|shift| shift.from <= at)?
                .to;
            if end >= to || end < period.to {
                return Some(end.min(to));
            }
            reached = Some(end);
        }
    }
}
