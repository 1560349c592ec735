//! BPMN's token game, read straight from the XML as a net with a place for each flow. It shares no
//! code with the importer. As there, an event that does not interrupt never happens, and one that
//! does comes when its activity is over, unless an end event in that throws it.

use super::net::Net;
use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};
use std::collections::HashMap;
use std::ops::Range;

#[derive(Default)]
pub struct Tag {
    name: String,
    attributes: HashMap<String, String>,
    pub children: Vec<Tag>,
    has_text: bool,
}

impl Tag {
    pub fn parse(text: &str) -> Self {
        let (mut reader, mut open) = (Reader::from_str(text), vec![Self::default()]);
        reader.config_mut().expand_empty_elements = true;
        loop {
            match reader.read_event().unwrap() {
                Event::Start(start) => {
                    let mut tag = Self {
                        name: start.local_name().into_inner().to_owned(),
                        ..Self::default()
                    };
                    for attribute in start.attributes().map(Result::unwrap) {
                        let value = attribute.normalized_value(XmlVersion::Implicit1_0).unwrap();
                        tag.attributes.insert(attribute.key.0.to_owned(), value.into_owned());
                    }
                    open.push(tag);
                }
                Event::End(_) => {
                    let tag = open.pop().unwrap();
                    open.last_mut().unwrap().children.push(tag);
                }
                Event::Text(text) => open.last_mut().unwrap().has_text |= !text.trim().is_empty(),
                Event::CData(_) => open.last_mut().unwrap().has_text = true,
                Event::Eof => return open.remove(0).children.remove(0),
                _ => {}
            }
        }
    }

    pub fn get(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", String::as_str)
    }

    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Tag> {
        self.children.iter().filter(move |child| child.name == name)
    }

    fn has(&self, name: &'static str) -> bool {
        self.all(name).next().is_some()
    }

    pub fn is_activity(&self) -> bool {
        ["ask", "Activity", "ubProcess", "transaction"].iter().any(|end| self.name.ends_with(end))
    }

    fn is_node(&self) -> bool {
        self.is_activity() || self.name.ends_with("Event") || self.name.ends_with("Gateway")
    }

    pub fn has_content(&self) -> bool {
        let is_plain =
            |event: &Tag| event.children.iter().all(|it| !it.name.ends_with("Definition"));
        let is_border = |it: &Tag| it.name == "startEvent" || it.name == "endEvent";
        self.children.iter().any(|it| it.is_node() && !(is_border(it) && is_plain(it)))
    }

    fn label(&self) -> String {
        let words: Vec<&str> = self.get("name").split_whitespace().collect();
        if words.is_empty() {
            self.get("id").to_owned()
        } else {
            words.join(" ").replace(char::is_control, "\u{FFFD}")
        }
    }

    /// The kind of exception that the event throws or catches, and which one.
    fn exception(&self) -> Option<(&str, &str)> {
        let kinds = ["errorEventDefinition", "escalationEventDefinition", "cancelEventDefinition"];
        let definition = self.children.iter().find(|it| kinds.contains(&it.name.as_str()))?;
        Some((&definition.name, definition.get("errorRef").max(definition.get("escalationRef"))))
    }
}

/// An exception on its way out of a scope: the transition that throws it, and what it is.
type Thrown<'t> = (usize, (&'t str, &'t str));

/// The flows and the places of one scope.
struct Scope<'t> {
    holder: &'t Tag,
    flows: Vec<(&'t Tag, usize)>,
    /// For each node, the place that has a token when it is done.
    done: HashMap<&'t str, usize>,
    thrown: Vec<Thrown<'t>>,
    terminations: Vec<usize>,
}

pub fn net_of(process: &Tag) -> Net {
    let mut net = Net::new();
    let (places, thrown) = scope(&mut net, process, 0);
    for (transition, (kind, _)) in thrown {
        if kind != "escalationEventDefinition" {
            net.transitions[transition].empties = places.clone().collect();
        }
    }
    net
}

