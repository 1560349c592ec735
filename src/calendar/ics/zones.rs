//! What a `TZID` means: a zone of the built-in database, by its own or its Windows name, or else one
//! that the file defines. The database comes first because it knows a zone's past, while Outlook
//! saves only this year's rules.

use super::events::{EventZone, Offsets};
use super::lines::{Component, Read, error};
use super::recurrence::{CYCLE, END};
use super::rules::{self, Start, too_many_steps};
use super::values::{self, Form};
use crate::calendar::allowance::Exhausted;
use crate::calendar::clock::{DAY, Wall, Zone};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

pub struct Zones<'a> {
    definitions: FxHashMap<String, &'a Component>,
    known: FxHashMap<String, Read<EventZone>>,
}

/// A `TZID` property escapes its commas, and the parameter does not.
fn plain(name: &str) -> String {
    name.replace(['\\', '"'], "")
}

impl<'a> Zones<'a> {
    pub fn new(calendar: &'a Component) -> Self {
        let mut definitions = FxHashMap::default();
        for zone in calendar.children.iter().filter(|child| child.name == "VTIMEZONE") {
            definitions.extend(zone.all("TZID").map(|id| (plain(&id.value), zone)));
        }
        Self { definitions, known: FxHashMap::default() }
    }

    /// The zone that is named at `span`.
    pub fn get(&mut self, name: &str, span: Span, left: &mut u64) -> Read<EventZone> {
        if name.len() > limits::NAME_CHARS {
            return Err(Box::new(Diagnostic::limit(
                "characters in a name",
                limits::NAME_CHARS,
                span,
            )));
        }
        if let Some(known) = self.known.get(name) {
            return known.clone();
        }
        let zone = self.find(&plain(name), span, left);
        self.known.insert(name.to_owned(), zone.clone());
        zone
    }

    fn find(&self, name: &str, span: Span, left: &mut u64) -> Read<EventZone> {
        // A bare `EST`, or a name in another case, often stands for something else, which its
        // definition tells.
        let listed = Zone::named(name).filter(|zone| name.contains('/') && zone.name() == name);
        if let Some(zone) = listed.or_else(|| Zone::of_windows(name)) {
            return Ok(EventZone::Named(zone));
        }
        if let Some(definition) = self.definitions.get(name) {
            return Ok(EventZone::Defined(Arc::new(offsets(definition, left)?)));
        }
        // As in `/mozilla.org/20050126_1/Europe/Berlin`.
        let tails = name.rmatch_indices('/').take(3).map(|(at, _)| &name[at + 1..]);
        if let Some(zone) = tails.chain([name]).filter_map(Zone::named).last() {
            return Ok(EventZone::Named(zone));
        }
        let message = format!("there is no time zone named {}", quote(name));
        let label = "not an IANA or a Windows name, and the file has no `VTIMEZONE` for it";
        Err(Box::new(Diagnostic::new(Code::InvalidCalendar, message, span, label)))
    }
}

fn offsets(zone: &Component, left: &mut u64) -> Read<Offsets> {
    // Each change's instant, and the offsets after and before it.
    let (mut changes, mut all_rules) = (Vec::new(), Vec::new());
    for part in &zone.children {
        if !matches!(part.name.as_str(), "STANDARD" | "DAYLIGHT") {
            continue;
        }
        let offset = |name| part.required(name).and_then(|it| values::offset(&it.value, it.span));
        let (before, after) = (offset("TZOFFSETFROM")?, offset("TZOFFSETTO")?);
        let wall = |text: &str, span: Span| -> Read<Wall> {
            let (wall, form) = values::time(text, span)?;
            Ok(if form == Form::Utc { wall.plus(before) } else { wall })
        };
        let start = part.required("DTSTART")?;
        let start = wall(&start.value, start.span)?;
        changes.push((start.0 - before, after, before));
        for dates in part.all("RDATE") {
            for date in dates.items() {
                changes.push((wall(date, dates.span)?.0 - before, after, before));
            }
        }
        if let Some(other) = part.all("EXDATE").chain(part.all("EXRULE")).next() {
            return error("cannot read exceptions to a time zone's rules", other.span, "here");
        }
        let start = Start { wall: start, is_date: false, from_utc: &|utc| Wall(utc + before) };
        for property in part.all("RRULE") {
            all_rules.push((rules::rule(property, &start, left)?, property.span, after, before));
        }
    }
    let Some(&(settled, ..)) = changes.iter().max() else {
        return error("this time zone has no offsets", zone.span, "no `STANDARD` or `DAYLIGHT`");
    };

    let mut horizon = settled + CYCLE + 2 * 366 * DAY;
    for (rule, ..) in &all_rules {
        if rule.interval != 1 {
            horizon = END.0;
        } else if rule.last < END {
            horizon = horizon.max(rule.last.0 + CYCLE + 2 * 366 * DAY);
        }
    }
    for (rule, span, after, before) in all_rules {
        let add = |wall: Wall| {
            changes.push((wall.0 - before, after, before));
            if changes.len() > limits::ZONE_CHANGES {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        rule.visit((rule.start, Wall(horizon + DAY)), left, add)
            .map_err(|Exhausted| too_many_steps(span))?;
    }
    if changes.len() > limits::ZONE_CHANGES {
        return Err(Box::new(Diagnostic::limit(
            "changes of one zone's clocks",
            limits::ZONE_CHANGES,
            zone.span,
        )));
    }
    changes.sort_unstable();
    let (_, _, first) = changes[0];
    let changes = changes.into_iter().map(|(at, after, _)| (at, after)).collect();
    Ok(Offsets { first, changes, horizon })
}
