//! From a file's components to its events. Those with one `UID` belong together: a series, and the
//! occurrences of it that were moved or cancelled.

use super::events::{Events, Exceptions, Occurrence, Series};
use super::lines::{self, Component, Property, Read, error};
use super::recurrence::{CYCLE, Recurrence};
use super::rules::{self, Start, too_many_steps};
use super::times::{Time, Times, is_outlooks_all_day};
use crate::calendar::allowance::{Exhausted, spend};
use crate::calendar::clock::{DAY, Wall};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::{FileId, Span};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

#[derive(Default)]
struct Reader {
    single: Vec<Occurrence>,
    series: Vec<Series>,
    /// The events that take no time.
    instants: Vec<Span>,
    diagnostics: Vec<Diagnostic>,
}

/// The file's events, which mean nothing if there is an error. Its rules' steps come out of `left`.
pub fn read(text: &str, file: FileId, left: &mut u64) -> (Events, Vec<Diagnostic>) {
    let calendars = match lines::calendars(text, file) {
        Ok(calendars) => calendars,
        Err(error) => return (Events::default(), vec![*error]),
    };
    let mut reader = Reader::default();
    for calendar in &calendars {
        reader.calendar(calendar, left);
    }
    let Reader { single, series, instants, mut diagnostics } = reader;
    let events = Events::new(single, series);
    if let Some(&first) = instants.first() {
        let message = match instants.len() {
            1 => "this event takes no time".to_owned(),
            count => format!("{count} events take no time"),
        };
        let warning = Diagnostic::new(Code::NoOccurrence, message, first, "ends as it starts");
        diagnostics
            .push(warning.help("give it a later `DTEND`, or a date alone for the whole day"));
    } else if events.is_empty() && diagnostics.is_empty() {
        let (message, label) = ("this calendar is empty", "no event takes place");
        diagnostics.push(Diagnostic::new(Code::NoOccurrence, message, calendars[0].span, label));
    }
    (events, diagnostics)
}

fn sequence(event: &Component) -> i64 {
    event.all("SEQUENCE").next().and_then(|number| number.value.parse().ok()).unwrap_or(0)
}

fn is_cancelled(event: &Component) -> bool {
    event.says("STATUS", "CANCELLED") || event.says("STATUS", "CANCELED")
}

/// Of several revisions, the latest.
fn latest<'a>(events: &[&'a Component]) -> Vec<&'a Component> {
    let most = events.iter().map(|event| sequence(event)).max();
    events.iter().copied().filter(|event| Some(sequence(event)) == most).collect()
}

/// The day that a time stands for, where only a date should be. Outlook writes a local midnight in UTC.
fn day_meant(wall: Wall, event: &Component) -> i64 {
    wall.plus(if is_outlooks_all_day(event) { DAY / 2 } else { 0 }).day()
}

impl Reader {
    fn keep<T>(&mut self, result: Read<T>) -> Option<T> {
        let error = match result {
            Ok(value) => return Some(value),
            Err(error) => *error,
        };
        // Once the steps are spent, every later rule fails too.
        let is_known = |known: &Diagnostic| {
            *known == error || (known.code == Code::Limit && error.code == Code::Limit)
        };
        if self.diagnostics.len() <= limits::DIAGNOSTICS && !self.diagnostics.iter().any(is_known) {
            self.diagnostics.push(error);
        }
        None
    }

    fn calendar(&mut self, calendar: &Component, left: &mut u64) {
        self.keep(refuse_other_times(calendar));
        if calendar.says("METHOD", "CANCEL") {
            return;
        }
        let (mut groups, mut by_uid) = (Vec::<Vec<&Component>>::new(), FxHashMap::default());
        for event in calendar.children.iter().filter(|child| child.name == "VEVENT") {
            let uid = event.all("UID").find(|uid| !uid.value.is_empty());
            let new = groups.len();
            let group = uid.map_or(new, |uid| *by_uid.entry(&uid.value).or_insert(new));
            if group == new {
                groups.push(Vec::new());
            }
            groups[group].push(event);
        }
        let mut times = Times::new(calendar, left);
        for group in groups {
            let result = self.group(&group, &mut times);
            self.keep(result);
        }
    }

