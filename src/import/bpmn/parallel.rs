//! Folds each parallel part of a graph into one vertex, the innermost first.
//!
//! The branches of a split that all come to one join are a parallel block, and so are those that all
//! come to end events. Folding them may let others meet, as when two of three branches join early.
//! A graph that folds completely is sound, since each step keeps one token in and one token out.

use super::branch::{Abort, Branch, Entries};
use super::graph::{Action, Edge, Ending, Graph};
use super::nest::nest;
use super::order::Order;
use super::refusal::Refusable;
use super::tree::{Block, Item, Labels, Part, Shape};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use std::collections::BTreeMap;

pub struct Folder<'a> {
    pub graph: &'a mut Graph,
    pub labels: &'a mut Labels,
    pub warnings: &'a mut Vec<Diagnostic>,
    /// The graph is the process's, and not a subprocess's.
    pub is_top: bool,
}

impl Folder<'_> {
    /// Takes out what would hide that branches nest. It may take a cycle's only way out too.
    pub fn prepare(&mut self) {
        self.fuse_neighbours();
        for vertex in 0..self.graph.vertices.len() {
            if matches!(self.graph[vertex].action, Action::Split(_)) {
                self.drop_idle_branches(vertex);
            }
        }
    }

    /// The graph must be reducible, with a way out of each cycle. After a refusal it is partly
    /// folded, with the same runs.
    pub fn fold_all(&mut self) -> Refusable<()> {
        let order = Order::of(&self.graph.successors());
        let count = (0..order.rank.len()).map(|vertex| order.entries(vertex)).collect();
        let mut entries = Entries { count, back: Default::default() };
        for &from in &order.sorted {
            for edge in self.graph[from].edges.iter().filter(|edge| order.leads_back(from, edge.to))
            {
                if matches!(self.graph[edge.to].action, Action::Join) {
                    return Err(self.lone_join(edge.to));
                }
                entries.back.insert((from, edge.to));
            }
        }
        for &split in order.sorted.iter().rev() {
            if matches!(self.graph[split].action, Action::Split(_)) {
                while self.graph[split].edges.len() > 1 {
                    self.fold_some(split, &mut entries)?;
                }
            }
        }
        let waits =
            |&&it: &&usize| matches!(self.graph[it].action, Action::Join) && entries.count[it] > 1;
        order.sorted.iter().find(waits).map_or(Ok(()), |&join| Err(self.lone_join(join)))
    }

    /// Two splits with nothing between them are one, and so are two joins.
    fn fuse_neighbours(&mut self) {
        let order = Order::of(&self.graph.successors());
        let graph = &mut *self.graph;
        let is_idle = |graph: &Graph, it: usize| {
            order.predecessors[it].len() == 1
                && graph[it].edges.len() == 1
                && matches!(graph[it].action, Action::Pass | Action::Join | Action::Split(_))
        };
        for &vertex in order.sorted.iter().rev() {
            let is_split =
                matches!(graph[vertex].action, Action::Split(_)) && graph[vertex].edges.len() > 1;
            for mut edge in std::mem::take(&mut graph[vertex].edges) {
                while order.rank[edge.to] > order.rank[vertex] && is_idle(graph, edge.to) {
                    let onwards = &graph[edge.to].edges[0];
                    (edge.to, edge.span) = (onwards.to, onwards.span.or(edge.span));
                }
                let next = &graph[edge.to];
                if matches!(next.action, Action::Join)
                    && let [onwards] = &next.edges[..]
                    && matches!(graph[onwards.to].action, Action::Join)
                    && !order.leads_back(vertex, edge.to)
                    && !order.leads_back(edge.to, onwards.to)
                {
                    edge.to = onwards.to;
                }
                let next = &graph[edge.to];
                let is_plain = !edge.is_optional && next.edges.iter().all(|it| !it.is_optional);
                if is_split
                    && is_plain
                    && matches!(next.action, Action::Split(_))
                    && order.predecessors[edge.to].len() == 1
                {
                    let edges = std::mem::take(&mut graph[edge.to].edges);
                    graph[vertex].edges.extend(edges);
                } else {
                    graph[vertex].edges.push(edge);
                }
            }
        }
    }

    /// A branch that ends at once changes no run, if another is sure to be taken.
    fn drop_idle_branches(&mut self, split: usize) {
        let graph = &mut *self.graph;
        let is_idle = |edge: &Edge| match (&graph[edge.to].action, &graph[edge.to].edges[..]) {
            (Action::Run(items), [next]) => {
                matches!(items[..], [Item::Comment(_)])
                    && graph.ending(next.to) == Some(&Ending::Plain)
            }
            _ => graph.ending(edge.to) == Some(&Ending::Plain),
        };
        let kept: Vec<Edge> =
            graph[split].edges.iter().filter(|it| !is_idle(it)).cloned().collect();
        if kept.iter().any(|edge| !edge.is_optional) {
            graph[split].edges = kept;
        }
    }

    /// Folds each set of branches that meet.
    fn fold_some(&mut self, split: usize, entries: &mut Entries) -> Refusable<()> {
        let edges = self.graph[split].edges.clone();
        let branches: Vec<Branch> =
            edges.iter().map(|it| Branch::explore(self.graph, entries, split, it.to)).collect();
        let mut groups: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        for (index, branch) in branches.iter().enumerate() {
            let join = branch.join(self.graph, entries, edges[index].is_optional);
            if join.is_some() || branch.exits.is_empty() {
                groups.entry(join).or_default().push(index);
            }
        }
        groups.retain(|join, group| {
            group.len() > 1 && (join.is_some() || group.len() == edges.len())
        });
        if groups.is_empty() {
            return Err(self.does_not_nest(split, &branches));
        }
        let mut remaining: Vec<Option<Edge>> = edges.iter().cloned().map(Some).collect();
        for (join, group) in groups {
            let members: Vec<(&Edge, &Branch)> =
                group.iter().map(|&it| (&edges[it], &branches[it])).collect();
            let folded = self.fold(split, &members, join)?;
            entries.count.resize(self.graph.vertices.len(), 1);
            if let Some(join) = join {
                entries.count[join] -= members.iter().map(|it| it.1.exits.len()).sum::<usize>() - 1;
            }
            let is_optional = members.iter().all(|it| it.0.is_optional);
            for &index in &group {
                remaining[index] = None;
            }
            remaining[group[0]] = Some(Edge { is_optional, ..Edge::to(folded) });
        }
        self.graph[split].edges = remaining.into_iter().flatten().collect();
        Ok(())
    }

    /// The vertex that stands for the branches.
    fn fold(
        &mut self,
        split: usize,
        members: &[(&Edge, &Branch)],
        join: Option<usize>,
    ) -> Refusable<usize> {
        let (mut parts, mut aborts) = (Vec::new(), Vec::new());
        for &(edge, branch) in members {
            let (graph, label) = (&*self.graph, self.labels.fresh());
            let exit =
                |it: usize| (Some(it) == join || graph.ending(it).is_some()).then_some(label);
            let items = nest(graph, branch.first, &exit, false, self.labels)?;
            let mut block = Block::around(Shape::Sequence, label, "", items);
            if edge.is_optional {
                let (label, items) = (self.labels.fresh(), vec![Item::Block(block)]);
                block = Block::around(Shape::Optional, label, &edge.caption.label, items);
                block.parts[0].caption.condition = edge.caption.condition.clone();
            }
            parts.push(Part { items: vec![Item::Block(block)], ..Part::default() });
            aborts.extend(self.aborts(split, edge, branch, join)?);
        }
        let mut next = match join {
            Some(join) => join,
            None => self.graph.add_beside(split, Action::End(Ending::Plain), Vec::new()),
        };
        if let Some(certain) = aborts.iter().find(|abort| abort.question.is_none()) {
            next = certain.end;
        }
        for Abort { question, end } in aborts.into_iter().rev() {
            if let Some(question) = question {
                next = self.graph.add_beside(
                    split,
                    Action::Ask(question),
                    vec![Edge::to(end), Edge::to(next)],
                );
            }
        }
        let is_whole = members.len() == self.graph[split].edges.len();
        let name = match &self.graph[split].action {
            Action::Split(name) if is_whole => name.as_str(),
            _ => "",
        };
        let block = Block::new(Shape::Parallel, self.labels.fresh(), name, parts);
        Ok(self.graph.add_beside(
            split,
            Action::Run(vec![Item::Block(block)]),
            vec![Edge::to(next)],
        ))
    }

    /// No jump crosses out of a branch, so an end that cuts the others short waits for them.
    fn aborts(
        &mut self,
        split: usize,
        edge: &Edge,
        branch: &Branch,
        join: Option<usize>,
    ) -> Refusable<Vec<Abort>> {
        let graph = &*self.graph;
        let mut cutting =
            branch.ends.iter().filter(|&&end| graph.ending(end) != Some(&Ending::Plain));
        let Some(&end) = cutting.next() else { return Ok(Vec::new()) };
        let mut found = branch.aborts(graph, &|ending| *ending != Ending::Plain, self.is_top);
        let is_certain =
            |all: &Vec<Abort>| !edge.is_optional && all.iter().all(|it| it.question.is_none());
        if join.is_none() && !found.as_ref().is_some_and(is_certain) {
            // Nothing follows these branches, so only where they throw makes a difference.
            found = branch.aborts(graph, &|ending| matches!(ending, Ending::Throw(_)), self.is_top);
        }
        let message = format!("{} cuts short the branches beside its own", graph[end].shown);
        match found {
            Some(found)
                if !edge.is_optional
                    || found.iter().all(|it| it.question.is_some() && self.is_top) =>
            {
                let label = "in the program, they run to their ends first";
                self.warnings.push(Diagnostic::new(
                    Code::InexactImport,
                    message,
                    graph[end].span,
                    label,
                ));
                Ok(found)
            }
            _ => Err(Diagnostic::new(
                Code::UnnestedDiagram,
                message,
                graph[end].span,
                "polc cannot interrupt a branch",
            )
            .label(graph[split].span, "they begin here")
            .help("join the branches first, and decide after the join whether to end")
            .into()),
        }
    }

    fn does_not_nest(&self, split: usize, branches: &[Branch]) -> Box<Diagnostic> {
        let graph = &*self.graph;
        let message = format!("the branches of {} do not nest", graph[split].shown);
        let mut error =
            Diagnostic::new(Code::UnnestedDiagram, message, graph[split].span, "they begin here");
        let mut places: Vec<(Span, &str)> = Vec::new();
        for branch in branches {
            places.extend(
                branch.exits.iter().map(|&(_, to)| (graph[to].span, "a branch leads here")),
            );
            places.extend(branch.ends.first().map(|&end| (graph[end].span, "a branch ends here")));
        }
        for (span, label) in places.into_iter().take(6) {
            error = error.label(span, label);
        }
        let help = "bring the branches of each split to one join, with no flow into, out of or between them";
        error.help(help).into()
    }

    fn lone_join(&self, join: usize) -> Box<Diagnostic> {
        let message =
            format!("{} joins flows that do not come from one split", self.graph[join].shown);
        let error = Diagnostic::new(
            Code::UnnestedDiagram,
            message,
            self.graph[join].span,
            "waits for all of them",
        );
        error.help("if only one of them is taken, make it an exclusive gateway").into()
    }
}
