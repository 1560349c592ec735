//! A network as GraphML.

use crate::stnu::format::portable::Portable;
use crate::stnu::{Link, Point};
use std::fmt::Write;

pub fn write(portable: &Portable) -> String {
    let Portable { network, names, .. } = portable;
    let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    if let Some(remark) = portable.remark() {
        let _ = writeln!(out, "<!-- {remark} -->");
    }
    out.push_str("<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns/graphml\">\n");
    let counts = [
        ("nContingent", network.links.len()),
        ("nEdges", network.edges.len() + 2 * network.links.len()),
        ("nVertices", names.len()),
    ];
    let keys = [
        ("NetworkType", "graph", "STNU"),
        ("x", "node", "0"),
        ("y", "node", "0"),
        ("Type", "edge", "requirement"),
        ("Value", "edge", ""),
        ("LabeledValue", "edge", ""),
    ];
    for (id, owner, default) in counts.map(|(id, _)| (id, "graph", "0")).into_iter().chain(keys) {
        let _ =
            writeln!(out, "<key id=\"{id}\" for=\"{owner}\"><default>{default}</default></key>");
    }
    let data =
        |key: &str, value: &dyn std::fmt::Display| format!("<data key=\"{key}\">{value}</data>");
    let _ = writeln!(out, "<graph edgedefault=\"directed\">\n{}", data("NetworkType", &"STNU"));
    for (key, count) in counts {
        let _ = writeln!(out, "{}", data(key, &count));
    }
    for (index, name) in names.iter().enumerate() {
        let _ = writeln!(
            out,
            "<node id=\"{name}\">{}{}</node>",
            data("x", &(50 + 150 * (index % 10))),
            data("y", &(50 + 150 * (index / 10)))
        );
    }
    let mut number = 0;
    let mut edge = |from: Point, to: Point, kind: &str, value: String| {
        number += 1;
        let _ = writeln!(
            out,
            "<edge id=\"e{number}\" source=\"{}\" target=\"{}\">{}{value}</edge>",
            names[from as usize],
            names[to as usize],
            data("Type", &kind)
        );
    };
    for &Link { start, end, low, high } in &network.links {
        edge(
            start,
            end,
            "contingent",
            data("LabeledValue", &format!("LC({}):{low}", names[end as usize])),
        );
        edge(
            end,
            start,
            "contingent",
            data("LabeledValue", &format!("UC({}):{}", names[end as usize], -high)),
        );
    }
    for given in &network.edges {
        edge(given.from, given.to, "requirement", data("Value", &given.weight));
    }
    out + "</graph>\n</graphml>\n"
}
