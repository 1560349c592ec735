//! A program has the runs of its diagram's token game, and an unsound diagram has no program.

use super::drawing::{file, imported};
use super::game::{self, Tag};
use super::{random, runs};
use crate::diagnostic::Code;
use crate::source::decode;
use crate::testing::seeds;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LENGTH: usize = 14;

/// Compares the two, and says in a word how it went.
fn compare(bytes: &[u8], process: &Tag, context: &str) -> &'static str {
    let net = game::net_of(process);
    let Some(diagram) = net.states(3_000) else { return "too large" };
    let (draft, warnings) = match imported(bytes, Some(process.get("id"))) {
        Ok(imported) => imported,
        Err(refusal) => {
            // A subprocess is refused if it is unsound, even where an end outside would cut it short.
            let may_be_cut = process.children.iter().any(Tag::has_content)
                && net.transitions.iter().any(|it| !it.empties.is_empty());
            let is_true = refusal.code != Code::UnsoundDiagram || !diagram.is_sound() || may_be_cut;
            assert!(is_true && !refusal.span().range().is_empty(), "{refusal:?}\n{context}");
            return refusal.code.name();
        }
    };
    let says = |words: &str| warnings.iter().any(|it| it.message.contains(words));
    let (allows_more, allows_less) =
        (says("takes one or more") || says("is ad hoc"), says("cuts short"));
    if says("has conditions") {
        return "conditions";
    }
    let text = &draft.text;
    if allows_more && allows_less {
        return "more and fewer";
    }
    assert!(diagram.is_sound(), "{context}\n{text}");
    let labels: Vec<&String> = net.transitions.iter().filter_map(|it| it.task.as_ref()).collect();
    let label_of = |name: &str| match name.rsplit_once(' ') {
        Some((label, _)) if labels.iter().all(|it| *it != name) => label.to_owned(),
        _ => name.to_owned(),
    };
    let program = runs::net_of(text, &label_of).states(100_000).unwrap();
    assert!(program.is_sound(), "{text}");
    if !allows_more {
        assert_eq!(
            program.run_missing_from(&diagram, LENGTH),
            None,
            "only the program's\n{context}\n{text}"
        );
    }
    if !allows_less {
        assert_eq!(
            diagram.run_missing_from(&program, LENGTH),
            None,
            "only the diagram's\n{context}\n{text}"
        );
    }
    match (allows_more, allows_less) {
        (false, false) if text.contains(" leave") => "the same, with leave",
        (false, false) => "the same",
        (true, _) => "more",
        (false, true) => "fewer",
    }
}

#[test]
fn random_diagrams_and_their_programs_have_the_same_runs() {
    let mut tally = BTreeMap::<&str, usize>::new();
    for (seed, mut rng) in seeds(150) {
        let size = rng.usize(2..8);
        let xml = file(&random::scope(&mut rng, "n", size, false), "");
        let root = Tag::parse(&xml);
        let context = format!("seed {seed}\n{xml}");
        *tally
            .entry(compare(xml.as_bytes(), root.all("process").next().unwrap(), &context))
            .or_default() += 1;
    }
    println!("{tally:?}");
    for kind in
        ["the same", "the same, with leave", "more", "fewer", "unsound-diagram", "unnested-diagram"]
    {
        assert!(tally.get(kind) >= Some(&1), "{kind}: {tally:?}");
    }
}

#[test]
fn a_diagram_that_nests_is_written_without_leave_or_stop() {
    for (seed, mut rng) in seeds(40) {
        let xml = file(&random::scope(&mut rng, "n", 10, true), "");
        let text = imported(xml.as_bytes(), None).unwrap().0.text;
        assert!(!text.contains(" leave") && !text.contains(" stop"), "seed {seed}\n{text}");
        assert_eq!(text.matches("task ").count(), xml.matches("<task ").count());
    }
}

/// `POLC_DIAGRAMS` is a folder of diagrams, with an `index.tsv` that says which are `sound`.
#[test]
fn other_peoples_diagrams_and_their_programs_have_the_same_runs() {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/bpmn");
    let folder = std::env::var_os("POLC_DIAGRAMS").map_or(beside, PathBuf::from);
    let Ok(index) = std::fs::read_to_string(folder.join("index.tsv")) else {
        return println!("skipped: {} is absent", folder.display());
    };
    let rows: Vec<Vec<&str>> = index.lines().map(|line| line.split('\t').collect()).collect();
    let column = rows[0].iter().position(|name| *name == "sound").unwrap();
    let (mut tally, mut sound, mut sound_and_imported) = (BTreeMap::<&str, usize>::new(), 0, 0);
    for row in &rows[1..] {
        let bytes = std::fs::read(folder.join(row[0])).unwrap();
        let root = Tag::parse(&decode(bytes.clone()).text);
        let mut is_refused = false;
        for process in root.all("process") {
            if !process.children.iter().any(Tag::is_activity) {
                continue;
            }
            let outcome = compare(&bytes, process, row[0]);
            is_refused |= outcome.ends_with("-diagram");
            *tally.entry(outcome).or_default() += 1;
        }
        assert!(is_refused || row[column] != "no", "{}", row[0]);
        sound += usize::from(row[column] == "yes");
        sound_and_imported += usize::from(row[column] == "yes" && !is_refused);
    }
    println!("{sound_and_imported} of {sound} sound files; processes: {tally:?}");
    assert!(10 * sound_and_imported >= 9 * sound && tally["the same"] > 0);
}