/// The places inside it, and what it throws.
fn scope<'t>(net: &mut Net, holder: &'t Tag, first: usize) -> (Range<usize>, Vec<Thrown<'t>>) {
    let start = net.count_places();
    let nodes: Vec<&Tag> = holder.children.iter().filter(|it| it.is_node()).collect();
    let flows = holder.all("sequenceFlow").map(|flow| (flow, net.place())).collect();
    let done = nodes.iter().map(|node| (node.get("id"), net.place())).collect();
    let mut scope = Scope { holder, flows, done, thrown: Vec::new(), terminations: Vec::new() };
    let starts: Vec<&Tag> =
        holder.all("startEvent").filter(|it| !scope.leaving(it).is_empty()).collect();
    for start in &starts {
        net.add(&[first], &[scope.done[start.get("id")]]);
    }
    let (mut sources, mut inputs) = (Vec::new(), HashMap::new());
    for &node in &nodes {
        let mut own = scope.arriving(node.get("id"));
        let is_aside = node.name.ends_with("Event") && node.name != "intermediateCatchEvent"
            || node.get("triggeredByEvent") == "true"
            || node.get("isForCompensation") == "true";
        if own.is_empty() && starts.is_empty() && !is_aside {
            own.push(net.place());
            sources.push(own[0]);
        }
        inputs.insert(node.get("id"), own);
    }
    if starts.is_empty() {
        net.add(&[first], &sources);
    }
    let mut inner = HashMap::new();
    for &node in &nodes {
        let before = net.count_places();
        scope.arrive(net, node, &inputs[node.get("id")]);
        inner.insert(node.get("id"), before..net.count_places());
        scope.depart(net, node);
    }
    for join in nodes.iter().filter(|node| node.name == "inclusiveGateway") {
        scope.join_inclusively(net, join, &inputs, &inner);
    }
    let places = start..net.count_places();
    for transition in scope.terminations {
        net.transitions[transition].empties = places.clone().collect();
    }
    (places, scope.thrown)
}

fn subsets(all: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..1 << all.len()).map(|bits: usize| {
        (0..all.len()).filter(|it| bits >> it & 1 == 1).map(|it| all[it]).collect()
    })
}

impl<'t> Scope<'t> {
    fn arriving(&self, id: &str) -> Vec<usize> {
        self.flows.iter().filter(|it| it.0.get("targetRef") == id).map(|it| it.1).collect()
    }

    fn leaving(&self, node: &Tag) -> Vec<(&'t Tag, usize)> {
        self.flows.iter().copied().filter(|it| it.0.get("sourceRef") == node.get("id")).collect()
    }

