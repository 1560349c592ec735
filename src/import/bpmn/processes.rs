//! The processes of a file, and which of them to import.

use super::names::clean;
use super::refusal::{Refusable, invalid};
use super::xml::{Element, Space, unprefixed};
use crate::source::text::quote;
use rustc_hash::FxHashMap;

pub struct Process<'x> {
    pub element: &'x Element,
    /// The label of its pool, if any.
    pub pool: String,
}

impl Process<'_> {
    /// What a modeller sees first, or else the id.
    pub fn name(&self) -> String {
        let names = [self.pool.clone(), clean(self.element.get("name")), self.id()];
        names.into_iter().find(|name| !name.is_empty()).unwrap_or("Process".to_owned())
    }

    /// An id with digits in it is a tool's, and means nothing to a reader.
    pub fn workflow_name(&self) -> String {
        let name = self.name();
        let is_generated = name == self.id() && name.contains(|c: char| c.is_ascii_digit());
        if is_generated { "Process".to_owned() } else { name }
    }

    pub fn id(&self) -> String {
        clean(self.element.get("id"))
    }

    pub fn shown(&self) -> String {
        match self.id() {
            id if id == self.name() => quote(&id),
            id => format!("{} (id `{id}`)", quote(&self.name())),
        }
    }

    fn is_called(&self, name: &str) -> bool {
        let own = [self.pool.clone(), clean(self.element.get("name"))];
        own.iter().any(|own| own.to_lowercase() == name.to_lowercase())
    }
}

/// Those in which something is drawn. A pool that shows nothing often has an empty one.
pub fn processes(root: &Element) -> Refusable<Vec<Process<'_>>> {
    if root.space != Space::Bpmn || root.name != "definitions" {
        let label = "not `definitions` in the namespace of BPMN 2.0";
        let help = "export the diagram as BPMN 2.0 XML";
        return Err(invalid("this XML is not a BPMN 2.0 diagram", root.span, label, help));
    }
    let mut pools = FxHashMap::default();
    for pool in root.all("collaboration").flat_map(|it| it.all("participant")) {
        pools.entry(unprefixed(pool.get("processRef"))).or_insert(pool.get("name"));
    }
    let is_drawn = |child: &Element| {
        let endings = ["Task", "task", "Activity", "Process", "transaction", "CatchEvent"];
        child.space == Space::Bpmn && endings.iter().any(|ending| child.name.ends_with(ending))
    };
    let mut all = Vec::new();
    for element in root.all("process").filter(|it| it.children.iter().any(is_drawn)) {
        let pool = clean(pools.get(unprefixed(element.get("id"))).unwrap_or(&""));
        all.push(Process { element, pool });
    }
    if all.is_empty() {
        let span = root.first("process").unwrap_or(root).span;
        let help = "polc imports processes, and not choreographies, conversations or empty pools";
        return Err(invalid("this file has no process with a task", span, "nothing to do", help));
    }
    Ok(all)
}

/// The index of the one that is meant, or else why none is.
pub fn pick(all: &[Process], wanted: Option<&str>) -> Result<usize, String> {
    let Some(wanted) = wanted.map(clean) else {
        return if all.len() == 1 { Ok(0) } else { Err(format!("has {} processes", all.len())) };
    };
    if let Some(index) = all.iter().position(|process| process.id() == wanted) {
        return Ok(index);
    }
    let named: Vec<usize> = (0..all.len()).filter(|&it| all[it].is_called(&wanted)).collect();
    match named[..] {
        [index] => Ok(index),
        [] => Err(format!("has no process {} with a task in it", quote(&wanted))),
        _ => Err(format!("has {} processes named {}", named.len(), quote(&wanted))),
    }
}
