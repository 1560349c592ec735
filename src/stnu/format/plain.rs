//! The plain text format: seven sections, each after a `#` line whose wording varies.

use super::portable::Portable;
use super::{Located, Points, Read, integer, invalid, span_of};
use crate::source::Span;
use crate::source::text::quote;
use crate::stnu::Link;
use std::borrow::Cow;
use std::fmt::Write;

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty())
}

/// Whether the first line that is not a heading names a kind of network.
pub fn is_plain(text: &str) -> bool {
    lines(text)
        .find(|line| !line.starts_with('#'))
        .is_some_and(|kind| kind.len() <= 6 && kind.to_ascii_uppercase().contains("STN"))
}

/// The words of a line; one in single quotes may hold spaces.
fn words(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while !line.is_empty() {
        let (word, rest) = match line.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) {
            Some(quoted) => quoted,
            None => line.split_once(char::is_whitespace).unwrap_or((line, "")),
        };
        words.push(word);
        line = rest.trim_start();
    }
    words
}

pub fn read(text: &str) -> Read<Located> {
    let span = |part: &str| span_of(part, text);
    let end = Span::new(0, text.trim_end().len(), text.trim_end().len());
    let mut lines = lines(text).peekable();
    let mut value = || {
        lines
            .find(|line| !line.starts_with('#'))
            .map_or_else(|| invalid("the file ends inside its header", end), Ok)
    };
    let kind = value()?;
    if !kind.eq_ignore_ascii_case("STNU") {
        return invalid(format!("polc reads STNUs, and this is a {}", quote(kind)), span(kind));
    }
    let counts = [value()?, value()?, value()?];

    let (mut points, mut located) = (Points::default(), Located::default());
    while lines.next_if(|line| line.starts_with('#')).is_some() {}
    while let Some(line) = lines.next_if(|line| !line.starts_with('#')) {
        words(line)
            .into_iter()
            .try_for_each(|name| points.declare(Cow::Borrowed(name), span(name)).map(drop))?;
    }
    let declared = points.names.len();
    for line in lines.filter(|line| !line.starts_with('#')) {
        let mut point = |name: &str| points.get(name, span(name));
        let number = |word: &str| integer(word, span(word));
        match words(line)[..] {
            [from, weight, to] => {
                located.edge(point(from)?, point(to)?, number(weight)?, span(line))
            }
            [start, low, high, end] => located.link(
                Link {
                    start: point(start)?,
                    end: point(end)?,
                    low: number(low)?,
                    high: number(high)?,
                },
                [span(line); 2],
            ),
            _ => return invalid("expected an edge `X 5 Y` or a link `A 1 3 C`", span(line)),
        }
    }

    // A file that was cut short would otherwise pass for a smaller, and perhaps controllable, network.
    let network = &located.named.network;
    for (count, (found, what)) in counts.into_iter().zip([
        (declared, "points"),
        (network.edges.len(), "edges"),
        (network.links.len(), "links"),
    ]) {
        if integer(count, span(count))? > found as i64 {
            return invalid(
                format!("the header counts {count} {what}, but the file has only {found}"),
                span(count),
            );
        }
    }
    Ok(located.with_points(points))
}

pub fn write(portable: &Portable) -> String {
    let Portable { network, names, .. } = portable;
    // CSTNU Tool takes no comment, but it reads only the start of each heading.
    let remark = portable.remark().map_or_else(String::new, |remark| format!(" ({remark})"));
    let mut out = format!("# KIND OF NETWORK{remark}\nSTNU\n");
    for (heading, count) in [
        ("Time-Points", names.len()),
        ("Ordinary Edges", network.edges.len()),
        ("Contingent Links", network.links.len()),
    ] {
        let _ = writeln!(out, "# Num {heading}\n{count}");
    }
    let _ = writeln!(out, "# Time-Point Names\n{}\n# Ordinary Edges", names.join(" "));
    for edge in &network.edges {
        let _ = writeln!(
            out,
            "{} {} {}",
            names[edge.from as usize], edge.weight, names[edge.to as usize]
        );
    }
    out.push_str("# Contingent Links\n");
    for link in &network.links {
        let _ = writeln!(
            out,
            "{} {} {} {}",
            names[link.start as usize], link.low, link.high, names[link.end as usize]
        );
    }
    out
}
