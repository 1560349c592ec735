//! Logs in each format, the monitor, and simulations that replay.

use crate::{Folder, each, example, project};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn replay(log: impl AsRef<[u8]>, options: &str) -> crate::Output {
    let folder = Folder::with("p.pol", example("round_trip.pol"));
    folder.write("log", log);
    folder.run(&format!("replay p.pol log --format json {options}"))
}

/// The verdicts without their line numbers.
pub fn verdicts(output: &crate::Output) -> Vec<Value> {
    output
        .lines()
        .into_iter()
        .map(|mut event| event.as_object_mut().unwrap().remove("line").map(|_| event).unwrap())
        .collect()
}

#[test]
fn every_format_and_order_gives_the_same_verdicts() {
    let csv = example("round_trip.csv");
    let expected = verdicts(&replay(&csv, ""));
    assert_eq!(
        (
            expected.len(),
            &expected[10]["violations"][0]["policy"],
            &expected[10]["violations"][0]["source"]["line"]
        ),
        (12, &json!("DriverRests"), &json!(53))
    );
    let rows: Vec<Vec<&str>> = csv.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let transition = |row: &[&str]| row[4].replace("end", "complete");

    let json_lines: String = rows.iter().map(|row| format!("{}\n", json!({ "Case": row[0], "time:timestamp": format!("{}:00.5Z", row[1]), "user": row[2], "task": row[3], "event": row[4], "more": [1] }))).collect();
    let event = |row: &Vec<&str>| {
        let attributes = [
            ("time:timestamp", row[1].replace(' ', "T") + ":00.000+00:00"),
            ("org:resource", row[2].into()),
            ("concept:name", row[3].into()),
            ("lifecycle:transition", transition(row)),
        ];
        format!(
            "<event>{}<list key='x'><string key='concept:name' value='nested'/></list></event>\n",
            attributes
                .map(|(key, value)| format!("<string key='{key}' value='{value}'/>"))
                .concat()
        )
    };
    let trace = |rows: &[Vec<&str>]| {
        format!(
            "<trace><string key='concept:name' value='{}'/>{}</trace>",
            rows[0][0],
            rows.iter().map(event).collect::<String>()
        )
    };
    let xes = format!(
        "<?xml version='1.0'?>\n<log><global scope='event'><string key='concept:name' value='?'/></global>{}</log>",
        rows.chunk_by(|a, b| a[0] == b[0]).map(trace).collect::<String>()
    );
    let mined: String = rows
        .iter()
        .rev()
        .map(|row| {
            format!(
                "{},{},{},{},{}\n",
                transition(row).to_uppercase(),
                row[3],
                row[2],
                row[1],
                row[0]
            )
        })
        .collect();
    for log in [
        json_lines,
        xes,
        format!(
            "lifecycle:transition,concept:name,org:resource,time:timestamp,case:concept:name\n{mined}"
        ),
    ] {
        assert_eq!(verdicts(&replay(&log, "")), expected, "{log}");
    }
}

#[test]
fn a_bad_row_gets_its_line_and_the_rest_are_judged() {
    let log = "case,time,user,task,event,note\na,8,Bob,OutwardJourney,start,\"two\nlines\"\na,noon,Bob,OutwardJourney,end,\na,12,\"Bob,OutwardJourney,end,\n\
               a,12,Bob,OutwardJourney,finish,\na,12,Bob,OutwardJourney,suspend,\na,12,Bob\na,12,Bob,OutwardJourney,end,\"\"\na,13,Bob,Retrun,start\n";
    let output = replay(log, "");
    let errors: Vec<&str> = output
        .error
        .lines()
        .filter_map(|line| line.strip_prefix("error[invalid-table]: log:")?.split(':').next())
        .collect();
    assert_eq!((output.status, errors), (1, vec!["4", "5", "6", "8"]), "{}", output.error);
    assert_eq!(
        (each(&output.lines().into(), "line"), each(&output.lines().into(), "allowed")),
        (json!([2, 9, 10]), json!([true, true, false]))
    );
    assert!(
        replay("", "").error.contains("empty")
            && replay("case,time,user,task,event\na,42009.33,Bob,OutwardJourney,start", "")
                .error
                .contains("spreadsheet")
    );
    assert!(
        replay(b"case,time,user,task,event\na,8,\xCE\xEB\xFC\xE3\xE0,OutwardJourney,start", "")
            .error
            .contains("save the file as UTF-8")
    );
    assert!(replay("who,when\n", "").error.contains("no column `case`"));
}

