//! The language server, over its protocol.

use crate::client::Client;
use crate::{Folder, each, example};
use serde_json::{Value, json};

/// The UTF-16 position of `‸` in the marked text, and the text without it.
fn marked(text: &str) -> (Value, String) {
    let before = &text[..text.find('‸').unwrap()];
    (
        json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() }),
        text.replace('‸', ""),
    )
}

pub fn apply(text: &str, edits: &Value) -> String {
    let offset = |position: &Value| {
        let start: usize = text
            .split_inclusive('\n')
            .take(position["line"].as_u64().unwrap() as usize)
            .map(str::len)
            .sum();
        let units: Vec<u16> = text[start..]
            .encode_utf16()
            .take(position["character"].as_u64().unwrap() as usize)
            .collect();
        start + String::from_utf16(&units).unwrap().len()
    };
    edits.as_array().unwrap().iter().rfold(text.to_owned(), |mut edited, edit| {
        edited.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
        edited
    })
}

impl Client {
    /// Opens the marked text as `p.pol`, and makes a request at the mark.
    pub fn at(&mut self, text: &str, method: &str, mut params: Value) -> Value {
        let (position, text) = marked(text);
        self.open("p.pol", &text);
        params["textDocument"] = json!({ "uri": self.uri("p.pol") });
        params["range"] = json!({ "start": if method == "inlayHint" { json!({ "line": 0, "character": 0 }) } else { position.clone() }, "end": position });
        params["position"] = position;
        let mut response = self.request(&format!("textDocument/{method}"), params);
        response.get_mut("result").map_or_else(|| json!({ "refused": true }), Value::take)
    }

    /// Waits until a file's diagnostics have these codes.
    pub fn settles_on(&mut self, name: &str, codes: Value) -> Value {
        std::iter::repeat_with(|| self.diagnostics(name))
            .find(|published| each(&published["diagnostics"], "code") == codes)
            .unwrap()
    }
}

const CLAIM: &str = include_str!("../programs/every_adaptive_form.pol");

fn start() -> (Folder, Client) {
    let folder = Folder::new();
    let client = Client::start(&folder.path(""));
    (folder, client)
}

#[test]
fn a_repair_is_a_code_action_that_clears_its_diagnostic() {
    let ((_folder, mut client), text) = (start(), example("failing/short_shift.pol"));
    let actions = client.at(
        &text.replace("wait", "‸wait"),
        "codeAction",
        json!({ "context": { "diagnostics": [] } }),
    );
    let published = client.settles_on("p.pol", json!(["not-controllable"]));
    assert_eq!(
        (
            published["diagnostics"][0]["relatedInformation"].as_array().unwrap().len(),
            actions.as_array().unwrap().len()
        ),
        (4, 3)
    );
    for action in actions.as_array().unwrap() {
        client.change("p.pol", &apply(&text, &action["edit"]["changes"][client.uri("p.pol")]));
        let published = client.diagnostics("p.pol");
        assert_eq!(
            (&published["diagnostics"], &published["version"]),
            (&json!([]), &json!(client.counter))
        );
    }
}

#[test]
fn positions_are_utf16() {
    let (_folder, mut client) = start();
    let (position, text) = marked("roles { Clerk: a }\nworkflow W { task \"😀 é\" 1 by ‸Clark }");
    client.open("p.pol", &text);
    let range = client.diagnostics("p.pol")["diagnostics"][0]["range"].take();
    assert_eq!(range["start"], position);
    client.edit("p.pol", json!({ "range": range, "text": "Clerk" }));
    assert_eq!(client.diagnostics("p.pol")["diagnostics"], json!([]));
}

#[test]
fn an_importer_follows_the_files_that_it_reads() {
    let (folder, mut client) = start();
    client.open("p.pol", "import \"lib/people.pol\" workflow W { task T 1 by Clerk }");
    client.settles_on("p.pol", json!(["unreadable-file"]));
    folder.write("lib/people.pol", "roles { Boss: a }");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": client.uri("lib/people.pol"), "type": 1 }] }),
    );
    client.settles_on("p.pol", json!(["unknown-name"]));
    client.open("lib/people.pol", "roles { Clerk: a Clerk: b }");
    client.settles_on("p.pol", json!([]));
    client.settles_on("lib/people.pol", json!(["duplicate-name"]));
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("lib/people.pol") } }),
    );
    client.settles_on("p.pol", json!(["unknown-name"]));
    client.settles_on("lib/people.pol", json!([]));
}

