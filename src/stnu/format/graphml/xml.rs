//! From XML to the nodes and edges that it lists, whose data are still text.

use crate::source::Span;
use crate::stnu::format::reading::{Points, Read, invalid};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// Data of conditional networks. Ignoring it would drop constraints.
const CONDITIONAL: [&str; 5] = [
    "LabeledValues",
    "UpperCaseLabeledValues",
    "LowerCaseLabeledValues",
    "LowerCaseLabeledValue",
    "Obs",
];

/// The data that an edge can carry.
#[derive(Default)]
pub struct EdgeData<'a> {
    pub kind: Option<Cow<'a, str>>,
    pub value: Option<Cow<'a, str>>,
    pub label: Option<Cow<'a, str>>,
}

impl<'a> EdgeData<'a> {
    fn field(&mut self, key: &str) -> Option<&mut Option<Cow<'a, str>>> {
        match key {
            "Type" => Some(&mut self.kind),
            "Value" => Some(&mut self.value),
            "LabeledValue" => Some(&mut self.label),
            _ => None,
        }
    }
}

pub struct EdgeElement<'a> {
    pub source: Cow<'a, str>,
    pub target: Cow<'a, str>,
    pub data: EdgeData<'a>,
    pub span: Span,
}

#[derive(Default)]
pub struct Document<'a> {
    pub points: Points<'a>,
    pub edges: Vec<EdgeElement<'a>>,
    /// The names of keys whose `id` is something else.
    aliases: FxHashMap<Cow<'a, str>, Cow<'a, str>>,
    pub defaults: EdgeData<'a>,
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

pub fn scan(text: &str) -> Read<Document<'_>> {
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
                        document.edges.push(EdgeElement {
                            source,
                            target,
                            data: EdgeData::default(),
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
                    "default" => {
                        if let Some(default) = document.defaults.field(&key) {
                            *default = Some(trimmed(content.clone()));
                        }
                    }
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
        if in_edge
            && let Some(edge) = self.edges.last_mut()
            && let Some(field) = edge.data.field(key)
        {
            if field.replace(value).is_some() {
                return invalid(format!("this edge has `{key}` twice"), edge.span);
            }
        } else if CONDITIONAL.contains(&key) && !value.trim_matches(['{', '}', ' ']).is_empty() {
            let message =
                format!("`{key}` belongs to a conditional network, and polc reads only STNUs");
            return invalid(message, span);
        }
        Ok(())
    }
}
