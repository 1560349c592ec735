//! From a file's components to its events, with an error for each that cannot be read.

use super::events::Events;
use super::lines::{self, Component, Read, error};
use super::series::Found;
use super::times::Times;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::FileId;
use rustc_hash::FxHashMap;

#[derive(Default)]
struct Reader {
    found: Found,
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
    let Reader { found: Found { single, series, instants, barren }, mut diagnostics } = reader;
    for span in barren {
        let (message, label) = ("this rule matches nothing in 400 years", "never repeats");
        diagnostics.push(Diagnostic::new(Code::NoOccurrence, message, span, label));
    }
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
            let result = self.found.read(&group, &mut times);
            self.keep(result);
        }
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
