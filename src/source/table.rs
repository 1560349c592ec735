//! Tables as spreadsheets save them: any usual separator, a title above the header, padded cells.

use super::cells::Cells;
use super::lines::Lines;
use super::text::list;
use std::borrow::Cow;
use std::io;

/// How many lines may stand above the header, and how many one quoted cell may span.
const REACH: usize = 50;

pub struct Column {
    /// In lower case, the preferred one first.
    pub names: &'static [&'static str],
    pub required: bool,
}

/// What is wrong with a line.
#[derive(Debug)]
pub struct Fault {
    pub line: usize,
    pub message: String,
}

pub struct Table<'a> {
    lines: Lines<'a>,
    cells: Cells,
    /// Where each wanted column stands.
    places: Vec<Option<usize>>,
    header: Vec<String>,
}

impl<'a> Table<'a> {
    /// Reads up to the first line that names every required column.
    pub fn open(mut lines: Lines<'a>, columns: &[Column]) -> io::Result<Result<Self, Fault>> {
        let mut best = (1, vec![None; columns.len()]);
        let mut separators = [b',', b';', b'\t', b'|'].map(Cells::new);
        while lines.number < REACH && lines.advance()? {
            for index in 0..separators.len() {
                let cells = &mut separators[index];
                if lines.problem().is_some() || !cells.start(&lines.text) {
                    continue;
                }
                let header: Vec<String> =
                    (0..cells.count).map(|index| cells.get(index).to_lowercase()).collect();
                let place = |column: &Column| {
                    column.names.iter().find_map(|name| header.iter().position(|cell| cell == name))
                };
                let places: Vec<Option<usize>> = columns.iter().map(place).collect();
                if let Some(&twice) = places
                    .iter()
                    .flatten()
                    .find(|&&place| header[place + 1..].contains(&header[place]))
                {
                    return Ok(Err(Fault {
                        line: lines.number,
                        message: format!("two columns are named `{}`", header[twice]),
                    }));
                }
                if columns
                    .iter()
                    .zip(&places)
                    .all(|(column, place)| place.is_some() || !column.required)
                {
                    separators.swap(0, index);
                    let [cells, ..] = separators;
                    return Ok(Ok(Self { lines, cells, places, header }));
                }
                if places.iter().flatten().count() > best.1.iter().flatten().count() {
                    best = (lines.number, places);
                }
            }
        }
        let missing = columns
            .iter()
            .zip(&best.1)
            .filter(|(column, place)| column.required && place.is_none());
        let missing = list(missing.map(|(column, _)| format!("`{}`", column.names[0])), "or");
        Ok(Err(Fault { line: best.0, message: format!("the header has no column {missing}") }))
    }

    /// Moves to the next row that is not empty, and gives its line.
    pub fn advance(&mut self) -> io::Result<Option<Result<usize, Fault>>> {
        while self.lines.advance()? {
            let line = self.lines.number;
            let fault = |message: String| Ok(Some(Err(Fault { line, message })));
            if let Some(message) = self.lines.problem() {
                return fault(message);
            }
            if self
                .lines
                .text
                .trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{1A}' | '\u{FEFF}'))
                .is_empty()
            {
                continue;
            }
            if !self.cells.start(&self.lines.text) && !self.finish_quoted_cell()? {
                return fault("a quotation mark in this row is never closed".to_owned());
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

    /// Reads on through a cell of several lines. Only a column that is not wanted may have one,
    /// so that a stray quotation mark cannot swallow the rows after it.
    fn finish_quoted_cell(&mut self) -> io::Result<bool> {
        let mut taken = Vec::new();
        while !self.places.contains(&Some(self.cells.count))
            && taken.len() < REACH
            && self.lines.advance()?
        {
            taken.push(self.lines.text.clone());
            if self.cells.feed(&self.lines.text) {
                if self.cells.count == self.header.len() {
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
    pub fn cell_at(&self, place: usize) -> Cow<'_, str> {
        self.cells.get(place)
    }

    /// The row's cell in one of the columns asked for; empty if it has none.
    pub fn cell(&self, column: usize) -> Cow<'_, str> {
        self.places[column].map_or(Cow::Borrowed(""), |place| self.cells.get(place))
    }
}
