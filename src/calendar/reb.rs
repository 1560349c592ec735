//! The role enabling base: from prioritised events to the intervals in which each role is enabled.

use super::allowance::Exhausted;
use super::pattern::Collector;
use super::{Interval, Pattern, Zone};
use crate::ids::{RoleId, UserId};
use crate::limits;
use crate::source::Span;
use std::collections::BTreeSet;

/// A pattern, and the text that gives its hours.
#[derive(Clone, Debug)]
pub struct Part {
    pub pattern: Pattern,
    pub span: Span,
    /// The text of a clock span's start.
    pub from_span: Option<Span>,
    /// The text of a clock span's end, or of a periodic expression's length.
    pub to_span: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum When {
    /// Indices into [`Reb::parts`].
    During(Vec<usize>),
    /// Whenever this other role is enabled.
    With(RoleId),
}

/// Whose hours a line sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Role(RoleId),
    /// In all their roles, or in this one and those that it inherits.
    User(UserId, Option<RoleId>),
}

/// One `enable` or `disable` line.
#[derive(Clone, Debug)]
pub struct RoleEvent {
    pub subject: Subject,
    pub enable: bool,
    pub when: When,
    pub from: Option<i64>,
    pub until: Option<i64>,
    pub priority: i64,
    /// The zone of its calendar, if that is not the program's.
    pub zone: Option<Zone>,
    pub span: Span,
}

impl RoleEvent {
    /// The part of a period between its `from` and its `until`, which may be empty.
    fn cut(&self, period: Interval) -> Interval {
        let (first, last) = (self.from.unwrap_or(i64::MIN), self.until.unwrap_or(i64::MAX));
        Interval { from: period.from.max(first), to: period.to.min(last) }
    }

    /// Nothing for a user's line.
    pub fn role(&self) -> Option<RoleId> {
        match self.subject {
            Subject::Role(role) => Some(role),
            Subject::User(..) => None,
        }
    }

    pub fn user(&self) -> Option<UserId> {
        match self.subject {
            Subject::User(user, _) => Some(user),
            Subject::Role(_) => None,
        }
    }
}

/// A user's name in a `roles` block, or a row of a staff list.
#[derive(Clone, Copy, Debug)]
pub struct Membership {
    pub user: UserId,
    pub role: RoleId,
    pub from: Option<i64>,
    pub until: Option<i64>,
    pub span: Span,
}

impl Membership {
    pub fn is_dated(&self) -> bool {
        self.from.is_some() || self.until.is_some()
    }

    /// A missing bound lies beyond every date.
    pub fn period(&self) -> Interval {
        Interval { from: self.from.unwrap_or(-1 << 60), to: self.until.unwrap_or(1 << 60) }
    }
}

/// A user in a role that does some task, if they have hours of their own there.
#[derive(Clone, Debug)]
pub struct Post {
    pub role: RoleId,
    pub user: UserId,
    /// The user's lines that bear on the role, as indices into [`Reb::events`].
    pub lines: Vec<u32>,
    /// When they are in the role, in order; nothing if they always are.
    pub tenure: Option<Vec<Shift>>,
}

#[derive(Clone, Debug, Default)]
pub struct Reb {
    pub parts: Vec<Part>,
    pub events: Vec<RoleEvent>,
    /// Every role, each after those that it is enabled `with`.
    pub order: Vec<RoleId>,
    /// Those with dates.
    pub memberships: Vec<Membership>,
    /// Sorted by role, and then by user.
    pub posts: Vec<Post>,
}

/// What makes a shift begin or end where it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cause {
    /// The edge of the period asked for.
    Window,
    /// An occurrence of this part. If the role is enabled `with` another, `event` is its own line.
    Part { event: u32, part: u32 },
    /// The event's `from` or `until`, or the other role's calendar as a whole.
    Event(u32),
    /// A date of one of [`Reb::memberships`].
    Membership(u32),
}

/// A longest interval in which a role is enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shift {
    pub from: i64,
    pub to: i64,
    pub opened: Cause,
    pub closed: Cause,
}

impl Shift {
    /// What it shares with `other`, which may be empty. Of two ends that coincide, its own counts.
    pub fn within(mut self, other: Shift) -> Shift {
        if other.from > self.from {
            (self.from, self.opened) = (other.from, other.opened);
        }
        if other.to < self.to {
            (self.to, self.closed) = (other.to, other.closed);
        }
        self
    }
}

/// The hours of every role and every post within one period.
pub struct Timetable {
    pub by_role: Vec<Vec<Shift>>,
    /// The user's own hours, whatever those of the role are.
    pub by_post: Vec<Vec<Shift>>,
    /// The steps that they took to find.
    pub effort: usize,
}

