//! What the first release answered, every later one answers too.
//!
//! `tests/release` holds that release's examples, and `answers.jsonl` a call on each line with the
//! exit status and the JSON that it gave. Fields, labels and fixes may be added, and sentences
//! reworded; any other change fails. To add a call, write a line with only its `call`, and run these
//! tests with `POLC_RELEASED` naming the released binary, which then answers every call afresh.

#[path = "../release/library.rs"]
mod library;

use crate::{Folder, project};
use serde_json::{Value, json};
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

/// Lists that may gain elements, as long as the released ones stay in their order.
const GROWING: [&str; 3] = ["labels", "fixes", "relatedLocations"];

/// Runs a call in a copy of the released files. It may end in `< FILE`.
fn answer(binary: &Path, call: &str) -> Value {
    let folder = Folder::new();
    folder.copy(&project("tests/release"), "");
    let (arguments, input) = match call.split_once(" < ") {
        Some((arguments, file)) => (arguments, File::open(folder.path(file)).unwrap().into()),
        None => (call, Stdio::null()),
    };
    let output = Command::new(binary)
        .args(arguments.split_whitespace())
        .current_dir(folder.path(""))
        .stdin(input)
        .output()
        .unwrap();

    let mut answer = json!({ "call": call, "status": output.status.code() });
    let values = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    // Schemas and networks describe or hold other formats than polc's own answers.
    if !call.starts_with("schema")
        && !call.starts_with("network")
        && let Ok(values) = values.collect::<Result<Vec<Value>, _>>()
    {
        answer["json"] = values.into();
    }
    blank_wording(&mut answer);
    answer
}

/// Empties whatever is written for people, and keeps its field and its type.
fn blank_wording(value: &mut Value) {
    match value {
        Value::Array(elements) => {
            for element in elements {
                blank_wording(element);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), &*field) {
                    ("message" | "error", Value::String(_)) => *field = json!(""),
                    ("help", Value::String(_) | Value::Null) => *field = json!(""),
                    ("notes", Value::Array(_)) => *field = json!([]),
                    // SARIF's messages, and its account of polc and the codes.
                    ("message" | "description" | "tool", Value::Object(_)) => *field = json!({}),
                    _ => blank_wording(field),
                }
            }
        }
        _ => {}
    }
}

/// The first place at which `now` does not keep what was `released`.
fn difference(released: &Value, now: &Value, path: &str) -> Option<String> {
    match (released, now) {
        (Value::Object(released), Value::Object(now)) => released.iter().find_map(|(name, old)| {
            let path = format!("{path}.{name}");
            match now.get(name) {
                Some(new) => difference(old, new, &path),
                None => Some(format!("{path} is gone")),
            }
        }),
        (Value::Array(released), Value::Array(now))
            if GROWING.iter().any(|name| path.ends_with(name)) =>
        {
            let mut rest = now.iter();
            let lost =
                released.iter().find(|old| !rest.any(|new| difference(old, new, "").is_none()))?;
            Some(format!("{path} has lost {lost}"))
        }
        (Value::Array(released), Value::Array(now)) if released.len() == now.len() => {
            let mut pairs = released.iter().zip(now).enumerate();
            pairs.find_map(|(index, (old, new))| difference(old, new, &format!("{path}[{index}]")))
        }
        _ if released == now => None,
        _ => Some(format!("{path} was {released}, and is {now}")),
    }
}

#[test]
fn every_released_answer_is_kept() {
    let path = project("tests/release/answers.jsonl");
    let lines = fs::read_to_string(&path).unwrap();
    let mut recorded: Vec<Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    if let Some(binary) = std::env::var_os("POLC_RELEASED") {
        for line in &mut recorded {
            *line = answer(binary.as_ref(), line["call"].as_str().unwrap());
        }
        let lines: Vec<String> = recorded.iter().map(Value::to_string).collect();
        fs::write(&path, lines.join("\n") + "\n").unwrap();
    }

    let mut broken = Vec::new();
    for released in &recorded {
        let call = released["call"].as_str().unwrap();
        assert!(released["status"].is_number(), "no answer is recorded for `{call}`");
        let now = answer(env!("CARGO_BIN_EXE_polc").as_ref(), call);
        if let Some(difference) = difference(released, &now, "") {
            broken.push(format!("polc {call}: {difference}"));
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn only_additions_and_rewording_pass_the_guard() {
    let released = r#"{"status": 1, "rules": [{"id": "r1"}], "to": null, "message": "a",
        "help": null, "notes": [], "labels": [{"line": 3}, {"line": 5}]}"#;
    let passes = |old: &str, new: &str| {
        let [released, now] = [released.to_owned(), released.replace(old, new)].map(|text| {
            let mut value = text.parse().unwrap();
            blank_wording(&mut value);
            value
        });
        difference(&released, &now, "").is_none()
    };
    assert!(passes(r#""id""#, r#""added": 0, "id""#));
    assert!(passes(r#""a""#, r#""b""#));
    assert!(passes(r#""help": null, "notes": []"#, r#""help": "b", "notes": ["c"]"#));
    assert!(passes(r#"{"line": 5}"#, r#"{"line": 4}, {"line": 5}"#));

    assert!(!passes(r#""status": 1"#, r#""status": 0"#));
    assert!(!passes("r1", "r2"));
    assert!(!passes(r#"{"id": "r1"}"#, r#"{"id": "r1"}, {"id": "r2"}"#));
    assert!(!passes(r#""to": null, "#, ""));
    assert!(!passes("message", "text"));
    assert!(!passes(r#""a""#, "7"));
    assert!(!passes(r#"{"line": 5}"#, r#"{"line": 6}"#));
}
