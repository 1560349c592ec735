//! A snapshot of each code's example, and of programs with many mistakes.

use crate::docs::blocks;
use crate::{Folder, apply_fix, check, each, project};
use serde_json::json;

#[test]
fn each_code_has_a_page_whose_example_gives_it() {
    let listing = Folder::new().run("explain").out;
    let codes: Vec<&str> =
        listing.lines().skip(1).map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(codes.len(), include_str!("../../docs/diagnostics.md").matches("\n## ").count());
    // No input is known to give `internal`; the unit tests of `analysis` provoke it.
    for code in codes.into_iter().filter(|&code| code != "internal") {
        let (folder, mut source) = (Folder::new(), String::new());
        let page = folder.run(&format!("explain {code}")).out;
        for block in blocks(&page) {
            let parts: Vec<&[u8]> = block.text.split("\\xE9").map(str::as_bytes).collect();
            folder.write(block.file.unwrap(), parts.join(&0xE9));
            source += &format!("--- {}\n{}", block.file.unwrap(), block.text);
        }
        let command = match code {
            "missing-workflow" => "compile",
            "unsupported" => "network --to dot",
            "test-failed" => "test",
            _ if page.contains("example.bpmn") => "import",
            _ => "check",
        };
        let shown =
            folder.run(&format!("{command} {}", blocks(&page).next().unwrap().file.unwrap())).error;
        let headings: Vec<&str> = shown
            .lines()
            .filter(|line| line.starts_with("error") || line.starts_with("warning"))
            .collect();
        assert!(
            !headings.is_empty()
                && headings.iter().all(|heading| heading.contains(&format!("[{code}]"))),
            "{code}:\n{shown}"
        );
        insta::assert_snapshot!(code, format!("{source}---\n{shown}"));
    }
}

#[test]
fn one_run_reports_every_independent_mistake() {
    for name in ["syntax_errors", "name_errors", "first_attempts", "flow_errors", "flow_warnings"] {
        let source =
            std::fs::read_to_string(project(&format!("tests/programs/{name}.pol"))).unwrap();
        insta::assert_snapshot!(name, Folder::with("p.pol", source).run("check p.pol").error);
    }
}

const SOUND: &str = "import std.duties\nroles {\n  Clerk: Ana, \"José García\"\n}\nworkflow W {\n  task Enter [1, 2] by Clerk\n  wait [0, 1]\n  task Approve [1, 90min] by Clerk\n  require start(Enter) to end(Approve) in [-1, 9]\n}\npolicy P {\n  for all u' if hasEnded(u', Enter) then cannotStart(u', Approve)\n}\napply starter_ends()\n";

#[test]
fn a_slip_is_reported_once_and_its_fix_undoes_it() {
    let slips = [
        ("task Enter", "Task Enter"),
        ("workflow", "Workflow"),
        ("roles", "rolse"),
        ("hasEnded", "HasEnded"),
        ("cannotStart", "cannotstart"),
        ("[1, 2]", "[1 2]"),
        ("2] by Clerk", "2] Clerk"),
        ("2] by Clerk", "2] by clerk"),
        ("\"José García\"", "“José García”"),
        ("-1", "–1"),
        ("for all u'", "for all u’"),
        (" then", ""),
        ("90min", "90 min"),
        ("90min", "90m"),
        ("[0, 1]", "[1, 0]"),
        ("[0, 1]", "[0, 1];"),
        ("end(Approve)", "end(Aprove)"),
        ("import std.duties\n", ""),
        ("9]\n}", "9]"),
        ("[1, 90min]", "[1, 90min"),
        ("std.duties", "std.dutys"),
        ("Clerk: Ana", "Clerk Ana"),
    ];
    assert_eq!(check(SOUND)["diagnostics"], json!([]));
    for (right, wrong) in slips {
        let text = SOUND.replace(right, wrong);
        let verdict = check(&text);
        assert_eq!(verdict["diagnostics"].as_array().unwrap().len(), 1, "{wrong}: {verdict}");
        assert!(
            verdict["diagnostics"][0]["fixes"]
                .as_array()
                .unwrap()
                .iter()
                .any(|fix| apply_fix(&text, fix) == SOUND),
            "{wrong}: {verdict}"
        );
    }
}

#[test]
fn a_missing_brace_is_put_where_the_indentation_says() {
    let sound = "workflow W {\n  parallel {\n    task A 1 by system // first\n  }\n  task B 1 by system\n}\n";
    let text = sound.replace("  }\n", "");
    let error = check(&text)["diagnostics"][0].take();
    assert_eq!(
        (&error["labels"][0]["line"], apply_fix(&text, &error["fixes"][0])),
        (&json!(2), sound.to_owned())
    );
}

#[test]
fn a_verdict_needs_everything_that_it_depends_on() {
    let verdicts = |right: &str, wrong: &str| {
        let verdict = check(SOUND.replace(right, wrong));
        json!([verdict["safe"], verdict["controllable"], verdict["staffable"]])
    };
    assert_eq!(verdicts("", ""), json!([true, true, true]));
    assert_eq!(verdicts("require start", "requier start"), json!([null, null, null]));
    assert_eq!(verdicts("end(Approve)", "end(Aprove)"), json!([null, null, null]));
    assert_eq!(verdicts(" then", ""), json!([null, true, null]));
    assert_eq!(
        verdicts(
            "apply",
            "policy Q { if hasEnded(u, Enter) then cannotStart(u, Approve) at 3 } apply"
        ),
        json!([false, true, null])
    );
}

#[test]
fn later_stages_work_on_what_parsed() {
    let verdict =
        check(SOUND.replace("[1, 2]", "[1 2]").replace("90min] by Clerk", "90min] by Boss"));
    assert_eq!(each(&verdict["diagnostics"], "code"), json!(["syntax", "unknown-name"]));
}
