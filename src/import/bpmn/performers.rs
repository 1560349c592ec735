//! Whom the diagram names for each task.

use super::diagram::{Diagram, Node};
use super::names::clean;
use super::xml::{Element, Space, unprefixed};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Debug, Default)]
pub struct Performers {
    pub groups: Vec<String>,
    pub users: BTreeSet<String>,
    /// What only an engine can work out.
    pub expressions: Vec<String>,
}

impl Performers {
    /// `resources` are the names of the file's resources, by id.
    pub fn of(node: &Node, resources: &FxHashMap<&str, String>) -> Self {
        let (task, mut found) = (node.element, Self::default());
        let extensions = task
            .all("extensionElements")
            .flat_map(|it| it.find(Space::Engine, "assignmentDefinition"));
        let mut sources = vec![(task, Space::Engine)];
        sources.extend(extensions.map(|it| (it, Space::None)));
        for (element, space) in sources {
            found.add(element.get_in(space, "candidateGroups"), true);
            found.add(element.get_in(space, "candidateUsers"), false);
            found.add(element.get_in(space, "assignee"), false);
        }
        for (name, is_group) in
            [("potentialOwner", true), ("performer", true), ("humanPerformer", false)]
        {
            for owner in task.all(name) {
                for reference in owner.all("resourceRef") {
                    found.groups.extend(resources.get(unprefixed(&reference.text)).cloned());
                }
                for expression in
                    owner.all("resourceAssignmentExpression").flat_map(|it| &it.children)
                {
                    found.add(&expression.text, is_group);
                }
            }
        }
        found
    }

    /// A list such as `user(kermit), group(management), sales`.
    fn add(&mut self, list: &str, is_group: bool) {
        let list = clean(list);
        if list.contains("${") || list.contains("#{") || list.starts_with('=') {
            return self.expressions.push(list);
        }
        for entry in list.split(',').map(str::trim) {
            let inside = |word: &str| entry.strip_prefix(word)?.strip_suffix(')');
            let (name, is_group) = match (inside("user("), inside("group(")) {
                (Some(user), _) => (clean(user), false),
                (_, Some(group)) => (clean(group), true),
                _ => (clean(entry), is_group),
            };
            if is_group && !name.is_empty() {
                self.groups.push(name);
            } else if !name.is_empty() {
                self.users.insert(name);
            }
        }
    }
}

pub fn resources(root: &Element) -> FxHashMap<&str, String> {
    let named = root.all("resource").map(|it| (unprefixed(it.get("id")), clean(it.get("name"))));
    named.filter(|(_, name)| !name.is_empty()).collect()
}

/// For each node, the innermost lane with a name that lists it or a subprocess around it.
pub fn lanes(diagram: &Diagram) -> Vec<Option<String>> {
    let mut by_id = FxHashMap::default();
    let mut waiting: Vec<(&Element, String)> = vec![(diagram.process, String::new())];
    while let Some((element, mut name)) = waiting.pop() {
        if element.name == "lane" {
            name = Some(clean(element.get("name"))).filter(|own| !own.is_empty()).unwrap_or(name);
            for reference in element.all("flowNodeRef").filter(|_| !name.is_empty()) {
                by_id.insert(unprefixed(&reference.text), name.clone());
            }
        }
        let holders = element.children.iter().filter(|it| !it.children.is_empty());
        waiting.extend(holders.map(|child| (child, name.clone())));
    }
    let mut lanes: Vec<Option<String>> = Vec::new();
    for node in &diagram.nodes {
        let own = by_id.get(unprefixed(node.id())).cloned();
        lanes.push(own.or_else(|| lanes[node.parent?].clone()));
    }
    lanes
}
