//! Writes a part of a graph in which only one token moves as blocks and jumps, each vertex once.

use super::graph::{Action, Edge, Graph};
use super::layout::Layout;
use super::refusal::{Refusable, too_deep};
use super::tree::{self, Block, Item, Label, Labels, Part, Shape};
use crate::limits;
use rustc_hash::FxHashMap;

/// Blocks that tidying takes away count here too. This only keeps recursion shallow.
const MOST_LEVELS: usize = 3 * limits::NESTING;

#[derive(Clone, Copy)]
enum Target {
    /// By its number among the vertices that do something.
    Inside(usize),
    Outside(Label),
}

enum Job {
    /// An edge from that vertex.
    Follow(usize, Target),
    Write(usize),
    Mark(Label),
}

struct Nester<'a> {
    graph: &'a Graph,
    /// The graph's vertex for each number, and where its edges lead.
    vertices: Vec<usize>,
    targets: Vec<Vec<Target>>,
    layout: Layout,
    /// For each, the label of the place before it, and of the cycle that it may head.
    places: Vec<(Label, Label)>,
}

/// The items from `first` on. `exit` gives the label to leave for at each vertex where the part ends.
pub fn nest(
    graph: &Graph,
    first: usize,
    exit: &dyn Fn(usize) -> Option<Label>,
    may_stop: bool,
    labels: &mut Labels,
) -> Refusable<Vec<Item>> {
    let (mut vertices, mut known) = (Vec::new(), FxHashMap::default());
    let mut resolve = |mut vertex: usize, vertices: &mut Vec<usize>| {
        let mut passed = Vec::new();
        let target = loop {
            if let Some(&target) = known.get(&vertex) {
                break target;
            } else if let Some(label) = exit(vertex) {
                break Target::Outside(label);
            }
            passed.push(vertex);
            match (&graph[vertex].action, &graph[vertex].edges[..]) {
                (action, [only]) if !matches!(action, Action::Run(_)) => vertex = only.to,
                _ => {
                    vertices.push(vertex);
                    break Target::Inside(vertices.len() - 1);
                }
            }
        };
        known.extend(passed.into_iter().map(|vertex| (vertex, target)));
        target
    };
    if let Target::Outside(label) = resolve(first, &mut vertices) {
        return Ok(vec![Item::Leave(label)]);
    }
    let (mut targets, mut successors) = (Vec::new(), Vec::new());
    while let Some(&vertex) = vertices.get(targets.len()) {
        let own: Vec<Target> =
            graph[vertex].edges.iter().map(|it| resolve(it.to, &mut vertices)).collect();
        let inside =
            |target: &Target| if let Target::Inside(to) = target { Some(*to) } else { None };
        successors.push(own.iter().filter_map(inside).collect());
        targets.push(own);
    }
    let is_choice: Vec<bool> =
        vertices.iter().map(|&it| matches!(graph[it].action, Action::Choice(..))).collect();
    let layout =
        Layout::of(&successors, &is_choice, may_stop).ok_or_else(|| too_deep(graph[first].span))?;
    let places = vertices.iter().map(|_| (labels.fresh(), labels.fresh())).collect();
    let items =
        Nester { graph, vertices, targets, layout, places }.items(vec![Job::Write(0)], 0)?;
    if tree::depth(&items) > MOST_LEVELS {
        return Err(too_deep(graph[first].span));
    }
    Ok(items)
}

impl Nester<'_> {
    /// The last of the `jobs` comes first. Only a block recurses, and never the length of a row.
    fn items(&self, mut jobs: Vec<Job>, depth: usize) -> Refusable<Vec<Item>> {
        let mut items = Vec::new();
        while let Some(job) = jobs.pop() {
            match job {
                Job::Mark(label) => items.push(Item::Mark(label)),
                Job::Follow(_, Target::Outside(label)) => items.push(Item::Leave(label)),
                Job::Follow(from, Target::Inside(to)) => {
                    if self.layout.order.leads_back(from, to) {
                        items.push(Item::Again(self.places[to].1));
                    } else if self.layout.is_inline[to] {
                        jobs.push(Job::Write(to));
                    } else {
                        items.push(Item::Leave(self.places[to].0));
                    }
                }
                Job::Write(at) if depth > limits::NESTING => {
                    return Err(too_deep(self.graph[self.vertices[at]].span));
                }
                Job::Write(head) if self.layout.is_cycle_head[head] => {
                    let (mut body, mut inner_jobs) = (Vec::new(), Vec::new());
                    self.write(head, &mut body, &mut inner_jobs, depth + 1)?;
                    body.extend(self.items(inner_jobs, depth + 1)?);
                    items.push(Item::Block(Block::around(
                        Shape::Cycle,
                        self.places[head].1,
                        "",
                        body,
                    )));
                    self.plan(&self.layout.after_cycle[head], &mut jobs);
                }
                Job::Write(at) => self.write(at, &mut items, &mut jobs, depth)?,
            }
        }
        Ok(items)
    }

    fn plan(&self, followers: &[usize], jobs: &mut Vec<Job>) {
        for &follower in followers.iter().rev() {
            jobs.extend([Job::Write(follower), Job::Mark(self.places[follower].0)]);
        }
    }

    fn write(
        &self,
        at: usize,
        items: &mut Vec<Item>,
        jobs: &mut Vec<Job>,
        depth: usize,
    ) -> Refusable<()> {
        self.plan(&self.layout.after[at], jobs);
        let vertex = &self.graph[self.vertices[at]];
        let edges: Vec<(&Edge, Target)> =
            vertex.edges.iter().zip(self.targets[at].iter().copied()).collect();
        match &vertex.action {
            Action::Choice(label, name) => {
                let mut cases = Vec::new();
                for (edge, target) in edges {
                    let mut case = Part { caption: edge.caption.clone(), items: Vec::new() };
                    match target {
                        Target::Inside(to) if self.layout.main_case[at] == Some(to) => {
                            jobs.push(Job::Write(to))
                        }
                        _ => case.items = self.items(vec![Job::Follow(at, target)], depth + 1)?,
                    }
                    cases.push(case);
                }
                items.push(Item::Block(Block::new(Shape::Choice, *label, name, cases)));
            }
            Action::Ask(question) => {
                let then = self.items(vec![Job::Follow(at, edges[0].1)], depth + 1)?;
                items.push(Item::Block(Block::around(
                    Shape::If(*question),
                    self.places[at].1,
                    "",
                    then,
                )));
                jobs.push(Job::Follow(at, edges[1].1));
            }
            action => {
                if let Action::Run(own) = action {
                    items.extend(own.iter().cloned());
                }
                for (edge, target) in edges.into_iter().rev() {
                    jobs.push(Job::Follow(at, target));
                    jobs.extend(edge.jump.map(Job::Mark));
                }
            }
        }
        Ok(())
    }
}
