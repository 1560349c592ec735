//! A network as a Graphviz picture: contingent links are doubled, and each pair has one range.

use super::Named;
use crate::source::text::printable;
use petgraph::dot::Dot;
use petgraph::graph::{DiGraph, NodeIndex};

pub fn write(named: &Named) -> String {
    let network = &named.network;
    let mut graph: DiGraph<String, String> = DiGraph::new();
    // Graphviz reads entities such as `&lt;` in a label.
    named.names.iter().for_each(|name| _ = graph.add_node(printable(name).replace('&', "&amp;")));
    let mut add = |(from, to): (u32, u32), low: Option<i64>, high: Option<i64>| {
        let [low, high] = [(low, "-inf"), (high, "inf")].map(|(bound, infinite)| {
            bound.map_or(infinite.to_owned(), |bound| named.number(bound))
        });
        graph.add_edge(
            NodeIndex::new(from as usize),
            NodeIndex::new(to as usize),
            format!("[{low}, {high}]"),
        );
    };
    network
        .links
        .iter()
        .for_each(|link| add((link.start, link.end), Some(link.low), Some(link.high)));
    super::ranges(network.edges.iter().copied()).for_each(|(ends, low, high)| add(ends, low, high));
    let links = network.links.len();
    let style = |_, edge: petgraph::graph::EdgeReference<String>| {
        if petgraph::visit::EdgeRef::id(&edge).index() < links {
            "color = \"black:invis:black\" "
        } else {
            ""
        }
        .to_owned()
    };
    Dot::with_attr_getters(
        &graph,
        &[petgraph::dot::Config::RankDir(petgraph::dot::RankDir::LR)],
        &style,
        &|_, _| "shape = box ".to_owned(),
    )
    .to_string()
}
