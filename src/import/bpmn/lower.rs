//! From the diagram to a graph for each scope, and so to items. A subprocess is done first, and is
//! then one vertex of the scope around it.

use super::diagram::{Diagram, Kind, Node, Trigger};
use super::forks::{Ports, event_caption, fork};
use super::graph::{Action, Edge, Ending, Graph, Vertex};
use super::markers::with_marker;
use super::parallel::Folder;
use super::refusal::Refusable;
use super::structure::structure;
use super::tree::{self, Block, Caption, Item, Label, Labels, Shape, WORKFLOW};
use crate::diagnostic::{Code, Diagnostic};
use rustc_hash::FxHashMap;

pub struct Lowered {
    pub items: Vec<Item>,
    pub warnings: Vec<Diagnostic>,
}

/// Conditions on the flows out of a task are inclusive by the standard. Where that cannot be
/// imported, they are taken to exclude one another, as their modellers mostly mean.
pub fn lower(diagram: &Diagram) -> Refusable<Lowered> {
    let attempt = |conditions_exclude| -> Refusable<Lowered> {
        let (labels, warnings) = Default::default();
        let mut lowerer = Lowerer { diagram, conditions_exclude, labels, warnings };
        let items = lowerer.scope(None, WORKFLOW)?.items;
        Ok(Lowered { items, warnings: lowerer.warnings })
    };
    attempt(false).or_else(|refusal| attempt(true).map_err(|_| refusal))
}

struct Lowerer<'d, 'x> {
    diagram: &'d Diagram<'x>,
    conditions_exclude: bool,
    labels: Labels,
    warnings: Vec<Diagnostic>,
}

struct Scope {
    items: Vec<Item>,
    /// Some run comes to its end without throwing.
    can_finish: bool,
    /// What it may throw, each with the label that its items then leave for.
    throws: Vec<(Trigger, Label)>,
}

/// Nothing if the boundary event does not catch it; otherwise less for a closer match. Errors go by
/// their codes, and those that have none by their ids.
fn match_of(boundary: &Trigger, thrown: &Trigger) -> Option<u8> {
    let (own, other) = match (boundary, thrown) {
        (Trigger::Error(own), Trigger::Error(other))
        | (Trigger::Escalation(own), Trigger::Escalation(other)) => (own, other),
        (Trigger::Cancel, Trigger::Cancel) => return Some(0),
        _ => return None,
    };
    let has_code = !other.code.is_empty();
    if own.id == other.id || (has_code && own.code == other.code) {
        return Some(0);
    }
    (own.id.is_empty() || other.id.is_empty() || (has_code && own.code.is_empty())).then_some(1)
}

impl Lowerer<'_, '_> {
    fn warn(&mut self, node: &Node, what: &str, label: &str) {
        let message = format!("{} {what}", node.shown());
        self.warnings.push(Diagnostic::new(Code::InexactImport, message, node.span(), label));
    }

