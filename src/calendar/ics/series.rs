//! The events that share a `UID`: a series, and the occurrences of it that were moved or cancelled.

use super::events::{Exceptions, Length, Occurrence, Series};
use super::lines::{Component, Read, error};
use super::recurrence::{CYCLE, END, Recurrence};
use super::rules::{self, Start, too_many_steps};
use super::times::{Time, Times, is_outlooks_all_day};
use crate::calendar::allowance::{Exhausted, spend};
use crate::calendar::clock::{DAY, Wall};
use crate::source::Span;
use std::ops::ControlFlow;
use std::sync::Arc;

/// Each lasting change copies its series' rules, so those count against the steps by their memory.
const STEPS_FOR_A_COPY: usize = 500;

/// What has been read so far.
#[derive(Default)]
pub struct Found {
    pub single: Vec<Occurrence>,
    pub series: Vec<Series>,
    /// The events that take no time.
    pub instants: Vec<Span>,
    /// Rules such as every 30 February.
    pub barren: Vec<Span>,
}

/// An event with a `RECURRENCE-ID`.
#[derive(Clone)]
struct Change<'a> {
    original: Time,
    event: &'a Component,
    /// It holds for all later occurrences too.
    lasts: bool,
    sequence: i64,
}

/// From `since` on, occurrences are moved by `shift` and have this length; none if they are cancelled.
struct Stretch {
    since: Wall,
    shift: i64,
    length: Length,
}

/// An event that is no change to another.
struct Master<'a> {
    event: &'a Component,
    start: Time,
    length: Length,
    rules: Vec<Recurrence>,
    /// Its `EXDATE`s.
    left_out: Vec<Time>,
    is_outlooks: bool,
}

fn sequence(event: &Component) -> i64 {
    event.all("SEQUENCE").next().and_then(|number| number.value.parse().ok()).unwrap_or(0)
}

fn is_cancelled(event: &Component) -> bool {
    event.says("STATUS", "CANCELLED") || event.says("STATUS", "CANCELED")
}

/// The day that a time stands for, where only a date should be. Outlook writes a local midnight in UTC.
fn day_meant(wall: Wall, is_outlooks: bool) -> i64 {
    wall.plus(if is_outlooks { DAY / 2 } else { 0 }).day()
}

/// The latest revision of the change to each occurrence, in order.
fn changes<'a>(events: &[&'a Component], times: &mut Times) -> Read<Vec<Change<'a>>> {
    let mut changes = Vec::new();
    for &event in events {
        let Some(id) = event.one("RECURRENCE-ID")? else { continue };
        let range = id.parameter("RANGE");
        if range.is_some_and(|range| !range.eq_ignore_ascii_case("THISANDFUTURE")) {
            return error("cannot read this `RANGE`", id.span, "expected `THISANDFUTURE`");
        }
        let original = times.time(&id.value, id)?;
        changes.push(Change { original, event, lasts: range.is_some(), sequence: sequence(event) });
    }
    let key = |change: &Change| change.original.zone.key(change.original.wall);
    changes.sort_by_cached_key(|change| (key(change), std::cmp::Reverse(change.sequence)));
    changes.dedup_by(|next, kept| key(next) == key(kept) && next.sequence < kept.sequence);
    Ok(changes)
}

impl<'a> Master<'a> {
    fn read(event: &'a Component, times: &mut Times, barren: &mut Vec<Span>) -> Read<Self> {
        if let Some(rule) = event.all("EXRULE").next() {
            return error("cannot read `EXRULE`", rule.span, "list these dates in `EXDATE`");
        }
        let start = times.start(event)?;
        let length = times.length(event, &start)?;
        let mut left_out = Vec::new();
        for property in event.all("EXDATE") {
            for item in property.items() {
                left_out.push(times.time(item, property)?);
            }
        }
        let is_outlooks = is_outlooks_all_day(event);
        let from_utc = |utc: i64| match start.is_date {
            true => Wall(day_meant(Wall(utc), is_outlooks) * DAY),
            false => start.zone.wall(utc),
        };
        let first = Start { wall: start.wall, is_date: start.is_date, from_utc: &from_utc };
        let mut rules = Vec::new();
        for property in event.all("RRULE").filter(|property| !property.value.is_empty()) {
            let rule = rules::rule(property, &first, times.left)?;
            if is_barren(&rule, times.left).map_err(|Exhausted| too_many_steps(property.span))? {
                barren.push(property.span);
            }
            rules.push(rule);
        }
        Ok(Self { event, start, length, rules, left_out, is_outlooks })
    }

    /// A time on the series' own clock. A date has the series' time of day.
    fn wall(&self, time: &Time) -> Wall {
        if time.is_date {
            time.wall.plus(self.start.wall.0.rem_euclid(DAY))
        } else if self.start.is_date {
            Wall(day_meant(time.wall, self.is_outlooks) * DAY)
        } else if time.zone == self.start.zone {
            time.wall
        } else {
            self.start.zone.wall(time.key_beside(&self.start))
        }
    }

