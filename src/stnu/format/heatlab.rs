//! HEATlab's JSON. Its decimals are read as text and rounded to millionths, never as floats.

use super::located::Located;
use super::named::{Distance, Named, distances};
use super::reading::{Points, Read, invalid, span_of, too_heavy};
use crate::source::text::quote;
use crate::source::{Source, Span};
use crate::stnu::{Edge, Link, Point};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::borrow::Cow;

const DECIMALS: u32 = 6;

#[derive(Deserialize)]
#[serde(expecting = "a network")]
struct JsonFile<'a> {
    #[serde(borrow, default)]
    nodes: Vec<&'a RawValue>,
    #[serde(borrow)]
    constraints: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node")]
struct JsonNode<'a> {
    #[serde(borrow)]
    node_id: &'a RawValue,
    min_domain: Option<&'a RawValue>,
    max_domain: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a constraint")]
struct JsonConstraint<'a> {
    #[serde(borrow)]
    first_node: &'a RawValue,
    second_node: &'a RawValue,
    min_duration: &'a RawValue,
    max_duration: &'a RawValue,
    #[serde(rename = "type")]
    kind: String,
}

/// `second - first` lies within the bounds, which are in millionths.
struct Range {
    ends: (Point, Point),
    bounds: [Option<i128>; 2],
    contingent: bool,
    span: Span,
}

fn parse<'a, T: Deserialize<'a>>(part: &'a str, text: &str) -> Read<T> {
    serde_json::from_str(part).or_else(|error| {
        let line = Source::new("", part.to_owned()).line_range(error.line().saturating_sub(1));
        let at = text.floor_char_boundary(
            span_of(part, text).start as usize + line.start + error.column().saturating_sub(1),
        );
        let message = error.to_string();
        invalid(
            format!("not a network in JSON: {}", message.split(" at line ").next().unwrap_or("")),
            Span::new(0, at, at),
        )
    })
}

fn unquoted(value: &RawValue) -> &str {
    value.get().trim_matches('"')
}

/// A bound in millionths, or nothing if it is the infinity with this `sign`.
fn bound(value: Option<&RawValue>, sign: &str, text: &str) -> Read<Option<i128>> {
    let Some(value) = value else { return Ok(None) };
    let (word, span) = (unquoted(value), span_of(value.get(), text));
    if matches!(word.strip_prefix(sign), Some("inf" | "Infinity")) {
        return Ok(None);
    }
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let (negative, size) =
        mantissa.strip_prefix('-').map_or((false, mantissa), |size| (true, size));
    let (whole, fraction) = size.split_once('.').unwrap_or((size, ""));
    let digits: Option<Vec<u32>> =
        whole.chars().chain(fraction.chars()).map(|digit| digit.to_digit(10)).collect();
    let (Some(digits), Ok(exponent), false) = (digits, exponent.parse::<i16>(), whole.is_empty())
    else {
        return invalid(format!("{} is not a number or `\"{sign}inf\"`", quote(word)), span);
    };
    let kept = usize::try_from(whole.len() as i64 + i64::from(exponent) + i64::from(DECIMALS)).ok();
    let digit = |index: usize| i128::from(digits.get(index).copied().unwrap_or(0));
    let size = (0..kept.unwrap_or(0)).try_fold(0, |size: i128, index| {
        Some(size * 10 + digit(index)).filter(|&size| size < 1 << 100)
    });
    let size = size.ok_or_else(|| too_heavy(span))?
        + i128::from(kept.is_some_and(|kept| digit(kept) >= 5));
    Ok(Some(if negative { -size } else { size }))
}

