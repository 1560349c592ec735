//! The stages from a file's bytes to a program.

use super::diagram::{Diagram, Kind};
use super::encoding::decode_xml;
use super::names::{Names, spell};
use super::processes::{self, Process};
use super::refusal::{Refusable, invalid, too_deep};
use super::roles::Roles;
use super::timetables::Timetables;
use super::tree::{self, Item};
use super::xml::{self, Element};
use super::{jumps, left_out, lower, reader, steps, tidy, writer};
use crate::diagnostic::{self, Diagnostic};
use crate::import::draft::Draft;
use crate::limits;
use crate::source::text::{count, list};
use crate::source::{Source, Sources, Span};
use std::path::Path;

pub struct Request<'a> {
    pub path: &'a Path,
    /// A name or an id.
    pub process: Option<&'a str>,
    /// The bound on each loop for which the diagram has none.
    pub rounds: usize,
}

pub enum Outcome {
    /// With its warnings.
    Program(Draft, Vec<Diagnostic>),
    Refused(Box<Diagnostic>),
    /// Why no process was picked, as in `has 2 processes`; and those that there are.
    WhichProcess(String, Vec<String>),
}

/// The diagnostics point into the sources that come back.
pub fn import(bytes: Vec<u8>, request: &Request) -> (Outcome, Sources) {
    let is_too_long = bytes.len() > limits::DIAGRAM_BYTES;
    let decoded = decode_xml(bytes);
    let outcome = if is_too_long {
        Err(Diagnostic::limit("bytes in a diagram", limits::DIAGRAM_BYTES, Span::default()).into())
    } else if let Some(damage) = Diagnostic::damage(&decoded, 0) {
        Err(damage.into())
    } else {
        import_text(&decoded.text, request)
    };
    (
        outcome.unwrap_or_else(Outcome::Refused),
        Sources::single(Source::new(request.path, decoded.text)),
    )
}

fn import_text(text: &str, request: &Request) -> Refusable<Outcome> {
    let root = xml::parse(text)?;
    let all = processes::processes(&root)?;
    let process = match processes::pick(&all, request.process) {
        Ok(index) => &all[index],
        Err(why) => {
            return Ok(Outcome::WhichProcess(why, all.iter().map(Process::shown).collect()));
        }
    };
    let (mut diagram, mut warnings) = (reader::read(&root, process.element)?, Vec::new());
    left_out::mark(&mut diagram, &mut warnings)?;
    left_out::warn_of_surroundings(&root, &diagram, &mut warnings);
    let items = workflow(&diagram, &mut warnings)?;
    let draft = write(&root, process, &diagram, &items, request, &mut warnings);
    diagnostic::tidy(&mut warnings);
    Ok(Outcome::Program(draft, warnings))
}

fn workflow(diagram: &Diagram, warnings: &mut Vec<Diagnostic>) -> Refusable<Vec<Item>> {
    let (lowered, span) = (lower::lower(diagram)?, diagram.process.span);
    warnings.extend(lowered.warnings);
    let items = jumps::settle(lowered.items).ok_or_else(|| too_deep(span))?;
    let mentioned = tidy::mentioned(&items);
    let items = tidy::tidy(items, &mentioned);
    if !tree::walk(&items).any(|item| matches!(item, Item::Step(_))) {
        let help = "connect a task to the start event";
        return Err(invalid("no run of this process has a task", span, "nothing to do", help));
    } else if brackets(&items) + 2 > limits::NESTING {
        return Err(too_deep(span));
    }
    Ok(items)
}

/// At most how deeply the items' braces nest.
fn brackets(items: &[Item]) -> usize {
    let mut most = 0;
    for item in items {
        let Item::Block(block) = item else { continue };
        for part in &block.parts {
            most = most.max(brackets(&part.items) + block.parts.len().min(2));
        }
    }
    most
}

fn write(
    root: &Element,
    process: &Process,
    diagram: &Diagram,
    items: &[Item],
    request: &Request,
    warnings: &mut Vec<Diagnostic>,
) -> Draft {
    let step = |item: &Item| if let Item::Step(step) = item { Some(*step) } else { None };
    let all: Vec<usize> = tree::walk(items).filter_map(step).collect();
    let tasks: Vec<usize> =
        all.iter().copied().filter(|&it| diagram.nodes[it].kind == Kind::Task).collect();
    let by_people: Vec<usize> =
        tasks.iter().copied().filter(|&it| !diagram.nodes[it].is_automatic()).collect();
    left_out::warn_of_unused(diagram, &all, warnings);
    let roles = Roles::of(root, diagram, &process.pool, &by_people);
    let timetables = Timetables::of(root, &roles.all, warnings);
    let mut names = Names::default();
    let given = steps::name_all(diagram, &all, &mut names, warnings);
    let steps = steps::describe(root, diagram, given, &roles, warnings);

    let counts =
        [(tasks.len(), "task"), (all.len() - tasks.len(), "event"), (roles.all.len(), "role")];
    let contents =
        list(counts.iter().filter(|it| it.0 > 0).map(|&(number, noun)| count(number, noun)), "and");
    let mut draft = Draft { contents, ..Draft::default() };
    let file = request.path.file_name().filter(|name| *name != "-");
    draft.comment(&format!(
        "Imported from {}.",
        file.map_or("a BPMN diagram".into(), |it| it.to_string_lossy())
    ));
    draft.line("\nimport std.duties");
    timetables.write_window(&mut draft);
    write_roles(&roles, &mut draft);
    timetables.write(&mut draft);
    draft.line(&format!("\nworkflow {} {{", spell(&names.fresh(&process.workflow_name()))));
    writer::write_items(items, &steps, names, request.rounds, &mut draft);
    draft.line("}");
    if let [first, .., last] = by_people[..] {
        let [first, last] = [first, last].map(|task| spell(&steps[&task].name));
        draft.line("");
        draft.comment("Next, add deadlines with `require`, and policies such as:");
        draft.comment("");
        draft.comment(&format!("  apply separate({first}, {last})"));
    }
    draft.formatted()
}

fn write_roles(roles: &Roles, draft: &mut Draft) {
    if roles.all.is_empty() {
        return;
    }
    draft.line("\nroles {");
    for role in &roles.all {
        let members: Vec<String> = role.members.iter().map(|user| spell(user)).collect();
        let line = format!("{}: {}", spell(&role.name), members.join(", "));
        match &role.assumed {
            Some(assumed) => draft.line_assuming(&line, assumed),
            None => draft.line(&line),
        }
    }
    draft.line("}");
}
