//! Unpacks gzip as a stream, within the limits, and names the other containers.

use crate::limits;
use flate2::bufread::MultiGzDecoder;
use std::io::{self, BufReader, Read};

/// A limit was passed while a log was read. It travels inside an [`io::Error`].
#[derive(Debug)]
pub struct TooLarge(pub String);

impl std::fmt::Display for TooLarge {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for TooLarge {}

/// The first bytes of other containers, what they are, and the way out.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "a workbook; save the sheet as CSV"),
    (b"PAR1", "a Parquet file; export it as CSV"),
    (b"SQLi", "a database; export its events as CSV"),
    (b"BZh9", "packed with bzip2; unpack it, or use gzip"),
    (b"\xFD7zX", "packed with xz; unpack it, or use gzip"),
    (b"\x28\xB5\x2F\xFD", "packed with zstd; unpack it, or use gzip"),
    (b"7z\xBC\xAF", "packed with 7-Zip; unpack it, or use gzip"),
];

struct Unpacking<R> {
    /// The `Take` only counts.
    decoder: MultiGzDecoder<BufReader<io::Take<R>>>,
    unpacked: u64,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("its gzip data is cut short"),
            io::ErrorKind::InvalidInput => io::Error::other("its gzip data is damaged"),
            _ => error,
        })?;
        self.unpacked += length as u64;
        let input = self.decoder.get_ref();
        let packed = u64::MAX - input.get_ref().limit() - input.buffer().len() as u64;
        if self.unpacked > limits::UNPACKED_BYTES + limits::UNPACKED_FOR_EACH * packed {
            return Err(io::Error::other(TooLarge(format!(
                "it unpacks to more than {} bytes and {} times its size; if you trust it, unpack it first",
                limits::UNPACKED_BYTES,
                limits::UNPACKED_FOR_EACH
            ))));
        }
        Ok(length)
    }
}

/// The content of the input, or what it is instead of a log.
pub fn unpack<'a>(mut input: impl Read + 'a) -> io::Result<Result<Box<dyn Read + 'a>, String>> {
    let mut head = Vec::new();
    input.by_ref().take(4).read_to_end(&mut head)?;
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head == *magic) {
        return Ok(Err(format!("this file is {what}")));
    }
    let is_gzip = head.starts_with(b"\x1F\x8B");
    let input = io::Cursor::new(head).chain(input);
    if !is_gzip {
        return Ok(Ok(Box::new(input)));
    }
    let decoder = MultiGzDecoder::new(BufReader::with_capacity(1 << 16, input.take(u64::MAX)));
    Ok(Ok(Box::new(Unpacking { decoder, unpacked: 0 })))
}
