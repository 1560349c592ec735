//! Runs the examples in the README and the manual.
//!
//! A block whose language is followed by a file name is saved as that file. A `pol` block without one
//! must check. Each `$ polc` line of a `console` block must print what follows it; `…` stands for anything.

use crate::{Folder, project};

pub struct Block<'a> {
    pub language: &'a str,
    pub file: Option<&'a str>,
    pub text: &'a str,
}

pub fn blocks(page: &str) -> impl Iterator<Item = Block<'_>> {
    page.split("```").skip(1).step_by(2).map(|block| {
        let (heading, text) = block.split_once('\n').unwrap();
        let (language, file) = heading
            .split_once(' ')
            .map_or((heading, None), |(language, file)| (language, Some(file)));
        Block { language, file, text }
    })
}

fn pages() -> Vec<std::path::PathBuf> {
    let manual = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    manual.filter(|path| path.extension().unwrap() == "md").chain([project("README.md")]).collect()
}

/// The console block as it should read.
fn session(folder: &Folder, text: &str) -> String {
    let run = |step: &str| {
        let (arguments, shown) = step.split_once('\n').unwrap();
        let output = folder.screen(arguments);
        assert!(!output.is_empty() && !output.contains("Usage:"), "polc {arguments}\n{output}");
        format!("$ polc {arguments}\n{}", if shown == "…\n" { shown } else { &output })
    };
    text.split("$ polc ").skip(1).map(run).collect()
}

#[test]
fn examples_print_what_the_pages_show() {
    for path in pages().into_iter().filter(|path| !path.ends_with("diagnostics.md")) {
        let (page, folder) = (std::fs::read_to_string(&path).unwrap(), Folder::with_examples());
        let (mut fresh, mut copied, mut programs) = (String::new(), 0, Vec::new());
        for block in blocks(&page) {
            match (block.language, block.file) {
                (_, Some(file)) => folder.write(file, block.text),
                ("pol", None) => programs.push(block.text),
                ("console", None) => {
                    let start = block.text.as_ptr() as usize - page.as_ptr() as usize;
                    fresh += &(page[copied..start].to_owned() + &session(&folder, block.text));
                    copied = start + block.text.len();
                }
                _ => {}
            }
        }
        for program in programs {
            folder.write("shown.pol", program);
            let output = folder.run(if program.contains("\ntest ") {
                "test shown.pol"
            } else {
                "check shown.pol"
            });
            assert_eq!(output.status, 0, "{program}\n{}", output.error);
        }
        fresh += &page[copied..];
        if std::env::var_os("POLC_BLESS").is_some() {
            std::fs::write(&path, fresh).unwrap();
        } else {
            assert_eq!(page, fresh, "{} is out of date", path.display());
        }
    }
}

#[test]
fn links_lead_somewhere() {
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        for link in page.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                if file.is_empty() { path.clone() } else { path.parent().unwrap().join(file) };
            let has_heading = |text: String| {
                text.lines().filter(|line| line.starts_with('#')).any(|line| {
                    let mut words = line.trim_start_matches(['#', ' ']).to_lowercase();
                    words.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
                    words.replace(' ', "-") == anchor
                })
            };
            assert!(
                target.exists()
                    && (anchor.is_empty()
                        || has_heading(std::fs::read_to_string(&target).unwrap())),
                "{link} in {}",
                path.display()
            );
        }
    }
}

#[test]
fn the_limits_listed_are_those_of_the_code() {
    let value = |line: &str| {
        let number = |text: &str| text.trim().replace('_', "").parse::<i128>().unwrap();
        let expression = line.strip_prefix("pub const ")?.split_once('=')?.1.trim_end_matches(';');
        Some(
            expression
                .split_once("<<")
                .map_or_else(|| number(expression), |(base, shift)| number(base) << number(shift)),
        )
    };
    let listed: Vec<i128> = include_str!("../../docs/limits.md")
        .lines()
        .filter_map(|line| line.rsplit('|').nth(1)?.trim().replace(',', "").parse().ok())
        .collect();
    assert_eq!(
        listed,
        include_str!("../../src/limits.rs").lines().filter_map(value).collect::<Vec<_>>()
    );
}

#[test]
fn the_examples_hold_pass_their_tests_and_are_formatted() {
    let folder = Folder::with_examples();
    let failing = folder.run("check examples/failing --format json").lines();
    assert!(failing.len() >= 4);
    for verdict in failing {
        let text = String::from_utf8(folder.read(verdict["file"].as_str().unwrap())).unwrap();
        assert_eq!(
            crate::each(&verdict["diagnostics"], "code"),
            serde_json::json!([text[3..].split_once(':').unwrap().0])
        );
    }
    assert_eq!(folder.run("fmt --check examples").status, 0);
    std::fs::remove_dir_all(folder.path("examples/failing")).unwrap();
    let verdicts = folder.run("check examples --deny-warnings --format json");
    assert!(
        verdicts.status == 0 && verdicts.lines().iter().all(|verdict| verdict["staffable"] == true),
        "{verdicts:?}"
    );
    let tests = folder.run("test examples --format json");
    assert!(tests.status == 0 && tests.lines().len() >= verdicts.lines().len(), "{tests:?}");
}

#[test]
fn the_standard_library_passes_its_tests_and_is_formatted() {
    let folder = Folder::new();
    let run =
        |command: &str, path: &str| folder.command(command).arg(project(path)).output().unwrap();
    for output in [
        run("test", "stdlib/tests"),
        run("check --deny-warnings", "stdlib"),
        run("fmt --check", "stdlib"),
    ] {
        assert!(
            output.status.success(),
            "{}{}",
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
