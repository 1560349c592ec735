//! The text of an iCalendar file: folded lines, properties, and the components that hold them.

use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::text::quote;
use crate::source::{FileId, Span};

pub type Read<T> = Result<T, Box<Diagnostic>>;

/// The properties that bear on when an event is, or on where it ends in the file.
const TIMING: [&str; 17] = [
    "BEGIN",
    "END",
    "DTSTART",
    "DTEND",
    "DURATION",
    "RRULE",
    "RDATE",
    "EXDATE",
    "EXRULE",
    "RECURRENCE-ID",
    "STATUS",
    "SEQUENCE",
    "UID",
    "TZID",
    "TZOFFSETFROM",
    "TZOFFSETTO",
    "X-WR-TIMEZONE",
];

pub fn error<T>(message: impl Into<String>, span: Span, label: &str) -> Read<T> {
    Err(Box::new(Diagnostic::new(Code::InvalidCalendar, message, span, label)))
}

/// Names are in capitals.
pub struct Property {
    pub name: String,
    /// Only those that bear on times.
    parameters: Vec<(String, String)>,
    pub value: String,
    pub span: Span,
}

impl Property {
    fn parse(line: &str, span: Span) -> Option<Self> {
        let (name, mut rest) = line.split_at(line.find([':', ';'])?);
        let name = name.trim();
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) {
            return None;
        }
        let mut parameters = Vec::new();
        while let Some(parameter) = rest.strip_prefix(';') {
            let mut quoted = false;
            let end = parameter.find(|c: char| {
                quoted ^= c == '"';
                !quoted && matches!(c, ':' | ';')
            })?;
            if let Some((key, value)) = parameter[..end].split_once('=') {
                let key = key.trim().to_ascii_uppercase();
                let is_new = parameters.iter().all(|(known, _)| *known != key);
                if is_new && matches!(key.as_str(), "TZID" | "VALUE" | "RANGE") {
                    parameters.push((key, value.trim().trim_matches('"').to_owned()));
                }
            }
            rest = &parameter[end..];
        }
        let (name, value) = (name.to_ascii_uppercase(), rest[1..].trim().to_owned());
        Some(Self { name, parameters, value, span })
    }

    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The items of a value that is a list.
    pub fn items(&self) -> impl Iterator<Item = &str> {
        self.value.split(',').map(str::trim).filter(|item| !item.is_empty())
    }
}

pub struct Component {
    pub name: String,
    /// Its `BEGIN` line.
    pub span: Span,
    pub properties: Vec<Property>,
    pub children: Vec<Component>,
}

impl Component {
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Property> {
        self.properties.iter().filter(move |property| property.name == name)
    }

    /// A property that has only one value.
    pub fn one(&self, name: &'static str) -> Read<Option<&Property>> {
        let Some(first) = self.all(name).next() else { return Ok(None) };
        let differs =
            |other: &&Property| other.value != first.value || other.parameters != first.parameters;
        let Some(other) = self.all(name).find(differs) else { return Ok(Some(first)) };
        let message = format!("`{name}` is given twice");
        let diagnostic = Diagnostic::new(Code::InvalidCalendar, message, other.span, "again here");
        Err(Box::new(diagnostic.label(first.span, "first here")))
    }

    pub fn required(&self, name: &'static str) -> Read<&Property> {
        match self.one(name)? {
            Some(property) => Ok(property),
            None => {
                error(format!("this `{}` has no `{name}`", self.name), self.span, "begins here")
            }
        }
    }

    pub fn says(&self, name: &'static str, value: &str) -> bool {
        self.all(name).any(|property| property.value.eq_ignore_ascii_case(value))
    }
}

/// Lines are folded by bytes, so perhaps inside a character. Moves each such fold to its end.
pub fn mend_folds(bytes: &mut [u8]) {
    if bytes.contains(&0) {
        return; // UTF-16
    }
    for at in 1..bytes.len() {
        let fold = match bytes[at..] {
            [b'\r', b'\n', b' ' | b'\t', 0x80..0xC0, ..] => 3,
            [b'\r' | b'\n', b' ' | b'\t', 0x80..0xC0, ..] => 2,
            _ => continue,
        };
        let near = &bytes[at.saturating_sub(3)..at];
        let Some(lead) = near.iter().rposition(|&byte| byte >= 0xC0) else { continue };
        let is_cut = std::str::from_utf8(&near[lead..]).is_err_and(|cut| cut.error_len().is_none());
        if is_cut {
            bytes[at..=at + fold].rotate_right(1);
        }
    }
}

