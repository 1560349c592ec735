//! From a process's XML to its nodes and flows. The flows are read from `sequenceFlow` alone, as
//! many tools write no `incoming` and `outgoing`.

use super::diagram::{Diagram, Exception, Flow, Kind, Node, Trigger};
use super::names::{clean, unless_made_up};
use super::refusal::{Refusable, invalid};
use super::xml::{Element, Space, unprefixed};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::text::quote;
use rustc_hash::FxHashMap;

struct Reader<'x> {
    diagram: Diagram<'x>,
    /// The definitions of events that stand outside the process.
    shared: FxHashMap<&'x str, &'x Element>,
    by_id: FxHashMap<&'x str, Vec<usize>>,
    /// Each with the subprocess in which it is written.
    flows: Vec<(&'x Element, Option<usize>)>,
}

pub fn read<'x>(root: &'x Element, process: &'x Element) -> Refusable<Diagram<'x>> {
    let mut reader = Reader {
        diagram: Diagram { process, nodes: Vec::new(), flows: Vec::new(), top: Vec::new() },
        shared: root.children.iter().map(|it| (unprefixed(it.get("id")), it)).collect(),
        by_id: FxHashMap::default(),
        flows: Vec::new(),
    };
    reader.scope(process, None, 0)?;
    for (flow, scope) in std::mem::take(&mut reader.flows) {
        reader.flow(flow, scope)?;
    }
    reader.attach_boundaries()?;
    reader.follow_links()?;
    Ok(reader.diagram)
}

fn kind_of(element: &Element) -> Option<Kind> {
    if element.space != Space::Bpmn {
        return None;
    }
    Some(match element.name.as_str() {
        "task" | "userTask" | "manualTask" | "serviceTask" | "scriptTask" | "sendTask"
        | "businessRuleTask" | "callActivity" => Kind::Task,
        "receiveTask" => Kind::Receive,
        "subProcess" if element.is_set("triggeredByEvent") => Kind::EventSubprocess,
        "subProcess" | "transaction" | "adHocSubProcess" => {
            let is_content = |child: &Element| match kind_of(child) {
                Some(Kind::Start | Kind::End) => {
                    child.children.iter().any(|it| it.name.ends_with("EventDefinition"))
                }
                kind => kind.is_some(),
            };
            let has_content = element.children.iter().any(is_content);
            if has_content { Kind::Subprocess } else { Kind::Task }
        }
        "startEvent" => Kind::Start,
        "intermediateCatchEvent" => Kind::Catch,
        "intermediateThrowEvent" | "implicitThrowEvent" => Kind::Throw,
        "endEvent" => Kind::End,
        "boundaryEvent" => Kind::Boundary,
        "exclusiveGateway" => Kind::Exclusive,
        "parallelGateway" => Kind::Parallel,
        "inclusiveGateway" | "complexGateway" => Kind::Inclusive,
        "eventBasedGateway" if element.get("eventGatewayType") == "Parallel" => Kind::Parallel,
        "eventBasedGateway" => Kind::EventBased,
        _ => return None,
    })
}

fn trigger_of(definition: &Element, shared: &FxHashMap<&str, &Element>) -> Option<Trigger> {
    let exception = |reference, code| {
        let id = unprefixed(definition.get(reference));
        let code = shared.get(id).map_or("", |it| it.get(code));
        Exception { id: id.to_owned(), code: code.to_owned() }
    };
    Some(match definition.name.strip_suffix("EventDefinition")? {
        "message" => Trigger::Message,
        "signal" => Trigger::Signal,
        "conditional" => Trigger::Condition,
        "timer" => {
            let mut values = definition.children.iter().filter(|it| it.name.starts_with("time"));
            Trigger::Timer(values.next().map(|value| clean(&value.text)).unwrap_or_default())
        }
        "error" => Trigger::Error(exception("errorRef", "errorCode")),
        "escalation" => Trigger::Escalation(exception("escalationRef", "escalationCode")),
        "cancel" => Trigger::Cancel,
        "compensate" => Trigger::Compensation,
        "link" => Trigger::Link(clean(definition.get("name"))),
        "terminate" => Trigger::Terminate,
        _ => return None,
    })
}

