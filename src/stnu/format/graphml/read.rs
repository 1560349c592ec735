//! What the edges of a GraphML file mean: constraints, the two halves of links, and waits.

use super::xml::{self, Document, EdgeElement};
use crate::source::Span;
use crate::source::text::quote;
use crate::stnu::format::located::{Located, Wait};
use crate::stnu::format::reading::{Points, Read, integer, invalid, is_unbounded};
use crate::stnu::{Link, Point};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Case {
    Lower,
    Upper,
}

/// Such as `UC(C):-5`.
#[derive(Clone, Copy)]
struct CaseLabel {
    case: Case,
    point: Point,
    weight: i64,
}

/// One of the two `contingent` edges of a link.
#[derive(Clone, Copy)]
struct LinkHalf {
    from: Point,
    to: Point,
    value: Option<i64>,
    label: Option<CaseLabel>,
    span: Span,
}

fn case_label(text: &str, points: &mut Points, span: Span) -> Read<CaseLabel> {
    let parts =
        text.split_once('(').and_then(|(case, rest)| Some((case.trim(), rest.rsplit_once("):")?)));
    let (case, (point, weight)) = match parts {
        Some(("LC", rest)) => (Case::Lower, rest),
        Some(("UC", rest)) => (Case::Upper, rest),
        _ => {
            let message = format!("{} is not of the form `LC(C):2` or `UC(C):-5`", quote(text));
            return invalid(message, span);
        }
    };
    Ok(CaseLabel { case, weight: integer(weight.trim(), span)?, point: points.get(point, span)? })
}

pub fn read(text: &str) -> Read<Located> {
    let Document { mut points, edges, defaults, .. } = xml::scan(text)?;
    let mut located = Located::default();
    let mut halves: FxHashMap<(Point, Point), LinkHalf> = FxHashMap::default();
    let mut waits = Vec::new();
    for &EdgeElement { ref source, ref target, ref data, span } in &edges {
        let (from, to) = (points.get(source, span)?, points.get(target, span)?);
        let kind = data.kind.as_deref().or(defaults.kind.as_deref()).unwrap_or("");
        let value = match data.value.as_deref().or(defaults.value.as_deref()) {
            Some(value) if !value.is_empty() && !is_unbounded(value) => Some(integer(value, span)?),
            _ => None,
        };
        let label = match data.label.as_deref().or(defaults.label.as_deref()) {
            None | Some("") => None,
            Some(label) => Some(case_label(label, &mut points, span)?),
        };

        if kind == "contingent" {
            if let Some(label) = label
                && label.point != if label.case == Case::Upper { from } else { to }
            {
                return invalid("this label does not name the link's contingent point", span);
            }
            let half = LinkHalf { from, to, value, label, span };
            if let Some(other) = halves.remove(&(to, from)) {
                join(other, half, &mut located)?;
            } else if halves.insert((from, to), half).is_some() {
                return invalid("a second `contingent` edge in the same direction", span);
            }
            continue;
        }
        if label.is_some_and(|label| label.case == Case::Lower) {
            return invalid("only a `contingent` edge can have a lower-case label", span);
        }
        if !matches!(kind, "" | "requirement" | "normal" | "constraint" | "derived" | "internal") {
            return invalid(format!("{} is not a type of edge", quote(kind)), span);
        }
        if let Some(weight) = value {
            located.edge(from, to, weight, span);
        }
        if let Some(CaseLabel { point: end, weight, .. }) = label {
            waits.push(Wait { from, to, end, weight, span });
        }
    }
    if let Some(span) = halves.values().map(|half| half.span).min() {
        return invalid("this `contingent` edge has no partner in the other direction", span);
    }
    located.add_waits(&waits)?;
    Ok(located.with_points(points))
}

fn join(first: LinkHalf, second: LinkHalf, located: &mut Located) -> Read<()> {
    let first_is_forward = match (first.label, second.label) {
        (Some(one), Some(other)) if one.case == other.case => {
            return invalid("a link needs one `LC` and one `UC` label", second.span);
        }
        (Some(label), _) => label.case == Case::Lower,
        (_, Some(label)) => label.case == Case::Upper,
        (None, None) => first.value >= second.value,
    };
    let (forward, back) = if first_is_forward { (first, second) } else { (second, first) };
    let low = forward.label.map(|label| label.weight).or(back.value.map(|value| -value));
    let high = back.label.map(|label| -label.weight).or(forward.value);
    let (Some(low), Some(high)) = (low, high) else {
        return invalid("this contingent link lacks one of its bounds", first.span);
    };
    located
        .link(Link { start: forward.from, end: forward.to, low, high }, [forward.span, back.span]);
    // A value beside a label may say more than the link does.
    for (half, implied) in [(forward, high), (back, -low)] {
        if let Some(value) = half.value
            && value < implied
        {
            located.edge(half.from, half.to, value, half.span);
        }
    }
    Ok(())
}
