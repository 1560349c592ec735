//! Users' words and polc's messages as HTML.

use crate::calendar::duration::show;
use crate::program::{PointId, PointKind, Workflow};
use crate::source::text::{escape_markup as escape, on_one_line, shorten};
use crate::syntax::ast::{Range, Side};

/// A name may be drawn many times, and a longer one is no longer read as a name.
const NAME_CHARS: usize = 120;

/// A name that keeps its own direction of writing, and lends it to nothing around it.
pub fn name(name: &str) -> String {
    format!("<bdi>{}</bdi>", bare_name(name))
}

/// A name for an element that holds nothing else.
pub fn bare_name(name: &str) -> String {
    escape(&shorten(name, NAME_CHARS))
}

/// A point as the language writes it.
pub fn point(workflow: &Workflow, point: PointId) -> String {
    match side(workflow, point) {
        Some(side) => format!("{}({})", side.word(), name(workflow.owner_name(point))),
        None => "origin".to_owned(),
    }
}

/// Nothing for the origin.
pub fn side(workflow: &Workflow, point: PointId) -> Option<Side> {
    match workflow.point(point).kind {
        PointKind::Origin => None,
        PointKind::Task(_, side) | PointKind::Await(_, side) | PointKind::Block(_, side) => {
            Some(side)
        }
    }
}

/// A message, with what it has in backticks set as code.
pub fn prose(text: &str) -> String {
    let mut html = String::new();
    for (index, part) in text.split('`').map(escape).enumerate() {
        html += &if index % 2 == 1 { format!("<code dir=\"auto\">{part}</code>") } else { part };
    }
    html
}

/// Text that reads from left to right. Words that do not are set apart, or they would pull the
/// brackets and numbers beside them into their own order.
pub fn code(text: &str) -> String {
    let (mut html, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(is_right_to_left) {
        let (before, from) = rest.split_at(start);
        let end = if before.ends_with('"') {
            from.find('"')
        } else {
            from.find(|c| c != ' ' && !is_right_to_left(c))
        };
        let length = end.unwrap_or(from.len());
        let words = from[..length].trim_end();
        html += &format!("{}<bdi>{}</bdi>", escape(before), escape(words));
        rest = &from[words.len()..];
    }
    html + &escape(rest)
}

fn is_right_to_left(c: char) -> bool {
    matches!(
        c,
        '\u{590}'..='\u{8FF}'
            | '\u{FB1D}'..='\u{FDFF}'
            | '\u{FE70}'..='\u{FEFC}'
            | '\u{10800}'..='\u{10FFF}'
            | '\u{1E800}'..='\u{1EFFF}'
    )
}

/// A few words of the source, on one line.
pub fn quotation(text: &str) -> String {
    code(&shorten(&on_one_line(text), 80))
}

pub fn range(range: Range) -> String {
    range_in(range, show)
}

pub fn range_in(range: Range, show: impl Fn(i64) -> String) -> String {
    match (range.low, range.high) {
        (Some(low), Some(high)) if low == high => show(low),
        (Some(low), Some(high)) => format!("{} – {}", show(low), show(high)),
        (Some(low), None) => format!("≥ {}", show(low)),
        (None, Some(high)) => format!("≤ {}", show(high)),
        (None, None) => "any time".to_owned(),
    }
}

/// A line of signs, each with what it means.
pub fn legend(keys: &[(String, &str)]) -> String {
    let mut html = String::from("<ul class=\"legend\">");
    for (sign, meaning) in keys {
        html += &format!("<li>{sign}{meaning}</li>");
    }
    html + "</ul>\n"
}

/// A remark in place of a drawing, or beside one.
pub fn remark(html: &str) -> String {
    format!("<p class=\"quiet\">{html}</p>\n")
}