impl<'x> Reader<'x> {
    fn scope(&mut self, holder: &'x Element, parent: Option<usize>, depth: usize) -> Refusable<()> {
        if depth > limits::NESTING {
            let error = Diagnostic::limit("levels of subprocesses", limits::NESTING, holder.span);
            return Err(error.into());
        }
        self.flows.extend(holder.all("sequenceFlow").map(|flow| (flow, parent)));
        for element in &holder.children {
            let Some(mut kind) = kind_of(element) else { continue };
            let (index, trigger) = (self.diagram.nodes.len(), self.trigger(element));
            if index + self.flows.len() >= limits::DIAGRAM_ELEMENTS {
                let what = "nodes and flows in a process";
                return Err(Diagnostic::limit(what, limits::DIAGRAM_ELEMENTS, element.span).into());
            }
            if kind == Kind::Catch && matches!(trigger, Trigger::Link(_)) {
                kind = Kind::Throw;
            }
            self.diagram.nodes.push(Node {
                element,
                kind,
                label: self.label(element, kind),
                trigger,
                parent,
                children: Vec::new(),
                boundaries: Vec::new(),
                incoming: Vec::new(),
                outgoing: Vec::new(),
                is_left_out: false,
            });
            self.by_id.entry(unprefixed(element.get("id"))).or_default().push(index);
            match parent {
                Some(parent) => self.diagram.nodes[parent].children.push(index),
                None => self.diagram.top.push(index),
            }
            if matches!(kind, Kind::Subprocess | Kind::EventSubprocess) {
                self.scope(element, Some(index), depth + 1)?;
            }
        }
        Ok(())
    }

    /// An event without one goes by the name of what it catches.
    fn label(&self, element: &Element, kind: Kind) -> String {
        let own = clean(element.get("name"));
        if !own.is_empty() || !matches!(kind, Kind::Start | Kind::Catch | Kind::Boundary) {
            return own;
        }
        for definition in &element.children {
            for reference in ["messageRef", "signalRef", "errorRef", "escalationRef"] {
                let id = unprefixed(definition.get(reference));
                if let Some(caught) = self.shared.get(id).filter(|_| !id.is_empty()) {
                    return unless_made_up(caught.get("name"));
                }
            }
        }
        own
    }

    /// Of several, one that changes the flow comes first.
    fn trigger(&self, event: &Element) -> Trigger {
        let referred = event.all("eventDefinitionRef");
        let referred = referred.filter_map(|it| self.shared.get(unprefixed(&it.text)).copied());
        let triggers =
            event.children.iter().chain(referred).filter_map(|it| trigger_of(it, &self.shared));
        let is_plain = |it: &Trigger| !matches!(it, Trigger::Terminate | Trigger::Error(_));
        triggers.min_by_key(is_plain).unwrap_or(Trigger::None)
    }

    /// Of several nodes with the id, the one in the scope is meant.
    fn find(&self, reference: &str, scope: Option<usize>) -> Refusable<Option<usize>> {
        let nodes = &self.diagram.nodes;
        let Some(all) = self.by_id.get(unprefixed(reference)).filter(|_| !reference.is_empty())
        else {
            return Ok(None);
        };
        let mut found = all.clone();
        if all.iter().any(|&it| nodes[it].id() == reference) {
            found.retain(|&it| nodes[it].id() == reference);
        }
        if found.iter().any(|&it| nodes[it].parent == scope) {
            found.retain(|&it| nodes[it].parent == scope);
        }
        if let [first, second, ..] = found[..] {
            let message = format!("two elements have the id {}", quote(reference));
            let help = "delete one of them and draw it again, so that it gets an id of its own";
            let error = invalid(message, nodes[second].span(), "again here", help);
            return Err(error.label(nodes[first].span(), "first here").into());
        }
        Ok(found.first().copied())
    }