/// The lines with their folds taken out. Empty ones are passed over.
fn unfolded(text: &str, file: FileId) -> Vec<(String, Span)> {
    let (mut lines, mut at) = (Vec::<(String, Span)>::new(), 0);
    for line in text.split(['\n', '\r']) {
        let span = Span::new(file, at, at + line.len());
        at += line.len() + 1;
        match (line.strip_prefix([' ', '\t']), lines.last_mut()) {
            (Some(rest), Some((whole, whole_span))) => {
                whole.push_str(rest);
                whole_span.end = span.end;
            }
            _ if line.trim().is_empty() => {}
            // Files that are joined end to end keep their byte-order marks.
            _ => lines.push((line.trim_start_matches('\u{FEFF}').to_owned(), span)),
        }
    }
    lines
}

fn starts_with_timing(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
    words.find(|word| !word.is_empty()).is_some_and(|word| TIMING.contains(&word))
}

fn not_a_calendar<T>(span: Span) -> Read<T> {
    let message = "this is not an iCalendar file";
    let diagnostic =
        Diagnostic::new(Code::InvalidCalendar, message, span, "expected `BEGIN:VCALENDAR`");
    Err(Box::new(diagnostic.help("export or download the calendar as an `.ics` file")))
}

/// The file's `VCALENDAR`s.
pub fn calendars(text: &str, file: FileId) -> Read<Vec<Component>> {
    let (mut done, mut open) = (Vec::new(), Vec::<Component>::new());
    // Some programs break long text over lines without folding it.
    let mut in_prose = false;
    for (line, span) in unfolded(text, file) {
        let property = Property::parse(&line, span);
        let begins_calendar = property.as_ref().is_some_and(|property| {
            property.name == "BEGIN" && property.value.eq_ignore_ascii_case("VCALENDAR")
        });
        if open.is_empty() && !begins_calendar {
            if done.is_empty() {
                return not_a_calendar(span);
            }
            if line.starts_with("X-") {
                continue; // A note from a server's cache.
            }
            return error("the file goes on after `END:VCALENDAR`", span, "outside any calendar");
        }
        let Some(property) = property else {
            if in_prose && !starts_with_timing(&line) {
                continue;
            }
            return error("this line is not a property", span, "expected `NAME:value`");
        };
        in_prose = !TIMING.contains(&property.name.as_str());
        let name = || property.value.to_ascii_uppercase();
        match property.name.as_str() {
            "BEGIN" if open.len() >= limits::NESTING => {
                return Err(Box::new(Diagnostic::limit(
                    "levels of nesting",
                    limits::NESTING,
                    span,
                )));
            }
            "BEGIN" => {
                let (properties, children) = (Vec::new(), Vec::new());
                open.push(Component { name: name(), span, properties, children });
            }
            "END" => {
                let Some(closed) = open.pop() else { continue };
                if closed.name != name() {
                    return Err(Box::new(
                        unclosed(&closed).label(span, "this ends something else"),
                    ));
                }
                open.last_mut().map_or(&mut done, |parent| &mut parent.children).push(closed);
            }
            _ => {
                if let Some(component) = open.last_mut() {
                    component.properties.push(property);
                }
            }
        }
    }
    match open.last() {
        Some(last) => Err(Box::new(unclosed(last).help("the file may have been cut short"))),
        None if done.is_empty() => not_a_calendar(Span::new(file, 0, 0)),
        None => Ok(done),
    }
}

fn unclosed(component: &Component) -> Diagnostic {
    let message = format!("{} is missing", quote(&format!("END:{}", component.name)));
    Diagnostic::new(Code::InvalidCalendar, message, component.span, "this is never closed")
}
