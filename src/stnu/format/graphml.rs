//! CSTNU Tool's GraphML.

use super::portable::Portable;
use super::{Located, Points, Read, Wait, integer, invalid, is_unbounded};
use crate::source::Span;
use crate::source::text::quote;
use crate::stnu::{Link, Point};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::fmt::Write;

/// The data that an edge can carry, in the order of [`Written::data`].
const KEYS: [&str; 3] = ["Type", "Value", "LabeledValue"];
/// Data of conditional networks. Ignoring it would drop constraints.
const CONDITIONAL: [&str; 5] = [
    "LabeledValues",
    "UpperCaseLabeledValues",
    "LowerCaseLabeledValues",
    "LowerCaseLabeledValue",
    "Obs",
];

/// An `edge` element.
struct Written<'a> {
    ends: [Cow<'a, str>; 2],
    data: [Option<Cow<'a, str>>; 3],
    span: Span,
}

#[derive(Default)]
struct Document<'a> {
    points: Points<'a>,
    edges: Vec<Written<'a>>,
    /// The names of keys whose `id` is something else.
    aliases: FxHashMap<Cow<'a, str>, Cow<'a, str>>,
    defaults: [Cow<'a, str>; 3],
    graphs: usize,
}

/// Some attributes of the start tag `tag`.
fn attributes<'a, const N: usize>(
    tag: &'a str,
    names: [&str; N],
    span: Span,
) -> Read<[Option<Cow<'a, str>>; N]> {
    let inner = tag[1..tag.len() - 1].trim_end_matches('/');
    let mut values = [const { None }; N];
    for attribute in
        Attributes::new(inner, inner.find(|c: char| c.is_ascii_whitespace()).unwrap_or(inner.len()))
            .with_checks(false)
    {
        let attribute = attribute
            .or_else(|_| invalid("this tag's attributes are not well-formed XML", span))?;
        if let Some(index) = names.iter().position(|&name| name == attribute.key.0) {
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .or_else(|error| invalid(format!("not well-formed XML: {error}"), span))?;
            if values[index].replace(value).is_some() {
                return invalid(format!("this tag has `{}` twice", names[index]), span);
            }
        }
    }
    Ok(values)
}

fn trimmed(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(text.trim()),
        Cow::Owned(text) => Cow::Owned(text.trim().to_owned()),
    }
}

fn scan(text: &str) -> Read<Document<'_>> {
    let (mut reader, mut document) = (Reader::from_str(text), Document::default());
    // The key of the latest `key` or `data`, and the text since the latest tag.
    let (mut key, mut content) = (Cow::Borrowed(""), Cow::Borrowed(""));
    let (mut depth, mut in_edge) = (0usize, false);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let span = Span::new(
            0,
            text.floor_char_boundary(start),
            text.ceil_char_boundary(reader.buffer_position() as usize),
        );
        let event =
            event.or_else(|error| invalid(format!("not well-formed XML: {error}"), span))?;
        let tag = &text[span.range()];
        match event {
            Event::Start(ref element) | Event::Empty(ref element) => {
                let opens = matches!(event, Event::Start(_));
                depth += usize::from(opens);
                content = Cow::Borrowed("");
                match element.local_name().into_inner() {
                    "data" => {
                        let [id] = attributes(tag, ["key"], span)?.map(Option::unwrap_or_default);
                        key = document.aliases.get(&id).cloned().unwrap_or(id);
                        if !opens {
                            document.data(&key, Cow::Borrowed(""), in_edge, span)?;
                        }
                    }
                    "edge" => {
                        let [Some(source), Some(target)] =
                            attributes(tag, ["source", "target"], span)?
                        else {
                            return invalid("an edge needs a `source` and a `target`", span);
                        };
                        document.edges.push(Written {
                            ends: [source, target],
                            data: [None, None, None],
                            span,
                        });
                        in_edge = opens;
                    }
                    "node" => {
                        let [Some(id)] = attributes(tag, ["id"], span)? else {
                            return invalid("a node needs an `id`", span);
                        };
                        document.points.declare(id, span)?;
                    }
                    "key" => {
                        let [id, name] = attributes(tag, ["id", "attr.name"], span)?;
                        key = name.clone().or(id.clone()).unwrap_or_default();
                        document.aliases.extend(id.zip(name));
                    }
                    "graph" if document.graphs > 0 => {
                        return invalid("a file holds one graph", span);
                    }
                    "graph" => document.graphs += 1,
                    _ => {}
                }
            }
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                match element.local_name().into_inner() {
                    "data" => {
                        document.data(&key, trimmed(std::mem::take(&mut content)), in_edge, span)?
                    }
                    "default" => KEYS
                        .iter()
                        .position(|name| *name == key)
                        .into_iter()
                        .for_each(|index| document.defaults[index] = trimmed(content.clone())),
                    "edge" => in_edge = false,
                    _ => {}
                }
            }
            Event::Text(_) if content.is_empty() => content = Cow::Borrowed(tag),
            Event::Text(_) => content.to_mut().push_str(tag),
            Event::CData(data) => content.to_mut().push_str(&data.into_inner()),
            Event::GeneralRef(_) => content
                .to_mut()
                .push_str(&quick_xml::escape::unescape(tag).unwrap_or(Cow::Borrowed(tag))),
            Event::Eof if depth > 0 => {
                return invalid("the file ends before its tags are closed", span);
            }
            Event::Eof if document.graphs == 0 => {
                return invalid("this XML holds no GraphML `graph`", Span::new(0, 0, 0));
            }
            Event::Eof => return Ok(document),
            _ => {}
        }
    }
}

