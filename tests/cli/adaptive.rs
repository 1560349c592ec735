//! Adaptive workflows through the commands: known verdicts, and what people are told.

use crate::{Folder, each, outside};
use serde_json::{Value, json};

/// The failing arrivals as a table of verdicts writes them.
fn arrivals(report: &Value) -> String {
    let spans = report["failing_arrivals"].as_array().map_or(&[][..], Vec::as_slice);
    spans
        .iter()
        .map(|span| format!("{}-{}", span["from"], span["to"]))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn all_known_verdicts_hold() {
    let Some(data) =
        std::env::var_os("POLC_ADAPTIVE").map(Into::into).or_else(|| outside("adaptive"))
    else {
        return;
    };
    let table = std::fs::read_to_string(data.join("verdicts.tsv")).unwrap();
    // Unoptimised, the whole table takes most of a minute.
    let step = if std::env::var_os("POLC_CASES").is_some() { 1 } else { 11 };
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).step_by(step).map(|line| line.split('\t').collect()).collect();
    let files = rows.iter().map(|row| data.join(row[0]));
    let output = Folder::new().command("check --format json").args(files).output().unwrap();
    let reports = String::from_utf8(output.stdout).unwrap();
    assert_eq!(reports.lines().count(), rows.len());
    for (row, report) in rows.iter().zip(reports.lines()) {
        let report: Value = report.parse().unwrap();
        assert_eq!(report["controllable"], row[1] == "yes", "{}", row[0]);
        if !row[2].is_empty() {
            assert_eq!(report["staffable"], row[2] == "yes", "{}", row[0]);
        }
        if row[1] == "yes" || !row[3].is_empty() {
            assert_eq!(arrivals(&report), row[3], "{}", row[0]);
        }
    }
}

#[test]
fn the_worked_cases_hold() {
    let Some(cases) = outside("cases") else { return };
    let folder = Folder::new();
    folder.copy(&cases, ".");
    let margin = |name: &str| {
        let report = folder.run(&format!("check {name}.pol --margins --format json")).json();
        let last = report["margins"].as_array().unwrap().last().unwrap();
        json!([report["controllable"], report["staffable"], last["least"], arrivals(&report)])
    };
    assert_eq!(margin("goods"), json!([true, true, 66 * 3600 - 1, ""]));
    assert_eq!(margin("breach"), json!([false, null, 74 * 3600 - 1, "376201-401399"]));
    assert_eq!(margin("purchase"), json!([true, true, 19 * 86_400 + 23 * 3600 + 899, ""]));
    assert_eq!(
        folder.run("staff purchase.pol --absent Mike --format json").json()["staffable"],
        false
    );
    let stroke = folder.run("check stroke.pol").error;
    assert!(stroke.contains("Mon-Fri outside 08:15 to 16:25, and weekends"), "{stroke}");
}

const NIGHT: &str = "
window [2026-03-02, 2026-03-17]
roles { Nurse: Nia }
reb { enable Nurse during Mon-Fri 08:00-17:00 }
workflow Triage {
  await Call [0, 14d]
  task Answer [5min, 20min] by Nurse
  require end(Call) to end(Answer) in [0, 1h]
}
";

#[test]
fn failing_arrivals_are_told_by_the_week_and_the_fix_of_hours_recurs() {
    let report = Folder::with("p.pol", NIGHT).run("check p.pol --format json").json();
    let error = &report["diagnostics"][0];
    let message = error["message"].as_str().unwrap();
    assert!(message.ends_with("Mon-Fri outside 07:20 to 16:40, and weekends"), "{message}");
    assert_eq!(report["failing_arrivals"][0], json!({"from": 0, "to": 7 * 3600 + 20 * 60 - 1}));
    assert_eq!(report["configuration"], json!([]));
    let edit = error["fixes"][1]["edits"][0].to_string();
    assert!(edit.contains("daily") && !edit.contains("2026-"), "{edit}");
}

/// Applies the edits of a fix, which all lie on single lines of ASCII.
fn edited(text: &str, fix: &Value) -> String {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    for edit in fix["edits"].as_array().unwrap().iter().rev() {
        let number = |field: &str| edit[field].as_u64().unwrap() as usize - 1;
        lines[number("line")]
            .replace_range(number("column")..number("end_column"), edit["text"].as_str().unwrap());
    }
    lines.join("\n")
}

#[test]
fn a_fixed_workflow_that_fails_only_for_being_fixed_says_so() {
    let shifts = "window [2026-03-02, 2026-03-20]
        roles { Clerk: Ana }
        reb { enable Clerk during Mon-Fri 09:00-17:00 }
        workflow Post {
          task Travel [1d, 9d] by system
          task Open 1h by Clerk
          require end(Travel) to end(Open) in [0, 70h]
        }";
    let people = "roles { Clerk: Ana, Ben }
        workflow Letter {
          wait 0
          task Prepare [1h, 5h] by Clerk
          wait 0
          task Send 1h by Clerk
        }
        policy Handover {
          if hasStarted(u, Prepare) then cannotStart(u, Send) after 3h
          for all v if hasStarted(u, Prepare) and v != u then cannotStart(v, Send) before 3h
        }";
    for (text, code) in [(shifts, "not-controllable"), (people, "unstaffable")] {
        let folder = Folder::with("p.pol", text);
        let report = folder.run("check p.pol --format json").json();
        assert_eq!(each(&report["diagnostics"], "code"), json!([code]), "{report}");
        let diagnostic = &report["diagnostics"][0];
        assert!(diagnostic["notes"].to_string().contains("picked in advance"), "{diagnostic}");
        folder.write("p.pol", edited(text, &diagnostic["fixes"][0]));
        let report = folder.run("check p.pol --format json").json();
        assert_eq!([&report["adaptive"], &report["staffable"]], [true, true], "{report}");
    }
}

