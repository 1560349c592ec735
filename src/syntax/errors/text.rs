//! Lines and words of text that does not parse.

use crate::syntax::tree::{Grammar, Rule};
use pest::Parser;

/// Where the line that holds `at` ends.
pub fn line_end(text: &str, at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

/// The word, string or sign at the start of `text`.
pub fn token_at(text: &str) -> &str {
    let near = &text[..text.floor_char_boundary(512)];
    let rules = [Rule::identifier, Rule::string, Rule::moment, Rule::clock, Rule::duration];
    let length =
        rules.into_iter().find_map(|rule| Some(Grammar::parse(rule, near).ok()?.as_str().len()));
    let double =
        ["&&", "||", "==", "<>"].into_iter().find(|sign| text.starts_with(sign)).map(str::len);
    &text[..length.or(double).unwrap_or(text.ceil_char_boundary(1))]
}

/// What stands before `at` on its line.
pub fn line_before(text: &str, at: usize) -> &str {
    &text[text[..at].rfind(['\n', '\r']).map_or(0, |before| before + 1)..at]
}

/// The white space that begins the line of `at`.
pub fn indentation(text: &str, at: usize) -> &str {
    let line = line_before(text, at);
    &line[..line.len() - line.trim_start().len()]
}

pub fn begins_a_line(text: &str, at: usize) -> bool {
    line_before(text, at).trim_start().is_empty()
}
