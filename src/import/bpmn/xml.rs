//! XML as a tree of the elements whose namespace matters here. No entity is expanded but XML's own
//! five, and nothing that the file refers to is opened.

use super::refusal::{Refusable, invalid};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, ResolveResult};
use quick_xml::{NsReader, XmlVersion};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// That of an attribute without a prefix.
    None,
    Bpmn,
    /// The extensions of Activiti, Camunda, Flowable and their kin.
    Engine,
    Bimp,
    Bpsim,
    Other,
}

impl Space {
    fn of(resolved: &ResolveResult) -> Self {
        const ENGINES: [&str; 6] = [
            "activiti.org/bpmn",
            "camunda.org/schema/1.0/bpmn",
            "camunda.org/schema/zeebe/1.0",
            "flowable.org/bpmn",
            "operaton.org/schema/1.0/bpmn",
            "cibseven.org/schema/1.0/bpmn",
        ];
        let address = match resolved {
            ResolveResult::Bound(namespace) => namespace.0,
            ResolveResult::Unbound => return Self::None,
            ResolveResult::Unknown(_) => return Self::Other,
        };
        let address = address.split_once("://").map_or(address, |(_, rest)| rest);
        match address.trim_start_matches("www.").trim_end_matches('/') {
            "omg.org/spec/BPMN/20100524/MODEL" | "schema.omg.org/spec/BPMN/2.0" => Self::Bpmn,
            address if ENGINES.contains(&address) => Self::Engine,
            address if address.starts_with("qbp-simulator.com/") => Self::Bimp,
            address if address.starts_with("bpsim.org/schemas/") => Self::Bpsim,
            _ => Self::Other,
        }
    }
}

#[derive(Debug)]
pub struct Element {
    pub space: Space,
    pub name: String,
    attributes: Vec<(Space, String, String)>,
    pub text: String,
    pub children: Vec<Element>,
    /// Its start tag.
    pub span: Span,
}

impl Element {
    /// Empty if there is none.
    pub fn get(&self, name: &str) -> &str {
        self.get_in(Space::None, name)
    }

    pub fn get_in(&self, space: Space, name: &str) -> &str {
        let found = self.attributes.iter().find(|it| it.0 == space && it.1 == name);
        found.map_or("", |it| it.2.trim())
    }

    pub fn is_set(&self, name: &str) -> bool {
        matches!(self.get(name), "true" | "1")
    }

    /// The children of that name in its own namespace.
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Element> {
        self.children.iter().filter(move |child| child.space == self.space && child.name == name)
    }

    pub fn first(&self, name: &'static str) -> Option<&Element> {
        self.all(name).next()
    }

    /// The elements of that name at any depth, in the file's order.
    pub fn find(&self, space: Space, name: &str) -> Vec<&Element> {
        let (mut found, mut waiting) = (Vec::new(), vec![self]);
        while let Some(element) = waiting.pop() {
            if element.space == space && element.name == name {
                found.push(element);
            }
            waiting.extend(element.children.iter().rev());
        }
        found
    }
}

/// A reference without its prefix. An id has no colon in it, but some tools do not know that.
pub fn unprefixed(reference: &str) -> &str {
    reference.trim().rsplit(':').next().unwrap_or("")
}

fn malformed(what: impl std::fmt::Display, span: Span) -> Box<Diagnostic> {
    let message = format!("this is not well-formed XML: {what}");
    invalid(message, span, "here", "export the diagram again from the modelling tool")
}

/// The root element.
pub fn parse(text: &str) -> Refusable<Element> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let start = text.floor_char_boundary(reader.buffer_position() as usize);
        let event = reader.read_event();
        let end = text.ceil_char_boundary(reader.buffer_position() as usize);
        let span = Span::new(0, start, end);
        let content = match event.map_err(|error| malformed(error, span))? {
            Event::Start(_) if open.len() == limits::DIAGRAM_DEPTH => {
                return Err(Diagnostic::limit("levels of XML", limits::DIAGRAM_DEPTH, span).into());
            }
            Event::Start(tag) => {
                open.push(element(&tag, reader.resolver(), span)?);
                continue;
            }
            Event::End(_) => {
                let Some(closed) = open.pop() else { return Err(malformed("a stray tag", span)) };
                let Some(parent) = open.last_mut() else { return Ok(closed) };
                if closed.space != Space::Other {
                    parent.children.push(closed);
                }
                continue;
            }
            Event::Eof => {
                let span = open.last().map_or(span, |element| element.span);
                return Err(malformed("the file ends before its tags are closed", span));
            }
            Event::Text(_) => text[span.range()].into(),
            Event::CData(data) => data.into_inner(),
            Event::GeneralRef(_) => {
                let written = &text[span.range()];
                quick_xml::escape::unescape(written).unwrap_or(written.into())
            }
            _ => continue,
        };
        if let Some(element) = open.last_mut()
            && element.children.is_empty()
        {
            element.text += &content;
        }
    }
}

fn element(tag: &BytesStart, resolver: &NamespaceResolver, span: Span) -> Refusable<Element> {
    let (space, name) = resolver.resolve_element(tag.name());
    let (space, name) = (Space::of(&space), name.into_inner().to_owned());
    let mut attributes = Vec::new();
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|_| malformed("an attribute cannot be read", span))?;
        let (owner, key) = resolver.resolve_attribute(attribute.key);
        let (owner, key) = (Space::of(&owner), key.into_inner());
        if space == Space::Other || owner == Space::Other {
            continue;
        }
        let Ok(value) = attribute.normalized_value(XmlVersion::Implicit1_0) else {
            let message = format!("{} has an `&` that stands for no character", quote(key));
            let help = "write the text itself, with `&amp;` for `&`; polc expands no entities";
            return Err(invalid(message, span, "in this tag", help));
        };
        attributes.push((owner, key.to_owned(), value.into_owned()));
    }
    Ok(Element { space, name, attributes, text: String::new(), children: Vec::new(), span })
}
