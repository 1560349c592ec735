//! Tells a log's format from its content, and reads tables and JSON Lines.

use super::row::{COLUMNS, Sink, row, unguard};
use super::xes;
use crate::source::lines::{Lines, transcode};
use crate::source::table::{Fault, Table};
use crate::source::text::normalize;
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::io::{self, Read};

/// Reads a whole log, telling its format from its first character.
pub fn read(input: impl Read, may_be_empty: bool, sink: &mut Sink) -> io::Result<()> {
    let mut input = transcode(input)?;
    let mut skipped = Vec::new();
    let first = loop {
        match input.fill_buf()?.first().copied() {
            Some(byte) if byte.is_ascii_whitespace() && skipped.len() < 4096 => skipped.push(byte),
            other => break other,
        }
        input.consume(1);
    };
    let input = Box::new(io::Cursor::new(skipped).chain(input));
    match first {
        None if may_be_empty => Ok(()),
        None => sink(Err(Fault {
            line: 1,
            message: "the log is empty, without even a header".to_owned(),
        })),
        Some(b'<') => xes::read(input, sink),
        Some(b'{') => json_lines(Lines::new(input), sink),
        Some(b'[') => table(
            Lines::new(input),
            "a log in JSON has one object on each line, and no array around them",
            sink,
        ),
        Some(_) => table(
            Lines::new(input),
            "a log has the columns `case`, `time`, `user`, `task` and `event`",
            sink,
        ),
    }
}

/// `advice` is for a file in which no header is found.
fn table(lines: Lines, advice: &str, sink: &mut Sink) -> io::Result<()> {
    let mut table = match Table::open(lines, &COLUMNS)? {
        Ok(table) => table,
        Err(Fault { line, message }) => {
            return sink(Err(Fault { line, message: format!("{message}; {advice}") }));
        }
    };
    while let Some(line) = table.advance()? {
        let cell = |column: usize| table.cell(column);
        let (case, time, user, task, event) = (cell(0), cell(1), cell(2), cell(3), cell(4));
        let cells = [unguard(&case), unguard(&time), unguard(&user), unguard(&task), &event];
        sink(line.and_then(|line| row(line, cells)))?;
    }
    Ok(())
}

fn json_lines(mut lines: Lines, sink: &mut Sink) -> io::Result<()> {
    while lines.advance()? {
        let (line, text) = (lines.number, lines.text.trim());
        if text.is_empty() {
            continue;
        }
        let object = serde_json::from_str::<std::collections::BTreeMap<Cow<str>, &RawValue>>(text);
        let (Ok(object), None) = (object, lines.problem()) else {
            sink(Err(Fault {
                line,
                message: lines
                    .problem()
                    .unwrap_or_else(|| "this line is not one JSON object".to_owned()),
            }))?;
            continue;
        };
        let cells = COLUMNS.each_ref().map(|column| {
            let value = column.names.iter().find_map(|name| {
                object.iter().find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
            });
            match value.map(|(_, value)| value.get()) {
                None | Some("null") => String::new(),
                Some(raw) => serde_json::from_str::<String>(raw)
                    .map_or_else(|_| raw.to_owned(), |text| normalize(&text).into_owned()),
            }
        });
        sink(row(line, cells.each_ref().map(String::as_str)))?;
    }
    Ok(())
}