    fn exceptions<'t>(&self, times: impl Iterator<Item = &'t Time>) -> Exceptions {
        let mut except = Exceptions::default();
        for time in times {
            if time.is_date || self.start.is_date {
                except.days.push(self.wall(time).day());
            } else {
                except.times.push(time.key_beside(&self.start));
            }
        }
        except.days.sort_unstable();
        except.times.sort_unstable();
        except
    }

    /// Drops the changes to occurrences that a later revision of the series has taken away.
    fn drop_outdated(&self, changes: &mut Vec<Change>) {
        let except = self.exceptions(self.left_out.iter());
        let has_dates = self.event.all("RDATE").next().is_some();
        let last = self.rules.iter().map(|rule| rule.last).max().filter(|_| !has_dates);
        let revision = sequence(self.event);
        changes.retain(|change| {
            let wall = self.wall(&change.original);
            let is_gone = except.contains(wall, &self.start.zone) || wall > last.unwrap_or(END);
            !is_gone || change.sequence >= revision
        });
    }

    fn stretches(&self, changes: &[Change], times: &mut Times) -> Read<Vec<Stretch>> {
        let mut stretches = vec![Stretch { since: Wall(i64::MIN), shift: 0, length: self.length }];
        for change in changes.iter().filter(|change| change.lasts) {
            let since = self.wall(&change.original);
            if is_cancelled(change.event) {
                stretches.push(Stretch { since, shift: 0, length: Length::default() });
                continue;
            }
            let start = times.start(change.event)?;
            if start.is_date != self.start.is_date {
                let message = "cannot read a series that changes between whole days and times";
                return error(message, change.event.span, "from this event on");
            }
            let (shift, length) =
                (self.wall(&start).0 - since.0, times.length(change.event, &start)?);
            stretches.push(Stretch { since, shift, length });
        }
        stretches.sort_by_key(|stretch| stretch.since);
        Ok(stretches)
    }

    /// Its start and its `RDATE`s, each with its length.
    fn listed(&self, times: &mut Times) -> Read<Vec<(Time, Length)>> {
        // A series that is deleted from its first occurrence on ends before it starts.
        let is_deleted = self
            .rules
            .iter()
            .map(|rule| rule.last)
            .max()
            .is_some_and(|last| last < self.start.wall);
        let mut listed = Vec::from_iter((!is_deleted).then(|| (self.start.clone(), self.length)));
        for property in self.event.all("RDATE") {
            for item in property.items() {
                listed.push(times.extra(item, property, (&self.start, self.length))?);
            }
        }
        Ok(listed)
    }
}

/// Whether a rule that goes on for 400 years matches nothing in them.
fn is_barren(rule: &Recurrence, left: &mut u64) -> Result<bool, Exhausted> {
    let (far, mut matches) = (rule.start.plus(CYCLE), false);
    if rule.last < far {
        return Ok(false);
    }
    rule.visit((rule.start, far), left, |_| {
        matches = true;
        ControlFlow::Break(())
    })?;
    Ok(!matches)
}

impl Found {
    /// Of several revisions, the latest counts. Some feeds give different events one `UID`, so all
    /// that are equally late do.
    pub fn read(&mut self, events: &[&Component], times: &mut Times) -> Read<()> {
        let mut masters = events.to_vec();
        masters.retain(|event| event.all("RECURRENCE-ID").next().is_none());
        let latest = masters.iter().map(|event| sequence(event)).max();
        masters.retain(|event| Some(sequence(event)) == latest && !is_cancelled(event));
        if latest.is_some() && masters.is_empty() {
            return Ok(());
        }
        let mut changes = changes(events, times)?;
        for event in masters {
            let master = Master::read(event, times, &mut self.barren)?;
            let lasting = changes.iter().filter(|change| change.lasts);
            let copies = lasting.map(|change| {
                change.event.properties.len() + STEPS_FOR_A_COPY * master.rules.len()
            });
            spend(times.left, changes.len() + copies.sum::<usize>())
                .map_err(|Exhausted| too_many_steps(event.span))?;
            master.drop_outdated(&mut changes);
            self.add_series(&master, &changes, times)?;
        }
        for Change { event, .. } in changes {
            // It is one occurrence, even if it has a copy of the series' rule.
            if !is_cancelled(event) {
                let start = times.start(event)?;
                self.add(start.lasting(times.length(event, &start)?), event);
            }
        }
        Ok(())
    }

    fn add(&mut self, occurrence: Occurrence, event: &Component) {
        if occurrence.length.total() > 0 {
            self.single.push(occurrence);
        } else if self.instants.last() != Some(&event.span) {
            self.instants.push(event.span);
        }
    }

    /// All of a series but the occurrences that `changes` replace.
    fn add_series(&mut self, master: &Master, changes: &[Change], times: &mut Times) -> Read<()> {
        let replaced = changes.iter().map(|change| &change.original);
        let except = Arc::new(master.exceptions(master.left_out.iter().chain(replaced)));
        let stretches = master.stretches(changes, times)?;
        for (time, length) in master.listed(times)? {
            let wall = master.wall(&time);
            match stretches[1..stretches.partition_point(|stretch| stretch.since <= wall)].last() {
                _ if except.contains(wall, &master.start.zone) => {}
                None => self.add(time.lasting(length), master.event),
                Some(&Stretch { shift, length, .. }) if length.total() > 0 => {
                    self.single.push(Occurrence {
                        start: wall.plus(shift),
                        ..master.start.lasting(length)
                    });
                }
                Some(_) => {}
            }
        }
        for (index, &Stretch { since, shift, length }) in stretches.iter().enumerate() {
            let until = stretches.get(index + 1).map_or(END, |next| next.since.plus(-1));
            for rule in master.rules.iter().filter(|_| length.total() > 0) {
                let (first, except) = (master.start.lasting(length), except.clone());
                let rule = Recurrence { last: rule.last.min(until), ..rule.clone() };
                self.series.push(Series { first, rule, since, shift, except });
            }
        }
        Ok(())
    }
}