#[test]
fn hover_says_what_a_name_means() {
    let (_folder, mut client) = start();
    let text = format!(
        "import std.duties import std.calendars reb {{ enable TrainDriver during Weekends }} apply bind(SystemCheck, ReturnJourney)\n{}",
        example("round_trip.pol")
    );
    let cases = [
        (
            "policy DriverRests",
            "policy Driver‸Rests",
            "whoever ends `OutwardJourney` is blocked from starting `ReturnJourney` until 2h after",
        ),
        (
            "task ReturnJourney",
            "task ‸ReturnJourney",
            "`Alice` or `Bob`.\n\nSafe start: 2015-01-01 13:00 to 15:00",
        ),
        ("by TrainDriver", "by TrainDriver‸", "Next hours: 2015-01-01 08:00 to 20:00"),
        ("Weekends", "Week‸ends", "Saturday and Sunday, all day."),
        ("bind", "b‸ind", "Binding of duty"),
        ("bind", "b‸ind", "**r1** `⟨start(ReturnJourney)"),
    ];
    for (plain, with_mark, expected) in cases {
        let hover = client.at(&text.replacen(plain, with_mark, 1), "hover", json!({}));
        assert!(hover["contents"]["value"].as_str().unwrap().contains(expected), "{hover}");
    }
}

const HEAD: &str = "import std.duties\nroles { Clerk: Ana, \"José García\" }\ncalendar Office = daily\nworkflow W {\n  task Enter 1 by Clerk\n  sequence Rest { task \"Sign off\" 1 by Clerk }\n";

#[test]
fn completion_follows_the_context_in_half_typed_text() {
    let (_folder, mut client) = start();
    let cases: [(&str, &[&str]); 10] = [
        ("  task New [1, 2] by ‸", &["Clerk", "system"]),
        (
            "  ta‸\n}",
            &[
                "task", "wait", "await", "parallel", "sequence", "choice", "optional", "if",
                "repeat", "require", "stop",
            ],
        ),
        ("  require end(‸\n}", &["Enter", "Sign off", "W", "Rest"]),
        (
            "}\napply sep‸",
            &[
                "starter_ends",
                "one_task_at_a_time",
                "separate",
                "bind",
                "separate_all",
                "separate_from",
                "rest",
                "rest_at_least",
            ],
        ),
        ("}\napply separate(Enter, \"Si‸", &["Enter", "Sign off", "W", "Rest"]),
        (
            "}\nreb { enable Clerk during ‸ }",
            &[
                "Office",
                "daily",
                "Mon-Fri",
                "Sat, Sun",
                "all.Days",
                "all.Weeks",
                "first day of month",
                "last day of month",
                "last Mon-Fri of month",
                "load",
            ],
        ),
        ("}\npolicy P {\n  for all T, v if hasEnded(u, T) then cannotStart(‸", &["T", "v", "u"]),
        ("}\npolicy P { if hasEnded(u, ‸) }", &["Enter", "Sign off", "u"]),
        ("}\ntest T {\n  at 9 ‸", &["Ana", "José García", "system"]),
        ("}\nimport std.‸", &["std.duties", "std.calendars"]),
    ];
    for (tail, expected) in cases {
        assert_eq!(
            each(&client.at(&format!("{HEAD}{tail}"), "completion", json!({})), "label"),
            json!(expected),
            "{tail}"
        );
    }
    assert_eq!(
        client.at(&format!("{HEAD}  task N 1 by // ‸"), "completion", json!({})),
        Value::Null
    );
    let help = client.at(
        &format!("{HEAD}}}\napply rest(Enter, \"Sign off\", ‸"),
        "signatureHelp",
        json!({}),
    );
    assert_eq!(
        (&help["signatures"][0]["label"], &help["activeParameter"]),
        (&json!("rest(first: task, second: task, pause: duration)"), &json!(2))
    );
}

