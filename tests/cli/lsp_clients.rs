//! The language server with clients of every sort: what they can do, and where their files are.

use crate::client::{Client, all_capabilities};
use crate::lsp::apply;
use crate::{Folder, each, example};
use serde_json::{Value, json};
use std::time::{Duration, Instant};

/// A client with these capabilities, and what the server offers it.
fn client_with(folder: &Folder, capabilities: Value) -> (Client, Value) {
    let mut client = Client::spawn(&folder.path(""), &[]);
    let offered = client.initialize(json!({ "capabilities": capabilities }));
    (client, offered)
}

#[test]
fn hover_is_markdown_only_for_a_client_that_prefers_it() {
    let folder = Folder::new();
    let text = example("round_trip.pol").replace("policy DriverRests", "policy ‸DriverRests");
    let text = text.replace("// Whoever drove", "// *Whoever* drove");
    for (formats, kind) in [
        (json!(["markdown", "plaintext"]), "markdown"),
        (json!(["html", "markdown"]), "markdown"),
        (json!(["plaintext", "markdown"]), "plaintext"),
        (json!("nonsense"), "plaintext"),
        (Value::Null, "plaintext"),
    ] {
        let capabilities = json!({ "textDocument": { "hover": { "contentFormat": formats } } });
        let contents =
            client_with(&folder, capabilities).0.at(&text, "hover", json!({}))["contents"].take();
        let expected = match kind {
            "markdown" => {
                ["```pol\npolicy DriverRests\n```\n\n\\*Whoever\\* drove", "- **r7** `⟨end("]
            }
            _ => ["policy DriverRests\n\n*Whoever* drove", "- r7: ⟨end("],
        };
        let value = contents["value"].as_str().unwrap();
        assert_eq!(contents["kind"], kind);
        assert!(value.starts_with(expected[0]) && value.contains(expected[1]), "{value}");
    }
}

const MISSPELT: &str = "roles { Clerk: a } workflow W { task T 1 by ‸Clark }";

#[test]
fn a_fix_is_a_command_for_a_client_without_code_action_literals() {
    let folder = Folder::new();
    let (mut client, offered) = client_with(&folder, json!({ "workspace": { "applyEdit": true } }));
    let command = client.at(MISSPELT, "codeAction", json!({}))[0].take();
    assert_eq!(offered["codeActionProvider"], true);
    assert_eq!(offered["executeCommandProvider"]["commands"], json!([command["command"]]));
    assert!(command["title"].is_string() && command.get("edit").is_none(), "{command}");

    assert_eq!(client.request("workspace/executeCommand", command).get("error"), None);
    let asked = client.expect(|message| message["method"] == "workspace/applyEdit");
    let (text, edits) =
        (MISSPELT.replace('‸', ""), &asked["params"]["edit"]["changes"][client.uri("p.pol")]);
    assert_eq!(apply(&text, edits), text.replace("Clark", "Clerk"));

    for wrong in
        [json!({ "command": "other" }), json!({ "command": "polc.applyFix", "arguments": [7] })]
    {
        assert_eq!(client.request("workspace/executeCommand", wrong)["error"]["code"], -32602);
    }
    // A client that applies no edits has no use for a fix.
    assert_eq!(client_with(&folder, json!({})).0.at(MISSPELT, "codeAction", json!({})), json!([]));
}

#[test]
fn code_actions_are_only_of_the_kinds_asked_for() {
    let folder = Folder::new();
    let (mut client, offered) = client_with(&folder, all_capabilities());
    assert_eq!(offered["codeActionProvider"], json!({ "codeActionKinds": ["quickfix"] }));
    for (only, expected) in [
        (json!(["source.organizeImports", "refactor"]), json!([])),
        (json!(["quickfix.other", "quick"]), json!([])),
        (json!(["refactor", "quickfix"]), json!(["quickfix"])),
        (json!([""]), json!(["quickfix"])),
        (Value::Null, json!(["quickfix"])),
    ] {
        let context = json!({ "context": { "diagnostics": [], "only": only } });
        assert_eq!(each(&client.at(MISSPELT, "codeAction", context), "kind"), expected, "{only}");
    }
}

const NESTED: &str = "roles { R: a }\nworkflow W {\n  sequence S { task A 1 by R }\n  task B 1 by R\n}\ntest T { at 0 a starts A }\n";

