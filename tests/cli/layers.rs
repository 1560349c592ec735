//! The architecture's two rules: imports run one way, and only the outer layers touch the world.

use crate::project;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => [path.with_extension("rs")]
            .into_iter()
            .filter(|path| path.exists() && !path.ends_with("tests.rs"))
            .collect(),
    }
}

#[test]
fn no_module_imports_from_one_below_it() {
    let table = include_str!("../../docs/architecture.md")
        .split("## ")
        .next()
        .unwrap()
        .lines()
        .filter_map(|line| line.strip_prefix("| `"));
    let layers: Vec<&str> =
        table.flat_map(|row| row.split_once("` |").unwrap().0.split("`, `")).collect();
    assert_eq!(
        layers.len(),
        include_str!("../../src/lib.rs")
            .lines()
            .filter(|line| line.starts_with("mod ") && *line != "mod testing;")
            .count()
    );
    for (depth, layer) in layers.iter().enumerate() {
        for path in sources(&project("src").join(layer)) {
            let text = std::fs::read_to_string(&path).unwrap();
            let below = layers[depth + 1..].iter().map(|lower| format!("crate::{lower}"));
            let world = [
                "std::fs::File",
                "std::env",
                "Instant",
                "::now()",
                "println!",
                "io::stdin",
                "io::stdout",
            ]
            .map(String::from)
            .into_iter()
            .filter(|_| !["lsp", "cli"].contains(layer));
            below.chain(world).for_each(|forbidden| {
                assert!(!text.contains(&forbidden), "{} uses {forbidden}", path.display())
            });
        }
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
