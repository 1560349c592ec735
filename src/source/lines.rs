//! Reads a stream line by line, in any encoding and with any line ending, and never reads ahead.

use super::decode::{Encoding, decode, is_nonsense};
use crate::limits;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

pub const ENCODING_ADVICE: &str =
    "name its encoding, as in `--encoding windows-1251`, or save the file as UTF-8";

pub struct Lines<'a> {
    input: Box<dyn BufRead + 'a>,
    bytes: Vec<u8>,
    after_return: bool,
    /// The input was decoded as the user asked, which left U+FFFD where that failed.
    is_transcoded: bool,
    again: VecDeque<(String, bool)>,
    /// The latest line could not be decoded.
    pub damaged: bool,
    /// The latest line, without its ending. One past the limit on rows is cut there.
    pub text: String,
    /// Its number, from 1.
    pub number: usize,
}

/// The stream without its byte-order mark, and as UTF-8 if it was UTF-16 or is in a `given`
/// encoding. A byte-order mark counts for more than what is given.
pub fn transcode<'a>(
    mut input: impl Read + 'a,
    given: Option<&'static encoding_rs::Encoding>,
) -> io::Result<Box<dyn BufRead + 'a>> {
    let mut head = Vec::new();
    input.by_ref().take(3).read_to_end(&mut head)?;
    let (encoding, mark) = Encoding::sniff(&head);
    let input = io::Cursor::new(head.split_off(mark)).chain(input);
    let codec = match encoding {
        _ if mark == 0 && given.is_some() => given,
        Encoding::Utf16 { .. } => Some(encoding.codec()),
        _ => None,
    };
    Ok(match codec {
        Some(_) => {
            Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(codec).build(input)))
        }
        None => Box::new(BufReader::with_capacity(1 << 16, input)),
    })
}

impl<'a> Lines<'a> {
    /// A line that is not UTF-8 is read as Windows-1252.
    pub fn new(input: Box<dyn BufRead + 'a>) -> Self {
        Self {
            input,
            bytes: Vec::new(),
            after_return: false,
            is_transcoded: false,
            damaged: false,
            again: VecDeque::new(),
            text: String::new(),
            number: 0,
        }
    }

    /// For input that [`transcode`] was given an encoding for.
    pub fn transcoded(input: Box<dyn BufRead + 'a>) -> Self {
        Self { is_transcoded: true, ..Self::new(input) }
    }

    /// Moves to the next line, if there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        (self.number, self.damaged) = (self.number + 1, false);
        if let Some(line) = self.again.pop_front() {
            (self.text, self.damaged) = line;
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
            Ok(text) => {
                self.text.push_str(text);
                self.damaged = self.is_transcoded && text.contains('\u{FFFD}');
            }
            Err(_) => {
                let decoded = decode(self.bytes.clone());
                self.damaged = decoded.damage.is_some() || is_nonsense(&decoded.text);
                self.text = decoded.text;
            }
        }
        Ok(true)
    }

    /// Why the line cannot be used, if it is past the limit or is not text.
    #[inline]
    pub fn problem(&self) -> Option<String> {
        if self.text.len() > limits::ROW_BYTES {
            return Some(format!("more than {} bytes in a row", limits::ROW_BYTES));
        }
        if !self.damaged {
            return None;
        }
        if self.is_transcoded {
            return Some("this row is not text in the encoding that `--encoding` names".to_owned());
        }
        Some(format!("this row is not text in UTF-8 or Windows-1252; {ENCODING_ADVICE}"))
    }

    /// Hands back the latest lines, each with whether it is damaged, to be read again.
    pub fn unread(&mut self, lines: Vec<(String, bool)>) {
        self.number -= lines.len();
        for line in lines.into_iter().rev() {
            self.again.push_front(line);
        }
    }
}
