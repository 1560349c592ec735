//! Logs in each format, the monitor, and simulations that replay.

use crate::{Folder, each, example};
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
