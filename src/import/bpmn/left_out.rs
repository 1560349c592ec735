//! What the program will not have. Each such thing gets a warning, and a task that nothing at all
//! leads to is refused.

use super::diagram::{Diagram, Kind, Node, Trigger};
use super::names::clean;
use super::refusal::{Refusable, invalid};
use super::xml::{Element, Space, unprefixed};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::source::text::{count, list, quote};
use rustc_hash::FxHashSet;

/// Marks the nodes that no run of the program has.
pub fn mark(diagram: &mut Diagram, warnings: &mut Vec<Diagnostic>) -> Refusable<()> {
    let mut is_kept = vec![false; diagram.nodes.len()];
    let starts = starts(diagram, None)?;
    spread(diagram, starts, &mut is_kept, true)?;
    let mut is_explained = is_kept.clone();
    for (index, node) in diagram.nodes.iter().enumerate() {
        if !is_explained[index]
            && let Some(why) = reason(node)
        {
            let found = spread(diagram, vec![index], &mut is_explained, false)?;
            warnings.push(warning(diagram, &found, why));
        }
    }
    let mut stray: Vec<&Node> = Vec::new();
    for (node, is_explained) in diagram.nodes.iter().zip(is_explained) {
        if !is_explained {
            stray.push(node);
        }
    }
    if let Some(node) = stray.iter().min_by_key(|node| !node.incoming.is_empty()) {
        let message = format!("no path from a start event leads to {}", node.shown());
        let help = "draw the flow that leads to it, or delete it";
        return Err(invalid(message, node.span(), "never reached", help));
    }
    for flow in &diagram.flows {
        let join = &diagram.nodes[flow.target];
        if join.kind == Kind::Parallel && is_kept[flow.target] && !is_kept[flow.source] {
            let message = format!("{} waits for a flow that may never come", join.shown());
            let error = Diagnostic::new(Code::UnsoundDiagram, message, join.span(), "a deadlock")
                .label(flow.span, "only an event that need not happen leads here");
            return Err(error.help("give that event's path an end event of its own").into());
        }
    }
    for (node, is_kept) in diagram.nodes.iter_mut().zip(is_kept) {
        node.is_left_out = !is_kept;
    }
    Ok(())
}

fn starts(diagram: &Diagram, scope: Option<usize>) -> Refusable<Vec<usize>> {
    let (starts, _) = diagram.starts(scope);
    if !starts.is_empty() {
        return Ok(starts);
    }
    let (shown, span) = match scope {
        Some(scope) => (diagram.nodes[scope].shown(), diagram.nodes[scope].span()),
        None => ("the process".to_owned(), diagram.process.span),
    };
    let help = "draw a start event, with a flow to the first task";
    Err(invalid(format!("nothing says where {shown} begins"), span, "has no start", help))
}

/// Marks and returns what these nodes lead to: in the program's runs, or else in any way.
fn spread(
    diagram: &Diagram,
    mut waiting: Vec<usize>,
    is_seen: &mut [bool],
    in_runs: bool,
) -> Refusable<Vec<usize>> {
    let mut found = Vec::new();
    while let Some(index) = waiting.pop() {
        if std::mem::replace(&mut is_seen[index], true) {
            continue;
        }
        found.push(index);
        let node = &diagram.nodes[index];
        waiting.extend(diagram.targets(index));
        waiting.extend(
            node.boundaries.iter().filter(|&&it| !in_runs || diagram.nodes[it].interrupts()),
        );
        if !in_runs {
            waiting.extend(&node.children);
        } else if node.kind == Kind::Subprocess {
            waiting.extend(starts(diagram, Some(index))?);
        }
    }
    Ok(found)
}

/// Why a node that no run reaches is no mistake.
fn reason(node: &Node) -> Option<&'static str> {
    let is_alone = node.incoming.is_empty() && node.outgoing.is_empty();
    Some(match node.kind {
        _ if node.element.is_set("isForCompensation") => "polc has no compensation",
        Kind::Boundary if node.trigger == Trigger::Compensation => "polc has no compensation",
        Kind::Boundary if !node.interrupts() => {
            "it does not interrupt, so it may start a path at any time"
        }
        Kind::EventSubprocess => "it may start at any time",
        Kind::Boundary => return None,
        _ if is_alone && !node.is_activity() => "no flow is connected to it",
        _ => return None,
    })
}

/// `found` are the node and those that go with it.
fn warning(diagram: &Diagram, found: &[usize], why: &str) -> Diagnostic {
    let node = &diagram.nodes[found[0]];
    let message = format!("{} is left out", node.shown());
    let warning = Diagnostic::new(Code::LeftOut, message, node.span(), why);
    let others = found[1..].iter().map(|&index| &diagram.nodes[index]);
    let tasks: Vec<String> = others.filter(|it| it.is_activity()).map(Node::shown).collect();
    if tasks.is_empty() {
        warning
    } else {
        warning.note(format!("with it: {}", list(tasks, "and")))
    }
}

/// A task that the program's `steps` lack follows a subprocess that never finishes but by throwing.
pub fn warn_of_unused(diagram: &Diagram, steps: &[usize], warnings: &mut Vec<Diagnostic>) {
    let steps: FxHashSet<&usize> = steps.iter().collect();
    for (index, node) in diagram.nodes.iter().enumerate() {
        if node.kind == Kind::Task && !node.is_left_out && !steps.contains(&index) {
            warnings.push(warning(diagram, &[index], "no run comes here"));
        }
    }
}

/// One warning for each kind of thing that is drawn beside the flow.
pub fn warn_of_surroundings(root: &Element, diagram: &Diagram, warnings: &mut Vec<Diagnostic>) {
    let ids: FxHashSet<&str> = diagram.nodes.iter().map(|node| unprefixed(node.id())).collect();
    let mut messages = root.find(Space::Bpmn, "messageFlow");
    messages.retain(|it| {
        ["sourceRef", "targetRef"].iter().any(|end| ids.contains(unprefixed(it.get(end))))
    });
    let mut data = diagram.process.find(Space::Bpmn, "dataObjectReference");
    data.extend(diagram.process.find(Space::Bpmn, "dataStoreReference"));
    let mut throws = Vec::new();
    for node in &diagram.nodes {
        let is_throw = matches!(
            (node.kind, &node.trigger),
            (Kind::Throw | Kind::End, Trigger::Message | Trigger::Signal | Trigger::Compensation)
                | (Kind::Throw, Trigger::Escalation(_) | Trigger::Error(_) | Trigger::Terminate)
                | (Kind::Catch, Trigger::Terminate)
        );
        if is_throw && !node.is_left_out {
            throws.push(node.element);
        }
    }
    for (elements, noun, why) in [
        (messages, "message flow", "polc checks one process at a time"),
        (data, "data object", "polc knows no data"),
        (throws, "throwing event", "the flow goes on, and nothing is thrown"),
    ] {
        let Some(span) = elements.iter().map(|it| it.span).min() else { continue };
        warnings.push(summary(&elements, noun, span, why));
    }
}

fn summary(elements: &[&Element], noun: &str, span: Span, why: &str) -> Diagnostic {
    let verb = if elements.len() == 1 { "is" } else { "are" };
    let mut message = format!("{} {verb} left out", count(elements.len(), noun));
    let mut labels: Vec<String> = elements.iter().map(|it| clean(it.get("name"))).collect();
    labels.retain(|label| !label.is_empty());
    if !labels.is_empty() {
        message += if labels.len() == elements.len() { ": " } else { ", among them " };
        message += &list(labels.iter().map(|label| quote(label)), "and");
    }
    Diagnostic::new(Code::LeftOut, message, span, why)
}
