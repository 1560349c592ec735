//! One level of a process as a graph in which each vertex does one thing. What BPMN leaves implicit
//! is written out, but for merging: any vertex other than a join runs once for each token.

use super::diagram::Trigger;
use super::tree::{Caption, Item, Label, Question};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Only this token ends.
    Plain,
    /// Every token of the scope ends.
    Terminate,
    /// The same, and the scope is left by a boundary event.
    Throw(Trigger),
}

#[derive(Clone, Debug)]
pub enum Action {
    Pass,
    /// The items run. They may jump to the label of an edge, and otherwise take the one without.
    Run(Vec<Item>),
    /// One edge is taken.
    Choice(Label, String),
    /// The first edge is taken if the answer is yes, and otherwise the second.
    Ask(Question),
    /// Every edge is taken, but for some of the optional ones.
    Split(String),
    /// Waits for a token on every edge.
    Join,
    /// Waits for every token that may still come.
    InclusiveJoin,
    End(Ending),
}

#[derive(Clone, Debug, Default)]
pub struct Edge {
    pub to: usize,
    pub caption: Caption,
    pub is_optional: bool,
    pub jump: Option<Label>,
    /// The flow that it stands for.
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Vertex {
    pub action: Action,
    pub edges: Vec<Edge>,
    /// The element that it comes from, and how a message names that.
    pub span: Span,
    pub shown: String,
}

/// It begins at vertex 0, to which no edge leads. A vertex that is not reached from there is no
/// longer part of it.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub vertices: Vec<Vertex>,
}

impl Edge {
    pub fn to(to: usize) -> Self {
        Self { to, ..Self::default() }
    }
}

impl Graph {
    /// A new vertex for the same element as another.
    pub fn add_beside(&mut self, other: usize, action: Action, edges: Vec<Edge>) -> usize {
        let Vertex { span, shown, .. } = &self[other];
        self.vertices.push(Vertex { action, edges, span: *span, shown: shown.clone() });
        self.vertices.len() - 1
    }

    pub fn successors(&self) -> Vec<Vec<usize>> {
        self.vertices.iter().map(|it| it.edges.iter().map(|edge| edge.to).collect()).collect()
    }

    pub fn ending(&self, vertex: usize) -> Option<&Ending> {
        if let Action::End(ending) = &self[vertex].action { Some(ending) } else { None }
    }
}

impl std::ops::Index<usize> for Graph {
    type Output = Vertex;

    fn index(&self, vertex: usize) -> &Vertex {
        &self.vertices[vertex]
    }
}

impl std::ops::IndexMut<usize> for Graph {
    fn index_mut(&mut self, vertex: usize) -> &mut Vertex {
        &mut self.vertices[vertex]
    }
}
