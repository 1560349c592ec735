//! The architecture's rules: imports run one way, also inside a folder, and only the outer layers
//! touch the world.

use crate::imports::{Crate, Path};
use crate::project;
use petgraph::graphmap::DiGraphMap;

fn polc() -> Crate {
    Crate::read(|module| {
        let path = project("src").join(module[1..].join("/"));
        let files = [path.with_extension("rs"), path.join("mod.rs"), path.join("lib.rs")];
        files.iter().find_map(|file| std::fs::read_to_string(file).ok()).unwrap()
    })
}

/// The modules in the order of the architecture's table.
fn layers() -> Vec<&'static str> {
    let table = include_str!("../../docs/architecture.md").split("## ").next().unwrap();
    let rows = table.lines().filter_map(|line| line.strip_prefix("| `"));
    rows.flat_map(|row| row.split_once("` |").unwrap().0.split("`, `")).collect()
}

/// Each use of a later layer by an earlier one.
fn uses_from_below(code: &Crate, layers: &[&str]) -> Vec<String> {
    let depth = |module: &Path| {
        let depth = layers.iter().position(|layer| *layer == module[1]);
        depth.unwrap_or_else(|| panic!("`{}` is not in the architecture's table", module[1]))
    };
    let is_in_layer = |path: &&Path| path[0] == "crate" && path.len() > 1;
    let mut found = Vec::new();
    for module in code.modules().filter(is_in_layer) {
        let own = depth(module);
        for used in code.used_by(module).iter().filter(is_in_layer) {
            if depth(used) > own {
                found.push(format!("{} uses {}", module[1..].join("::"), used[1..].join("::")));
            }
        }
    }
    found
}

/// Each group of files that import one another.
fn circles(code: &Crate) -> Vec<Vec<String>> {
    let mut graph: DiGraphMap<&Path, ()> = DiGraphMap::new();
    for module in code.modules() {
        let used = code.used_by(module);
        for other in code.modules().filter(|other| used.contains(*other)) {
            graph.add_edge(module, other, ());
        }
    }
    let mut circles = Vec::new();
    for mut group in petgraph::algo::tarjan_scc(&graph) {
        if group.len() > 1 {
            group.sort();
            circles.push(group.iter().map(|module| module[1..].join("::")).collect());
        }
    }
    circles
}

/// Whether the path leads to the disk, the terminal, the clock or other processes.
fn is_of_the_world(path: &Path) -> bool {
    let segments: Vec<&str> = path.iter().map(String::as_str).collect();
    matches!(
        segments[..],
        ["std", "fs" | "env" | "net" | "process", ..]
            | ["std", "time", "Instant" | "SystemTime", ..]
            | ["std", "io", "stdin" | "stdout" | "stderr", ..]
            | ["tempfile", ..]
            | [_, .., "now"]
            | [.., "print!" | "println!" | "eprint!" | "eprintln!" | "dbg!"]
    )
}

#[test]
fn no_module_imports_from_one_below_it() {
    let (code, layers) = (polc(), layers());
    assert_eq!(layers.len(), code.modules().filter(|module| module.len() == 2).count());
    assert_eq!(uses_from_below(&code, &layers), [""; 0]);
}

#[test]
fn no_files_import_one_another() {
    let circles = circles(&polc());
    assert!(circles.is_empty(), "move what these share to a file of its own: {circles:?}");
}

#[test]
fn only_the_outer_layers_touch_the_world() {
    let code = polc();
    for module in code.modules() {
        if !matches!(module.get(1).map(String::as_str), Some("lsp" | "cli")) {
            let used: Vec<Path> =
                code.used_by(module).into_iter().filter(is_of_the_world).collect();
            assert!(used.is_empty(), "{} uses {used:?}", module.join("::"));
        }
    }
}

/// A crate whose folder `low` has the files `one` and `two`, above the layer `high`.
fn sample(low: &str, one: &str, two: &str) -> Crate {
    Crate::read(|module| match module[1..].join("::").as_str() {
        "" => "mod low; mod high; pub use high::Thing;".to_owned(),
        "low" => format!("mod one; mod two; {low}"),
        "low::one" => one.to_owned(),
        "low::two" => two.to_owned(),
        _ => "pub struct Thing;".to_owned(),
    })
}

#[test]
fn an_import_from_below_is_found_however_it_is_written() {
    let found = |one: &str| uses_from_below(&sample("", one, ""), &["low", "high"]);
    for one in [
        "use crate::high::Thing;",
        "use crate::{low, high};",
        "use crate::{low::{self, two}, high::{Thing as Other}};",
        "use super::super::high::*;",
        "use crate::Thing;",
        "fn f() { g!(crate::high::Thing) }",
    ] {
        assert_eq!(found(one), ["low::one uses high"], "{one}");
    }
    for one in
        ["// crate::high", "const A: &str = \"crate::high\";", "#[cfg(test)] use crate::high;"]
    {
        assert_eq!(found(one), [""; 0], "{one}");
    }
}

#[test]
fn a_circle_is_found_between_siblings_and_through_their_parent() {
    let found = |low: &str, one: &str, two: &str| circles(&sample(low, one, two)).concat();
    let siblings = ["low::one", "low::two"];
    assert_eq!(found("", "use super::two::B;", "use crate::low::{one::A};"), siblings);
    assert_eq!(
        found("pub use one::A; pub use two::B;", "use super::B;", "use super::A;"),
        siblings
    );
    assert_eq!(found("struct P; fn f() { one::g() }", "use super::P;", ""), ["low", "low::one"]);
    assert_eq!(found("pub use one::A; struct P(A);", "use super::P;", ""), ["low", "low::one"]);
    // To pass a child's item on is not to depend on it.
    assert_eq!(found("pub use one::A; struct P;", "use super::P;", "use super::A;"), [""; 0]);
}

#[test]
fn the_world_is_found_behind_a_grouped_import() {
    for one in
        ["use std::{fmt, fs};", "use std::{io as o}; fn f() { o::stdin(); }", "fn f() { dbg!(1); }"]
    {
        let used = sample("", one, "").used_by(&["crate", "low", "one"].map(String::from).to_vec());
        assert!(used.iter().any(is_of_the_world), "{one}");
    }
}

#[test]
fn the_editors_highlight_every_keyword() {
    let keywords = include_str!("../../grammar/pol.pest")
        .lines()
        .filter_map(|line| line.strip_prefix("kw_")?.split_whitespace().next());
    let syntaxes = ["editors/vscode/syntaxes/pol.tmLanguage.json", "editors/nvim/syntax/pol.vim"]
        .map(|path| std::fs::read_to_string(project(path)).unwrap());
    for keyword in keywords {
        assert!(
            syntaxes.iter().all(|syntax| syntax
                .replace("\\b", " ")
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| word == keyword)),
            "{keyword}"
        );
    }
}