#[test]
fn symbols_are_a_list_for_a_client_that_takes_no_tree() {
    let folder = Folder::new();
    let (mut client, _) = client_with(&folder, json!({}));
    let symbols = client.at(&format!("{NESTED}‸"), "documentSymbol", json!({}));
    assert_eq!(each(&symbols, "name"), json!(["R", "W", "S", "A", "B", "T"]));
    assert_eq!(each(&symbols, "containerName"), json!([null, null, "W", "S", "W", null]));
    assert_eq!(symbols[4]["location"]["uri"], client.uri("p.pol"));
    assert_eq!(symbols[4]["location"]["range"]["start"], json!({ "line": 3, "character": 2 }));
    assert_eq!(symbols[1].get("children"), None);
}

#[test]
fn kinds_are_those_that_the_client_knows() {
    let folder = Folder::new();
    // Of a test in the document and in the workspace, and of a time zone.
    let kinds = |capabilities: Value| {
        let (mut client, _) = client_with(&folder, capabilities);
        let text = format!("{NESTED}timezone ‸");
        let symbols = client.at(&text, "documentSymbol", json!({}));
        let found = client.request("workspace/symbol", json!({ "query": "T" }));
        let zones = client.at(&text, "completion", json!({}));
        json!([
            symbols.as_array().unwrap().last().unwrap()["kind"],
            found["result"][0]["kind"],
            zones[0]["kind"]
        ])
    };
    assert_eq!(kinds(all_capabilities()), json!([24, 24, 21]));
    assert_eq!(kinds(json!({})), json!([12, 12, 1]));
    let mut mixed = all_capabilities();
    mixed["workspace"]["symbol"]["symbolKind"]["valueSet"] = json!([5, 12]);
    assert_eq!(kinds(mixed), json!([24, 12, 21]));
}

#[test]
fn a_plain_client_gets_labels_as_text_and_no_options_that_it_did_not_ask_for() {
    let folder = Folder::new();
    let (mut client, offered) = client_with(&folder, json!({}));
    assert_eq!(offered["renameProvider"], true);
    client.open("p.pol", &example("failing/short_shift.pol"));
    let diagnostic =
        client.settles_on("p.pol", json!(["not-controllable"]))["diagnostics"][0].take();
    assert!(diagnostic["message"].as_str().unwrap().contains("p.pol:10: "), "{diagnostic}");
    assert_eq!(diagnostic.get("relatedInformation"), None);
    assert_eq!(
        client.request("initialize", json!({ "capabilities": {} }))["error"]["code"],
        -32600
    );
}

const LIBRARY: &str = "roles { ‸Clerk: Ana }";

fn importer(library: &str) -> String {
    format!("import \"{library}\" workflow Payment {{ task T 1 by Clerk }}")
}

#[test]
fn folders_may_join_and_leave_the_workspace() {
    let folder = Folder::with("first/a.pol", importer("../p.pol"));
    folder.write("second/deep/b.pol", importer("../../p.pol"));
    let mut client = Client::spawn(&folder.path(""), &[]);
    let [first, second] =
        ["first", "second"].map(|name| json!([{ "uri": client.uri(name), "name": name }]));
    let offered = client.initialize(
        json!({ "capabilities": {}, "rootUri": client.uri("first"), "workspaceFolders": first }),
    );
    assert_eq!(
        offered["workspace"]["workspaceFolders"],
        json!({ "supported": true, "changeNotifications": true })
    );

    let [a, b] = ["first/a.pol", "second/deep/b.pol"].map(|name| client.uri(name));
    for (event, expected) in [
        (json!({ "added": [], "removed": [] }), json!([a])),
        (json!({ "added": second, "removed": [] }), json!([a, b])),
        (json!({ "added": [], "removed": first }), json!([b])),
    ] {
        client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        let uses =
            client.at(LIBRARY, "references", json!({ "context": { "includeDeclaration": false } }));
        assert_eq!(each(&uses, "uri"), expected);
        let symbols = client.request("workspace/symbol", json!({ "query": "paym" }));
        assert_eq!(each(&each(&symbols["result"], "location"), "uri"), expected);
    }
}

/// A folder `link` that leads to `real`, in which `common` leads to `elsewhere`, and `loop` back.
#[cfg(unix)]
fn linked_folders() -> Folder {
    use std::os::unix::fs::symlink;
    let folder = Folder::with("real/lib/people.pol", "roles { Clerk: Ana Boss: Ben Boss: Cy }");
    folder.write("real/other/a.pol", importer("../lib/people.pol"));
    folder.write("elsewhere/b.pol", importer("../real/lib/people.pol"));
    symlink("real", folder.path("link")).unwrap();
    symlink("../elsewhere", folder.path("real/common")).unwrap();
    symlink(".", folder.path("real/loop")).unwrap();
    folder
}