#[test]
fn definitions_lead_into_the_standard_library_and_out_of_broken_text() {
    let (_folder, mut client) = start();
    let place = client.at(&format!("{HEAD}}}\napply ‸starter_ends()"), "definition", json!({}));
    let module = std::fs::read_to_string(
        url::Url::parse(place["uri"].as_str().unwrap()).unwrap().to_file_path().unwrap(),
    )
    .unwrap();
    assert!(
        module
            .lines()
            .nth(place["range"]["start"]["line"].as_u64().unwrap() as usize)
            .unwrap()
            .starts_with("template starter_ends")
    );
    assert_eq!(
        client.at(
            &format!("{HEAD}}}\npolicy P {{ if hasEnded(u, En‸ter) th"),
            "definition",
            json!({})
        )["range"]["start"],
        json!({ "line": 4, "character": 7 })
    );
}

#[test]
fn rename_reaches_closed_files_and_refuses_to_change_a_meaning() {
    let (folder, mut client) = start();
    let files = [
        ("a/one.pol", "import \"../p.pol\" workflow W { task T 1 by Clerk }"),
        ("staff.csv", "user,role\nClerkson,Clerk\n"),
    ];
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let library = "roles { ‸Clerk: Ana Boss inherits Clerk: Ben load \"staff.csv\" }";
    assert_eq!(
        client
            .at(library, "references", json!({ "context": { "includeDeclaration": false } }))
            .as_array()
            .unwrap()
            .len(),
        3
    );
    let changes =
        client.at(library, "rename", json!({ "newName": "Front desk" }))["changes"].take();
    let renamed = [("p.pol", marked(library).1.as_str()), files[0], files[1]]
        .map(|(name, text)| apply(text, &changes[client.uri(name)]));
    let expected = [
        "roles { \"Front desk\": Ana Boss inherits \"Front desk\": Ben load \"staff.csv\" }",
        "import \"../p.pol\" workflow W { task T 1 by \"Front desk\" }",
        "user,role\nClerkson,Front desk\n",
    ];
    assert_eq!(renamed, expected);

    let captured =
        format!("{HEAD}}}\npolicy P {{ for all T if hasEnded(u, T) then cannotStart(u, ‸Enter) }}");
    for (text, name) in [
        (library, "Boss"),
        (library, "a,b"),
        (&captured, "T"),
        (&format!("{HEAD}}}\napply ‸starter_ends()"), "mine"),
    ] {
        assert_eq!(
            client.at(text, "rename", json!({ "newName": name })),
            json!({ "refused": true }),
            "{name}"
        );
    }
}

#[test]
fn symbols_folds_hints_and_formatting() {
    let ((_folder, mut client), text) = (start(), example("round_trip.pol") + "‸");
    let workflow = client.at(&text, "documentSymbol", json!({}))[3].take();
    assert_eq!(
        each(&workflow["children"], "name"),
        json!(["OutwardJourney", "ReturnJourney", "ParallelBlock"])
    );
    assert_eq!(
        each(&workflow["children"][2]["children"], "name"),
        json!(["SystemCheck", "SecurityCheck"])
    );
    assert!(
        client
            .at(&text, "foldingRange", json!({}))
            .as_array()
            .unwrap()
            .contains(&json!({ "startLine": 18, "endLine": 34 }))
    );
    assert_eq!(
        client.at(&text, "inlayHint", json!({}))[0]["label"],
        "starts 2015-01-01 08:00 to 09:00"
    );
    let untidy = text.replace("wait [1, 6]", "wait[1,6]");
    assert_eq!(
        apply(&marked(&untidy).1, &client.at(&untidy, "formatting", json!({}))),
        example("round_trip.pol")
    );
    assert_eq!(client.at("workflow {‸", "formatting", json!({})), Value::Null);
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let (_folder, mut client) = start();
    let texts = [include_str!("../programs/every_form.pol"), CLAIM];
    let ends = texts.map(|text| text.char_indices().step_by(67).map(move |(at, _)| (text, at)));
    for (text, at) in ends.into_iter().flatten() {
        for method in [
            "hover",
            "completion",
            "signatureHelp",
            "definition",
            "documentHighlight",
            "documentSymbol",
            "foldingRange",
            "codeAction",
        ] {
            assert_ne!(
                client.at(&format!("{}‸", &text[..at]), method, json!({})),
                json!({ "refused": true }),
                "{method} at {at}"
            );
        }
    }
}

