//! Tells a log's format from its content, and reads tables and JSON Lines.

use super::choice::offer;
use super::fields::{Field, Options};
use super::record::{Format, Keys, Position, Values, on_one_line};
use super::row::{Remark, Sink};
use super::rows::{Rows, Stop};
use super::unpack::unpack;
use super::xes;
use crate::source::lines::{Lines, transcode};
use crate::source::table::{Column, Fault, Headless, Table};
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::io::{self, Read};

const ONE_OBJECT: &str = "a log in JSON has one object on each line, and no array around them";

/// Reads a whole log, telling its format from its first character. One that `is_live` is never
/// read ahead, and may be empty.
pub fn read(input: impl Read, options: &Options, is_live: bool, sink: &mut Sink) -> io::Result<()> {
    match read_until_stop(input, options, is_live, sink) {
        Ok(()) => Ok(()),
        Err(Stop::Io(error)) => Err(error),
        Err(Stop::Refused(fault)) => sink(Err(Remark::Fault(fault))),
    }
}

fn read_until_stop(
    input: impl Read,
    options: &Options,
    is_live: bool,
    sink: &mut Sink,
) -> Result<(), Stop> {
    let refusal = |message: String| Stop::Refused(Fault { line: 1, message });
    let mut input = transcode(unpack(input)?.map_err(refusal)?, options.encoding)?;
    let mut skipped = Vec::new();
    let first = loop {
        match input.fill_buf()?.first().copied() {
            Some(byte) if byte.is_ascii_whitespace() && skipped.len() < 4096 => skipped.push(byte),
            other => break other,
        }
        input.consume(1);
    };
    if !skipped.is_empty() {
        input = Box::new(io::Cursor::new(skipped).chain(input));
    }
    let lines = if options.encoding.is_some() { Lines::transcoded } else { Lines::new };
    let format = match first {
        None if is_live => return Ok(()),
        None => return Err(refusal("the log is empty, without even a header".to_owned())),
        Some(b'<') => Format::Xes,
        Some(b'{') => Format::JsonLines,
        Some(_) => Format::Table,
    };
    let rows = Rows::new(options, format, is_live, sink);
    match format {
        Format::Xes => xes::read(input, rows),
        Format::JsonLines => json_lines(lines(input), rows),
        Format::Table => table(lines(input), first == Some(b'['), rows),
    }
}

fn table(lines: Lines, may_be_json: bool, mut rows: Rows) -> Result<(), Stop> {
    let given = &rows.options.columns;
    let mut fields = Field::ALL.to_vec();
    fields.retain(|&field| {
        !given.names(field).is_empty() && (field != Field::Role || rows.options.with_roles)
    });
    let names: Vec<Vec<String>> = fields.iter().map(|&field| given.names(field)).collect();
    let names: Vec<Vec<&str>> =
        names.iter().map(|it| it.iter().map(|it| &**it).collect()).collect();
    let mut columns = Vec::new();
    for (&field, names) in fields.iter().zip(&names) {
        let required = field.is_essential() || field == Field::User || given.given(field).is_some();
        columns.push(Column { names, required });
    }
    let mut table = match Table::search(lines, &columns)? {
        Ok(table) => table,
        Err(Headless { fault: Fault { line, mut message }, cells, missing }) => {
            let missing: Vec<Field> = missing.iter().map(|&column| fields[column]).collect();
            if cells.first().is_some_and(|cell| cell.starts_with('{')) && !may_be_json {
                message += "; a log in JSON Lines has nothing before its first object";
            } else if may_be_json {
                message += &format!("; {ONE_OBJECT}");
            } else if !missing.is_empty() {
                message += &advice(&missing, &cells);
            }
            return Err(Stop::Refused(Fault { line, message }));
        }
    };
    while let Some(line) = table.advance()? {
        match line {
            Ok(line) => rows.take(Position { line, trace: None }, &table, &table.headings)?,
            Err(Fault { line, message }) => rows.fault(line, message)?,
        }
    }
    rows.finish(&table.headings)
}

fn advice(missing: &[Field], header: &[String]) -> String {
    let pairs: Vec<String> = missing.iter().map(|it| format!("{}=NAME", it.word())).collect();
    let mut advice = format!("; say which to take with `--columns {}`", pairs.join(","));
    if missing.contains(&Field::User) {
        advice += ", or `user=` if nobody is named";
    }
    if header.iter().any(|cell| cell.starts_with("ocel:")) {
        advice += ", after flattening this object-centric log on one type of object";
    }
    format!("{advice}; {}", offer(Format::Table, header))
}

fn json_lines(mut lines: Lines, mut rows: Rows) -> Result<(), Stop> {
    let (mut keys, mut values) = (Keys::new(&rows.options.columns), Values::default());
    while lines.advance()? {
        let (line, text) = (lines.number, lines.text.trim());
        if text.is_empty() {
            continue;
        }
        if text == "{" && keys.names.is_empty() && !rows.is_live {
            let message = format!("this object spans several lines; {ONE_OBJECT}");
            return Err(Stop::Refused(Fault { line, message }));
        }
        let object = serde_json::from_str::<BTreeMap<String, &RawValue>>(text);
        let (Ok(object), None) = (object, lines.problem()) else {
            let malformed = || "this line is not one JSON object".to_owned();
            rows.fault(line, lines.problem().unwrap_or_else(malformed))?;
            continue;
        };
        values.clear();
        for (key, value) in object {
            let Some(column) = keys.column(&key) else { continue };
            match serde_json::from_str::<Option<String>>(value.get()) {
                Ok(text) => values.set(column, &on_one_line(&text.unwrap_or_default())),
                Err(_) => values.set(column, value.get()),
            }
        }
        rows.take(Position { line, trace: None }, &values, &keys.names)?;
    }
    rows.finish(&keys.names)
}