/// The calendar written here passes the limit on occurrences.
#[derive(Clone, Copy, Debug)]
pub struct TooMany(pub Span);

/// An instant at which an event starts or stops applying.
struct Change {
    at: i64,
    event: u32,
    starts: bool,
    cause: Cause,
}

impl Reb {
    /// Whether everybody may work at all times.
    pub fn is_empty(&self) -> bool {
        self.events.is_empty() && self.posts.is_empty()
    }

    /// The lines that name the role itself.
    pub fn lines_of(&self, role: RoleId) -> impl Iterator<Item = &RoleEvent> {
        self.events.iter().filter(move |line| line.role() == Some(role))
    }

    /// The index of a user's post in a role, if they have hours of their own there.
    pub fn post(&self, role: RoleId, user: UserId) -> Option<usize> {
        self.posts.binary_search_by_key(&(role, user), |post| (post.role, post.user)).ok()
    }

    /// The shifts of each role within `period`, in order; and how many steps they took to find.
    pub fn shifts(
        &self,
        zone: &Zone,
        period: Interval,
    ) -> Result<(Vec<Vec<Shift>>, usize), TooMany> {
        let Timetable { by_role, effort, .. } = self.timetable(&[], zone, period)?;
        Ok((by_role, effort))
    }

    /// The shifts of each role, and the own hours of each of `posts`.
    pub fn timetable(
        &self,
        posts: &[Post],
        zone: &Zone,
        period: Interval,
    ) -> Result<Timetable, TooMany> {
        let mut lines = vec![Vec::new(); self.order.len()];
        for (index, event) in (0..).zip(&self.events) {
            if let Some(role) = event.role() {
                lines[role.index()].push(index);
            }
        }
        let mut by_role = vec![Vec::new(); self.order.len()];
        let mut collector = Collector { zone, left: limits::OCCURRENCES, found: Vec::new() };
        for &role in &self.order {
            by_role[role.index()] =
                self.settle(&lines[role.index()], period, &by_role, &mut collector)?;
        }
        let mut by_post = Vec::with_capacity(posts.len());
        for post in posts {
            let mut hours = self.settle(&post.lines, period, &by_role, &mut collector)?;
            if let Some(tenure) = &post.tenure {
                hours = common_time(&hours, tenure);
            }
            hours.shrink_to_fit();
            by_post.push(hours);
        }
        let effort = (limits::OCCURRENCES - collector.left) as usize + posts.len();
        Ok(Timetable { by_role, by_post, effort })
    }

    /// The shifts that these lines give. `by_role` has those of each role that they follow.
    pub(super) fn settle(
        &self,
        lines: &[u32],
        period: Interval,
        by_role: &[Vec<Shift>],
        collector: &mut Collector,
    ) -> Result<Vec<Shift>, TooMany> {
        self.refuse_the_hopeless(lines, period, collector)?;
        let mut changes = Vec::new();
        for &line in lines {
            self.add_changes(line, period, by_role, collector, &mut changes)?;
        }
        let by_default = lines.iter().all(|&line| !self.events[line as usize].enable);
        Ok(self.sweep(changes, by_default, period))
    }

    /// Lines that are sure to pass the limit are refused before any is worked out.
    fn refuse_the_hopeless(
        &self,
        lines: &[u32],
        period: Interval,
        collector: &Collector,
    ) -> Result<(), TooMany> {
        let mut steps = 0;
        for &line in lines {
            let event = &self.events[line as usize];
            let (When::During(parts), within) = (&event.when, event.cut(period)) else { continue };
            if within.from >= within.to {
                continue;
            }
            for &part in parts {
                let Part { pattern, span, .. } = &self.parts[part];
                steps += collector.fewest_steps(pattern, event.zone.as_ref(), within);
                if steps > collector.left {
                    return Err(TooMany(*span));
                }
            }
        }
        Ok(())
    }

    /// The occurrences of some parts within `period`, merged.
    pub fn occurrences(
        &self,
        parts: &[usize],
        zone: &Zone,
        period: Interval,
    ) -> Result<Vec<Shift>, TooMany> {
        let when = When::During((0..parts.len()).collect());
        let event = RoleEvent {
            subject: Subject::Role(RoleId::new(0)),
            enable: true,
            when,
            from: None,
            until: None,
            priority: 0,
            zone: None,
            span: Span::default(),
        };
        let alone = Reb {
            parts: parts.iter().map(|&part| self.parts[part].clone()).collect(),
            events: vec![event],
            order: vec![RoleId::new(0)],
            ..Reb::default()
        };
        Ok(alone.shifts(zone, period)?.0.swap_remove(0))
    }