#[test]
fn the_order_of_day_and_month_is_shown_or_given_but_never_guessed() {
    let log = "case,time,user,task,event\na,02/01/2015 08:00,Bob,OutwardJourney,start\n";
    let unsettled = replay(log, "");
    assert!(
        unsettled.status == 1
            && unsettled.out.is_empty()
            && unsettled.error.contains("--date-order"),
        "{unsettled:?}"
    );
    assert_eq!(replay(log, "--date-order mdy").lines()[0]["seconds"], (31 * 24 + 8) * 3600);
    assert_eq!(
        replay(format!("{log}b,13/01/2015 08:00,Bob,OutwardJourney,start\n"), "").lines()[0]["seconds"],
        32 * 3600
    );
}

#[test]
fn the_monitor_answers_each_row_before_the_next_is_sent() {
    let folder = Folder::with("p.pol", example("round_trip.pol"));
    let mut monitor = folder
        .command("replay p.pol - --format json")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut input, mut answers) =
        (monitor.stdin.take().unwrap(), BufReader::new(monitor.stdout.take().unwrap()).lines());
    input.write_all(b"case,time,user,task,event\r\n").unwrap();
    let rows = [
        ("a,8,Bob,OutwardJourney,start", true),
        ("b,8,Eve,OutwardJourney,start", false),
        ("a,\"12", false),
        ("a,12,Bob,OutwardJourney,end", true),
        ("a,14,Bob,ReturnJourney,start", false),
    ];
    for (line, (row, allowed)) in (2..).zip(rows) {
        input.write_all(format!("{row}\r\n").as_bytes()).unwrap();
        let answer: Value = answers.next().unwrap().unwrap().parse().unwrap();
        assert_eq!((&answer["line"], &answer["allowed"]), (&json!(line), &json!(allowed)), "{row}");
    }
    drop(input);
    assert_eq!(monitor.wait().unwrap().code(), Some(1));
}

#[test]
fn simulated_logs_replay_clean() {
    let folder = Folder::with_examples();
    folder.write("odd.pol", "unit days roles { R: \"=cmd()\", \"a,\\\"b\" } workflow W { task \"@sum\" [1s, 1] by R task \"'+x\" [0, 7s] by R task Auto 1s by system }");
    for program in [
        "examples/round_trip.pol",
        "examples/loan.pol",
        "examples/night_shift.pol",
        "examples/transfusion.pol",
        "examples/production_change.pol",
        "examples/batch_release.pol",
        "odd.pol",
    ] {
        let simulate = |seed: u32| {
            folder.run(&format!("simulate {program} --runs 40 --seed {seed} --format csv"))
        };
        let log = simulate(7);
        assert!(
            log.status == 0
                && log == simulate(7)
                && log != simulate(8)
                && !log.out.contains(",=")
                && !log.out.contains(",@"),
            "{log:?}"
        );
        folder.write("log.csv", log.out);
        let output = folder.run(&format!("replay {program} log.csv"));
        assert!(
            output.status == 0 && output.out.ends_with("in 40 cases: 0 violations\n"),
            "{output:?}"
        );
        // JSON has every event judged, where the others may prove a whole case faultless.
        let [csv, json] = ["csv", "json"]
            .map(|it| folder.run(&format!("replay {program} log.csv --format {it}")));
        assert_eq!((csv.status, csv.out.lines().count(), csv.error), (0, 1, json.error));
    }
}

#[test]
fn free_choice_can_meet_a_dead_end_that_a_plan_avoids() {
    let folder = Folder::with(
        "p.pol",
        "import std.duties roles { Clerk: Ana, Ben Boss: Ben } workflow W { task A 1 by Clerk task B 1 by Boss } apply starter_ends() apply separate(A, B)",
    );
    assert_eq!(folder.run("simulate p.pol --runs 30").status, 0);
    let free = folder.run("simulate p.pol --runs 30 --free");
    assert!(
        free.status == 1
            && free.error.contains("nobody can start `B`")
            && free.error.contains("`Ben` started `A`"),
        "{free:?}"
    );
}

