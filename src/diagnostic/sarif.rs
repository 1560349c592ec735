//! Diagnostics as a SARIF 2.1.0 log, for code-scanning services.

use super::Code;
use super::json::{Diagnostic, Edit, Fix, Label, Place};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// GitHub refuses a log in which a result has more locations.
const MOST_LOCATIONS: usize = 1000;
/// A message links to this many related locations.
const MOST_LINKS: usize = 20;

pub fn log(diagnostics: &[Diagnostic]) -> Value {
    let rule = |code: &Code| {
        let page = code.explanation();
        json!({
            "id": code.name(),
            "shortDescription": { "text": code.summary() },
            "fullDescription": { "text": code.description() },
            "help": { "text": page, "markdown": page },
            "defaultConfiguration": { "level": code.severity().name() },
        })
    };
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "polc",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Code::ALL.iter().map(rule).collect::<Value>(),
            } },
            "columnKind": "unicodeCodePoints",
            // A carriage return alone ends a line too, which is not SARIF's default.
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": diagnostics.iter().map(result).collect::<Value>(),
        }],
    })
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
        "physicalLocation": { "artifactLocation": { "uri": file_uri(&label.place.file) }, "region": region(&label.place) },
        "message": message(&label.message),
    })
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
    utf8_percent_encode(path.trim_start_matches("./"), ESCAPED).to_string()
}
