//! `polc check --format sarif`, as GitHub's code scanning reads it.

use crate::{Folder, each, example};
use serde_json::{Value, json};

/// The exit status, and the log's one run.
fn check(folder: &Folder, arguments: &str) -> (i32, Value) {
    let output = folder.run(&format!("check {arguments} --format sarif"));
    (output.status, output.json()["runs"][0].take())
}

#[test]
fn sarif_has_places_rules_and_fixes() {
    let log = Folder::with("my rules/a#1.pol", example("failing/short_shift.pol"))
        .run("check . --format sarif")
        .json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (&log["version"], &result["ruleId"], &result["level"]),
        (&json!("2.1.0"), &json!("not-controllable"), &json!("error"))
    );
    assert!(
        each(&run["tool"]["driver"]["rules"], "id").as_array().unwrap().contains(&result["ruleId"])
    );
    assert_eq!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "my%20rules/a%231.pol"
    );
    let replacement = json!({ "deletedRegion": { "startLine": 10, "startColumn": 36, "endLine": 10, "endColumn": 41 }, "insertedContent": { "text": "19:00" } });
    assert_eq!(
        (
            &result["fixes"][0]["artifactChanges"][0]["replacements"][0],
            result["relatedLocations"].as_array().unwrap().len()
        ),
        (&replacement, 3)
    );
}

#[test]
fn every_rule_has_the_descriptions_that_github_requires() {
    let (_, run) = check(&Folder::with("p.pol", example("starter.pol")), "p.pol");
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    assert!(rules.len() > 20);
    for rule in rules {
        for field in ["shortDescription", "fullDescription"] {
            let length = rule[field]["text"].as_str().unwrap().len();
            assert!((1..=1024).contains(&length), "{field} of {}", rule["id"]);
        }
        assert_ne!(rule["help"]["text"], "");
    }
}

#[test]
fn a_message_links_to_its_related_locations_and_to_nothing_else() {
    let text = example("failing/short_shift.pol").replace("Return", "\"[a](1){0}\"");
    let (_, run) = check(&Folder::with("[p].pol", text), ".");
    let result = &run["results"][0];
    let message = result["message"]["text"].as_str().unwrap();
    assert!(message.contains(r"`\[a\](1){{0}}`"), "{message}");
    for related in result["relatedLocations"].as_array().unwrap() {
        let line = &related["physicalLocation"]["region"]["startLine"];
        let link = format!(r"\[p\].pol:{line}]({}): ", related["id"]);
        assert!(message.contains(&link), "{link} in {message}");
    }
    assert_eq!(message.replace(r"\]", "").matches("](").count(), 3);
}

#[test]
fn the_log_says_what_ends_a_line() {
    let folder = Folder::with("p.pol", "roles { R: a }\r\r\n\nworkflow W { task T 1 by Nobody }");
    let (_, run) = check(&folder, "p.pol");
    assert_eq!(run["newlineSequences"], json!(["\r\n", "\n", "\r"]));
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"]["region"]["startLine"], 4);
}

/// The file of each result.
fn files(run: &Value) -> Vec<&str> {
    let results = run["results"].as_array().unwrap().iter();
    results.map(|result| uri(&result["locations"][0])).collect()
}

