//! Declarations that depend on one another: their order, and the error when they have none.

use super::builder::Builder;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// The error for declarations that lead back to themselves. Each comes with its label.
pub fn cycle(what: &str, ring: &[(Span, String)]) -> Diagnostic {
    let mut diagnostic =
        Diagnostic::new(Code::Cycle, format!("{what} in a circle"), ring[0].0, &ring[0].1);
    for (span, label) in &ring[1..] {
        diagnostic = diagnostic.label(*span, label);
    }
    diagnostic.help("remove one of these to break the circle")
}

/// One numbered thing depends on another.
pub struct Dependency {
    pub from: usize,
    pub on: usize,
    pub span: Span,
    /// What its place says in a cycle.
    pub label: String,
}

impl Builder<'_> {
    /// The numbers below `count`, each after those that it depends on. Cycles are reported.
    pub(super) fn dependency_order(
        &mut self,
        count: usize,
        dependencies: &[Dependency],
        what: &str,
    ) -> Vec<usize> {
        let mut graph =
            petgraph::graph::DiGraph::<(), ()>::with_capacity(count, dependencies.len());
        for _ in 0..count {
            graph.add_node(());
        }
        let edge = |dependency: &Dependency| (dependency.from as u32, dependency.on as u32);
        graph.extend_with_edges(dependencies.iter().map(edge));
        let components = petgraph::algo::kosaraju_scc(&graph);
        let mut component_of = vec![0; count];
        for (index, component) in components.iter().enumerate() {
            for node in component {
                component_of[node.index()] = index;
            }
        }
        let mut rings = std::collections::BTreeMap::<usize, Vec<(Span, String)>>::new();
        for Dependency { from, on, span, label } in dependencies {
            if component_of[*from] == component_of[*on] {
                rings.entry(component_of[*from]).or_default().push((*span, label.clone()));
            }
        }
        self.diagnostics.extend(rings.values().map(|ring| cycle(what, ring)));
        components.into_iter().flatten().map(|node| node.index()).collect()
    }
}
