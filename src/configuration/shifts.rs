//! Each role's shifts in seconds from the origin, and the intervals that a task can choose from.
//!
//! A member's shifts are the role's, cut down to their own hours. Those are kept apart and cut only
//! when asked for, so that a long staff list does not multiply the role's calendar.

use super::own_hours::{OwnHours, OwnId};
use crate::calendar::{Cause, Interval, Reb, Shift, Timetable, TooMany, Zone, common_time};
use crate::program::{People, RoleId, UserId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::sync::Arc;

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

    pub fn period(&self) -> Interval {
        Interval { from: self.shift.from, to: self.shift.to }
    }
}

/// One way to do a task: in a role, as any of the members who have the same hours there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Way {
    pub role: RoleId,
    /// Nothing for those who work all of the role's hours.
    pub own: Option<OwnId>,
}

#[derive(Clone, Debug)]
pub struct Shifts {
    /// Whatever hours its members have.
    pub by_role: Vec<Vec<Shift>>,
    pub own: Arc<OwnHours>,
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
        let Timetable { mut by_role, mut by_post, effort } =
            reb.timetable(&reb.posts, zone, window)?;
        for shift in by_role.iter_mut().chain(&mut by_post).flatten() {
            (shift.from, shift.to) = (shift.from - window.from, shift.to - window.from);
        }
        let horizon = window.to - window.from;
        let own = Arc::new(OwnHours::new(
            reb.posts.iter().map(|post| (post.role, post.user)),
            by_post,
            horizon,
        ));
        Ok(Self { by_role, own, effort, ..Self::unrestricted(people, Some(horizon)) })
    }

    /// Every role enabled from the origin to the horizon.
    pub fn unrestricted(people: &People, horizon: Option<i64>) -> Self {
        let always = Shift {
            from: 0,
            to: horizon.unwrap_or(OPEN),
            opened: Cause::Window,
            closed: Cause::Window,
        };
        Self {
            by_role: vec![vec![always]; people.roles.len()],
            own: Arc::default(),
            effort: 0,
            always,
        }
    }

    pub fn anytime(&self) -> Slot {
        Slot { role: None, shift: self.always }
    }

    /// The same shifts of roles, with each user's own hours changed, or lifted if `change` gives nothing.
    pub fn with_own_hours(
        &self,
        change: impl FnMut(RoleId, UserId, &[Shift]) -> Option<Vec<Shift>>,
    ) -> Self {
        Self { own: Arc::new(self.own.changed(self.always.to, change)), ..self.clone() }
    }

    /// The way in which a member of the role works in it.
    pub fn way(&self, role: RoleId, user: UserId) -> Way {
        Way { role, own: self.own.of(role, user).map(|own| self.own.first_alike(own)) }
    }

    /// The user's way in each of these roles that they have.
    pub fn ways_of(&self, people: &People, roles: &[RoleId], user: UserId) -> Vec<Way> {
        people.held_by(user, roles).map(|role| self.way(role, user)).collect()
    }

    /// All the ways to do a task of these roles, one for each set of hours that some member has.
    /// None is left out for having less time than another. The causes in its shifts are a member's.
    pub fn ways(&self, people: &People, roles: &[RoleId]) -> Vec<Way> {
        let mut ways = Vec::new();
        for &role in roles {
            let members = &people.role(role).members;
            let (mut limited, mut seen, first) = (0, FxHashSet::default(), ways.len());
            for (user, own) in self.own.in_role(role) {
                if members.contains(user.index()) {
                    limited += 1;
                    if seen.insert(self.own.first_alike(own)) {
                        ways.push(Way { role, own: Some(own) });
                    }
                }
            }
            if members.ones().nth(limited).is_some() {
                ways.insert(first, Way { role, own: None });
            }
        }
        ways
    }

    /// In order, and apart from one another.
    pub fn of_way(&self, way: Way) -> Cow<'_, [Shift]> {
        let of_role = &self.by_role[way.role.index()];
        match way.own {
            Some(own) => Cow::Owned(common_time(of_role, self.own.hours(own))),
            None => Cow::Borrowed(of_role),
        }
    }

    /// The shifts of these ways that lie inside no other. Their starts and ends both increase.
    pub fn candidates(&self, ways: &[Way]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for alike in ways.chunk_by(|a, b| a.role == b.role) {
            let role = alike[0].role;
            let mut shifts = Cow::Borrowed(&self.by_role[role.index()]);
            if alike.iter().all(|way| way.own.is_some()) {
                let own = self.own.longest(alike.iter().filter_map(|way| way.own));
                shifts = Cow::Owned(common_time(&shifts, &own));
            }
            slots.extend(shifts.iter().map(|&shift| Slot { role: Some(role), shift }));
        }
        slots.sort_by_key(|slot| (slot.shift.from, -slot.shift.to));
        slots.dedup_by(|next, kept| next.shift.to <= kept.shift.to);
        slots
    }

    /// The intervals that a task of these roles can choose from.
    pub fn slots(&self, people: &People, roles: &[RoleId]) -> Vec<Slot> {
        self.candidates(&self.ways(people, roles))
    }

    /// The paper's ρ: those of the roles that are enabled throughout the slot. A role whose members
    /// all have hours of their own needs one who is there.
    pub fn enabled_throughout(
        &self,
        people: &People,
        roles: &[RoleId],
        slot: &Slot,
    ) -> Vec<RoleId> {
        let mut enabled = roles.to_vec();
        enabled.retain(|&role| {
            holds(&self.by_role[role.index()], slot.period())
                && (self.own.in_role(role).next().is_none()
                    || !self.on_duty(people, &[role], slot.period()).is_clear())
        });
        enabled
    }

    /// The members who may work in one of these roles throughout the period.
    pub fn on_duty(&self, people: &People, roles: &[RoleId], period: Interval) -> FixedBitSet {
        let mut users = FixedBitSet::with_capacity(people.users.len());
        for &role in roles {
            if !holds(&self.by_role[role.index()], period) {
                continue;
            }
            let mut members = Cow::Borrowed(&people.role(role).members);
            for (user, own) in self.own.in_role(role) {
                let is_there = if period.from < period.to {
                    holds(self.own.hours(own), period)
                } else {
                    self.own_starts(role, own, 0).any(|it| (it.from..=it.to).contains(&period.from))
                };
                if !is_there {
                    members.to_mut().remove(user.index());
                }
            }
            users.union_with(&members);
        }
        users
    }

    /// The seconds from which a member's own hours hold `length`, which count where the role's do
    /// too. An instant at which the two only touch is not among them.
    pub fn own_starts(
        &self,
        role: RoleId,
        own: OwnId,
        length: i64,
    ) -> impl Iterator<Item = Interval> {
        let is_closed = move |from: i64| {
            i64::from(
                length == 0 && !holds(&self.by_role[role.index()], Interval { from, to: from + 1 }),
            )
        };
        let starts = self.own.hours(own).iter().map(move |hours| Interval {
            from: hours.from + is_closed(hours.from),
            to: hours.to - length - is_closed(hours.to - 1),
        });
        starts.filter(|starts| starts.from <= starts.to)
    }

    /// Whether every role can be done in the same ways by both, who have the same roles.
    pub fn are_the_same_for(&self, people: &People, others: &People) -> bool {
        if self.own.is_empty() {
            return people.fills_the_same_roles(others);
        }
        let roles: Vec<RoleId> = (0..people.roles.len()).map(RoleId::new).collect();
        let [ours, theirs] = [people, others].map(|people| {
            let ways = self.ways(people, &roles).into_iter();
            ways.map(|way| (way.role, way.own.map(|own| self.own.first_alike(own))))
                .collect::<FxHashSet<_>>()
        });
        ours == theirs
    }
}

/// Whether the period lies inside one of the shifts, whose starts and ends both increase.
pub fn holds(shifts: &[Shift], period: Interval) -> bool {
    let first = shifts.get(shifts.partition_point(|shift| shift.to < period.to));
    first.is_some_and(|shift| shift.from <= period.from)
}