fn uri(location: &Value) -> &str {
    location["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap()
}

#[test]
fn what_was_not_checked_never_looks_clean() {
    let folder = Folder::with_examples();
    folder.write("empty/notes.txt", "");
    folder.write("network.json", r#"{"constraints": []}"#);
    let cases = [
        ("examples/loan.pol --timeout 0", 3, "undecided", "examples/loan.pol"),
        ("network.json --timeout 0", 3, "undecided", "network.json"),
        (
            "examples/loan.pol --slide 1d --until 2026-03-03 --timeout 0",
            3,
            "undecided",
            "examples/loan.pol",
        ),
        ("nowhere/../missing.pol examples/loan.pol", 2, "unreadable-file", "missing.pol"),
        ("empty", 2, "unreadable-file", "empty"),
        ("examples/round_trip.csv", 2, "unreadable-file", "examples/round_trip.csv"),
    ];
    for (arguments, expected, rule, file) in cases {
        let (status, run) = check(&folder, arguments);
        let invocation = &run["invocations"][0];
        assert_eq!((status, &invocation["exitCode"]), (expected, &json!(expected)), "{arguments}");
        assert_eq!(invocation["executionSuccessful"], false, "{arguments}");
        assert_eq!(uri(&invocation["toolExecutionNotifications"][0]["locations"][0]), file);
        assert_eq!((each(&run["results"], "ruleId"), files(&run)), (json!([rule]), vec![file]));
        assert!(
            each(&run["tool"]["driver"]["rules"], "id").as_array().unwrap().contains(&json!(rule))
        );
    }

    let (status, run) = check(&folder, "empty examples/failing/short_shift.pol");
    assert_eq!((status, files(&run)), (2, vec!["empty", "examples/failing/short_shift.pol"]));
}

#[test]
fn findings_are_no_failure_of_the_run() {
    let folder = Folder::with_examples();
    for (file, expected, results) in [("loan.pol", 0, 0), ("failing/short_shift.pol", 1, 1)] {
        let (_, run) = check(&folder, &format!("examples/{file}"));
        let invocation = json!({ "executionSuccessful": true, "exitCode": expected, "toolExecutionNotifications": [] });
        assert_eq!((&run["invocations"], files(&run).len()), (&json!([invocation]), results));
    }
}

#[test]
fn a_failing_slide_is_an_error_that_names_its_windows() {
    let folder = Folder::with_examples();
    let slide = |until: &str| format!("examples/night_shift.pol --slide 1d --until {until}");
    let (status, run) = check(&folder, &slide("2026-10-25"));
    assert_eq!((status, each(&run["results"], "ruleId")), (1, json!(["not-controllable"])));
    let short = folder.run(&format!("check {} --format short", slide("2026-10-25"))).out;
    for text in [run["results"][0]["message"]["text"].as_str().unwrap(), &short] {
        assert!(
            text.contains("1 of 2 windows: Sun 2026-10-25 12:00 to 2026-10-26 12:00"),
            "{text}"
        );
    }
    assert_eq!(check(&folder, &slide("2026-10-24")).1["results"], json!([]));
}

#[test]
fn a_finding_in_a_library_comes_once_under_its_own_path() {
    let importer = |path: &str| format!("import \"{path}\"\nworkflow W {{ task A 1 by Clerk }}");
    for (fault, rule) in [
        ("policy Q { if hasEnded(u, Nope) then cannotStart(u, A) }", "unknown-name"),
        ("import \"missing.pol\"", "unreadable-file"),
    ] {
        let folder = Folder::with("common/lib.pol", format!("{fault}\nroles {{ Clerk: Ana }}"));
        folder.write("policies/a.pol", importer("../common/lib.pol"));
        folder.write("policies/b.pol", importer("../common/lib.pol"));
        folder.write("policies/deep/c.pol", importer("../../common/lib.pol"));
        #[cfg(unix)]
        {
            std::os::unix::fs::symlink("../common", folder.path("policies/linked")).unwrap();
            folder.write("policies/d.pol", importer("linked/lib.pol"));
        }
        let (status, run) = check(&folder, "./policies");
        assert_eq!((status, files(&run)), (1, vec!["common/lib.pol"]), "{fault}");
        assert_eq!(run["results"][0]["ruleId"], rule);
        assert!(!run["results"].to_string().contains(".."), "{}", run["results"]);
    }
}

#[test]
fn a_file_outside_the_current_folder_has_an_absolute_uri() {
    let folder = Folder::with("p.pol", example("failing/short_shift.pol"));
    folder.write("inner/notes.txt", "");
    let mut command = folder.command("check ../p.pol --format sarif");
    let output = command.current_dir(folder.path("inner")).output().unwrap();
    let log: Value = serde_json::from_slice(&output.stdout).unwrap();
    let expected = url::Url::from_file_path(folder.path("p.pol").canonicalize().unwrap()).unwrap();
    assert_eq!(files(&log["runs"][0]), [expected.as_str()]);
}

/// Runs the manual's workflow as GitHub would, with this polc for the one that it installs. Gives
/// the `polc` commands that failed, and the rules of the results that were uploaded.
#[cfg(unix)]
fn run_workflow(folder: &Folder) -> (Vec<&'static str>, Option<Value>) {
    let mut blocks = crate::docs::blocks(include_str!("../../docs/commands.md"));
    let workflow = blocks.find(|block| block.language == "yaml").unwrap().text;
    let (heading, steps) = workflow.split_once("    steps:\n").unwrap();
    assert!(
        heading.contains("\npermissions:\n") && heading.contains("\n  security-events: write\n")
    );

    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_polc")).parent().unwrap();
    let (mut failed, mut uploaded) = (Vec::new(), None);
    for step in steps.split("      - ").skip(1) {
        let field = |name: &str| step.lines().find_map(|line| line.trim().strip_prefix(name));
        if !failed.is_empty() && field("if: ") != Some("${{ !cancelled() }}") {
            continue;
        }
        if field("uses: ") == Some("github/codeql-action/upload-sarif@v4") {
            let log = folder.read(field("sarif_file: ").unwrap());
            let log: Value = serde_json::from_slice(&log).unwrap();
            uploaded = Some(each(&log["runs"][0]["results"], "ruleId"));
        } else if let Some(line) = field("run: ")
            && line.starts_with("polc ")
        {
            let mut shell = std::process::Command::new("/bin/sh");
            shell.args(["-ec", line]).env("PATH", binaries).current_dir(folder.path(""));
            if !shell.output().unwrap().status.success() {
                failed.push(line.split(' ').nth(1).unwrap());
            }
        }
    }
    (failed, uploaded)
}

#[cfg(unix)]
#[test]
fn the_manuals_workflow_uploads_a_log_whatever_fails() {
    let starter = example("starter.pol");
    let without_tests = starter.split_once("\ntest ").unwrap().0.to_owned();
    let without_tests = without_tests.rsplit_once('}').unwrap().0.to_owned() + "}\n";
    let cases: [(String, &[&str], Value); 5] = [
        (starter.clone(), &[], json!([])),
        (without_tests, &[], json!([])),
        (starter.replace("workflow ", "workflow   "), &["fmt"], json!([])),
        (example("failing/short_shift.pol"), &["check"], json!(["not-controllable"])),
        ("roles { R a }".to_owned(), &["check", "test", "fmt"], json!(["syntax"])),
    ];
    for (program, failed, results) in cases {
        let outcome = run_workflow(&Folder::with("policies/p.pol", &program));
        assert_eq!(outcome, (failed.to_vec(), Some(results)), "{program}");
    }
    assert_eq!(run_workflow(&Folder::new()).1, Some(json!(["unreadable-file"])));
}
