//! Tables as spreadsheets save them: any usual separator, a title above the header, padded cells.

use super::cells::Cells;
use super::lines::Lines;
use super::text::{list, quote};
use crate::limits;
use std::borrow::Cow;
use std::io;

/// How many lines may stand above the header, and how many in a quoted cell may look like rows.
const REACH: usize = 50;

pub struct Column<'n> {
    /// In lower case, the preferred one first.
    pub names: &'n [&'n str],
    pub required: bool,
}

/// What is wrong with a line.
#[derive(Debug)]
pub struct Fault {
    pub line: usize,
    pub message: String,
}

/// No line is a header that will do.
pub struct Headless {
    pub fault: Fault,
    /// Of the line that comes closest: its cells, and the numbers of the required columns that it lacks.
    pub cells: Vec<String>,
    pub missing: Vec<usize>,
}

pub struct Table<'a> {
    lines: Lines<'a>,
    cells: Cells,
    /// Where each wanted column stands.
    places: Vec<Option<usize>>,
    /// As they are written, and in lower case.
    pub headings: Vec<String>,
    header: Vec<String>,
}

impl<'a> Table<'a> {
    /// Reads up to the first line that names every required column.
    pub fn open(lines: Lines<'a>, columns: &[Column]) -> io::Result<Result<Self, Fault>> {
        Ok(Self::search(lines, columns)?.map_err(|headless| headless.fault))
    }

    /// As [`open`](Self::open), with more to say if it fails.
    pub fn search(mut lines: Lines<'a>, columns: &[Column]) -> io::Result<Result<Self, Headless>> {
        let mut best = (1, vec![None; columns.len()], Vec::new());
        let mut separators = [b',', b';', b'\t', b'|'].map(Cells::new);
        let mut unreadable = None;
        while lines.number < REACH && lines.advance()? {
            if let Some(message) = lines.problem() {
                unreadable.get_or_insert(Fault { line: lines.number, message });
                continue;
            }
            for index in 0..separators.len() {
                let cells = &mut separators[index];
                if !cells.start(&lines.text) {
                    continue;
                }
                let header: Vec<String> =
                    (0..cells.count).map(|index| cells.get(index).into_owned()).collect();
                let lower: Vec<String> = header.iter().map(|cell| cell.to_lowercase()).collect();
                let place = |column: &Column| {
                    column.names.iter().find_map(|name| lower.iter().position(|cell| cell == name))
                };
                let places: Vec<Option<usize>> = columns.iter().map(place).collect();
                let is_twice = |place: &&usize| lower[**place + 1..].contains(&lower[**place]);
                if let Some(&twice) = places.iter().flatten().find(is_twice) {
                    let message = format!("two columns are named `{}`", lower[twice]);
                    let fault = Fault { line: lines.number, message };
                    return Ok(Err(Headless { fault, cells: header, missing: Vec::new() }));
                }
                if lacking(columns, &places).is_empty() {
                    separators.swap(0, index);
                    let [cells, ..] = separators;
                    return Ok(Ok(Self { lines, cells, places, headings: header, header: lower }));
                }
                let score = |places: &[Option<usize>], header: &[String]| {
                    (places.iter().flatten().count(), header.len())
                };
                let (own, other) = (score(&places, &header), score(&best.1, &best.2));
                // A title has fewer cells than a header, but a row may have more.
                if own > other && (own.0 > other.0 || other.1 < 3 || best.0 == lines.number) {
                    best = (lines.number, places, header);
                }
            }
        }
        let (line, places, cells) = best;
        if let Some(fault) = unreadable.filter(|fault| fault.line <= line) {
            return Ok(Err(Headless { fault, cells: Vec::new(), missing: Vec::new() }));
        }
        let missing = lacking(columns, &places);
        let names = list(missing.iter().map(|&column| quote(columns[column].names[0])), "or");
        let fault = Fault { line, message: format!("the header has no column {names}") };
        Ok(Err(Headless { fault, cells, missing }))
    }

    /// Moves to the next row that is not empty, and gives its line.
    pub fn advance(&mut self) -> io::Result<Option<Result<usize, Fault>>> {
        while self.lines.advance()? {
            let line = self.lines.number;
            let fault = |message: String| Ok(Some(Err(Fault { line, message })));
            if let Some(message) = self.lines.problem() {
                return fault(message);
            }
            let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{1A}' | '\u{FEFF}');
            if self.lines.text.chars().all(is_blank) {
                continue;
            }
            if !self.cells.start(&self.lines.text) && !self.finish_quoted_cell()? {
                let rule = "only a cell in a column that is not read may span lines";
                return fault(format!("a quotation mark in this row is never closed; {rule}"));
            }
            let (cells, columns) = (&self.cells, self.header.len());
            if (columns..cells.count).any(|index| !cells.get(index).is_empty()) {
                return fault(format!(
                    "this row has {} cells, but the header has {columns}; put quotes around a cell that holds the separator",
                    cells.count
                ));
            }
            let repeats_header = self
                .places
                .iter()
                .flatten()
                .all(|&place| cells.get(place).eq_ignore_ascii_case(&self.header[place]));
            if !repeats_header && (0..cells.count).any(|index| !cells.get(index).is_empty()) {
                return Ok(Some(Ok(line)));
            }
        }
        Ok(None)
    }

    /// Reads on through a cell of several lines. So that a stray quotation mark cannot swallow the
    /// rows after it, the cell must lie in a column that is not wanted, and close where a cell ends.
    fn finish_quoted_cell(&mut self) -> io::Result<bool> {
        let (mut taken, mut bytes, mut like_rows) = (Vec::new(), 0, 0);
        let (separator, columns) = (char::from(self.cells.separator), self.header.len());
        while !self.places.contains(&Some(self.cells.count))
            && self.cells.count < columns
            && like_rows < REACH
            && bytes <= limits::ROW_BYTES
            && self.lines.advance()?
        {
            let text = &self.lines.text;
            taken.push((text.clone(), self.lines.damaged));
            bytes += text.len() + 1;
            like_rows += usize::from(text.matches(separator).count() + 1 == columns);
            if let Some((_, after)) = text.replace("\"\"", "").split_once('"')
                && after.trim_start_matches(' ').starts_with(|c: char| c != separator)
            {
                break;
            }
            if self.cells.feed(text) {
                if self.cells.count == columns {
                    return Ok(true);
                }
                break;
            }
        }
        self.lines.unread(taken);
        Ok(false)
    }

    /// The heading of every column, in lower case.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The row's cell under one of those.
    #[inline(always)]
    pub fn cell_at(&self, place: usize) -> Cow<'_, str> {
        self.cells.get(place)
    }

    /// The row's cell in one of the columns asked for; empty if it has none.
    pub fn cell(&self, column: usize) -> Cow<'_, str> {
        self.places[column].map_or(Cow::Borrowed(""), |place| self.cells.get(place))
    }
}

/// The numbers of the required columns that have no place.
fn lacking(columns: &[Column], places: &[Option<usize>]) -> Vec<usize> {
    (0..columns.len()).filter(|&at| columns[at].required && places[at].is_none()).collect()
}
