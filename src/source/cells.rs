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
        if !self.split_plain(line.as_bytes()) {
            self.ends.push(0);
            return self.parse(line);
        }
        self.ends.push(line.len());
        (self.plain, self.count) = (true, self.ends.len());
        line.clone_into(&mut self.text);
        true
    }

    /// Notes the separators, eight bytes at a time, if the line is ASCII without quotes.
    fn split_plain(&mut self, line: &[u8]) -> bool {
        const EACH: u64 = u64::from_le_bytes([1; 8]);
        const TOPS: u64 = EACH << 7;
        // Of ASCII bytes, only zero does not carry into its top bit.
        let equal = |word: u64, byte: u8| !((word ^ (EACH * u64::from(byte))) + !TOPS) & TOPS;
        let (words, rest) = line.as_chunks();
        let last = rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
        for (index, word) in
            words.iter().map(|&it| u64::from_le_bytes(it)).chain([last]).enumerate()
        {
            if word & TOPS != 0 || equal(word, b'"') != 0 {
                return false;
            }
            let mut separators = equal(word, self.separator);
            while separators != 0 {
                self.ends.push(8 * index + separators.trailing_zeros() as usize / 8);
                separators &= separators - 1;
            }
        }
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
