//! The times of one event, each with its zone.

use super::events::{EventZone, Length, Occurrence};
use super::lines::{Component, Property, Read, error};
use super::values::{self, Form};
use super::zones::Zones;
use crate::calendar::clock::{DAY, Wall, Zone};
use crate::source::Span;

#[derive(Clone)]
pub struct Time {
    pub wall: Wall,
    pub zone: EventZone,
    pub is_date: bool,
}

impl Time {
    /// Its key, on the clock of `other` if it has none of its own.
    pub fn key_beside(&self, other: &Self) -> i64 {
        match (&self.zone, &other.zone) {
            (EventZone::Local, zone) | (_, zone @ EventZone::Local) | (zone, _) => {
                zone.key(self.wall)
            }
        }
    }

    pub fn lasting(&self, length: Length) -> Occurrence {
        Occurrence { zone: self.zone.clone(), start: self.wall, length }
    }
}

pub struct Times<'a> {
    zones: Zones<'a>,
    /// `X-WR-TIMEZONE`, with which Google names the zone of all times that have none.
    home: Option<&'a Property>,
    /// The steps that rules may still take.
    pub left: &'a mut u64,
}

impl<'a> Times<'a> {
    pub fn new(calendar: &'a Component, left: &'a mut u64) -> Self {
        let home = calendar.all("X-WR-TIMEZONE").find(|home| !home.value.is_empty());
        Self { zones: Zones::new(calendar), home, left }
    }

    /// `text` is the property's value, or a part of it.
    pub fn time(&mut self, text: &str, property: &Property) -> Read<Time> {
        let (wall, form) = values::time(text, property.span)?;
        let says_date =
            property.parameter("VALUE").is_some_and(|it| it.eq_ignore_ascii_case("DATE"));
        if form == Form::Date || (says_date && wall.0 % DAY == 0) {
            // A date should have no zone, so one that is not known does no harm.
            let zone = property
                .parameter("TZID")
                .and_then(|name| self.zones.get(name, property.span, self.left).ok());
            return Ok(Time { wall, zone: zone.unwrap_or(EventZone::Local), is_date: true });
        }
        let zone = match (form, property.parameter("TZID"), self.home) {
            (Form::Utc, ..) => EventZone::Named(Zone::default()),
            (_, Some(name), _) => self.zones.get(name, property.span, self.left)?,
            (_, None, Some(home)) => self.zones.get(&home.value, home.span, self.left)?,
            (_, None, None) => EventZone::Local,
        };
        Ok(Time { wall, zone, is_date: false })
    }

    /// The event's start, by the clock on which it repeats.
    pub fn start(&mut self, event: &Component) -> Read<Time> {
        let property = event.required("DTSTART")?;
        let start = self.time(&property.value, property)?;
        let is_utc = !start.is_date && property.value.ends_with(['Z', 'z']);
        if let Some(home) = self.home
            && is_utc
            && event.all("RRULE").next().is_some()
        {
            let zone = self.zones.get(&home.value, home.span, self.left)?;
            return Ok(Time { wall: zone.wall(start.wall.0), zone, is_date: false });
        }
        Ok(start)
    }

    pub fn length(&mut self, event: &Component, start: &Time) -> Read<Length> {
        let duration = match event.one("DURATION")? {
            Some(property) => values::duration(&property.value, property.span)?,
            None => Length::default(),
        };
        let mut length = duration;
        if let Some(property) = event.one("DTEND")? {
            let end = self.time(&property.value, property)?;
            length = between(start, &end, property.span)?;
            if duration.total() != 0 && duration.total() != length.total() {
                return error("`DTEND` and `DURATION` disagree", property.span, "give only one");
            }
            // Outlook writes whole days as midnights in a zone.
            if is_outlooks_all_day(event) && start.wall.0 % DAY == 0 && start.zone == end.zone {
                length = Length { wall: end.wall.0 - start.wall.0, elapsed: 0 };
            }
        }
        // Many holiday feeds end a day on its own date, and some give it in seconds.
        if start.is_date && length.total() % DAY == 0 {
            length = Length { wall: length.total().max(DAY), elapsed: 0 };
        }
        Ok(length)
    }

    /// One item of an `RDATE`, for an event with this start and length.
    pub fn extra(
        &mut self,
        text: &str,
        property: &Property,
        (start, length): (&Time, Length),
    ) -> Read<(Time, Length)> {
        let (from, to) = text.split_once('/').map_or((text, None), |(from, to)| (from, Some(to)));
        let mut time = self.time(from, property)?;
        let length = match to {
            Some(to) if to.starts_with(|c: char| c.is_ascii_digit()) => {
                between(&time, &self.time(to, property)?, property.span)?
            }
            Some(to) => values::duration(to, property.span)?,
            None if time.is_date || start.is_date => {
                let wall = Wall(time.wall.day() * DAY + start.wall.0.rem_euclid(DAY));
                time = Time { wall, ..start.clone() };
                length
            }
            None => length,
        };
        if time.zone == EventZone::Local && !time.is_date {
            time.zone = start.zone.clone();
        }
        Ok((time, length))
    }
}

pub fn is_outlooks_all_day(event: &Component) -> bool {
    event.says("X-MICROSOFT-CDO-ALLDAYEVENT", "TRUE")
}

/// Between times in zones it is the time that elapses, which every occurrence then lasts.
fn between(start: &Time, end: &Time, span: Span) -> Read<Length> {
    let length = match (&start.zone, &end.zone) {
        _ if end.is_date && !start.is_date => {
            return error("this event starts at a time, but ends on a date", span, "at what time?");
        }
        _ if end.is_date => Length { wall: end.wall.0 - start.wall.0, elapsed: 0 },
        (EventZone::Local, EventZone::Local) => {
            Length { wall: end.wall.0 - start.wall.0, elapsed: 0 }
        }
        (EventZone::Local, _) => {
            return error("this event's end has a time zone, but its start has none", span, "here");
        }
        (zone, _) => Length { wall: 0, elapsed: end.key_beside(start) - zone.key(start.wall) },
    };
    if length.total() < 0 {
        return error("this event ends before it starts", span, "its end");
    }
    Ok(length)
}