    fn boundaries(&self, node: &Tag) -> Vec<&'t Tag> {
        let is_own = |it: &&Tag| {
            it.get("attachedToRef").rsplit(':').next() == node.get("id").rsplit(':').next()
        };
        let interrupts =
            |it: &&Tag| it.get("cancelActivity") != "false" && !it.has("compensateEventDefinition");
        self.holder.all("boundaryEvent").filter(is_own).filter(interrupts).collect()
    }

    fn arrive(&mut self, net: &mut Net, node: &'t Tag, inputs: &[usize]) {
        let done = self.done[node.get("id")];
        if node.is_activity() {
            return self.activity(net, node, inputs);
        }
        match node.name.as_str() {
            "parallelGateway" if !inputs.is_empty() => _ = net.add(inputs, &[done]),
            "inclusiveGateway" => {}
            "endEvent" => {
                for &input in inputs {
                    let transition = net.transitions.len();
                    net.add(&[input], &[]);
                    self.thrown.extend(node.exception().map(|exception| (transition, exception)));
                    self.terminations
                        .extend(node.has("terminateEventDefinition").then_some(transition));
                }
            }
            _ => {
                for &input in inputs {
                    net.add(&[input], &[done]);
                }
            }
        }
    }

    fn activity(&mut self, net: &mut Net, node: &'t Tag, inputs: &[usize]) {
        let (ready, over) = (net.place(), net.place());
        let mut boundaries = self.boundaries(node);
        for &input in inputs {
            net.add(&[input], &[ready]);
        }
        if node.has_content() {
            let (first, running) = (net.place(), net.place());
            net.add(&[ready], &[first, running]);
            let (places, thrown) = scope(net, node, first);
            net.add(&[running], &[over]).needs_empty = places.clone().chain([first]).collect();
            for (transition, (kind, which)) in thrown {
                let fits = |it: &&Tag| {
                    it.exception().is_some_and(|own| {
                        own.0 == kind && (own.1 == which || own.1.min(which).is_empty())
                    })
                };
                let Some(catcher) = self.boundaries(node).into_iter().find(fits) else {
                    self.thrown.push((transition, (kind, which)));
                    continue;
                };
                boundaries.retain(|it| it.get("id") != catcher.get("id"));
                net.transitions[transition].empties = places.clone().chain([running]).collect();
                net.transitions[transition].gives = vec![self.done[catcher.get("id")]];
            }
        } else {
            net.add(&[ready], &[over]).task = (node.name != "receiveTask").then(|| node.label());
        }
        for marker in node.children.iter().filter(|it| it.name.ends_with("LoopCharacteristics")) {
            net.add(&[over], &[ready]);
            if marker.get("testBefore") == "true" {
                net.add(&[ready], &[over]);
            }
        }
        for outcome in boundaries.into_iter().chain([node]) {
            net.add(&[over], &[self.done[outcome.get("id")]]);
        }
    }

    fn depart(&self, net: &mut Net, node: &Tag) {
        let (done, flows) = (self.done[node.get("id")], self.leaving(node));
        let (mut always, mut conditional, mut default) = (Vec::new(), Vec::new(), Vec::new());
        for &(flow, place) in &flows {
            let condition = flow.all("conditionExpression").next();
            let has_condition =
                condition.is_some_and(|it| it.has_text || !node.get("default").is_empty());
            match node.name.as_str() {
                "exclusiveGateway" | "eventBasedGateway" => _ = net.add(&[done], &[place]),
                "parallelGateway" => always.push(place),
                _ if !flow.get("id").is_empty() && node.get("default") == flow.get("id") => {
                    default.push(place)
                }
                "inclusiveGateway" => conditional.push(place),
                _ if has_condition => conditional.push(place),
                _ => always.push(place),
            }
        }
        // A branch that is nothing but an end holds no token.
        let is_end = |id: &str| {
            self.holder.all("endEvent").any(|it| {
                it.get("id") == id
                    && it.exception().is_none()
                    && !it.has("terminateEventDefinition")
            })
        };
        let ending: Vec<usize> =
            flows.iter().filter(|it| is_end(it.0.get("targetRef"))).map(|it| it.1).collect();
        for chosen in subsets(&conditional) {
            let mut gives =
                [&always[..], if chosen.is_empty() { &default } else { &chosen }].concat();
            if !gives.is_empty() || flows.is_empty() {
                gives.retain(|place| flows.len() == 1 || !ending.contains(place));
                net.add(&[done], &gives);
            }
        }
    }

    /// It waits for each token that can come only to flows that have none yet.
    fn join_inclusively(
        &self,
        net: &mut Net,
        join: &Tag,
        inputs: &HashMap<&str, Vec<usize>>,
        inner: &HashMap<&str, Range<usize>>,
    ) {
        let own = &inputs[join.get("id")];
        let upstream = |mut places: Vec<usize>| {
            let (mut next, mut seen) = (0, vec![join.get("id")]);
            while let Some(&place) = places.get(next) {
                next += 1;
                let Some((flow, _)) = self.flows.iter().find(|it| it.1 == place) else { continue };
                let event = self
                    .holder
                    .all("boundaryEvent")
                    .find(|it| it.get("id") == flow.get("sourceRef"));
                for source in [flow.get("sourceRef")]
                    .into_iter()
                    .chain(event.map(|it| it.get("attachedToRef")))
                {
                    if !seen.contains(&source) && inputs.contains_key(source) {
                        seen.push(source);
                        places.extend(
                            inputs[source]
                                .iter()
                                .copied()
                                .chain(inner[source].clone())
                                .chain([self.done[source]]),
                        );
                    }
                }
            }
            places
        };
        for present in subsets(own).skip(1) {
            let mut awaited =
                upstream(own.iter().copied().filter(|it| !present.contains(it)).collect());
            let later = upstream(present.clone());
            awaited.retain(|place| !later.contains(place));
            net.add(&present, &[self.done[join.get("id")]]).needs_empty = awaited;
        }
    }
}