#[test]
fn staff_names_dead_ends_and_counts_absences() {
    let folder = Folder::with(
        "p.pol",
        "import std.duties
        roles { Manager: Mona, Mike  Director: Mike }
        workflow Order {
          await Need [0, 5]
          task Approve 1 by Manager
          optional Large { task Countersign 1 by Director }
        }
        apply separate(Approve, Countersign)",
    );
    let report = folder.run("staff p.pol --resilience 1 --format json").json();
    assert_eq!(each(&report["candidates"], "users"), json!([["Mona"], ["Mike"]]));
    assert_eq!(each(&report["candidates"], "dead_ends"), json!([["Mike"], []]));
    assert_eq!([&report["plan"], &report["failing_arrivals"]], [&json!([]); 2]);
    assert_eq!(report["breaking"].as_array().unwrap().len(), 1);

    let without = folder.run("staff p.pol --absent Mona --format json");
    assert_eq!((without.status, arrivals(&without.json())), (1, "0-18000".to_owned()));
    let message = without.json()["diagnostics"][0]["message"].to_string();
    assert!(message.contains("`separate`") && message.contains("`Large`"), "{message}");

    let free = folder.run("simulate p.pol --free --runs 20 --cases longest");
    assert!(free.status == 1 && free.error.contains("nobody can start `Countersign`"), "{free:?}");
    assert_eq!(folder.run("simulate p.pol --runs 20 --cases longest").status, 0);
}

#[test]
fn simulate_plays_the_losing_run() {
    let output = Folder::with("p.pol", NIGHT).run("simulate p.pol");
    assert!(
        output.status == 1 && output.error.starts_with("error[not-controllable]"),
        "{output:?}"
    );
    assert!(output.out.contains("is lost") && output.out.contains("end(Answer)"), "{output:?}");
}

/// Branches that limits tie together, whose game has a state for each mix of their progress.
fn tangle(branches: usize) -> String {
    let mut text = String::from("workflow W {\nawait Go [0, 9]\nparallel {\n");
    for index in 0..branches {
        text += &format!(
            "branch {{ task A{index} [1, 3] by system task B{index} [1, 3] by system }}\n"
        );
    }
    text += "}\n";
    for index in 1..branches {
        text += &format!("require start(A{}) to end(B{index}) in [0, 20]\n", index - 1);
    }
    text + "}\n"
}

#[test]
fn a_game_that_is_too_long_or_too_large_gets_no_verdict() {
    let folder = Folder::with("p.pol", tangle(8));
    for command in ["check", "staff"] {
        let output = folder.run(&format!("{command} p.pol --timeout 200ms --format json"));
        assert_eq!((output.status, &output.json()["staffable"]), (3, &Value::Null), "{output:?}");
    }
    assert_eq!(folder.run("simulate p.pol --timeout 200ms").status, 3);

    folder.write("p.pol", tangle(400));
    let report = folder.run("check p.pol --format json").json();
    assert_eq!(each(&report["diagnostics"], "code"), json!(["limit"]));
    assert_eq!(report["controllable"], Value::Null);
}

#[test]
fn no_fix_gives_one_person_a_shift_round_the_clock() {
    let report = crate::check(
        "window [2026-03-02, 2026-03-06]
        roles { Doctor: Dan, Nia }
        reb { enable Dan during daily 08:00-20:00 enable Nia during daily 20:00-08:00 }
        workflow Stroke {
          await Arrival [0, 2d]
          task Examine [10min, 15min] by Doctor
          require end(Arrival) to end(Examine) in [0, 20min]
        }",
    );
    let error = &report["diagnostics"][0];
    assert!(error["notes"][0].to_string().contains("nobody is there for that long"), "{error}");
    let help =
        "extend `Dan`'s shift on line 3 to 20:10 and extend `Nia`'s shift on line 3 to 08:10";
    assert!(error["help"].to_string().contains(help), "{error}");
}

#[test]
fn a_shift_that_opens_as_the_window_closes_is_told_as_missing() {
    let report = crate::check(
        "window [2026-03-02, 2026-03-02 09:00] roles { R: a } reb { enable R during daily 09:00-17:00 }
        workflow W { optional { task First 1h by system } task Stamp 0 by R }",
    );
    let message = report["diagnostics"][0]["message"].to_string();
    assert!(message.contains("`Stamp` may find no shift"), "{message}");
}