impl<'a> Document<'a> {
    fn data(&mut self, key: &str, value: Cow<'a, str>, in_edge: bool, span: Span) -> Read<()> {
        match (KEYS.iter().position(|&name| name == key), self.edges.last_mut()) {
            (Some(index), Some(edge)) if in_edge && edge.data[index].is_some() => {
                return invalid(format!("this edge has `{key}` twice"), edge.span);
            }
            (Some(index), Some(edge)) if in_edge => edge.data[index] = Some(value),
            _ if CONDITIONAL.contains(&key) && !value.trim_matches(['{', '}', ' ']).is_empty() => {
                return invalid(
                    format!("`{key}` belongs to a conditional network, and polc reads only STNUs"),
                    span,
                );
            }
            _ => {}
        }
        Ok(())
    }
}

/// One of the two `contingent` edges of a link.
#[derive(Clone, Copy)]
struct Half {
    from: Point,
    to: Point,
    value: Option<i64>,
    /// Whether its label is upper-case, and its number.
    label: Option<(bool, i64)>,
    span: Span,
}

/// `UC(C):-5` as whether it is upper-case, the point, and the number.
fn label(text: &str, span: Span) -> Read<(bool, &str, i64)> {
    let parts =
        text.split_once('(').and_then(|(case, rest)| Some((case.trim(), rest.rsplit_once("):")?)));
    match parts {
        Some((case @ ("LC" | "UC"), (point, number))) => {
            Ok((case == "UC", point, integer(number.trim(), span)?))
        }
        _ => invalid(format!("{} is not of the form `LC(C):2` or `UC(C):-5`", quote(text)), span),
    }
}

pub fn read(text: &str) -> Read<Located> {
    let Document { mut points, edges, defaults, .. } = scan(text)?;
    let mut located = Located::default();
    let mut halves: FxHashMap<(Point, Point), Half> = FxHashMap::default();
    let mut waits = Vec::new();
    for Written { ends, data, span } in &edges {
        let (span, [kind, value, labelled]) =
            (*span, [0, 1, 2].map(|index| &**data[index].as_ref().unwrap_or(&defaults[index])));
        let (from, to) = (points.get(&ends[0], span)?, points.get(&ends[1], span)?);
        let value = if value.is_empty() || is_unbounded(value) {
            None
        } else {
            Some(integer(value, span)?)
        };
        let label = if labelled.is_empty() { None } else { Some(label(labelled, span)?) };
        match (kind, label) {
            ("contingent", Some((upper, point, _)))
                if points.get(point, span)? != if upper { from } else { to } =>
            {
                return invalid("this label does not name the link's contingent point", span);
            }
            ("contingent", _) => {
                let half = Half {
                    from,
                    to,
                    value,
                    label: label.map(|(upper, _, number)| (upper, number)),
                    span,
                };
                match halves.remove(&(to, from)) {
                    Some(other) => join(other, half, &mut located)?,
                    None if halves.insert((from, to), half).is_some() => {
                        return invalid("a second `contingent` edge in the same direction", span);
                    }
                    None => {}
                }
            }
            (
                "" | "requirement" | "normal" | "constraint" | "derived" | "internal",
                None | Some((true, ..)),
            ) => {
                value.into_iter().for_each(|weight| located.edge(from, to, weight, span));
                if let Some((_, point, number)) = label {
                    waits.push(Wait {
                        from,
                        to,
                        end: points.get(point, span)?,
                        weight: number,
                        span,
                    });
                }
            }
            (_, Some((false, ..))) => {
                return invalid("only a `contingent` edge can have a lower-case label", span);
            }
            _ => return invalid(format!("{} is not a type of edge", quote(kind)), span),
        }
    }
    if let Some(span) = halves.values().map(|half| half.span).min() {
        return invalid("this `contingent` edge has no partner in the other direction", span);
    }
    located.add_waits(&waits)?;
    Ok(located.with_points(points))
}

