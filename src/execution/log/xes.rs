//! XES, the XML format of process mining (IEEE 1849): each trace is a case.

use super::row::{Sink, row};
use crate::source::table::Fault;
use crate::source::text::normalize;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::io::{self, BufRead, BufReader, Read};

/// An event's attributes, in the order of the log's columns. The first is never an event's own.
const KEYS: [&str; 5] =
    ["", "time:timestamp", "org:resource", "concept:name", "lifecycle:transition"];

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let value =
        element.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(normalize(&value).into_owned())
}

/// The input as UTF-8, if its declaration names another encoding of single bytes.
fn honour_declaration<'a>(mut input: Box<dyn BufRead + 'a>) -> io::Result<Box<dyn BufRead + 'a>> {
    let mut head = Vec::new();
    input.by_ref().take(8192).read_until(b'>', &mut head)?;
    let declared = match Reader::from_str(String::from_utf8_lossy(&head).trim_start()).read_event()
    {
        Ok(Event::Decl(declaration)) => declaration
            .encoding()
            .and_then(|name| encoding_rs::Encoding::for_label(name.ok()?.as_bytes())),
        _ => None,
    };
    let input = io::Cursor::new(head).chain(input);
    Ok(match declared.filter(|encoding| encoding.is_single_byte()) {
        Some(encoding) => Box::new(BufReader::new(
            DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input),
        )),
        None => Box::new(input),
    })
}

pub fn read<'a>(input: Box<dyn BufRead + 'a>, sink: &mut Sink) -> io::Result<()> {
    let mut reader = Reader::from_reader(honour_declaration(input)?);
    let (mut buffer, mut line) = (Vec::new(), 1);
    // The names of the open elements that matter, by their first letters; `_` for any other.
    let mut path = String::new();
    let (mut cells, mut event_line, mut traces) = (<[String; 5]>::default(), 0, 0);
    loop {
        line += memchr::memchr_iter(b'\n', &buffer).count();
        buffer.clear();
        let mut fault = |message: String| sink(Err(Fault { line, message }));
        let (element, opens) = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element)) => (element, true),
            Ok(Event::Empty(element)) => (element, false),
            Ok(Event::End(_)) => {
                if path.pop() == Some('e') {
                    sink(row(event_line, cells.each_ref().map(String::as_str)))?;
                }
                continue;
            }
            Ok(Event::Eof) if path.is_empty() => return Ok(()),
            Ok(Event::Eof) => return fault("the file ends before its tags are closed".to_owned()),
            Ok(_) => continue,
            Err(error) => {
                return fault(format!("not well-formed XML, so the rest cannot be read: {error}"));
            }
        };
        let letter = match (path.as_str(), element.local_name().into_inner()) {
            ("", "log") => 'l',
            ("", _) => return fault("this XML is not an XES `log`".to_owned()),
            ("l", "trace") => {
                traces += 1;
                cells[0] = format!("trace {traces}");
                't'
            }
            ("lt" | "l", "event") => {
                // Inside a trace, the case is the trace's.
                for cell in &mut cells[usize::from(path == "lt")..] {
                    cell.clear();
                }
                event_line = line;
                if !opens {
                    fault("this event is empty".to_owned())?;
                }
                'e'
            }
            (parent, _) => {
                let column =
                    attribute(&element, "key").and_then(|key| match (parent, key.as_str()) {
                        ("lt", "concept:name") | ("le", "case:concept:name") => Some(0),
                        ("lte" | "le", key) => KEYS
                            .iter()
                            .position(|name| !name.is_empty() && name.eq_ignore_ascii_case(key)),
                        _ => None,
                    });
                if let Some(column) = column {
                    cells[column] = attribute(&element, "value").unwrap_or_default();
                }
                '_'
            }
        };
        if opens {
            path.push(letter);
        }
    }
}
