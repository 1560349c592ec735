//! A short cut past the XML parser for what nearly all of a log in XES is: white space, the tags of
//! events and traces, and `<string key="…" value="…"/>`.

use super::rows::Stop;
use super::traces::Traces;

/// Bytes that are checked for UTF-8 at once. What the parser must read cuts that work short.
const WINDOW: usize = 1 << 12;

/// Gives the number of bytes that it has dealt with.
pub fn read(bytes: &[u8], traces: &mut Traces, line: &mut usize) -> Result<usize, Stop> {
    let window = &bytes[..bytes.len().min(WINDOW)];
    let text = std::str::from_utf8(window)
        .unwrap_or_else(|_| window.utf8_chunks().next().map_or("", |chunk| chunk.valid()));
    let (bytes, mut at) = (text.as_bytes(), 0);
    loop {
        while let Some(&space @ (b' ' | b'\t' | b'\r' | b'\n')) = bytes.get(at) {
            *line += usize::from(space == b'\n');
            at += 1;
        }
        let length = match &bytes[at..] {
            [b'<', b's', b't', b'r', b'i', b'n', b'g', ..] => attribute(&text[at..], 7, traces),
            [b'<', b'd', b'a', b't', b'e', ..] => attribute(&text[at..], 5, traces),
            [b'<', b'i', b'n', b't', ..] => attribute(&text[at..], 4, traces),
            [b'<', b'f', b'l', b'o', b'a', b't', ..] => attribute(&text[at..], 6, traces),
            [b'<', b'b', b'o', b'o', b'l', b'e', b'a', b'n', ..] => {
                attribute(&text[at..], 8, traces)
            }
            rest if rest.starts_with(b"<event>") || rest.starts_with(b"<trace>") => {
                traces.open(&text[at + 1..at + 6], None, *line)?;
                Some(7)
            }
            rest if rest.starts_with(b"</event>") || rest.starts_with(b"</trace>") => {
                traces.close(&text[at + 2..at + 7], *line)?;
                Some(8)
            }
            _ => None,
        };
        let Some(length) = length else { return Ok(at) };
        at += length;
    }
}

/// Takes the element whose name ends after so many bytes, and gives its length.
#[inline]
fn attribute(text: &str, after_name: usize, traces: &mut Traces) -> Option<usize> {
    let (key, rest) = plain_text(text[after_name..].strip_prefix(" key=\"")?)?;
    let (value, rest) = plain_text(rest.strip_prefix("\" value=\"")?)?;
    let rest = rest.strip_prefix("\"/>").or_else(|| rest.strip_prefix("\" />"))?;
    traces.attribute(key, value);
    Some(text.len() - rest.len())
}

/// Splits at a quotation mark, or at anything that XML would not take as it stands. It looks at
/// eight bytes at once: subtracting borrows from the top bit of the first that is too small.
#[inline(always)]
fn plain_text(text: &str) -> Option<(&str, &str)> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let below = |word: u64, bound: u8| word.wrapping_sub(EACH * u64::from(bound)) & !word;
    let equal = |word: u64, byte: u8| below(word ^ (EACH * u64::from(byte)), 1);
    for (index, &bytes) in text.as_bytes().as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(bytes);
        let found = (below(word, b' ') | equal(word, b'"') | equal(word, b'&')) & (EACH << 7);
        if found != 0 {
            return text.split_at_checked(8 * index + found.trailing_zeros() as usize / 8);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::execution::log::{Options, read};
    use crate::testing::{pick, seeds};

    fn rows(text: &str) -> Vec<String> {
        let mut rows = Vec::new();
        read(text.as_bytes(), &Options::default(), false, &mut |row| {
            rows.push(match row {
                Ok(row) => format!("{:?}", (row.line, row.trace, row.case, row.user, row.task)),
                Err(remark) => format!("{remark:?}"),
            });
            Ok(())
        })
        .unwrap();
        rows
    }

    #[test]
    fn the_parser_alone_reads_the_same() {
        for (seed, mut rng) in seeds(60) {
            let mut text = "<log>".to_owned();
            for _ in 0..rng.usize(1..60) {
                text += "<trace>\r\n<event><date key=\"time:timestamp\" value=\"1\"/>";
                for key in ["concept:name", "org:resource"] {
                    let pieces =
                        ["a", "bcdefgh", " ", "é", "王", "&amp;", "&#10;", "\t", "\n", ">", "'"];
                    let value: String =
                        (0..rng.usize(..5)).map(|_| pick(&mut rng, &pieces)).collect();
                    let nested = "><string key=\"concept:name\" value=\"inner\"/></string>";
                    let end =
                        pick(&mut rng, &["/>", "/>\n\t", " />", nested, "/><!-- <event> -->"]);
                    text += &format!("<string key=\"{key}\" value=\"x{value}\"{end}");
                }
                text += if rng.u8(..200) == 0 { "</trace>" } else { "</event></trace>" };
            }
            text += "</log>";
            let padded = text.replace(" key=", "  key=").replace("event>", "event >");
            assert_eq!(rows(&text), rows(&padded.replace("trace>", "trace >")), "seed {seed}");
            assert!(!rows(&text).is_empty());
        }
    }
}