    fn group(&mut self, events: &[&Component], times: &mut Times) -> Read<()> {
        let (mut masters, mut changes) = (Vec::new(), Vec::new());
        for &event in events {
            match event.one("RECURRENCE-ID")? {
                Some(id) => changes.push((original_start(id, times)?, event)),
                None => masters.push(event),
            }
        }
        let masters = latest(&masters);
        if !masters.is_empty() && masters.iter().all(|master| is_cancelled(master)) {
            return Ok(());
        }
        let replaced: Vec<Time> = changes.iter().map(|(time, _)| time.clone()).collect();
        for master in masters.into_iter().filter(|master| !is_cancelled(master)) {
            spend(times.left, replaced.len()).map_err(|Exhausted| too_many_steps(master.span))?;
            self.event(master, &replaced, times)?;
        }

        changes.sort_by_key(|(time, _)| time.zone.key(time.wall));
        let same = |a: &Time, b: &Time| a.zone.key(a.wall) == b.zone.key(b.wall);
        for revisions in changes.chunk_by(|(a, _), (b, _)| same(a, b)) {
            let revisions: Vec<&Component> = revisions.iter().map(|&(_, event)| event).collect();
            for event in latest(&revisions).into_iter().filter(|event| !is_cancelled(event)) {
                // It is one occurrence, even if it has a copy of the series' rule.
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

    /// An event, less the occurrences that others replace.
    fn event(&mut self, event: &Component, replaced: &[Time], times: &mut Times) -> Read<()> {
        if let Some(rule) = event.all("EXRULE").next() {
            return error("cannot read `EXRULE`", rule.span, "list these dates in `EXDATE`");
        }
        let start = times.start(event)?;
        let length = times.length(event, &start)?;
        let except = exceptions(event, &start, replaced, times)?;
        let mut listed = vec![(start.clone(), length)];
        for property in event.all("RDATE") {
            for item in property.items() {
                listed.push(times.extra(item, property, (&start, length))?);
            }
        }
        for (time, length) in listed {
            let wall = start.zone.wall(time.key_beside(&start));
            if !except.contains(if time.zone == start.zone { time.wall } else { wall }, &start.zone)
            {
                self.add(time.lasting(length), event);
            }
        }

        let from_utc = |utc: i64| match start.is_date {
            true => Wall(day_meant(Wall(utc), event) * DAY),
            false => start.zone.wall(utc),
        };
        let first = Start { wall: start.wall, is_date: start.is_date, from_utc: &from_utc };
        let mut rules = Vec::new();
        for property in event.all("RRULE").filter(|property| !property.value.is_empty()) {
            let rule = rules::rule(property, &first, times.left)?;
            self.warn_if_barren(&rule, property.span, times.left)?;
            rules.push(rule);
        }
        if !rules.is_empty() && length.total() > 0 {
            self.series.push(Series { first: start.lasting(length), rules, except });
        }
        Ok(())
    }

    /// Warns of a rule such as every 30 February.
    fn warn_if_barren(&mut self, rule: &Recurrence, span: Span, left: &mut u64) -> Read<()> {
        let (far, mut matches) = (rule.start.plus(CYCLE), false);
        if rule.last < far {
            return Ok(());
        }
        let note = |_| {
            matches = true;
            ControlFlow::Break(())
        };
        rule.visit((rule.start, far), left, note).map_err(|Exhausted| too_many_steps(span))?;
        if !matches {
            let (message, label) = ("this rule matches nothing in 400 years", "never repeats");
            self.diagnostics.push(Diagnostic::new(Code::NoOccurrence, message, span, label));
        }
        Ok(())
    }
}

/// Times that are no events, or not where events belong, would be lost without a word.
fn refuse_other_times(calendar: &Component) -> Read<()> {
    if let Some(old) = calendar.all("TZ").chain(calendar.all("DAYLIGHT")).next() {
        return error("cannot read the zones of vCalendar 1.0", old.span, "save it as iCalendar");
    }
    if let Some(scale) = calendar.one("CALSCALE")?
        && !scale.value.eq_ignore_ascii_case("GREGORIAN")
    {
        return error("only the Gregorian calendar can be read", scale.span, "another one");
    }
    if let Some(stray) = calendar.all("DTSTART").next() {
        return error("this start is outside any event", stray.span, "no `BEGIN:VEVENT` before it");
    }
    let mut waiting: Vec<(&Component, bool)> =
        calendar.children.iter().rev().map(|child| (child, true)).collect();
    while let Some((component, is_top)) = waiting.pop() {
        let name = component.name.as_str();
        let is_read = match name {
            "VEVENT" => is_top,
            "VFREEBUSY" | "VAVAILABILITY" => false,
            "VTODO" | "VJOURNAL" | "STANDARD" | "DAYLIGHT" => true,
            _ => component.all("DTSTART").next().is_none(),
        };
        if !is_read {
            let label = "only a `VEVENT` directly inside the `VCALENDAR` gives times";
            return error("cannot read the times of this component", component.span, label);
        }
        waiting.extend(component.children.iter().map(|child| (child, false)));
    }
    Ok(())
}

fn original_start(id: &Property, times: &mut Times) -> Read<Time> {
    if id.parameter("RANGE").is_some() {
        let label = "end the series before it, and begin another";
        return error("cannot read a change to a whole `RANGE` of occurrences", id.span, label);
    }
    times.time(&id.value, id)
}

fn exceptions(
    event: &Component,
    start: &Time,
    replaced: &[Time],
    times: &mut Times,
) -> Read<Exceptions> {
    let mut left_out = replaced.to_vec();
    for property in event.all("EXDATE") {
        for item in property.items() {
            left_out.push(times.time(item, property)?);
        }
    }
    let mut except = Exceptions::default();
    for time in left_out {
        if time.is_date {
            except.days.push(time.wall.day());
        } else if start.is_date {
            except.days.push(day_meant(time.wall, event));
        } else {
            except.times.push(time.key_beside(start));
        }
    }
    except.days.sort_unstable();
    except.times.sort_unstable();
    Ok(except)
}
