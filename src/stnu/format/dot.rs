//! A network as a Graphviz picture: contingent links are doubled, and each pair has one range.

use super::named::{Distance, Named, distances};
use crate::source::text::printable;
use crate::stnu::Point;
use petgraph::dot::{Config, Dot, RankDir};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

pub fn write(named: &Named) -> String {
    let network = &named.network;
    let mut graph: DiGraph<String, String> = DiGraph::new();
    for name in &named.names {
        // Graphviz reads entities such as `&lt;` in a label.
        graph.add_node(printable(name).replace('&', "&amp;"));
    }
    let mut add = |(from, to): (Point, Point), Distance { low, high }: Distance| {
        let low = low.map_or("-inf".to_owned(), |low| named.number(low));
        let high = high.map_or("inf".to_owned(), |high| named.number(high));
        let [from, to] = [from, to].map(|point| NodeIndex::new(point as usize));
        graph.add_edge(from, to, format!("[{low}, {high}]"));
    };
    for link in &network.links {
        add((link.start, link.end), Distance { low: Some(link.low), high: Some(link.high) });
    }
    for (ends, distance) in distances(network.edges.iter().copied()) {
        add(ends, distance);
    }
    let edge_style = |_, edge: EdgeReference<String>| {
        let is_link = edge.id().index() < network.links.len();
        if is_link { "color = \"black:invis:black\" ".to_owned() } else { String::new() }
    };
    let node_style = |_, _| "shape = box ".to_owned();
    Dot::with_attr_getters(&graph, &[Config::RankDir(RankDir::LR)], &edge_style, &node_style)
        .to_string()
}
