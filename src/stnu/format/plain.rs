//! The plain text format: sections, each after a `#` line whose wording varies.
//!
//! They hold the kind of network; the counts of points, edges, links and perhaps waits; the names;
//! and then the constraints, which are told apart by their form.

use super::located::{Located, Wait};
use super::portable::Portable;
use super::reading::{Points, Read, integer, invalid, is_unbounded, span_of};
use crate::source::Span;
use crate::source::text::quote;
use crate::stnu::Link;
use std::borrow::Cow;
use std::fmt::Write;

/// The lines that are not empty, comments or rules.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.split(['\n', '\r']).map(str::trim);
    lines.filter(|line| !line.is_empty() && !is_comment(line))
}

fn is_comment(line: &str) -> bool {
    line.starts_with(';') || line.starts_with("--") || line.starts_with("==")
}

fn is_heading(line: &str) -> bool {
    line.starts_with('#')
}

/// Whether the text starts with a heading, and the line under it names a kind of network.
pub fn is_plain(text: &str) -> bool {
    let mut lines = lines(text);
    lines.next().is_some_and(is_heading)
        && lines
            .find(|line| !is_heading(line))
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
    let value = |lines: &mut dyn Iterator<Item = _>| {
        for line in lines {
            if !is_heading(line) {
                return Ok(line);
            }
        }
        invalid("the file ends inside its header", end)
    };
    let kind = value(&mut lines)?;
    if !kind.eq_ignore_ascii_case("STNU") {
        return invalid(format!("polc reads STNUs, and this is a {}", quote(kind)), span(kind));
    }
    let mut counts = vec![value(&mut lines)?, value(&mut lines)?, value(&mut lines)?];
    // A point may be named by a number, so only its heading tells a fourth count from the names.
    while let Some(heading) = lines.next_if(|line| is_heading(line)) {
        if counts.len() == 3
            && heading.to_ascii_lowercase().contains("waits")
            && let Some(count) = lines.next_if(|line| line.parse::<u64>().is_ok())
        {
            counts.push(count);
        }
    }

    let (mut points, mut located, mut waits) = (Points::default(), Located::default(), Vec::new());
    while let Some(line) = lines.next_if(|line| !is_heading(line)) {
        for name in words(line) {
            points.declare(Cow::Borrowed(name), span(name))?;
        }
    }
    let declared = points.names.len();
    let mut unbounded_edges = 0;
    for line in lines.filter(|line| !is_heading(line)) {
        let mut point = |name: &str| points.get(name, span(name));
        let number = |word: &str| integer(word, span(word));
        match words(line)[..] {
            [from, weight, to] => {
                let (from, to) = (point(from)?, point(to)?);
                if let Some((end, weight)) = weight.rsplit_once(':') {
                    let end = point(end.trim_matches('\''))?;
                    waits.push(Wait { from, to, end, weight: number(weight)?, span: span(line) });
                } else if is_unbounded(weight) {
                    unbounded_edges += 1;
                } else {
                    located.edge(from, to, number(weight)?, span(line));
                }
            }
            [start, low, high, end] => {
                let (start, end) = (point(start)?, point(end)?);
                let link = Link { start, end, low: number(low)?, high: number(high)? };
                located.link(link, [span(line); 2]);
            }
            _ => {
                let forms = "expected an edge `X 5 Y`, a link `A 1 3 C` or a wait `X C:-2 A`";
                return invalid(forms, span(line));
            }
        }
    }

    // A file that was cut short would otherwise pass for a smaller, and perhaps controllable, network.
    let network = &located.named.network;
    for (count, (found, what)) in counts.into_iter().zip([
        (declared, "points"),
        (network.edges.len() + unbounded_edges, "edges"),
        (network.links.len(), "links"),
        (waits.len(), "waits"),
    ]) {
        if integer(count, span(count))? > found as i64 {
            return invalid(
                format!("the header counts {count} {what}, but the file has only {found}"),
                span(count),
            );
        }
    }
    located.add_waits(&waits)?;
    Ok(located.with_points(points))
}

pub fn write(portable: &Portable) -> String {
    let Portable { network, names, .. } = portable;
    // CSTNU Tool reads only the start of each heading.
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
