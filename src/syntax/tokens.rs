//! A rough split into tokens, for text that may not parse.

use super::tree::skip_opaque;
use std::ops::Range;

/// The words, strings, comments and single signs of `text`. A word may hold digits, primes and inner dots.
pub fn tokens(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let in_word = |c: char| {
        c != '·'
            && (c.is_alphanumeric()
                || "_'.".contains(c)
                || unicode_normalization::char::is_combining_mark(c))
    };
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = text.len() - text[at..].trim_start().len();
        let rest = &text[start..];
        if rest.is_empty() {
            return None;
        }
        let word = rest.find(|c: char| !in_word(c)).unwrap_or(rest.len());
        at = skip_opaque(text, start).unwrap_or(start + word.max(rest.ceil_char_boundary(1)));
        Some((start..at, &text[start..at]))
    })
}

pub fn is_comment(token: &str) -> bool {
    token.starts_with("//")
}
