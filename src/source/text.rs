//! Users' words: how they compare, and how they are shown safely.

use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// The form in which names compare: NFC, trimmed, with no-break spaces as plain ones.
pub fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return Cow::Borrowed(name.trim_ascii());
    }
    let plain = |c: char| if matches!(c, '\u{A0}' | '\u{2007}' | '\u{202F}') { ' ' } else { c };
    let trimmed =
        name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'));
    Cow::Owned(trimmed.nfc().map(plain).collect())
}

/// Whether a terminal, or an XML reader, would act on the character instead of showing it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// The text with each unprintable character replaced.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(|c| if is_unprintable(c) { '\u{FFFD}' } else { c }).collect())
}

/// The text as XML or HTML content, or as an attribute's value.
pub fn escape_markup(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}

/// The words of the text, with one space between each two.
pub fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The text cut to `most` characters.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// A user's word in a message: in backticks, printable and short.
pub fn quote(word: &str) -> String {
    format!("`{}`", printable(&shorten(word, 60)))
}

/// `a, b and c`, with `conjunction` before the last; a long list ends in a count.
pub fn list(items: impl IntoIterator<Item = impl AsRef<str>>, conjunction: &str) -> String {
    const MOST: usize = 8;
    let mut items = items.into_iter();
    let mut shown: Vec<String> =
        items.by_ref().take(MOST).map(|item| item.as_ref().to_owned()).collect();
    if let more @ 1.. = items.count() {
        shown[MOST - 1] = format!("{} more", more + 1);
    }
    match shown.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => shown.concat(),
    }
}

/// `1 task`, `2 tasks`.
pub fn count(number: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if number == 1 => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None => format!("{number} {noun}s"),
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let allowed = (length / 3).clamp(usize::from(length > 1), 4);
    candidates
        .into_iter()
        .filter(|candidate| length <= 64 && candidate.len().abs_diff(word.len()) <= 2 * allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// An operating system's error without its number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}