#[test]
fn dates_need_no_window() {
    let folder = Folder::with("p.pol", "roles { R: a } workflow W { wait 5 task T [1, 2] by R }");
    folder.write(
        "log",
        "case,time,user,task,event\nx,2026-01-01 08:00,a,T,start\nx,2026-01-01 11:00,a,T,end\n",
    );
    let events = folder.run("replay p.pol log --format json").lines();
    assert_eq!(
        (&events[0]["allowed"], &events[1]["seconds"], &events[1]["violations"][0]["kind"]),
        (&json!(true), &json!(10_800), &json!("timing"))
    );
}

#[test]
fn a_json_array_is_told_to_be_one_object_on_each_line() {
    let output = replay(r#"[{"case": "c", "time": 8}]"#, "");
    assert_eq!(output.status, 1);
    assert!(output.error.contains("one object on each line"), "{}", output.error);
}

/// Replays a log of `tests/logs`, and gives the line, kind, user and rule of each finding.
fn findings(program: &str, log: &str) -> Value {
    let folder = Folder::new();
    folder.copy(&project("tests/logs"), "");
    let output = folder.run(&format!("replay {program} {log} --format json"));
    assert_eq!(output.status, 1, "{output:?}");
    let mut findings = Vec::new();
    for event in output.lines() {
        for violation in event["violations"].as_array().unwrap() {
            let what = violation.get("policy").unwrap_or(&violation["kind"]);
            assert_eq!(violation.get("rule").is_some(), violation["kind"] == "blocked");
            findings.push(json!([event["line"], what, event["user"], violation["rule"]]));
        }
    }
    findings.into()
}

#[test]
fn whoever_does_a_task_again_takes_part_in_it() {
    assert_eq!(
        findings("pay.pol", "rework.csv"),
        json!([
            [4, "order", "Otto", null],
            [5, "order", "Otto", null],
            [6, "separate", "Otto", "r1"]
        ])
    );
}

#[test]
fn one_policy_does_not_hide_the_breach_of_another() {
    assert_eq!(
        findings("held.pol", "handover.csv"),
        json!([[3, "starter_ends", "Ben", "r3"], [4, "separate", "Ben", null]])
    );
}

#[test]
fn whoever_resumes_a_task_takes_part_in_it() {
    assert_eq!(findings("pay.pol", "resume_other.csv"), json!([[6, "separate", "Mira", "r1"]]));
}

#[test]
fn one_breach_is_one_finding() {
    assert_eq!(findings("pay.pol", "one_breach.csv"), json!([[4, "separate", "Mira", "r1"]]));
}

#[test]
fn an_early_start_does_not_excuse_a_long_task() {
    assert_eq!(
        findings("early.pol", "early.csv"),
        json!([[4, "timing", "a", null], [5, "timing", "a", null]])
    );
}

#[test]
fn rules_that_count_from_a_split_must_all_hold_at_one_time_of_it() {
    assert_eq!(findings("split.pol", "split.csv"), json!([[4, "Y", "a", "r2"]]));
}

#[test]
fn a_log_in_which_nothing_is_judged_fails() {
    let folder = Folder::with("p.pol", include_str!("../logs/pay.pol"));
    for log in [
        include_str!("../logs/all_skipped.csv"),
        "case,time,user,task,event\n",
        r#"{"case": 1, "time": 9, "user": "Mira", "task": "Enter", "event": "assign"}"#,
        "<log></log>",
        "<log/>",
        "<log><trace></trace></log>",
        "",
    ] {
        folder.write("log", log);
        for arguments in ["log", "log --format json", "-", "- --format json"] {
            let mut command = folder.command(&format!("replay p.pol {arguments}"));
            let input = std::fs::File::open(folder.path("log")).unwrap();
            let output = command.stdin(input).output().unwrap();
            let error = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.code() == Some(1)
                    && !output.stdout.starts_with(b"ok")
                    && (error.contains("nothing was judged") || error.contains("is empty")),
                "{arguments}: {log}: {output:?}"
            );
        }
    }
}

