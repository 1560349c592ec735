//! The facts and figures of the paper that polc is built on.

use crate::{Folder, apply_fix, check, each, example, outside};
use serde_json::{Value, json};

fn hours(values: Value) -> Vec<i64> {
    values.as_array().unwrap().iter().map(|seconds| seconds.as_i64().unwrap() / 3600).collect()
}

/// Our own text of the case study, and the reference one if it is at hand.
fn programs() -> Vec<String> {
    [example("round_trip.pol")]
        .into_iter()
        .chain(outside("cases/round_trip.pol").map(|path| std::fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn it_gives_the_papers_rules_and_intervals() {
    for program in programs() {
        let verdict = check(&program);
        assert_eq!(verdict["diagnostics"], json!([]));
        assert_eq!(
            [
                hours(each(&verdict["configuration"], "from")),
                hours(each(&verdict["configuration"], "to"))
            ],
            [[8, 8, 15, 15], [20, 20, 24, 27]]
        );
        assert_eq!(
            each(&verdict["configuration"], "users"),
            json!([["Alice", "Bob"], ["Alice", "Bob"], ["Charlie", "Kate"], ["Charlie", "Eve"]])
        );

        let text = Folder::with("p.pol", program).run("compile p.pol --format text").out;
        let tasks = ["OutwardJourney", "ReturnJourney", "SystemCheck", "SecurityCheck"];
        let short = (1..).zip(tasks).fold(text, |text, (number, task)| {
            text.replace(&format!("start({task})"), &format!("A{number}"))
                .replace(&format!("end({task})"), &format!("C{number}"))
        });
        let rules: Vec<&str> =
            short.lines().map(|line| line.split_once("  //").unwrap().0).collect();
        let paper = [
            "r1: ⟨A1, ⟨C1, ≤⟩, {C1}, ≠⟩",
            "r2: ⟨A2, ⟨C2, ≤⟩, {C2}, ≠⟩",
            "r3: ⟨A3, ⟨C3, ≤⟩, {C3}, ≠⟩",
            "r4: ⟨A4, ⟨C4, ≤⟩, {C4}, ≠⟩",
            "r5: ⟨A3, ⟨C3, ≤⟩, {A4}, =⟩",
            "r6: ⟨A4, ⟨C4, ≤⟩, {A3}, =⟩",
            "r7: ⟨C1, ⟨C1 + 2h, ≤⟩, {A2}, =⟩",
        ];
        assert_eq!(rules, paper);
    }
}

#[test]
fn an_hour_decides_controllability_and_every_repair_works() {
    let changes = [
        ("08:00-20:00", "08:00-19:00", "08:00-18:00"),
        ("9.Hours", "7.Hours", "6.Hours"),
        ("SecurityCheck [1, 3]", "SecurityCheck [1, 4]", "SecurityCheck [1, 5]"),
    ];
    for (original, enough, too_little) in changes {
        assert_eq!(
            check(example("round_trip.pol").replace(original, enough))["controllable"],
            true,
            "{enough}"
        );
        let broken = example("round_trip.pol").replace(original, too_little);
        let verdict = check(&broken);
        assert_eq!(
            (&verdict["safe"], &verdict["controllable"]),
            (&json!(true), &json!(false)),
            "{too_little}"
        );
        let fixes = verdict["diagnostics"][0]["fixes"].as_array().unwrap();
        assert!(
            fixes.len() >= 2
                && fixes.iter().all(|fix| check(apply_fix(&broken, fix))["controllable"] == true),
            "{verdict}"
        );
    }
}

#[test]
fn a_short_shift_labels_its_four_lines_and_no_others() {
    let error =
        check(example("round_trip.pol").replace("08:00-20:00", "08:00-18:00"))["diagnostics"][0]
            .take();
    assert_eq!(
        error["message"],
        "`ReturnJourney` may end at 19:00, 1h after `TrainDriver` is disabled"
    );
    assert_eq!(each(&error["labels"], "line"), json!([22, 14, 20, 21]));
}

#[test]
fn a_shift_shorter_than_its_task_is_never_enough() {
    let program = |shift: &str| {
        format!(
            "window [2026-03-02, 2026-03-08] roles {{ R: a }} reb {{ enable R during daily {shift} }} workflow W {{ task T [1, 4] by R }}"
        )
    };
    assert_eq!(
        [
            check(program("09:00-13:00"))["controllable"].take(),
            check(program("09:00-12:59:59"))["controllable"].take()
        ],
        [true, false]
    );
}

#[test]
fn the_papers_pair_of_rules_conflicts() {
    let verdict = check(
        "roles { R: a, b } workflow Flow { task X 1 by R task Y 1 by R task Z 1 by R task V 1 by R task W 1 by R }
         policy One { for all v if hasEnded(u, X) and v != u then for all T in {Z, V} cannotStart(v, T) before 2 after end(Y) }
         policy Two { for all v if hasEnded(u, X) and v != u then for all T in {W, Z} cannotStart(v, T) after end(Y) }",
    );
    assert_eq!(
        (&verdict["safe"], each(&verdict["diagnostics"], "code")),
        (&json!(false), json!(["conflicting-rules"]))
    );
    assert_eq!(each(&verdict["diagnostics"][0]["labels"], "line"), json!([3, 2]));
}

#[test]
fn it_cannot_be_staffed_with_one_driver_or_one_engineer() {
    for program in programs() {
        let folder = Folder::with("p.pol", program);
        let absences = [
            ("Alice", Some("DriverRests")),
            ("Bob", Some("DriverRests")),
            ("Eve --absent Kate", Some("OneAtATime")),
            ("Eve", None),
            ("Kate", None),
            ("Charlie", None),
        ];
        for (absent, policy) in absences {
            let output = folder.run(&format!("staff p.pol --format json --absent {absent}"));
            assert_eq!(
                (output.status, &output.json()["staffable"]),
                (i32::from(policy.is_some()), &json!(policy.is_none())),
                "{absent}"
            );
            assert!(
                policy.is_none_or(|policy| output.json()["diagnostics"][0]["message"]
                    .as_str()
                    .unwrap()
                    .contains(policy)),
                "{output:?}"
            );
        }
        let resilience = folder.run("staff p.pol --resilience 1 --format json").json();
        assert_eq!(
            (&resilience["resilient"], &resilience["breaking"]),
            (&json!(false), &json!(["Alice"]))
        );
    }
    // The rest ends one second too late.
    let folder =
        Folder::with("p.pol", example("round_trip.pol").replace("08:00-20:00", "08:00-20:00:01"));
    assert_eq!(folder.run("staff p.pol --absent Alice").status, 0);
}

#[test]
fn the_papers_run_sets_the_constraints_of_its_table() {
    let rows = [
        "8 Bob OutwardJourney start",
        "12 Bob OutwardJourney end",
        "15 Bob ReturnJourney start",
        "20 Bob ReturnJourney end",
        "22 Charlie SystemCheck start",
        "22 Eve SecurityCheck start",
        "23 Charlie SystemCheck end",
        "25 Eve SecurityCheck end",
    ];
    let own = format!(
        "case,time,user,task,event\n{}",
        rows.map(|row| format!("TR2015,{}\n", row.replace(' ', ","))).concat()
    );
    for log in [own]
        .into_iter()
        .chain(outside("cases/round_trip.csv").map(|path| std::fs::read_to_string(path).unwrap()))
    {
        let folder = Folder::with("p.pol", example("round_trip.pol"));
        folder.write("log.csv", log);
        let output = folder.run("replay p.pol log.csv --format json");
        let entry = |set: &Value| {
            format!(
                "{} {} {} {}+{}",
                set["rule"],
                set["user"],
                set["point"],
                set["constraint"]["point"],
                set["constraint"]["seconds"]
            )
            .replace('"', "")
        };
        let set: Vec<Vec<String>> = output
            .lines()
            .iter()
            .map(|event| event["set"].as_array().unwrap().iter().map(entry).collect())
            .collect();
        let table: [&[&str]; 8] = [
            &["r1 Alice end(OutwardJourney) end(OutwardJourney)+0"],
            &["r7 Bob start(ReturnJourney) null+50400"],
            &["r2 Alice end(ReturnJourney) end(ReturnJourney)+0"],
            &[],
            &[
                "r3 Kate end(SystemCheck) end(SystemCheck)+0",
                "r5 Charlie start(SecurityCheck) end(SystemCheck)+0",
            ],
            &["r4 Charlie end(SecurityCheck) end(SecurityCheck)+0"],
            &[],
            &[],
        ];
        assert_eq!(output.status, 0);
        assert_eq!(set, table);
    }
}
