//! One row, object or event as it is written, before it is known which cell means what.

use super::fields::{Columns, Field};
use crate::limits;
use crate::source::table::Table;
use crate::source::text::normalize;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Keys that get a column though no field goes by them.
const OTHER_KEYS: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Table,
    JsonLines,
    Xes,
}

impl Format {
    /// What its columns are called.
    pub fn noun(self) -> &'static str {
        if self == Self::Table { "column" } else { "key" }
    }
}

pub trait Record {
    /// Nothing if the record lacks the key.
    fn cell(&self, column: usize) -> Option<Cow<'_, str>>;
}

impl Record for Table<'_> {
    #[inline(always)]
    fn cell(&self, column: usize) -> Option<Cow<'_, str>> {
        Some(self.cell_at(column))
    }
}

/// Where a record stands.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub line: usize,
    /// The number of the XES trace that holds it.
    pub trace: Option<usize>,
}

/// A record that owns its cells.
#[derive(Clone, Debug, Default)]
pub struct Values {
    text: String,
    spans: Vec<Option<(usize, usize)>>,
    /// It passed the limit on a row, and later cells were dropped.
    pub is_too_long: bool,
}

impl Values {
    pub fn copy(record: &impl Record, columns: usize) -> Self {
        let mut values = Self::default();
        for column in 0..columns {
            if let Some(cell) = record.cell(column) {
                values.set(column, &cell);
            }
        }
        values
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.fill(None);
        self.is_too_long = false;
    }

    #[inline(always)]
    pub fn get(&self, column: usize) -> Option<&str> {
        let (start, end) = (*self.spans.get(column)?)?;
        self.text.get(start..end)
    }

    #[inline]
    pub fn set(&mut self, column: usize, value: &str) {
        let start = self.text.len();
        if start > limits::ROW_BYTES {
            self.is_too_long = true;
            return;
        }
        if self.spans.len() <= column {
            self.spans.resize(column + 1, None);
        }
        self.text.push_str(value);
        self.spans[column] = Some((start, self.text.len()));
    }
}

impl Record for Values {
    #[inline]
    fn cell(&self, column: usize) -> Option<Cow<'_, str>> {
        self.get(column).map(tidy)
    }
}

#[inline(always)]
pub fn tidy(value: &str) -> Cow<'_, str> {
    if value.is_ascii() { Cow::Borrowed(value.trim_ascii()) } else { normalize(value) }
}

/// No name in a program can span lines, so none in a log does.
pub fn on_one_line(value: &str) -> Cow<'_, str> {
    if value.contains(['\n', '\r']) {
        value.replace(['\n', '\r'], " ").into()
    } else {
        value.into()
    }
}

/// Gives each key of a log in JSON or XES a column, as it first appears.
pub struct Keys {
    pub names: Vec<String>,
    columns: FxHashMap<Box<str>, usize>,
    wanted: Vec<String>,
}

impl Keys {
    pub fn new(columns: &Columns) -> Self {
        let wanted = Field::ALL.iter().flat_map(|&field| columns.names(field)).collect();
        Self { names: Vec::new(), columns: FxHashMap::default(), wanted }
    }

    /// Nothing for a key that no field goes by, once there are many.
    #[inline]
    pub fn column(&mut self, key: &str) -> Option<usize> {
        self.columns.get(key).copied().or_else(|| self.add(key))
    }

    fn add(&mut self, key: &str) -> Option<usize> {
        let name = normalize(key);
        let lower = name.to_lowercase();
        let is_wanted =
            self.wanted.iter().any(|it| *it == lower || Some(&**it) == lower.strip_prefix("case:"));
        if self.names.len() >= if is_wanted { 2 * OTHER_KEYS } else { OTHER_KEYS } {
            return None;
        }
        self.columns.insert(key.into(), self.names.len());
        self.names.push(name.into_owned());
        Some(self.names.len() - 1)
    }
}