    fn flow(&mut self, element: &Element, scope: Option<usize>) -> Refusable<()> {
        let (span, nodes) = (element.span, &self.diagram.nodes);
        let source = self.find(element.get("sourceRef"), scope)?;
        let target = self.find(element.get("targetRef"), scope)?;
        let (Some(source), Some(target)) = (source, target) else {
            let message = match (source, target) {
                (Some(it), _) => format!("a flow from {} leads to nothing", nodes[it].shown()),
                (_, Some(it)) => format!("a flow to {} comes from nothing", nodes[it].shown()),
                _ => "a flow is connected at neither end".to_owned(),
            };
            let help = "connect it to a task, event or gateway of this process, or delete it; \
                        between pools, draw a message flow";
            return Err(invalid(message, span, "this flow dangles", help));
        };
        let (from, to) = (&nodes[source], &nodes[target]);
        let fault = if from.parent != to.parent {
            Some(("crosses the border of a subprocess", "connect it to the subprocess itself"))
        } else if from.kind == Kind::End {
            Some((
                "goes on after the end",
                "make the event an intermediate one, or delete the flow",
            ))
        } else if matches!(to.kind, Kind::Boundary | Kind::EventSubprocess) {
            Some(("leads to what only an event can start", "connect it to a task, or delete it"))
        } else {
            None
        };
        if let Some((what, help)) = fault {
            let message = format!("the flow from {} to {} {what}", from.shown(), to.shown());
            return Err(invalid(message, span, "this flow", help));
        }
        let default = unprefixed(from.element.get("default"));
        let is_default = !default.is_empty() && default == unprefixed(element.get("id"));
        // Some tools give every flow an empty condition.
        let condition = element.first("conditionExpression").map(|it| clean(&it.text));
        let condition = condition.filter(|it| !(is_default || it.is_empty() && default.is_empty()));
        let label = unless_made_up(element.get("name"));
        self.connect(Flow { source, target, label, condition, is_default, span });
        Ok(())
    }

    fn connect(&mut self, flow: Flow) {
        let index = self.diagram.flows.len();
        self.diagram.nodes[flow.source].outgoing.push(index);
        self.diagram.nodes[flow.target].incoming.push(index);
        self.diagram.flows.push(flow);
    }

    fn attach_boundaries(&mut self) -> Refusable<()> {
        for index in 0..self.diagram.nodes.len() {
            let nodes = &self.diagram.nodes;
            let event = &nodes[index];
            if event.kind != Kind::Boundary {
                continue;
            }
            let host = self.find(event.element.get("attachedToRef"), event.parent)?;
            let fits = |&it: &usize| nodes[it].is_activity() && nodes[it].parent == event.parent;
            let Some(host) = host.filter(fits) else {
                let message = format!("{} is attached to no task beside it", event.shown());
                let help = "drop it on the border of a task or a subprocess";
                return Err(invalid(message, event.span(), "this event", help));
            };
            self.diagram.nodes[host].boundaries.push(index);
        }
        Ok(())
    }

    /// A pair of link events stands for a flow.
    fn follow_links(&mut self) -> Refusable<()> {
        let (mut throws, mut catches) = (Vec::new(), FxHashMap::default());
        let mut by_id = FxHashMap::default();
        for (index, node) in self.diagram.nodes.iter().enumerate() {
            let Trigger::Link(name) = &node.trigger else { continue };
            for name in [name, &node.label] {
                if node.element.name == "intermediateCatchEvent" && !name.is_empty() {
                    catches.entry((node.parent, name.clone())).or_insert(index);
                }
            }
            if node.element.name == "intermediateCatchEvent" {
                let id = node.element.first("linkEventDefinition").map_or("", |it| it.get("id"));
                by_id.insert((node.parent, unprefixed(id)), index);
                catches.entry((node.parent, name.clone())).or_insert(index);
            } else if node.outgoing.is_empty() && node.kind == Kind::Throw {
                throws.push((index, name.clone()));
            }
        }
        for (source, name) in throws {
            let node = &self.diagram.nodes[source];
            let mut names = [name, node.label.clone()];
            names.sort_by_key(String::is_empty);
            let by_name = names.into_iter().find_map(|it| catches.get(&(node.parent, it)));
            let link = node.element.first("linkEventDefinition").and_then(|it| it.first("target"));
            let id = link.map(|it| unprefixed(&it.text)).filter(|id| !id.is_empty());
            let Some(&target) = id.and_then(|id| by_id.get(&(node.parent, id))).or(by_name) else {
                let message = format!("{} is a link that leads to nothing", node.shown());
                let help = "give a catching link event the same name";
                return Err(invalid(message, node.span(), "this link", help));
            };
            let (label, span) = (String::new(), node.span());
            self.connect(Flow { source, target, label, condition: None, is_default: false, span });
        }
        Ok(())
    }
}
