//! The name and the line of each task and `await`.

use super::diagram::{Diagram, Kind, Node, Trigger};
use super::durations::Durations;
use super::names::{Names, clean, spell};
use super::roles::Roles;
use super::xml::{Element, Space, unprefixed};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::text::{quote, shorten};
use rustc_hash::FxHashMap;

pub struct Step {
    pub name: String,
    pub line: String,
    pub assumed: Option<String>,
    /// For the lines before it.
    pub comments: Vec<String>,
}

/// What it is called unless that is taken.
fn wanted_name(node: &Node) -> String {
    let word = match (node.kind, &node.trigger) {
        _ if !node.label.is_empty() => return node.label.clone(),
        (Kind::Task | Kind::Receive, _) if !clean(node.id()).is_empty() => return clean(node.id()),
        (Kind::Task, _) => "Task",
        (Kind::EventBased, _) => "First event",
        (_, Trigger::Timer(_)) => "Timer",
        (_, Trigger::Signal) => "Signal",
        (_, Trigger::Condition) => "Condition",
        (_, Trigger::Message) => "Message",
        _ => "Event",
    };
    word.to_owned()
}

/// Tasks get their names first, since logs and policies use them; and no number is put after a label
/// before every label has been given out.
pub fn name_all(
    diagram: &Diagram,
    steps: &[usize],
    names: &mut Names,
    warnings: &mut Vec<Diagnostic>,
) -> FxHashMap<usize, String> {
    let mut steps = steps.to_vec();
    steps.sort_by_key(|&it| {
        (diagram.nodes[it].kind != Kind::Task, diagram.nodes[it].label.is_empty())
    });
    let (mut given, mut owners, mut repeated) =
        (FxHashMap::default(), FxHashMap::default(), Vec::new());
    for index in steps {
        let name = wanted_name(&diagram.nodes[index]);
        if names.take(&name) {
            owners.insert(name.clone(), index);
            given.insert(index, name);
        } else {
            repeated.push((index, name));
        }
    }
    for (index, wanted) in repeated {
        let (node, name) = (&diagram.nodes[index], names.fresh(&wanted));
        if !node.label.is_empty() {
            let message = format!("the label {} is used more than once", quote(&wanted));
            let label = format!("this one is {} in the program", quote(&name));
            let warning = Diagnostic::new(Code::InexactImport, message, node.span(), label);
            warnings
                .push(warning.label(diagram.nodes[owners[&wanted]].span(), "this one keeps it"));
        }
        given.insert(index, name);
    }
    given
}

/// An annotation that is tied to none of them gets a warning.
pub fn describe(
    root: &Element,
    diagram: &Diagram,
    names: FxHashMap<usize, String>,
    roles: &Roles,
    warnings: &mut Vec<Diagnostic>,
) -> FxHashMap<usize, Step> {
    let (durations, mut steps) = (Durations::of(root), FxHashMap::default());
    for (index, name) in names {
        let length = durations.length(diagram, index);
        let mut line = format!("{} {}", spell(&name), length.range());
        let mut comments = remarks(diagram.nodes[index].element);
        if let Some((by, expressions)) = roles.of_task.get(&index) {
            let by: Vec<String> = by.iter().map(|&role| spell(&roles.all[role].name)).collect();
            line = format!("task {line} by {}", by.join(", "));
            comments.extend(expressions.iter().map(|it| format!("assigned to {it}")));
        } else if diagram.nodes[index].kind == Kind::Task {
            line = format!("task {line} by system");
        } else {
            line = format!("await {line}");
        }
        steps.insert(index, Step { name, line, assumed: length.assumed, comments });
    }
    annotate(root, diagram, &mut steps, warnings);
    steps
}

/// What a task or an event says of itself that no program can.
fn remarks(element: &Element) -> Vec<String> {
    let mut found: Vec<(&str, &str)> = Vec::new();
    for child in &element.children {
        if child.name == "documentation" {
            found.push(("note", &child.text));
        }
        found.push(("for each of", child.get_in(Space::Engine, "collection")));
        for (name, words) in [
            ("loopCondition", "again while"),
            ("completionCondition", "until"),
            ("condition", "when"),
        ] {
            found.extend(child.all(name).map(|it| (words, it.text.as_str())));
        }
    }
    let mut remarks = Vec::new();
    for (words, text) in found {
        let text = clean(text);
        if !text.is_empty() {
            remarks.push(format!("{words}: {}", shorten(&text, 200)));
        }
    }
    remarks
}

fn annotate(
    root: &Element,
    diagram: &Diagram,
    steps: &mut FxHashMap<usize, Step>,
    warnings: &mut Vec<Diagnostic>,
) {
    let ids = diagram.nodes.iter().enumerate().map(|(index, node)| (unprefixed(node.id()), index));
    let by_id: FxHashMap<&str, usize> = ids.collect();
    let mut ties = FxHashMap::default();
    for association in root.find(Space::Bpmn, "association") {
        let [one, other] = ["sourceRef", "targetRef"].map(|end| unprefixed(association.get(end)));
        for (annotation, node) in [(one, other), (other, one)] {
            ties.extend(by_id.get(node).map(|&node| (annotation, node)));
        }
    }
    let mut annotations = diagram.process.find(Space::Bpmn, "textAnnotation");
    let shared = root.all("collaboration").flat_map(|it| it.all("textAnnotation"));
    annotations.extend(shared.filter(|it| ties.contains_key(unprefixed(it.get("id")))));
    for annotation in annotations {
        let text = annotation.first("text").map(|it| clean(&it.text)).unwrap_or_default();
        match ties.get(unprefixed(annotation.get("id"))).and_then(|node| steps.get_mut(node)) {
            _ if text.is_empty() => {}
            Some(step) => step.comments.push(format!("note: {text}")),
            None => {
                let message = format!("the annotation {} is left out", quote(&text));
                warnings.push(Diagnostic::new(
                    Code::LeftOut,
                    message,
                    annotation.span,
                    "it is tied to no task",
                ));
            }
        }
    }
}