    /// Its items leave for `end` when they are done.
    fn scope(&mut self, scope: Option<usize>, end: Label) -> Refusable<Scope> {
        let diagram = self.diagram;
        let mut members = diagram.inside(scope).to_vec();
        members.retain(|&index| !diagram.nodes[index].is_left_out);
        let (span, shown) = match scope {
            Some(scope) => (diagram.nodes[scope].span(), diagram.nodes[scope].shown()),
            None => (diagram.process.span, "the process".to_owned()),
        };
        let mut graph = Graph {
            vertices: vec![Vertex { action: Action::Pass, edges: Vec::new(), span, shown }],
        };
        let mut ports = FxHashMap::default();
        for &index in &members {
            let (span, shown) = (diagram.nodes[index].span(), diagram.nodes[index].shown());
            graph.vertices.push(Vertex { action: Action::Pass, edges: Vec::new(), span, shown });
            let entry = graph.vertices.len() - 1;
            let exit = graph.add_beside(entry, Action::Pass, Vec::new());
            graph[entry].edges.push(Edge::to(exit));
            ports.insert(index, Ports { entry, exit });
        }
        let ends = members.iter().filter(|&&it| diagram.nodes[it].kind == Kind::End).count();
        for &index in &members {
            self.arrive(index, ends, &ports, &mut graph)?;
            self.depart(index, ends, &ports, &mut graph);
        }
        self.begin(scope, &ports, &mut graph);
        let mut throws: Vec<(Trigger, Label)> = Vec::new();
        for vertex in &graph.vertices {
            if let Action::End(Ending::Throw(thrown)) = &vertex.action
                && throws.iter().all(|(known, _)| known != thrown)
            {
                throws.push((thrown.clone(), self.labels.fresh()));
            }
        }
        let exit = |ending: &Ending| {
            let thrown =
                throws.iter().find(|it| matches!(ending, Ending::Throw(own) if *own == it.0));
            thrown.map_or(end, |it| it.1)
        };
        let (labels, warnings) = (&mut self.labels, &mut self.warnings);
        let items = structure(
            Folder { graph: &mut graph, labels, warnings, is_top: scope.is_none() },
            &exit,
        )?;
        let is_used = |label: Label| {
            tree::walk(&items).any(|it| matches!(it, Item::Leave(to) if *to == label))
        };
        throws.retain(|it| is_used(it.1));
        Ok(Scope { can_finish: is_used(end), throws, items })
    }

    fn begin(&mut self, scope: Option<usize>, ports: &FxHashMap<usize, Ports>, graph: &mut Graph) {
        let nodes = &self.diagram.nodes;
        let (starts, is_one_of) = self.diagram.starts(scope);
        let ad_hoc = scope.map(|scope| &nodes[scope]).filter(|scope| scope.is_ad_hoc());
        if let Some(scope) = ad_hoc {
            self.warn(
                scope,
                "is ad hoc",
                "in the program, each of its parts happens once or not at all",
            );
        }
        let mut edges = Vec::new();
        for &start in &starts {
            let is_optional = ad_hoc.is_some() && starts.len() > 1;
            let label = if is_one_of { nodes[start].label.clone() } else { String::new() };
            let caption = Caption { label, ..Caption::default() };
            edges.push(Edge { caption, is_optional, ..Edge::to(ports[&start].entry) });
        }
        let action = match is_one_of {
            true => Action::Choice(self.labels.fresh(), String::new()),
            false => Action::Split(String::new()),
        };
        let first = graph.add_beside(0, action, edges);
        graph[0].edges.push(Edge::to(first));
    }

    /// What happens when a token comes to the node.
    fn arrive(
        &mut self,
        index: usize,
        ends: usize,
        ports: &FxHashMap<usize, Ports>,
        graph: &mut Graph,
    ) -> Refusable<()> {
        let (node, entry) = (&self.diagram.nodes[index], ports[&index].entry);
        let comment =
            |what: &str| Action::Run(vec![Item::Comment(format!("{what}: {}", node.label))]);
        let is_triggered = matches!(
            node.trigger,
            Trigger::Message | Trigger::Signal | Trigger::Condition | Trigger::Timer(_)
        );
        graph[entry].action = match node.kind {
            Kind::Task | Kind::Receive | Kind::Subprocess => {
                return self.activity(index, ports, graph);
            }
            Kind::Start if is_triggered => Action::Run(vec![Item::Step(index)]),
            Kind::Catch | Kind::EventBased => Action::Run(vec![Item::Step(index)]),
            Kind::Throw if !node.label.is_empty() && !matches!(node.trigger, Trigger::Link(_)) => {
                comment("event")
            }
            Kind::End if !node.label.is_empty() && node.incoming.len() == 1 && ends > 1 => {
                comment("end")
            }
            Kind::End => {
                graph[entry].edges.clear();
                Action::End(self.ending(node))
            }
            Kind::Parallel => Action::Join,
            Kind::Inclusive => Action::InclusiveJoin,
            _ => Action::Pass,
        };
        Ok(())
    }