#[test]
fn malformed_messages_are_refused_and_the_server_goes_on() {
    let (_folder, mut client) = start();
    client.send("{ not json");
    assert_eq!(client.expect(|message| message.get("error").is_some())["error"]["code"], -32700);
    client.send(r#"{"jsonrpc": "2.0", "id": "x", "method": 5}"#);
    assert_eq!(client.expect(|message| message["id"] == "x")["error"]["code"], -32600);
    client.notify("textDocument/didOpen", json!(7));
    client.change("never_opened.pol", "x");
    assert_eq!(
        client.request("textDocument/hover", json!({ "position": "here" }))["error"]["code"],
        -32602
    );
    assert_eq!(client.request("no/such", json!({}))["error"]["code"], -32601);
    client.open("p.pol", "é");
    client.edit("p.pol", json!({ "range": { "start": { "line": 9, "character": 9 }, "end": { "line": 0, "character": 0 } }, "text": "" }));
    let far = json!({ "textDocument": { "uri": client.uri("p.pol") }, "position": { "line": u32::MAX, "character": u32::MAX } });
    assert!(client.request("textDocument/completion", far)["result"].is_array());
    assert_eq!(client.request("shutdown", Value::Null)["result"], Value::Null);
    client.notify("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn a_slow_analysis_holds_nothing_up_and_is_dropped_when_stale() {
    let (_folder, mut client) = start();
    let tasks: String = (0..200).map(|index| format!("task T{index} 1 by R\n")).collect();
    client.open("p.pol", &format!("roles {{ R: a }} workflow W {{ {tasks} }} policy P {{ for all A, B, C, D in W if precedes(D, D) then cannotStart(a, A) }}"));
    let symbols = client.request(
        "textDocument/documentSymbol",
        json!({ "textDocument": { "uri": client.uri("p.pol") } }),
    );
    assert_eq!(each(&symbols["result"], "name"), json!(["R", "W", "P"]));
    client.change("p.pol", "roles { R: a }");
    let version = client.counter;
    client.expect(|message| message["params"]["version"] == version);
}

/// A dozen branches, each tied to every other, and a deadline that they cannot keep.
fn slow_game(rest: &str) -> String {
    let (mut branches, mut requires) = (String::new(), String::new());
    for one in 0..12 {
        branches += &format!("branch {{ await E{one} [1, 9] task T{one} [1, 3] by Clerk }}\n");
        for other in 0..one {
            requires += &format!("require end(T{other}) to end(T{one}) in [-40, {}]\n", 20 + one);
        }
    }
    format!(
        "window [2026-03-02, 2026-03-27] roles {{ Clerk: Ana }}
         reb {{ enable Clerk during Mon-Fri 09:00-17:00 }}
         workflow W {{ await Order [0, 7d] parallel {{ {branches} }} {requires}
         require end(Order) to end(W) in [0, 70] }}\n{rest}"
    )
}

#[test]
fn syntax_and_names_are_reported_and_mended_while_a_game_is_played() {
    let (_folder, mut client) = start();
    let text = slow_game(
        "policy P { if hasEnded(u, T0‸) then cannotStart(u, T1) before end(Ordre) }
         policy Q { if hasEnded(u T0) then cannotStart(u, T1) }",
    );
    client.open("p.pol", &marked(&text).1);
    // The game ends in an error of its own, which these come before.
    let early = client.diagnostics("p.pol");
    assert_eq!(each(&early["diagnostics"], "code"), json!(["unknown-name", "syntax"]));

    let actions = client.at(&text, "codeAction", json!({ "context": { "diagnostics": [] } }));
    assert_eq!(each(&actions, "title"), json!(["write `Order`"]));
    let offered = each(&client.at(&text, "completion", json!({})), "label");
    assert!(offered.as_array().unwrap().contains(&json!("T11")), "{offered}");

    client.change("p.pol", "workflow W { task T 1 by Nobody }");
    assert_eq!(client.settles_on("p.pol", json!(["unknown-name"]))["version"], client.counter);
}

#[test]
fn completion_knows_the_choices_and_the_blocks_around_the_cursor() {
    let (_folder, mut client) = start();
    let head = "roles { Clerk: Ana }\ncalendar Post = daily\nworkflow W {\n  await Letter 1\n  \
                choice Kind { case Damage {} case \"Theft or loss\" {} }\n  \
                optional Large {}\n  choice Size { case Small {} case Big {} }\n  ";
    let mut labels = |tail: &str| {
        let text = format!("{head}{tail}\n  choice Later {{ case A {{}} case B {{}} }}\n}}");
        let labels = each(&client.at(&text, "completion", json!({})), "label");
        let labels: Vec<String> = serde_json::from_value(labels).unwrap();
        labels.join(", ")
    };
    let items = "task, wait, await, parallel, sequence, choice, optional, if, repeat, require";
    let rounds = "repeat Outer at most 2 times { repeat Inner 2 times { choice C { case X {";
    let cases = [
        ("if ‸", "Kind, Large, Size".to_owned()),
        ("if Kind = ‸", "Damage, Theft or loss".to_owned()),
        ("if Size = B‸ { stop }", "Small, Big".to_owned()),
        ("if Large {} ‸", format!("else, {items}, stop")),
        ("choice {\n ‸ }", "case".to_owned()),
        ("parallel { ‸ }", format!("branch, {items}")),
        (&format!("{rounds} ‸"), format!("{items}, again, leave, stop")),
        (&format!("{rounds} again ‸"), "Outer".to_owned()),
        (&format!("{rounds} leave ‸"), "C, Inner, Outer".to_owned()),
        (&format!("{rounds} parallel {{ branch Own {{ leave ‸"), "Own".to_owned()),
        ("repeat ‸", "at most".to_owned()),
        ("repeat Rework at most 3 ‸", "times".to_owned()),
        ("await Reply [1, 2] ‸", "during".to_owned()),
        (
            "await Reply 1 during ‸",
            "Post, daily, Mon-Fri, Sat, Sun, all.Days, all.Weeks, first day of month, \
             last day of month, last Mon-Fri of month, load"
                .to_owned(),
        ),
        ("task leave ‸", "by".to_owned()),
        ("require end(‸", "Letter, W, Kind, Large, Size, Later".to_owned()),
        ("}\ntest T {\n at 9 ‸", "Ana, Letter, system".to_owned()),
        ("}\ntest T {\n at 9 Letter ‸", "happens".to_owned()),
        ("}\nadaptive ‸", "workflow".to_owned()),
    ];
    for (tail, expected) in cases {
        assert_eq!(labels(tail), expected, "{tail}");
    }
}

/// A job of one hour, due within two, for a clerk with office hours.
const DESK: &str = "window [2026-03-02, 2026-03-04]
roles { Clerk: Ana }
reb { enable Clerk during daily 09:00-17:00 }
workflow Desk {
  await Call [9h, 20h]
  task Answer 1h by Clerk
  require end(Call) to end(Answer) in [0, 2h]
}";

impl Client {
    /// The hover at the mark, once the analysis has ended.
    fn settled_hover(&mut self, text: &str) -> String {
        let mut hover = self.at(text, "hover", json!({}));
        let params =
            json!({ "textDocument": { "uri": self.uri("p.pol") }, "position": marked(text).0 });
        while hover.to_string().contains("still being checked") {
            std::thread::sleep(std::time::Duration::from_millis(50));
            hover = self.request("textDocument/hover", params.clone())["result"].take();
        }
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }
}

#[test]
fn hover_tells_the_failing_arrivals_and_the_worst_end() {
    let (_folder, mut client) = start();
    let in_hours = DESK.replace("20h", "15h");
    let cases = [
        (DESK, "await C‸all", "not controllable when it comes after Mon 2026-03-02 16:00."),
        (DESK, "aw‸ait Call", "not controllable when it comes after Mon 2026-03-02 16:00."),
        (DESK, "workflow D‸esk", "no end can be promised"),
        (&in_hours, "await C‸all", "is controllable whenever it comes"),
        (&in_hours, "work‸flow Desk", "At worst it ends 1h after `Call`, and by 2026-03-02 16:00."),
        (CLAIM, "choice K‸ind", "`Damage`, `Theft or loss`, `Withdrawn` or `Other`"),
        (CLAIM, "Kind = \"Th‸eft", "A case of `Kind`."),
        (CLAIM, "repeat Re‸work", "At most 2 rounds; only an `again` begins another."),
        (CLAIM, "rep‸eat 2 times", "Exactly 2 rounds."),
        (CLAIM, "{ ag‸ain }", "Begins the next round of `Rework`."),
        ("workflow W { task stop 1 by system optional { stop } }", "{ st‸op }", "Ends the run."),
    ];
    for (text, with_mark, expected) in cases {
        let hover = client.settled_hover(&text.replacen(&with_mark.replace('‸', ""), with_mark, 1));
        assert!(hover.contains(expected), "{with_mark}: {hover}");
    }
}

#[test]
fn a_case_is_renamed_within_its_choice() {
    let (_folder, mut client) = start();
    let text = "workflow W { task Yes 1 by system await E 1
        choice A { case Yes {} case No {} } choice B { case Yes {} case No {} }
        repeat L at most 2 times { if A = Yes { again L } if B = Yes { leave L } }
        require end(E) to end(L) in [0, 9] } test T { at 2 E happens }";
    let mut rename = |with_mark: &str, name: &str| {
        let marked = text.replacen(&with_mark.replace('‸', ""), with_mark, 1);
        let answer = client.at(&marked, "rename", json!({ "newName": name }));
        Some(apply(text, answer.get("changes")?.get(client.uri("p.pol"))?))
    };
    let case = text.replacen("case Yes", "case Fine", 1).replace("A = Yes", "A = Fine");
    assert_eq!(rename("A = ‸Yes", "Fine"), Some(case.clone()));
    assert_eq!(rename("case ‸Yes", "Fine"), Some(case));
    assert_eq!(rename("case ‸No", "W"), Some(text.replacen("case No", "case W", 1)));
    assert_eq!(rename("case ‸No", "Yes"), None);
    assert_eq!(rename("again ‸L", "stop"), Some(text.replace('L', "stop")));
    assert_eq!(rename("if ‸B", "Check"), Some(text.replace('B', "Check")));
    assert_eq!(rename("‸E happens", "Call"), Some(text.replace('E', "Call")));
}

#[test]
fn choices_and_rounds_are_outlined_and_folded() {
    let ((_folder, mut client), text) = (start(), format!("{CLAIM}‸"));
    let workflow = client.at(&text, "documentSymbol", json!({}))[2].take();
    let items = &workflow["children"];
    assert_eq!(
        each(items, "detail"),
        json!(["event", "choice", "repeat", "sequence", "task", "task"])
    );
    assert_eq!(
        each(&items[1]["children"], "name"),
        json!(["Damage", "Theft or loss", "Withdrawn", "Other"])
    );
    let unnamed = &items[2]["children"][1];
    assert_eq!(
        (&unnamed["name"], &unnamed["children"][3]["name"]),
        (&json!("choice 1"), &json!("Dropped"))
    );

    let line = |words: &str| CLAIM.lines().position(|line| line.contains(words)).unwrap();
    let folds = client.at(&text, "foldingRange", json!({}));
    for first in [line("if Kind"), line("} else {")] {
        let arm = json!({ "startLine": first, "endLine": first + 1 });
        assert!(folds.as_array().unwrap().contains(&arm), "{folds}");
    }
}
