//! The fixes that give a role more hours, where a losing run waited for them.

use super::account::{Account, Holdup};
use super::handover::least_overlap;
use super::repair::Repairer;
use crate::budget::{Budget, Undecided};
use crate::calendar::{self, DAY, Days, Pattern};
use crate::configuration::{Adjustable, Change, End, Slot};

/// The most by which a fix lengthens a shift.
const LONGEST_EXTENSION: i64 = 8 * 3600;
/// The most roles whose hours one fix changes.
const MOST_ROLES: usize = 4;
const EVERY_DAY: u8 = 0x7F;

/// A change of hours to try, up to `most` seconds, on so many days of the week.
struct HoursChange {
    what: Adjustable,
    most: i64,
    days: i64,
}

impl Repairer<'_> {
    /// The recurring change that adds the fewest hours to a week; or else weekends for several roles.
    pub(super) fn longer_hours(
        &self,
        account: Option<&Account>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        let Some(account) = account else { return Ok(Vec::new()) };
        let (model, delays) = ((self.program, self.workflow), (self.shifts, &account.holdups[..]));
        let overlap = least_overlap(model, delays, self.grain, |it| self.works(it, budget))?;
        if !overlap.is_empty() {
            return Ok(overlap);
        }
        let mut holdups = account.worst_holdups();
        holdups.retain(|holdup| self.has_hours(holdup));
        let step = if self.grain == 1 { 1 } else { 15 * 60 };
        let mut best: Option<(i64, Change)> = None;
        for holdup in holdups.iter().take(2) {
            for HoursChange { what, most, days } in self.hours_changes(holdup) {
                let most = best.map_or(most, |(cost, _)| most.min((cost - 1) / days));
                match self.least_change(what, most, step, budget) {
                    Ok(Some(change)) => best = Some((change.by * days, change)),
                    Ok(None) => {}
                    Err(Undecided::Spent) if best.is_some() => break,
                    Err(why) => return Err(why),
                }
            }
        }
        if let Some((_, change)) = best {
            return Ok(vec![change]);
        }
        let mut weekends = Vec::new();
        for holdup in self.for_each_role(account) {
            let all_days_off = self.more_days(&holdup).pop();
            weekends.extend(all_days_off.map(|it| Change { what: it.what, by: it.most }));
        }
        self.those_needed(weekends, budget)
    }

    pub(super) fn round_the_clock(
        &self,
        account: Option<&Account>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        let mut changes = Vec::new();
        for Holdup { role, .. } in account.map_or(Vec::new(), |it| self.for_each_role(it)) {
            let what = Adjustable::WeeklyHours { role, days: EVERY_DAY, from: 0 };
            changes.push(Change { what, by: DAY });
        }
        self.those_needed(changes, budget)
    }

    /// The worst holdup of each role. A role that had none would have the next, once the others
    /// work longer, so it gets one at the same time.
    fn for_each_role(&self, account: &Account) -> Vec<Holdup> {
        let mut holdups = account.worst_holdups();
        let Some(&worst) = holdups.first() else { return holdups };
        for role in self.program.people.working_roles() {
            let shifts = &self.shifts.by_role[role.index()];
            let next = shifts.iter().find(|shift| shift.from >= worst.ready);
            if holdups.iter().all(|holdup| holdup.role != role) && next.is_some() {
                let next = next.map(|&shift| Slot { role: Some(role), shift });
                holdups.push(Holdup { role, next, before: None, ..worst });
            }
        }
        holdups.retain(|holdup| self.has_hours(holdup));
        holdups.truncate(MOST_ROLES);
        holdups
    }

    /// Empty if not even all of them are enough.
    fn those_needed(
        &self,
        mut changes: Vec<Change>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        if changes.is_empty() || !self.works(&changes, budget)? {
            return Ok(Vec::new());
        }
        for index in (0..changes.len()).rev() {
            let change = changes.remove(index);
            if changes.is_empty() || !self.works(&changes, budget)? {
                changes.insert(index, change);
            }
        }
        Ok(changes)
    }

    /// A role with no `enable` line is enabled by default, which a first one would end.
    fn has_hours(&self, holdup: &Holdup) -> bool {
        !self.blames_people && self.program.reb.lines_of(holdup.role).any(|line| line.enable)
    }

    /// More days like those that the role works, or a shift that ends later or starts earlier.
    fn hours_changes(&self, holdup: &Holdup) -> Vec<HoursChange> {
        let mut changes = self.more_days(holdup);
        let closed = holdup.before.map(|slot| (slot.shift.closed, End::Upper));
        let opened = holdup.next.map(|slot| (slot.shift.opened, End::Lower));
        for (cause, side) in closed.into_iter().chain(opened) {
            let (calendar::Cause::Part { event, part }, None) =
                (cause, self.program.reb.user_of(cause))
            else {
                continue;
            };
            let (part, enables) = (part as usize, self.program.reb.events[event as usize].enable);
            let end = if enables == (side == End::Upper) { End::Upper } else { End::Lower };
            let days = match &self.program.reb.parts[part].pattern {
                Pattern::Daily { days, .. } => days.iter().map(days_in_a_week).sum(),
                Pattern::Periodic { .. } => 5,
                Pattern::Events(_) => continue,
            };
            let what = Adjustable::CalendarPart { part, end, enables };
            let most = self.leeway(what).min(if enables { LONGEST_EXTENSION } else { i64::MAX });
            changes.push(HoursChange { what, most, days: i64::max(days, 1) });
        }
        changes
    }

    /// The first day off that the task waited through, and then all the role's days off.
    fn more_days(&self, holdup: &Holdup) -> Vec<HoursChange> {
        let (clock, shifts) = (&self.program.clock, &self.shifts.by_role[holdup.role.index()]);
        let Some((origin, usual)) = clock.origin.zip(holdup.next.or(holdup.before)) else {
            return Vec::new();
        };
        let wall = |second: i64| clock.zone.wall(origin + second);
        let worked = shifts.iter().fold(0u8, |days, shift| days | 1 << wall(shift.from).weekday());
        let same_day =
            shifts.iter().filter(|shift| wall(shift.from).day() == wall(usual.from()).day());
        let (opens, closes) = same_day
            .fold((usual.from(), usual.shift.to), |(opens, closes), shift| {
                (opens.min(shift.from), closes.max(shift.to))
            });
        let (from, most) = (wall(opens).0.rem_euclid(DAY), (closes - opens).min(DAY));
        let mut waited = (0..7).map(|days| 1u8 << wall(holdup.ready + days * DAY).weekday());
        let Some(first_off) = waited.find(|day| worked & day == 0) else { return Vec::new() };
        let mut choices = vec![first_off, EVERY_DAY & !worked];
        choices.dedup();
        let change = |days: u8| HoursChange {
            what: Adjustable::WeeklyHours { role: holdup.role, days, from },
            most,
            days: days.count_ones().into(),
        };
        choices.into_iter().map(change).collect()
    }

    /// The last resort: a shift on one occasion.
    pub(super) fn overtime(
        &self,
        account: Option<&Account>,
        budget: &Budget,
    ) -> Result<Vec<Change>, Undecided> {
        let holdups = account.map_or(Vec::new(), Account::worst_holdups);
        for holdup in holdups.iter().filter(|holdup| self.has_hours(holdup)).take(2) {
            let Some(origin) = self.program.clock.origin else { break };
            let what = Adjustable::Overtime {
                role: holdup.role,
                at: origin + holdup.ready,
                end: End::Upper,
            };
            if let Some(change) = self.least_change(what, self.leeway(what), self.grain, budget)? {
                return Ok(vec![change]);
            }
        }
        Ok(Vec::new())
    }
}

fn days_in_a_week(days: &Days) -> i64 {
    match days {
        Days::Weekdays(mask) => mask.count_ones().into(),
        Days::Dates(..) | Days::Monthly(..) => 1,
        Days::Every { first, last, step } => (7 * (last - first + 1) / step).max(1),
    }
}