    fn ending(&self, node: &Node) -> Ending {
        let mut around = std::iter::successors(node.parent, |&it| self.diagram.nodes[it].parent);
        let is_caught = around.any(|scope| self.catcher(scope, &node.trigger).is_some());
        match &node.trigger {
            _ if node.kind != Kind::End => Ending::Plain,
            Trigger::Error(_) if node.parent.is_some() => Ending::Throw(node.trigger.clone()),
            _ if is_caught => Ending::Throw(node.trigger.clone()),
            Trigger::Terminate | Trigger::Error(_) | Trigger::Cancel => Ending::Terminate,
            _ => Ending::Plain,
        }
    }

    /// The boundary event of an activity that catches what is thrown in it.
    fn catcher(&self, activity: usize, thrown: &Trigger) -> Option<usize> {
        let nodes = &self.diagram.nodes;
        let all = nodes[activity].boundaries.iter().copied().filter(|&it| nodes[it].interrupts());
        let fitting = all.filter_map(|it| Some((match_of(&nodes[it].trigger, thrown)?, it)));
        fitting.min().map(|(_, event)| event)
    }

    fn activity(
        &mut self,
        index: usize,
        ports: &FxHashMap<usize, Ports>,
        graph: &mut Graph,
    ) -> Refusable<()> {
        let nodes = &self.diagram.nodes;
        let (node, Ports { entry, exit }) = (&nodes[index], ports[&index]);
        let mut own =
            Scope { items: vec![Item::Step(index)], can_finish: true, throws: Vec::new() };
        if node.kind == Kind::Subprocess {
            let label = self.labels.fresh();
            own = self.scope(Some(index), label)?;
            let name = if node.label.is_empty() { "Subprocess" } else { &node.label };
            own.items = vec![Item::Block(Block::around(Shape::Sequence, label, name, own.items))];
        }
        let mut interrupting = node.boundaries.clone();
        interrupting.retain(|&it| nodes[it].interrupts());
        let mut edges = Vec::new();
        for (thrown, label) in &own.throws {
            let to = if let Some(catcher) = self.catcher(index, thrown) {
                interrupting.retain(|&it| it != catcher);
                ports[&catcher].entry
            } else {
                let ending = if node.parent.is_some() {
                    Ending::Throw(thrown.clone())
                } else {
                    Ending::Terminate
                };
                graph.add_beside(entry, Action::End(ending), Vec::new())
            };
            edges.push(Edge { jump: Some(*label), ..Edge::to(to) });
        }
        let done = Caption { label: "Completed".to_owned(), ..Caption::default() };
        let mut cases = vec![Edge { caption: done, ..Edge::to(exit) }];
        for event in interrupting {
            cases.push(Edge {
                caption: event_caption(&nodes[event]),
                ..Edge::to(ports[&event].entry)
            });
            if node.kind == Kind::Subprocess {
                let what = format!("may interrupt {} at any point", node.shown());
                self.warn(
                    &nodes[event],
                    &what,
                    "in the program, it comes only once that has finished",
                );
            }
        }
        if own.can_finish {
            let choice =
                graph.add_beside(entry, Action::Choice(self.labels.fresh(), String::new()), cases);
            edges.insert(0, Edge::to(choice));
        }
        graph[entry].action =
            Action::Run(with_marker(node, own.items, &mut self.labels, &mut self.warnings));
        graph[entry].edges = edges;
        Ok(())
    }

    /// Which of its flows the token takes from the node.
    fn depart(
        &mut self,
        index: usize,
        ends: usize,
        ports: &FxHashMap<usize, Ports>,
        graph: &mut Graph,
    ) {
        let diagram = self.diagram;
        let (node, exit) = (&diagram.nodes[index], ports[&index].exit);
        if node.outgoing.is_empty() {
            if node.kind != Kind::End && ends > 0 {
                self.warn(node, "has no flow out of it", "in the program, its path ends here");
            }
            graph[exit].action = Action::End(self.ending(node));
            return;
        }
        let (labels, warnings) = (&mut self.labels, &mut self.warnings);
        (graph[exit].action, graph[exit].edges) =
            fork(diagram, node, ports, self.conditions_exclude, labels, warnings);
    }
}
