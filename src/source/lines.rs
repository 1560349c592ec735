//! Reads a stream line by line, in any encoding and with any line ending, and never reads ahead.

use super::{Encoding, decode};
use crate::limits;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

pub struct Lines<'a> {
    input: Box<dyn BufRead + 'a>,
    bytes: Vec<u8>,
    after_return: bool,
    damaged: bool,
    again: VecDeque<String>,
    /// The latest line, without its ending. One past the limit on rows is cut there.
    pub text: String,
    /// Its number, from 1.
    pub number: usize,
}

/// The stream without its byte-order mark, and as UTF-8 if it was UTF-16.
pub fn transcode<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    let mut head = Vec::new();
    input.by_ref().take(3).read_to_end(&mut head)?;
    let (encoding, mark) = Encoding::sniff(&head);
    let input = io::Cursor::new(head.split_off(mark)).chain(input);
    Ok(match encoding {
        Encoding::Utf16 { .. } => Box::new(BufReader::new(
            DecodeReaderBytesBuilder::new().encoding(Some(encoding.codec())).build(input),
        )),
        _ => Box::new(BufReader::with_capacity(1 << 16, input)),
    })
}

impl<'a> Lines<'a> {
    /// A line that is not UTF-8 is read as Windows-1252.
    pub fn new(input: Box<dyn BufRead + 'a>) -> Self {
        Self {
            input,
            bytes: Vec::new(),
            after_return: false,
            damaged: false,
            again: VecDeque::new(),
            text: String::new(),
            number: 0,
        }
    }

    /// Moves to the next line, if there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        (self.number, self.damaged) = (self.number + 1, false);
        if let Some(line) = self.again.pop_front() {
            self.text = line;
            return Ok(true);
        }
        self.bytes.clear();
        loop {
            let buffer = self.input.fill_buf()?;
            if buffer.is_empty() && self.bytes.is_empty() {
                self.number -= 1;
                return Ok(false);
            }
            if std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n') {
                self.input.consume(1);
                continue;
            }
            let ending = memchr::memchr2(b'\n', b'\r', buffer);
            let length = ending.unwrap_or(buffer.len());
            self.bytes.extend(&buffer[..length.min(limits::ROW_BYTES + 1 - self.bytes.len())]);
            self.after_return = buffer.get(length) == Some(&b'\r');
            let finished = ending.is_some() || buffer.is_empty();
            self.input.consume(length + usize::from(ending.is_some()));
            if finished {
                break;
            }
        }
        self.text.clear();
        match std::str::from_utf8(&self.bytes) {
            Ok(text) => self.text.push_str(text),
            Err(_) => {
                let decoded = decode(self.bytes.clone());
                (self.text, self.damaged) = (decoded.text, decoded.damage.is_some());
            }
        }
        Ok(true)
    }

    /// Why the line cannot be used, if it is past the limit or is not text.
    pub fn problem(&self) -> Option<String> {
        if self.text.len() > limits::ROW_BYTES {
            return Some(format!("more than {} bytes in a row", limits::ROW_BYTES));
        }
        self.damaged.then(|| {
            "this row is not text in UTF-8 or Windows-1252; save the file as UTF-8".to_owned()
        })
    }

    /// Hands back the latest lines, to be read again.
    pub fn unread(&mut self, lines: Vec<String>) {
        self.number -= lines.len();
        for line in lines.into_iter().rev() {
            self.again.push_front(line);
        }
    }
}
