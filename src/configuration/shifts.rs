//! Each role's shifts in seconds from the origin, and the intervals that a task can choose from.

use crate::calendar::{Cause, Interval, Reb, Shift, TooMany, Zone};
use crate::program::{People, RoleId};

/// The end of a shift in a program without a window.
const OPEN: i64 = i64::MAX / 2;

/// An interval in which a task may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// The role whose shift it is; an automatic task needs none.
    pub role: Option<RoleId>,
    pub shift: Shift,
}

impl Slot {
    pub fn from(&self) -> i64 {
        self.shift.from
    }

    pub fn to(&self) -> Option<i64> {
        (self.shift.to != OPEN).then_some(self.shift.to)
    }
}

#[derive(Clone, Debug)]
pub struct Shifts {
    pub by_role: Vec<Vec<Shift>>,
    /// The steps that they took to find.
    pub effort: usize,
    always: Shift,
}

impl Shifts {
    pub(super) fn in_window(
        people: &People,
        reb: &Reb,
        zone: &Zone,
        window: Interval,
    ) -> Result<Self, TooMany> {
        let (mut by_role, effort) = reb.shifts(zone, window)?;
        for shift in by_role.iter_mut().flatten() {
            (shift.from, shift.to) = (shift.from - window.from, shift.to - window.from);
        }
        Ok(Self { by_role, effort, ..Self::unrestricted(people, Some(window.to - window.from)) })
    }

    /// Every role enabled from the origin to the horizon.
    pub fn unrestricted(people: &People, horizon: Option<i64>) -> Self {
        let always = Shift {
            from: 0,
            to: horizon.unwrap_or(OPEN),
            opened: Cause::Window,
            closed: Cause::Window,
        };
        Self { by_role: vec![vec![always]; people.roles.len()], effort: 0, always }
    }

    pub fn anytime(&self) -> Slot {
        Slot { role: None, shift: self.always }
    }

    /// The shifts of these roles that lie inside no other. Their starts and ends both increase.
    pub fn candidates(&self, roles: &[RoleId]) -> Vec<Slot> {
        let slots = roles.iter().flat_map(|&role| {
            self.by_role[role.index()].iter().map(move |&shift| Slot { role: Some(role), shift })
        });
        let mut slots: Vec<Slot> = slots.collect();
        slots.sort_by_key(|slot| (slot.shift.from, -slot.shift.to));
        slots.dedup_by(|next, kept| next.shift.to <= kept.shift.to);
        slots
    }

    /// The paper's ρ: those of the roles that are enabled throughout the slot.
    pub fn enabled_throughout(&self, roles: &[RoleId], slot: &Slot) -> Vec<RoleId> {
        let covers = |&role: &RoleId| {
            let shifts = &self.by_role[role.index()];
            shifts
                .get(shifts.partition_point(|shift| shift.to < slot.shift.to))
                .is_some_and(|shift| shift.from <= slot.shift.from)
        };
        roles.iter().copied().filter(covers).collect()
    }
}
