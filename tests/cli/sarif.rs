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
