//! What the flows out of a node mean: all of them, one of them, or some.

use super::diagram::{Diagram, Kind, Node, Trigger};
use super::graph::{Action, Edge};
use super::timers::timer;
use super::tree::{Caption, Labels};
use crate::diagnostic::{Code, Diagnostic};
use rustc_hash::FxHashMap;

/// The vertices of one node: where its flows arrive, and where they leave.
#[derive(Clone, Copy)]
pub struct Ports {
    pub entry: usize,
    pub exit: usize,
}

/// What to call the case in which an event without a label happens.
fn event_word(trigger: &Trigger) -> &'static str {
    match trigger {
        Trigger::Timer(_) => "Timeout",
        Trigger::Error(_) => "Error",
        Trigger::Escalation(_) => "Escalation",
        Trigger::Cancel => "Cancelled",
        Trigger::Signal => "Signal",
        Trigger::Message => "Message",
        Trigger::Condition => "Condition",
        _ => "Event",
    }
}

pub fn event_caption(event: &Node) -> Caption {
    let condition =
        if let Trigger::Timer(text) = &event.trigger { text.clone() } else { String::new() };
    let label = if event.label.is_empty() { event_word(&event.trigger) } else { &event.label };
    Caption { label: label.to_owned(), condition, fallback: String::new() }
}

/// The vertex at which a node's flows leave it. It has at least one.
pub fn fork(
    diagram: &Diagram,
    node: &Node,
    ports: &FxHashMap<usize, Ports>,
    conditions_exclude: bool,
    labels: &mut Labels,
    warnings: &mut Vec<Diagnostic>,
) -> (Action, Vec<Edge>) {
    let mut warn = |what: &str, label: &str| {
        let message = format!("{} {what}", node.shown());
        warnings.push(Diagnostic::new(Code::InexactImport, message, node.span(), label));
    };
    let flows = || node.outgoing.iter().map(|&flow| &diagram.flows[flow]);
    let conditions = flows().filter(|flow| flow.condition.is_some()).count();
    let all_decided = flows().all(|flow| flow.condition.is_some() || flow.is_default);
    let is_exclusive = match node.kind {
        _ if node.outgoing.len() == 1 => false,
        Kind::Exclusive | Kind::EventBased => true,
        Kind::Parallel => false,
        Kind::Inclusive => node.outgoing.len() == 2 && flows().any(|flow| flow.is_default),
        _ => all_decided && (conditions == 1 || conditions_exclude),
    };
    let mut edges = Vec::new();
    for flow in flows() {
        let (target, mut edge) = (&diagram.nodes[flow.target], Edge::to(ports[&flow.target].entry));
        let fallback = if flow.is_default { "Otherwise" } else { "" }.to_owned();
        let condition = flow.condition.clone().unwrap_or_default();
        (edge.caption, edge.span) =
            (Caption { label: flow.label.clone(), condition, fallback }, Some(flow.span));
        edge.is_optional = match node.kind {
            _ if is_exclusive || node.outgoing.len() == 1 => false,
            Kind::Parallel => false,
            Kind::Inclusive => true,
            _ => flow.condition.is_some() || (flow.is_default && conditions > 0),
        };
        // The gateway's own `await` stands for the events after it.
        let is_awaited =
            matches!(target.kind, Kind::Catch | Kind::Receive) && target.boundaries.is_empty();
        if node.kind == Kind::EventBased && is_awaited {
            (edge.to, edge.caption) = (ports[&flow.target].exit, event_caption(target));
        }
        edges.push(edge);
    }
    let is_named = matches!(node.kind, Kind::Exclusive | Kind::Parallel | Kind::Inclusive);
    let name = if is_named { node.label.clone() } else { String::new() };
    let action =
        if is_exclusive { Action::Choice(labels.fresh(), name) } else { Action::Split(name) };
    let has_default = flows().any(|flow| flow.is_default);
    let optional = edges.iter().filter(|edge| edge.is_optional).count();
    if optional == node.outgoing.len() || (optional > 0 && has_default) {
        let also = if has_default { ", or the default beside others" } else { "" };
        let label = format!("in the program each is `optional`, which also allows none{also}");
        warn("takes one or more of its flows", &label);
    } else if is_exclusive
        && conditions > 1
        && !matches!(node.kind, Kind::Exclusive | Kind::EventBased | Kind::Inclusive)
    {
        warn("has conditions on its flows", "in the program, exactly one of them holds");
    } else if node.is_activity() && (node.outgoing.len(), conditions) == (1, 1) {
        warn("has a condition on its only flow", "in the program, it always holds");
    } else if node.kind == Kind::EventBased
        && flows().filter(|flow| timer(&diagram.nodes[flow.target]).is_some()).count() > 1
    {
        warn("races several timers", "in the program, a later one may win too");
    }
    (action, edges)
}