    fn add_changes(
        &self,
        index: u32,
        period: Interval,
        shifts: &[Vec<Shift>],
        collector: &mut Collector,
        changes: &mut Vec<Change>,
    ) -> Result<(), TooMany> {
        let event = &self.events[index as usize];
        let (first, within) = (event.from.unwrap_or(i64::MIN), event.cut(period));
        let mut add = |shift: Shift| {
            let (from, to) = (shift.from.max(within.from), shift.to.min(within.to));
            let cause = |cut: bool, own: Cause, at_edge: bool| match (cut, at_edge) {
                (false, _) => own,
                (true, true) => Cause::Window,
                (true, false) => Cause::Event(index),
            };
            if from < to {
                let opened = cause(from > shift.from, shift.opened, from == period.from);
                let closed = cause(to < shift.to, shift.closed, to == period.to);
                changes.push(Change { at: from, event: index, starts: true, cause: opened });
                changes.push(Change { at: to, event: index, starts: false, cause: closed });
            }
        };
        match &event.when {
            _ if within.from >= within.to => {}
            When::During(parts) => {
                for &part in parts {
                    let Part { pattern, span, .. } = &self.parts[part];
                    collector
                        .occurrences(pattern, event.zone.as_ref(), within)
                        .map_err(|Exhausted| TooMany(*span))?;
                    let cause = Cause::Part { event: index, part: part as u32 };
                    for &Interval { from, to } in &collector.found {
                        if from >= first {
                            add(Shift { from, to, opened: cause, closed: cause });
                        }
                    }
                }
            }
            When::With(other) => {
                let own = |cause: Cause| match cause {
                    Cause::Window => Cause::Window,
                    Cause::Part { event, part } if self.events[event as usize].enable => {
                        Cause::Part { event: index, part }
                    }
                    _ => Cause::Event(index),
                };
                for &shift in &shifts[other.index()] {
                    collector.step().map_err(|Exhausted| TooMany(event.span))?;
                    add(Shift { opened: own(shift.opened), closed: own(shift.closed), ..shift });
                }
            }
        }
        Ok(())
    }

    fn sweep(&self, mut changes: Vec<Change>, by_default: bool, period: Interval) -> Vec<Shift> {
        changes.sort_by_key(|change| (change.at, !change.starts));
        // The events that apply, with the one that decides last; and how many occurrences each has open.
        let mut applying: BTreeSet<(i64, bool, u32)> = BTreeSet::new();
        let mut open: rustc_hash::FxHashMap<u32, usize> = Default::default();
        let mut shifts = Vec::new();
        let mut since = by_default.then_some((period.from, Cause::Window));
        for group in changes.chunk_by(|a, b| a.at == b.at) {
            let before = applying.last().copied();
            for change in group {
                let event = &self.events[change.event as usize];
                let (key, count) = (
                    (event.priority, !event.enable, change.event),
                    open.entry(change.event).or_default(),
                );
                *count = if change.starts { *count + 1 } else { *count - 1 };
                if *count > 0 {
                    applying.insert(key);
                } else {
                    applying.remove(&key);
                }
            }
            let after = applying.last().copied();
            // The deciding event either has just started, or was uncovered by one that stopped.
            let (decider, starts) = if after > before { (after, true) } else { (before, false) };
            let deciding = |change: &&Change| {
                change.starts == starts && Some(change.event) == decider.map(|key| key.2)
            };
            let (at, cause) = (group[0].at, group.iter().find(deciding).unwrap_or(&group[0]).cause);
            match (since, after.map_or(by_default, |(_, disable, _)| !disable)) {
                (None, true) => since = Some((at, cause)),
                (Some((from, opened)), false) => {
                    shifts.push(Shift { from, to: at, opened, closed: cause });
                    since = None;
                }
                _ => {}
            }
        }
        shifts.extend(since.map(|(from, opened)| Shift {
            from,
            to: period.to,
            opened,
            closed: Cause::Window,
        }));
        shifts.retain(|shift| shift.from < shift.to || period.from == period.to);
        shifts
    }
}

/// What each of `shifts` shares with each of `others`. In both lists, starts and ends increase.
/// Shifts that only touch share nothing.
pub fn common_time(shifts: &[Shift], others: &[Shift]) -> Vec<Shift> {
    let mut common = Vec::new();
    for &shift in shifts {
        // Of those that are open when the shift begins, the last stays longest.
        let first = others.partition_point(|other| other.from <= shift.from).saturating_sub(1);
        for &other in &others[first..] {
            let shared = shift.within(other);
            if shared.from < shared.to || (shared.from == shared.to && shift.from == shift.to) {
                common.push(shared);
            }
            if other.to >= shift.to {
                break;
            }
        }
    }
    common
}