pub fn read(text: &str) -> Read<Located> {
    let file: JsonFile = parse(text, text)?;
    let (mut points, mut ranges) = (Points::default(), Vec::new());
    // JsonNode 0 need not be declared.
    let zero = points.declare(Cow::Borrowed("0"), Span::default())?;
    for raw in file.nodes {
        let (node, span): (JsonNode, _) = (parse(raw.get(), text)?, span_of(raw.get(), text));
        let point = if unquoted(node.node_id) == "0" {
            zero
        } else {
            points.declare(Cow::Borrowed(unquoted(node.node_id)), span)?
        };
        ranges.push(Range {
            ends: (zero, point),
            bounds: [bound(node.min_domain, "-", text)?, bound(node.max_domain, "", text)?],
            contingent: false,
            span,
        });
    }
    for raw in file.constraints {
        let (constraint, span): (JsonConstraint, _) =
            (parse(raw.get(), text)?, span_of(raw.get(), text));
        let ends = (
            points.get(unquoted(constraint.first_node), span)?,
            points.get(unquoted(constraint.second_node), span)?,
        );
        let bounds = [
            bound(Some(constraint.min_duration), "-", text)?,
            bound(Some(constraint.max_duration), "", text)?,
        ];
        if !matches!(constraint.kind.as_str(), "stc" | "stcu") {
            return invalid(
                format!("a constraint's type is `stc` or `stcu`, not {}", quote(&constraint.kind)),
                span,
            );
        }
        ranges.push(Range { ends, bounds, contingent: constraint.kind == "stcu", span });
    }

    let divides_all = |&power: &u32| {
        ranges
            .iter()
            .flat_map(|range| range.bounds)
            .flatten()
            .all(|bound| bound % 10i128.pow(power) == 0)
    };
    let spare = (0..=DECIMALS).rev().find(divides_all).unwrap_or(0);
    let mut located = Located::default();
    located.named.decimals = DECIMALS - spare;
    for Range { ends: (start, end), bounds, contingent, span } in ranges {
        let [low, high] = bounds.map(|bound| {
            bound.map(|bound| {
                (bound / 10i128.pow(spare)).clamp(-i128::from(i64::MAX), i64::MAX.into()) as i64
            })
        });
        match (contingent, low, high) {
            (true, Some(low), Some(high)) => {
                located.link(Link { start, end, low, high }, [span; 2])
            }
            (true, ..) => return invalid("a contingent link needs finite bounds", span),
            (false, ..) => {
                if let Some(high) = high {
                    located.edge(start, end, high, span);
                }
                if let Some(low) = low {
                    located.edge(end, start, -low, span);
                }
            }
        }
    }
    Ok(located.with_points(points))
}

/// The origin is node 0. The format does not put other nodes after it, so constraints say that.
pub fn write(named: &Named) -> String {
    let network = &named.network;
    let id = |point: Point| match network.origin {
        Some(origin) if point == origin => 0,
        Some(origin) if point > origin => point,
        _ => point + 1,
    };
    let others =
        |origin: Point| {
            (0..network.points as Point)
                .filter(move |&point| point != origin)
                .map(move |from| Edge { from, to: origin, weight: 0 })
        };
    let edges = network.edges.iter().copied().chain(network.origin.into_iter().flat_map(others));
    let ranges = distances(edges.map(|edge| Edge { from: id(edge.from), to: id(edge.to), ..edge }));
    let constraint = |(first, second): (Point, Point),
                      kind: &str,
                      low: Option<i64>,
                      high: Option<i64>| {
        let [low, high] = [(low, "\"-inf\""), (high, "\"inf\"")].map(|(bound, infinite)| {
            bound.map_or(infinite.to_owned(), |bound| named.number(bound))
        });
        format!(
            "\n    {{\"first_node\": {first}, \"second_node\": {second}, \"type\": \"{kind}\", \"min_duration\": {low}, \"max_duration\": {high}}}"
        )
    };
    let links = network.links.iter().map(|link| {
        constraint((id(link.start), id(link.end)), "stcu", Some(link.low), Some(link.high))
    });
    let edges =
        ranges.into_iter().map(|(ends, Distance { low, high })| constraint(ends, "stc", low, high));
    let nodes = (0..).zip(&named.names).map(|(point, name)| {
        format!(
            "\n    {{\"node_id\": {}, \"name\": {}}}",
            id(point),
            serde_json::Value::from(name.as_str())
        )
    });
    format!(
        "{{\n  \"nodes\": [{}\n  ],\n  \"constraints\": [{}\n  ]\n}}\n",
        nodes.collect::<Vec<_>>().join(","),
        links.chain(edges).collect::<Vec<_>>().join(",")
    )
}
