//! XES, the XML format of process mining (IEEE 1849), as elements and attributes.

use super::plain_xes;
use super::record::on_one_line;
use super::rows::{Rows, Stop};
use super::traces::Traces;
use crate::limits;
use crate::source::lines::ENCODING_ADVICE;
use crate::source::table::Fault;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::io::{self, BufRead, BufReader, Read};

/// The input as UTF-8, if its declaration names another encoding that agrees with ASCII.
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
    Ok(match declared.filter(|&it| it.is_ascii_compatible() && it != encoding_rs::UTF_8) {
        Some(encoding) => Box::new(BufReader::new(
            DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input),
        )),
        None => Box::new(input),
    })
}

pub fn read<'a>(mut input: Box<dyn BufRead + 'a>, rows: Rows) -> Result<(), Stop> {
    if rows.options.encoding.is_none() {
        input = honour_declaration(input)?;
    }
    let mut traces = Traces::new(rows);
    match read_elements(input, &mut traces) {
        Err(Stop::Io(error)) => Err(Stop::Io(error)),
        outcome => traces.finish().and(outcome),
    }
}

fn read_elements(input: impl BufRead, traces: &mut Traces) -> Result<(), Stop> {
    let mut reader = Reader::from_reader(input.take(0));
    // The parser does not see the tags that the short cut takes, so `traces` matches them.
    (reader.config_mut().check_end_names, reader.config_mut().allow_unmatched_ends) = (false, true);
    let (mut buffer, mut line) = (Vec::new(), 1);
    loop {
        line += memchr::memchr_iter(b'\n', &buffer).count();
        buffer.clear();
        while traces.is_inside() {
            let input = reader.get_mut().get_mut();
            match plain_xes::read(input.fill_buf()?, traces, &mut line)? {
                0 => break,
                length => input.consume(length),
            }
        }
        reader.get_mut().set_limit(limits::ROW_BYTES as u64);
        let event = reader.read_event_into(&mut buffer);
        let message = match event {
            _ if reader.get_ref().limit() == 0 => {
                format!("more than {} bytes in a tag, or between two", limits::ROW_BYTES)
            }
            Ok(Event::Start(element)) => {
                open(&element, traces, line)?;
                continue;
            }
            Ok(Event::Empty(element)) => {
                open(&element, traces, line)?;
                traces.close(element.local_name().into_inner(), line)?;
                continue;
            }
            Ok(Event::End(element)) => {
                traces.close(element.local_name().into_inner(), line)?;
                continue;
            }
            Ok(Event::Eof) if traces.is_inside() => {
                "the file ends before its tags are closed".to_owned()
            }
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => continue,
            Err(quick_xml::Error::Io(error)) => {
                let error = std::sync::Arc::try_unwrap(error);
                return Err(Stop::Io(error.unwrap_or_else(|it| io::Error::other(it.to_string()))));
            }
            Err(quick_xml::Error::Encoding(_)) => {
                format!("this is not text in UTF-8, so the rest cannot be read; {ENCODING_ADVICE}")
            }
            Err(error) => format!("not well-formed XML, so the rest cannot be read: {error}"),
        };
        return Err(Stop::Refused(Fault { line, message }));
    }
}

fn open(element: &BytesStart, traces: &mut Traces, line: usize) -> Result<(), Stop> {
    let (mut key, mut value, mut scope) = (None, None, None);
    for attribute in element.attributes() {
        let read = attribute.map_err(quick_xml::Error::from).and_then(|attribute| {
            let text = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            Ok((attribute.key.into_inner(), text))
        });
        match read {
            Ok(("key", text)) => key = Some(text),
            Ok(("value", text)) => value = Some(text),
            Ok(("scope", text)) => scope = Some(text),
            Ok(_) => {}
            Err(error) => {
                traces
                    .rows
                    .fault(line, format!("this attribute is not well-formed XML: {error}"))?;
                break;
            }
        }
    }
    if let Some(key) = key {
        traces.attribute(&key, &on_one_line(value.as_deref().unwrap_or("")));
    }
    traces.open(element.local_name().into_inner(), scope.as_deref(), line)
}