const ONE_TASK: &str = "case,time,user,task,event\nx,9,a,A,start\nx,9.5,a,A,end\n";

#[test]
fn limits_that_contradict_one_another_give_a_finding_however_large() {
    let waits = "wait 100000000000s ".repeat(1000);
    let blocks: String =
        (0..300).map(|index| format!("parallel {{ task T{index} 1 by system }}\n")).collect();
    for (first, low) in [("", "0"), ("wait [0, 1]", "0"), ("", "-inf")] {
        let program = format!(
            "roles {{ R: a }} workflow W {{ task A [0, 1] by R {first} parallel P {{ branch {{ {waits} }} }}
             require start(P) to end(P) in [{low}, 1] {blocks} }}"
        );
        let folder = Folder::with("p.pol", &program);
        folder.write("log", ONE_TASK);
        let output = folder.run("replay p.pol log --format json");
        assert_eq!(
            (output.status, &output.lines()[1]["violations"][0]["kind"]),
            (1, &json!("timing"))
        );
        // Most of this is the search for fixes, which is the same for all three.
        assert!(low == "0" || folder.run("simulate p.pol").status == 1);

        let program = polc::Program::from_source(&program).unwrap();
        let mut run = program.start();
        assert!(run.submit(polc::Event::new(0, "a", polc::Action::Start, "A")).is_allowed());
        assert!(!run.submit(polc::Event::new(1, "a", polc::Action::End, "A")).is_allowed());
    }
}

#[test]
fn the_longest_waits_are_simulated_and_judged() {
    let waits = "wait 100000000000s ".repeat(5000);
    let program = format!(
        "import std.duties roles {{ R: a }}
         workflow W {{ task A [0, 1] by R parallel P {{ branch {{ {waits} task B 100000000000s by R {waits} }} }} task C 1 by R }}
         apply rest(B, C, 100000000000s)"
    );
    let folder = Folder::with("p.pol", &program);
    for options in ["", "--free", "--format csv"] {
        let output = folder.run(&format!("simulate p.pol {options}"));
        assert!(output.status == 0 && output.out.contains('C'), "{output:?}");
    }
    let program = polc::Program::from_source(&program).unwrap();
    let mut run = program.start();
    for seconds in [400_000_000_000, -400_000_000_000, i64::MAX, i64::MIN].repeat(50) {
        for action in [polc::Action::Start, polc::Action::End] {
            assert!(!run.submit(polc::Event::new(seconds, "a", action, "B")).is_allowed());
        }
    }
}

#[test]
fn many_calendars_are_not_taken_for_none() {
    let replay = |roles: &str, lines: &str| {
        let program = format!(
            "window [2026-03-02, 2026-03-02] roles {{ R: a S: a {roles} }}
             reb {{ enable R with S enable S during daily 08:00-12:00 {lines} }} workflow W {{ task A [0, 1] by R }}
             test T {{ at 48h a cannot start A }}"
        );
        let folder = Folder::with("p.pol", program);
        folder.write("log", ONE_TASK);
        folder.write("later", "case,time,user,task,event\nx,57,a,A,start\n");
        folder
    };
    let roles: String = (0..600).map(|index| format!("Q{index}: a ")).collect();
    let lines: String = (0..600)
        .map(|index| format!("enable Q{index} during all.Hours + {{1..45}}.Minutes\n"))
        .collect();
    assert_eq!(replay(&roles, &lines).run("replay p.pol log").status, 0);

    // Lines that begin after the window count for nothing within it.
    let folder = replay("", &"enable S during all.Minutes from 2026-03-04\n".repeat(2000));
    assert_eq!(folder.run("replay p.pol log").status, 0);
    let output = folder.run("replay p.pol later --format json");
    assert_eq!((output.status, each(&output.json()["violations"], "kind")), (1, json!(["limit"])));
    assert!(folder.run("test p.pol").error.contains("error[limit]"));
}
