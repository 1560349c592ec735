//! The calendars as the game sees them: when each task can start, and when each event can come.

use crate::budget::{Budget, Undecided};
use crate::calendar::{DAY, Interval};
use crate::configuration::{Setting, Shifts, Slot, Way};
use crate::game::{FAR, Seconds};
use crate::limits;
use crate::program::{People, RoleId, UserId};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Seconds count from the origin. No set means at any time.
#[derive(Debug)]
pub struct Hours {
    /// For each task. The world may always take the longest, so that must fit in the shift. A
    /// pausing task goes by its paces instead.
    pub starts: Vec<Option<Arc<Seconds>>>,
    /// For each `await`.
    pub events: Vec<Option<Arc<Seconds>>>,
    pub horizon: i64,
}

/// The seconds from which `length` fits into one of the slots.
pub fn starts_in(slots: &[Slot], length: i64) -> Seconds {
    let starts =
        |slot: &Slot| Interval { from: slot.from(), to: slot.to().map_or(FAR, |to| to - length) };
    Seconds::new(slots.iter().map(starts))
}

/// The fewest members who can start a task of this length in the role, at any second at which
/// somebody can; 0 if nobody ever can.
pub fn fewest_on_duty(people: &People, shifts: &Shifts, role: RoleId, length: i64) -> usize {
    let members = &people.role(role).members;
    let (mut on_duty, mut changes) = (members.count_ones(..), Vec::new());
    for (user, own) in shifts.own.in_role(role) {
        if !members.contains(user.index()) {
            continue;
        }
        on_duty -= 1;
        for period in Seconds::new(shifts.own_starts(role, own, length)).periods() {
            changes.extend([(period.from, 1), (period.to + 1, -1)]);
        }
    }
    if changes.is_empty() {
        return on_duty;
    }
    changes.extend([(0, 0), (FAR, 0)]);
    changes.sort_unstable();
    let open = starts_in(&shifts.candidates(&[Way { role, own: None }]), length);
    let mut fewest = None;
    for pair in changes.windows(2) {
        let ((from, change), (until, _)) = (pair[0], pair[1]);
        on_duty = on_duty.saturating_add_signed(change);
        if on_duty > 0 && open.next_from(from).is_some_and(|second| second < until) {
            fewest = Some(on_duty.min(fewest.unwrap_or(usize::MAX)));
        }
    }
    fewest.unwrap_or(0)
}

/// The size of the smallest group of members who have the same hours in a role; 0 if it has none.
pub fn fewest_with_the_same_hours(people: &People, shifts: &Shifts, role: RoleId) -> usize {
    let mut sizes = FxHashMap::default();
    for user in people.role(role).members.ones() {
        *sizes.entry(shifts.way(role, UserId::new(user))).or_insert(0) += 1;
    }
    sizes.into_values().min().unwrap_or(0)
}

impl Hours {
    pub fn new(setting: &Setting, shifts: &Shifts, budget: &Budget) -> Result<Self, Undecided> {
        let (candidates, mut size) = (setting.candidates(shifts, budget)?, 0);
        let (mut starts, mut known) = (Vec::new(), FxHashMap::default());
        for task in &setting.workflow.tasks {
            if task.automatic || task.pausing {
                starts.push(None);
                continue;
            }
            let slots = &candidates[task.team.index()];
            let seconds = known.entry((task.team, task.high())).or_insert_with(|| {
                size += slots.len();
                Arc::new(starts_in(slots, task.high()))
            });
            starts.push(Some(seconds.clone()));
            if size > 2 * limits::OCCURRENCES as usize {
                return Err(Undecided::TooLarge);
            }
        }
        let (mut events, mut known) = (Vec::new(), FxHashMap::default());
        for (index, event) in setting.workflow.awaits.iter().enumerate() {
            let (Some(parts), Some(window)) = (&event.during, setting.window) else {
                events.push(None);
                continue;
            };
            if !known.contains_key(parts) {
                // Only the first event's ends past the window are ever listed.
                let reach = if index == 0 { event.high() } else { 0 };
                let seconds = opening_times(setting, parts, window, reach)?;
                size += seconds.periods().len() + setting.reb.parts.len();
                budget.spend(seconds.periods().len() + setting.reb.parts.len())?;
                known.insert(parts, Arc::new(seconds));
            }
            events.push(known.get(parts).cloned());
            if size > 2 * limits::OCCURRENCES as usize {
                return Err(Undecided::TooLarge);
            }
        }
        budget.spend(size)?;
        Ok(Self { starts, events, horizon: setting.horizon().unwrap_or(FAR) })
    }
}

/// A schedule within the window, and on to its first opening from `reach` if that is within a year.
fn opening_times(
    setting: &Setting,
    parts: &[usize],
    window: Interval,
    reach: i64,
) -> Result<Seconds, Undecided> {
    let until = |last: i64| {
        // An occurrence that only touches the period would be left out.
        let period = Interval { from: window.from - 1, to: last + 1 };
        let shifts = setting.reb.occurrences(parts, setting.zone, period).ok()?;
        let relative = |from: i64, to: i64| Interval {
            from: (from - window.from).max(0),
            to: to - window.from,
        };
        Some(Seconds::new(shifts.iter().map(|shift| relative(shift.from, shift.to))))
    };
    let mut seconds = until(window.to).ok_or(Undecided::TooLarge)?;
    for beyond in [8 * DAY, 366 * DAY] {
        if seconds.next_from(reach).is_none() {
            seconds = until(window.to.max(window.from + reach) + beyond).unwrap_or(seconds);
        }
    }
    Ok(seconds)
}