#[cfg(unix)]
#[test]
fn closed_files_keep_the_paths_of_a_linked_workspace() {
    let folder = linked_folders();
    let text = importer("other/../lib/people.pol").replace("Clerk", "‸Clerk");
    for has_root in [true, false] {
        let mut client = Client::spawn(&folder.path("link"), &[]);
        let root = has_root.then(|| client.uri(""));
        client.initialize(json!({ "capabilities": {}, "rootUri": root }));
        assert_eq!(client.at(&text, "definition", json!({}))["uri"], client.uri("lib/people.pol"));
        client.settles_on("lib/people.pol", json!(["duplicate-name"]));

        let edit = client.at(&text, "rename", json!({ "newName": "Teller" }));
        let edited: Vec<String> = edit["changes"].as_object().unwrap().keys().cloned().collect();
        let expected: &[&str] = if has_root {
            &["common/b.pol", "lib/people.pol", "other/a.pol", "p.pol"]
        } else {
            &["lib/people.pol", "p.pol"]
        };
        assert_eq!(edited, expected.iter().map(|name| client.uri(name)).collect::<Vec<_>>());
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_open_under_two_paths_has_diagnostics_under_each() {
    let folder = linked_folders();
    let (mut client, _) = client_with(&folder, json!({}));
    client.open("link/p.pol", "workflow W { task T 1 by Nobody }");
    client.settles_on("link/p.pol", json!(["unknown-name"]));
    client.open("real/p.pol", "workflow W { task T by }");
    client.settles_on("real/p.pol", json!(["syntax"]));
    client.change("link/p.pol", "workflow W { task T 1 by system }");
    assert_eq!(client.settles_on("link/p.pol", json!([]))["version"], client.counter);
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("link/p.pol") } }),
    );
    client.change("real/p.pol", "workflow W { task T 1 by Nobody }");
    client.settles_on("real/p.pol", json!(["unknown-name"]));
}

#[test]
fn a_mended_staff_list_is_noticed_on_save_without_file_watching() {
    let folder = Folder::with("staff.csv", "user,job\nAna,Clerk\n");
    let (mut client, _) = client_with(&folder, json!({}));
    client.open("p.pol", "roles { load \"staff.csv\" } workflow W { task T 1 by Clerk }");
    client.open("unrelated.pol", "");
    for saved in ["p.pol", "unrelated.pol", "staff.csv"] {
        let save = json!({ "textDocument": { "uri": client.uri(saved) } });
        client.settles_on("staff.csv", json!(["invalid-table"]));
        folder.write("staff.csv", "user,role\nAna,Clerk\n");
        client.notify("textDocument/didSave", save.clone());
        client.settles_on("staff.csv", json!([]));
        folder.write("staff.csv", "user,job\nAna,Clerk\n");
        client.notify("textDocument/didSave", save);
    }
}

#[test]
fn the_server_ends_with_the_editors_process() {
    let folder = Folder::new();
    // Any process that waits for its input will do for the editor.
    let mut editor = folder.command("lsp").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let id = editor.id().to_string();
    let calls: [(&[&str], Value); 4] = [
        (&["--stdio", &format!("--clientProcessId={id}")], Value::Null),
        (&["--clientProcessId", &id], Value::Null),
        (&[], json!(editor.id())),
        (&[], json!(std::process::id())),
    ];
    let [mut watching @ .., mut other] = calls.map(|(options, process)| {
        let mut client = Client::spawn(&folder.path(""), options);
        client.initialize(json!({ "capabilities": {}, "processId": process }));
        client
    });
    std::thread::sleep(Duration::from_millis(2500));
    assert!(watching.iter_mut().all(|client| client.server.try_wait().unwrap().is_none()));

    // Until it is waited for, the editor is a zombie. The servers' inputs stay open.
    editor.kill().unwrap();
    let deadline = Instant::now() + Duration::from_secs(120);
    for client in &mut watching {
        while client.server.try_wait().unwrap().is_none() {
            assert!(Instant::now() < deadline, "the server outlived the editor");
            std::thread::sleep(Duration::from_millis(20));
        }
        assert_eq!(client.server.wait().unwrap().code(), Some(1));
    }
    editor.wait().unwrap();
    assert_eq!(other.request("shutdown", Value::Null).get("error"), None);
}
