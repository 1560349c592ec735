//! Diagnostics as a SARIF 2.1.0 log, for code-scanning services.

use super::Code;
use super::json::{Diagnostic, Edit, Fix, Label, Place};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// GitHub refuses a log in which a result has more locations.
const MOST_LOCATIONS: usize = 1000;
/// A message links to this many related locations.
const MOST_LINKS: usize = 20;

/// The rule of a check that ran out of time. It is no diagnostic, as it says nothing of the input.
const UNDECIDED: &str = "undecided";

/// The findings of one run, each once, and what kept the run from its end.
#[derive(Default)]
pub struct Log {
    results: Vec<Value>,
    /// The code, message and places of each result.
    seen: FxHashSet<(&'static str, String, Vec<Place>)>,
    failures: Vec<Value>,
}

impl Log {
    /// A finding that is there already, as a library's is from its first importer, is left out.
    pub fn add(&mut self, diagnostic: &Diagnostic) {
        let places = diagnostic.labels.iter().map(|label| label.place.clone()).collect();
        if !self.seen.insert((diagnostic.code, diagnostic.message.clone(), places)) {
            return;
        }
        let result = result(diagnostic);
        if diagnostic.code == Code::Internal.name() {
            self.add_failure(&diagnostic.message, &result["locations"]);
        }
        self.results.push(result);
    }

    /// A file or folder that was named in the call could not be checked at all.
    pub fn add_unreadable(&mut self, file: &str, why: &str) {
        self.add_unchecked(Code::UnreadableFile.name(), file, why);
    }

    /// The time ran out before this file had all its verdicts.
    pub fn add_undecided(&mut self, file: &str, why: &str) {
        self.add_unchecked(UNDECIDED, file, why);
    }

    /// This is a result as well as a failure, since GitHub takes a log without results for a clean one.
    fn add_unchecked(&mut self, rule: &'static str, file: &str, why: &str) {
        let place = Place { file: file.to_owned(), line: 1, column: 1, end_line: 1, end_column: 1 };
        let locations = json!([{ "physicalLocation": physical_location(&place) }]);
        if self.seen.insert((rule, why.to_owned(), vec![place])) {
            self.add_failure(why, &locations);
            self.results.push(json!({
                "ruleId": rule,
                "level": "error",
                "message": message(why),
                "locations": locations,
            }));
        }
    }

    fn add_failure(&mut self, why: &str, locations: &Value) {
        self.failures.push(json!({
            "level": "error",
            "message": message(why),
            "locations": locations,
        }));
    }

    pub fn finish(self, exit_status: u8) -> Value {
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": {
                    "name": "polc",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": rules(),
                } },
                "invocations": [{
                    "executionSuccessful": self.failures.is_empty(),
                    "exitCode": exit_status,
                    "toolExecutionNotifications": self.failures,
                }],
                "columnKind": "unicodeCodePoints",
                // A carriage return alone ends a line too, which is not SARIF's default.
                "newlineSequences": ["\r\n", "\n", "\r"],
                "results": self.results,
            }],
        })
    }
}

fn rules() -> Vec<Value> {
    let mut rules = Vec::new();
    for code in Code::ALL {
        rules.push(json!({
            "id": code.name(),
            "shortDescription": { "text": code.summary() },
            "fullDescription": { "text": code.description() },
            "help": { "text": code.explanation(), "markdown": code.explanation() },
            "defaultConfiguration": { "level": code.severity().name() },
        }));
    }
    rules.push(json!({
        "id": UNDECIDED,
        "shortDescription": { "text": "The time ran out." },
        "fullDescription": { "text": "The time ran out before the file had all its verdicts, so it may have faults that are not listed." },
        "help": { "text": "Give `polc check` a longer `--timeout`, or none." },
        "defaultConfiguration": { "level": "error" },
    }));
    rules
}

/// Text that stands for itself in a message, where `[text](target)` is a link and `{0}` a placeholder.
fn escape(text: &str) -> String {
    let text = if text.contains("](") { escape_brackets(text) } else { text.to_owned() };
    escape_braces(&text)
}

fn escape_brackets(text: &str) -> String {
    text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]")
}

fn escape_braces(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn message(text: &str) -> Value {
    json!({ "text": escape(text) })
}

/// All that a diagnostic says. GitHub shows a related location only if this links to it.
fn full_text(diagnostic: &Diagnostic) -> String {
    let mut lines = vec![escape(&diagnostic.message)];
    for (id, label) in diagnostic.labels.iter().enumerate().skip(1).take(MOST_LINKS) {
        let place = format!("{}:{}", label.place.file, label.place.line);
        let place = escape_braces(&escape_brackets(&place));
        lines.push(format!("[{place}]({id}): {}", escape(&label.message)));
    }
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {}", escape(note))));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {}", escape(help))));
    lines.join("\n")
}

fn result(diagnostic: &Diagnostic) -> Value {
    let mut locations = diagnostic.labels.iter().enumerate().take(MOST_LOCATIONS).map(location);
    json!({
        "ruleId": diagnostic.code,
        "level": diagnostic.severity.name(),
        "message": { "text": full_text(diagnostic) },
        "locations": locations.by_ref().take(1).collect::<Value>(),
        "relatedLocations": locations.collect::<Value>(),
        "fixes": diagnostic.fixes.iter().map(fix).collect::<Value>(),
    })
}

fn location((id, label): (usize, &Label)) -> Value {
    json!({
        "id": id,
        "physicalLocation": physical_location(&label.place),
        "message": message(&label.message),
    })
}

fn physical_location(place: &Place) -> Value {
    json!({ "artifactLocation": { "uri": file_uri(&place.file) }, "region": region(place) })
}

fn region(place: &Place) -> Value {
    json!({ "startLine": place.line, "startColumn": place.column, "endLine": place.end_line, "endColumn": place.end_column })
}

fn fix(fix: &Fix) -> Value {
    let mut files: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
    for Edit { place, text } in &fix.edits {
        let replacement =
            json!({ "deletedRegion": region(place), "insertedContent": { "text": text } });
        files.entry(&place.file).or_default().push(replacement);
    }
    let change = |(file, replacements): (&str, Vec<Value>)| json!({ "artifactLocation": { "uri": file_uri(file) }, "replacements": replacements });
    json!({ "description": message(&fix.message), "artifactChanges": files.into_iter().map(change).collect::<Value>() })
}

/// A relative path stays relative, which is what code-scanning services match against a checkout.
fn file_uri(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    if let Ok(uri) = url::Url::from_file_path(path) {
        return uri.into();
    }
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    utf8_percent_encode(&path, ESCAPED).to_string()
}