fn join(first: Half, second: Half, located: &mut Located) -> Read<()> {
    let first_is_forward = match (first.label, second.label) {
        (Some((one, _)), Some((other, _))) if one == other => {
            return invalid("a link needs one `LC` and one `UC` label", second.span);
        }
        (Some((upper, _)), _) => !upper,
        (_, Some((upper, _))) => upper,
        _ => first.value >= second.value,
    };
    let (forward, back) = if first_is_forward { (first, second) } else { (second, first) };
    let low = forward.label.map(|(_, number)| number).or(back.value.map(|value| -value));
    let high = back.label.map(|(_, number)| -number).or(forward.value);
    let (Some(low), Some(high)) = (low, high) else {
        return invalid("this contingent link lacks one of its bounds", first.span);
    };
    located
        .link(Link { start: forward.from, end: forward.to, low, high }, [forward.span, back.span]);
    for (half, implied) in [(forward, high), (back, -low)] {
        half.value
            .filter(|&value| value < implied)
            .into_iter()
            .for_each(|value| located.edge(half.from, half.to, value, half.span));
    }
    Ok(())
}

pub fn write(portable: &Portable) -> String {
    let Portable { network, names, .. } = portable;
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    portable.remark().iter().for_each(|remark| _ = writeln!(out, "<!-- {remark} -->"));
    out.push_str("<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns/graphml\">\n");
    let counts = [
        ("nContingent", network.links.len()),
        ("nEdges", network.edges.len() + 2 * network.links.len()),
        ("nVertices", names.len()),
    ];
    let keys = [
        ("NetworkType", "graph", "STNU"),
        ("x", "node", "0"),
        ("y", "node", "0"),
        ("Type", "edge", "requirement"),
        ("Value", "edge", ""),
        ("LabeledValue", "edge", ""),
    ];
    for (id, owner, default) in counts.map(|(id, _)| (id, "graph", "0")).into_iter().chain(keys) {
        let _ =
            writeln!(out, "<key id=\"{id}\" for=\"{owner}\"><default>{default}</default></key>");
    }
    let data =
        |key: &str, value: &dyn std::fmt::Display| format!("<data key=\"{key}\">{value}</data>");
    let _ = writeln!(out, "<graph edgedefault=\"directed\">\n{}", data("NetworkType", &"STNU"));
    counts.iter().for_each(|(key, count)| _ = writeln!(out, "{}", data(key, count)));
    for (index, name) in names.iter().enumerate() {
        let _ = writeln!(
            out,
            "<node id=\"{name}\">{}{}</node>",
            data("x", &(50 + 150 * (index % 10))),
            data("y", &(50 + 150 * (index / 10)))
        );
    }
    let mut number = 0;
    let mut edge = |from: Point, to: Point, kind: &str, value: String| {
        number += 1;
        let _ = writeln!(
            out,
            "<edge id=\"e{number}\" source=\"{}\" target=\"{}\">{}{value}</edge>",
            names[from as usize],
            names[to as usize],
            data("Type", &kind)
        );
    };
    for &Link { start, end, low, high } in &network.links {
        edge(
            start,
            end,
            "contingent",
            data("LabeledValue", &format!("LC({}):{low}", names[end as usize])),
        );
        edge(
            end,
            start,
            "contingent",
            data("LabeledValue", &format!("UC({}):{}", names[end as usize], -high)),
        );
    }
    network
        .edges
        .iter()
        .for_each(|given| edge(given.from, given.to, "requirement", data("Value", &given.weight)));
    out + "</graph>\n</graphml>\n"
}
