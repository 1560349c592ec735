//! Splits one row of a table into its cells.

use super::text::normalize;
use csv_core::ReadRecordResult;
use std::borrow::Cow;

/// The cells of one row.
pub struct Cells {
    pub separator: u8,
    /// Whether the row is ASCII without quotes, and `text` is its line as it stands.
    plain: bool,
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    length: usize,
    pub count: usize,
    text: String,
}

impl Cells {
    pub fn new(separator: u8) -> Self {
        let parser = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self {
            separator,
            plain: false,
            parser,
            bytes: vec![0; 256],
            ends: vec![0; 16],
            length: 0,
            count: 0,
            text: String::new(),
        }
    }

    /// Starts a row with `line`, and says whether that is all of it.
    pub fn start(&mut self, line: &str) -> bool {
        self.ends.clear();
        let mut is_plain = true;
        for (at, byte) in line.bytes().enumerate() {
            is_plain &= byte != b'"' && byte.is_ascii();
            if byte == self.separator {
                self.ends.push(at);
            }
        }
        if !is_plain {
            self.ends.resize(self.ends.len() + 1, 0);
            return self.parse(line);
        }
        self.ends.push(line.len());
        (self.plain, self.count) = (true, self.ends.len());
        line.clone_into(&mut self.text);
        true
    }

    fn parse(&mut self, line: &str) -> bool {
        self.parser.reset();
        (self.plain, self.length, self.count) = (false, 0, 0);
        self.feed(line)
    }

    pub fn feed(&mut self, line: &str) -> bool {
        for mut input in [line.as_bytes(), b"\n"] {
            while !input.is_empty() {
                let (result, read, written, ended) = self.parser.read_record(
                    input,
                    &mut self.bytes[self.length..],
                    &mut self.ends[self.count..],
                );
                (input, self.length, self.count) =
                    (&input[read..], self.length + written, self.count + ended);
                match result {
                    ReadRecordResult::OutputFull => self.bytes.resize(2 * self.bytes.len(), 0),
                    ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                    ReadRecordResult::InputEmpty => {}
                    ReadRecordResult::Record | ReadRecordResult::End => {
                        self.text.clear();
                        self.text.push_str(
                            std::str::from_utf8(&self.bytes[..self.length]).unwrap_or(""),
                        );
                        return true;
                    }
                }
            }
        }
        false
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Cow<'_, str> {
        let Some(&end) = self.ends[..self.count].get(index) else { return Cow::Borrowed("") };
        let after = |before: usize| self.ends[before] + usize::from(self.plain);
        let cell = self.text.get(index.checked_sub(1).map_or(0, after)..end).unwrap_or("");
        if self.plain { Cow::Borrowed(cell.trim_ascii()) } else { tidy(cell) }
    }
}

fn tidy(cell: &str) -> Cow<'_, str> {
    // Quotes that follow padding are not taken off by the parser.
    let padded =
        cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    normalize(padded.unwrap_or(cell))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{pick, seeds};

    #[test]
    fn a_plain_row_splits_as_the_parser_would_split_it() {
        let mut cells = Cells::new(b';');
        let all = |cells: &Cells| {
            (0..=cells.count).map(|at| cells.get(at).into_owned()).collect::<Vec<_>>()
        };
        for (seed, mut rng) in seeds(500) {
            let pieces = [";", ";", ",", " ", "a", "b", "\t", "\\", "#"];
            let line: String = (0..rng.usize(1..80)).map(|_| pick(&mut rng, &pieces)).collect();
            assert!(cells.parse(&line));
            let parsed = all(&cells);
            assert!(cells.start(&line));
            assert_eq!(all(&cells), parsed, "seed {seed}");
        }
    }
}
