//! The length of a timer, by its value or else by its words.

use super::diagram::{Node, Trigger};
use super::length::Length;
use crate::calendar::DAY;

const NUMBERS: [&str; 12] = [
    "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve",
];

/// Nothing for another kind of event, or a timer that does not say.
pub fn timer(node: &Node) -> Option<Length> {
    let Trigger::Timer(text) = &node.trigger else { return None };
    let text = text.trim_matches(['=', '"', '\'', ' ']);
    // A cycle, such as `R3/PT10M`, first comes after its period.
    let period =
        text.strip_prefix('R').and_then(|rest| rest.split_once('/')).map_or(text, |it| it.1);
    iso_8601(period).or_else(|| in_words(text)).or_else(|| in_words(&node.label))
}

/// A month or a year is as long as any may be.
pub fn iso_8601(text: &str) -> Option<Length> {
    let span: jiff::Span = text.starts_with(['P', 'p']).then_some(text)?.parse().ok()?;
    let (years, months) = (f64::from(span.get_years()), f64::from(span.get_months()));
    let rest = span
        .years(0)
        .months(0)
        .total(jiff::SpanTotal::from(jiff::Unit::Second).days_are_24_hours())
        .ok()?;
    let with = |year: f64, month: f64| rest + (years * year + months * month) * DAY as f64;
    Length::between(with(365.0, 28.0), with(366.0, 31.0), None)
}

/// English words with just one length in them, such as `after 48 hours`, `2h` or `one week`.
fn in_words(text: &str) -> Option<Length> {
    let (text, mut words) = (text.to_lowercase(), Vec::new());
    for word in text.split([' ', '-', '(', ')']) {
        let (digits, letters) = word.split_at(word.find(char::is_alphabetic).unwrap_or(word.len()));
        words.extend([digits, letters].into_iter().filter(|part| !part.is_empty()));
    }
    let mut lengths = Vec::new();
    for pair in words.windows(2) {
        let spelt =
            NUMBERS.iter().position(|&word| word == pair[0]).map(|index| index as f64 + 1.0);
        let number = spelt.or(pair[0].parse().ok());
        if let Some((number, (low, high))) = number.zip(unit(pair[1])) {
            let [low, high] = [low, high].map(|seconds| number * seconds as f64);
            lengths.push(Length::between(low, high, Some("its length, from the timer's words"))?);
        }
    }
    lengths.pop().filter(|_| lengths.is_empty())
}

/// Its fewest and most seconds.
fn unit(word: &str) -> Option<(i64, i64)> {
    Some(match word.trim_end_matches(|c: char| c == 's' || c.is_ascii_punctuation()) {
        "sec" | "second" => (1, 1),
        "min" | "minute" => (60, 60),
        "h" | "hr" | "hour" => (3600, 3600),
        "d" | "day" => (DAY, DAY),
        "week" => (7 * DAY, 7 * DAY),
        "month" => (28 * DAY, 31 * DAY),
        "year" => (365 * DAY, 366 * DAY),
        _ => return None,
    })
}
