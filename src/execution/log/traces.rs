//! The structure of XES: which element is a trace, an event or a default, and whose each attribute is.

use super::record::{Keys, Position, Record, Values, tidy};
use super::rows::{Rows, Stop};
use crate::limits;
use crate::source::table::Fault;
use crate::source::text::quote;
use std::borrow::Cow;

#[derive(Debug)]
enum Element {
    Log,
    /// With whether its scope is traces.
    Global(bool),
    Trace,
    Event,
    Other(String),
}

impl Element {
    fn name(&self) -> &str {
        match self {
            Self::Log => "log",
            Self::Global(_) => "global",
            Self::Trace => "trace",
            Self::Event => "event",
            Self::Other(name) => name,
        }
    }
}

/// An event, with its trace's attributes under `case:`, and the defaults behind both.
struct Layers<'v>([&'v Values; 3]);

impl Record for Layers<'_> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Option<Cow<'_, str>> {
        let [trace, event, defaults] = self.0;
        Some(tidy(
            trace.get(column).or_else(|| event.get(column)).or_else(|| defaults.get(column))?,
        ))
    }
}

pub struct Traces<'a, 's> {
    pub rows: Rows<'a, 's>,
    keys: Keys,
    open: Vec<Element>,
    defaults: Values,
    trace: Values,
    event: Values,
    /// Where the event stands, and how many traces have begun.
    at: Position,
    traces: usize,
    /// The events of a trace whose name may still come.
    held: Vec<(Position, Values)>,
    is_released: bool,
}

/// Whether a default only says that there is no value, as those that OpenXES and Disco write.
fn is_placeholder(key: &str, value: &str) -> bool {
    matches!(value, "__INVALID__" | "UNKNOWN" | "string")
        || value.starts_with("1970-01-01T")
        || value == key
        || key.split_once(':').is_some_and(|(_, name)| name == value)
}

impl<'a, 's> Traces<'a, 's> {
    pub fn new(rows: Rows<'a, 's>) -> Self {
        Self {
            keys: Keys::new(&rows.options.columns),
            rows,
            open: Vec::new(),
            defaults: Values::default(),
            trace: Values::default(),
            event: Values::default(),
            at: Position { line: 0, trace: None },
            traces: 0,
            held: Vec::new(),
            is_released: false,
        }
    }

    pub fn is_inside(&self) -> bool {
        !self.open.is_empty()
    }

    /// An element begins. `scope` is its attribute of that name.
    pub fn open(&mut self, name: &str, scope: Option<&str>, line: usize) -> Result<(), Stop> {
        let refuse = |message: String| Err(Stop::Refused(Fault { line, message }));
        let element = match (self.open.last(), name) {
            (None, "log") => Element::Log,
            (None, "definitions") => return refuse("this is a BPMN diagram, not a log".to_owned()),
            (None, _) => return refuse("this XML is not an XES `log`".to_owned()),
            (Some(Element::Log), "global") => Element::Global(scope == Some("trace")),
            (Some(Element::Log), "trace") => {
                self.traces += 1;
                (self.at.trace, self.is_released) = (Some(self.traces), false);
                Element::Trace
            }
            (Some(Element::Log | Element::Trace), "event") => {
                self.event.clear();
                self.at.line = line;
                Element::Event
            }
            _ if self.open.len() >= limits::NESTING => {
                return refuse(format!("more than {} levels of elements", limits::NESTING));
            }
            (_, "trace" | "event") => {
                self.rows.fault(line, format!("this `{name}` is not where XES has one"))?;
                Element::Other(name.to_owned())
            }
            _ => Element::Other(name.to_owned()),
        };
        self.open.push(element);
        Ok(())
    }

    /// An attribute of the innermost open element.
    #[inline]
    pub fn attribute(&mut self, key: &str, value: &str) {
        let (values, is_of_trace) = match self.open.last() {
            Some(Element::Event) => (&mut self.event, false),
            Some(Element::Trace) => (&mut self.trace, true),
            Some(&Element::Global(is_of_trace)) if !is_placeholder(key, value) => {
                (&mut self.defaults, is_of_trace)
            }
            _ => return,
        };
        let key = if is_of_trace { &["case:", key].concat() } else { key };
        if let Some(column) = self.keys.column(key) {
            values.set(column, value);
        }
    }

    pub fn close(&mut self, name: &str, line: usize) -> Result<(), Stop> {
        let element = self.open.pop();
        if element.as_ref().is_none_or(|it| it.name() != name) {
            let open = element.map_or("nothing".to_owned(), |it| quote(it.name()));
            let message = format!(
                "not well-formed XML, so the rest cannot be read: {} is closed where {open} is open",
                quote(name)
            );
            return Err(Stop::Refused(Fault { line, message }));
        }
        match element {
            Some(Element::Event) if self.event.is_too_long => self
                .rows
                .fault(self.at.line, format!("more than {} bytes in a row", limits::ROW_BYTES)),
            Some(Element::Event) => {
                if self.at.trace.is_some() && !self.is_released {
                    if !self.is_named() && !self.rows.is_live {
                        self.held.push((self.at, self.event.clone()));
                        return Ok(());
                    }
                    self.release()?;
                }
                let record = Layers([&self.trace, &self.event, &self.defaults]);
                self.rows.take(self.at, &record, &self.keys.names)
            }
            Some(Element::Trace) => {
                self.release()?;
                self.trace.clear();
                self.at.trace = None;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn is_named(&mut self) -> bool {
        let name = self.keys.column("case:concept:name").and_then(|column| self.trace.cell(column));
        name.is_some_and(|name| !name.is_empty())
    }

    /// Gives the trace a name if it has none, and passes on the events that waited for one.
    fn release(&mut self) -> Result<(), Stop> {
        if self.at.trace.is_some()
            && !self.is_named()
            && let Some(column) = self.keys.column("case:concept:name")
        {
            let default = self.defaults.cell(column).filter(|name| !name.is_empty());
            self.trace
                .set(column, &default.unwrap_or_else(|| format!("trace {}", self.traces).into()));
        }
        self.is_released = true;
        for (at, event) in self.held.drain(..) {
            self.rows.take(at, &Layers([&self.trace, &event, &self.defaults]), &self.keys.names)?;
        }
        Ok(())
    }

    /// Passes on all that was read.
    pub fn finish(mut self) -> Result<(), Stop> {
        self.release()?;
        self.rows.finish(&self.keys.names)
    }
}
