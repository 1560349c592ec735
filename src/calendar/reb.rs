//! The role enabling base: from prioritised events to the intervals in which each role is enabled.

use super::pattern::{Collector, Exhausted};
use super::{Interval, Pattern, Zone};
use crate::ids::RoleId;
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

/// One `enable` or `disable` line.
#[derive(Clone, Debug)]
pub struct RoleEvent {
    pub role: RoleId,
    pub enable: bool,
    pub when: When,
    pub from: Option<i64>,
    pub until: Option<i64>,
    pub priority: i64,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Reb {
    pub parts: Vec<Part>,
    pub events: Vec<RoleEvent>,
    /// Every role, each after those that it is enabled `with`.
    pub order: Vec<RoleId>,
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
}

/// A longest interval in which a role is enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shift {
    pub from: i64,
    pub to: i64,
    pub opened: Cause,
    pub closed: Cause,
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
    /// The shifts of each role within `period`, in order; and how many steps they took to find.
    pub fn shifts(
        &self,
        zone: &Zone,
        period: Interval,
    ) -> Result<(Vec<Vec<Shift>>, usize), TooMany> {
        let mut events = vec![Vec::new(); self.order.len()];
        for (index, event) in (0..).zip(&self.events) {
            events[event.role.index()].push(index);
        }
        let mut shifts = vec![Vec::new(); self.order.len()];
        let mut collector = Collector { zone, left: limits::OCCURRENCES, found: Vec::new() };
        for &role in &self.order {
            let mut changes = Vec::new();
            for &event in &events[role.index()] {
                self.add_changes(event, period, &shifts, &mut collector, &mut changes)?;
            }
            let by_default =
                events[role.index()].iter().all(|&event| !self.events[event as usize].enable);
            shifts[role.index()] = self.sweep(changes, by_default, period);
        }
        Ok((shifts, (limits::OCCURRENCES - collector.left) as usize))
    }

    /// The occurrences of some parts within `period`, merged.
    pub fn occurrences(
        &self,
        parts: &[usize],
        zone: &Zone,
        period: Interval,
    ) -> Result<Vec<Shift>, TooMany> {
        let when = When::During(parts.to_vec());
        let event = RoleEvent {
            role: RoleId::new(0),
            enable: true,
            when,
            from: None,
            until: None,
            priority: 0,
            span: Span::default(),
        };
        let alone =
            Reb { parts: self.parts.clone(), events: vec![event], order: vec![RoleId::new(0)] };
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
        let (first, last) = (event.from.unwrap_or(i64::MIN), event.until.unwrap_or(i64::MAX));
        let within = Interval { from: period.from.max(first), to: period.to.min(last) };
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
                    collector.occurrences(pattern, within).map_err(|Exhausted| TooMany(*span))?;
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
