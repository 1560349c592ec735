//! Users' own hours, dated staff lists and exclusive roles, through each command.

use crate::{Folder, apply_fix, check, each, outside};
use serde_json::{Value, json};

const STAFF: &str =
    "user,role,from,until\nOtto,Admin,2026-01-01,2026-01-31\nMira,Admin,2026-01-01,\n";

/// Mira is away for the first of two weeks. `kind` stands before `workflow`.
fn office(members: &str, kind: &str, items: &str) -> String {
    format!(
        "import std.duties
window [2026-03-09, 2026-03-20]
roles {{ Admin: {members} }}
reb {{
  enable Admin during Mon-Fri 09:00-17:00
  disable Mira during 2026-03-09..2026-03-13
}}
{kind} workflow Job {{ {items} require origin to end(Job) in [0, 3d] }}
"
    )
}

fn pair(members: &str, kind: &str) -> String {
    office(members, kind, "task Work 2h by Admin task Check 2h by Admin")
        + "apply separate(Work, Check)\n"
}

fn assert_blames_the_leave(finding: &Value) {
    assert!(finding["message"].as_str().unwrap().ends_with("; `Mira` is on leave"), "{finding}");
    assert!(each(&finding["labels"], "line").as_array().unwrap().contains(&json!(6)), "{finding}");
    assert!(finding["help"].as_str().unwrap().contains("give `Admin` another member"), "{finding}");
    let fixes = each(&finding["fixes"], "message");
    assert!(
        fixes.as_array().unwrap().contains(&json!("begin `Mira`'s leave on 2026-03-10")),
        "{fixes}"
    );
}

#[test]
fn a_leave_is_named_and_every_fix_works() {
    for kind in ["", "adaptive"] {
        for program in [office("Mira", kind, "task Work 2h by Admin"), pair("Mira, Otto", kind)] {
            let finding = check(&program)["diagnostics"][0].take();
            assert_blames_the_leave(&finding);
            for fix in finding["fixes"].as_array().unwrap() {
                assert_eq!(check(apply_fix(&program, fix))["staffable"], true, "{fix}");
            }
        }
    }
}

#[test]
fn shifts_of_two_members_do_not_merge() {
    for kind in ["", "adaptive"] {
        let is_controllable = |hours: u32| {
            check(format!(
                "window [2026-03-09, 2026-03-09] roles {{ R: a, b }}
                 reb {{ enable a during daily 08:00-13:00 enable b during daily 12:00-17:00 }}
                 {kind} workflow W {{ task T {hours}h by R }}"
            ))["controllable"]
                .take()
        };
        assert_eq!([is_controllable(5), is_controllable(6)], [true, false]);
    }
}

#[test]
fn absence_and_resilience_count_only_those_who_are_there() {
    for kind in ["", "adaptive"] {
        let folder = Folder::with("p.pol", office("Mira, Otto", kind, "task Work 2h by Admin"));
        let staff = |flags: &str| folder.run(&format!("staff p.pol --format json {flags}")).json();
        assert_eq!(staff("--absent Mira")["staffable"], true);
        let without_otto = staff("--absent Otto");
        assert_eq!(without_otto["staffable"], false);
        assert_blames_the_leave(&without_otto["diagnostics"][0]);
        assert_eq!(staff("--resilience 1")["breaking"], json!(["Otto"]));
    }
}

#[test]
fn simulated_runs_leave_out_who_is_away_and_replay_clean() {
    for (kind, flags) in [("", ""), ("", "--free"), ("adaptive", ""), ("adaptive", "--free")] {
        let folder = Folder::with("p.pol", pair("Mira, Otto, Ines", kind));
        let log = folder.run(&format!("simulate p.pol --runs 8 --format csv {flags}")).out;
        assert!(log.contains("Otto") && !log.contains("Mira"), "{log}");
        folder.write("log.csv", &log);
        assert!(!folder.screen("replay p.pol log.csv").contains("role-disabled"));
        folder.write("log.csv", log.replace("Otto", "Mira"));
        assert!(folder.screen("replay p.pol log.csv").contains("`Mira` is on leave at"));
    }
}

#[test]
fn without_a_window_dates_bind_only_a_log_with_dates() {
    for kind in ["", "adaptive"] {
        let flow = if kind.is_empty() { "" } else { "optional { task More 1h by Admin }" };
        let program = format!(
            "roles {{ load \"staff.csv\" }} workflow Job {{ task Work 1h by Admin {flow} }}"
        );
        let folder = Folder::with("p.pol", program);
        folder.write("staff.csv", STAFF);
        let report = folder.run("check p.pol --format json").json();
        assert_eq!(
            (&report["staffable"], each(&report["diagnostics"], "code")),
            (&json!(true), json!(["no-effect"]))
        );
        let replay = |start: &str, end: &str| {
            folder.write(
                "log.csv",
                format!(
                    "case,time,user,task,event\nc,{start},Otto,Work,start\nc,{end},Otto,Work,end\n"
                ),
            );
            folder.screen("replay p.pol log.csv")
        };
        assert!(!replay("2026-01-31 22:00", "2026-01-31 23:00").contains("role-disabled"));
        assert!(!replay("5000", "5001").contains("role-disabled"));
        let late = replay("2026-02-02 10:00", "2026-02-02 11:00");
        assert!(
            late.contains("`Otto`'s membership of `Admin` ended at 00:00 on Sun 2026-02-01"),
            "{late}"
        );
    }
}

#[test]
fn a_test_sees_that_a_membership_has_ended() {
    let folder = Folder::with(
        "p.pol",
        "window [2026-05-20, 2026-05-30] roles { load \"staff.csv\" } workflow Job { task Work 1h by Admin }
         test Expired { at 2026-05-25 10:00 Otto cannot start Work at 2026-05-25 10:00 Mira starts Work }",
    );
    folder.write("staff.csv", STAFF);
    assert_eq!(folder.run("test p.pol").status, 0);
    folder.write("staff.csv", STAFF.replace("2026-01-31", "2026-05-25"));
    assert_eq!(folder.run("test p.pol").status, 1);
    if let Some(program) = outside("faults/temp_member_csv.pol") {
        assert!(folder.command("test").arg(program).output().unwrap().status.success());
    }
}

#[test]
fn the_library_allows_only_those_who_are_there() {
    let program =
        polc::Program::from_source(&office("Mira, Otto", "", "task Work 2h by Admin")).unwrap();
    let users: Vec<&str> =
        program.start().allowed_at(10 * 3600).iter().map(|event| event.user).collect();
    assert_eq!(users, ["Otto"]);
}

#[test]
fn the_report_draws_an_absence() {
    for kind in ["", "adaptive"] {
        let page = Folder::with("p.pol", office("Mira", kind, "task Work 2h by Admin"))
            .run("report p.pol")
            .out;
        assert!(page.contains("<bdi>Mira</bdi> (<bdi>on leave</bdi>)"), "{kind}");
        assert!(page.contains("title=\"2026-03-09 00:00 to 2026-03-14 00:00\""), "{kind}");
    }
}

#[test]
fn hours_that_only_touch_the_roles_hold_not_even_an_instant() {
    for kind in ["", "adaptive"] {
        let report = check(format!(
            "import std.duties window [2026-03-09, 2026-03-09] roles {{ R: a, b }}
             reb {{ enable R during daily 09:00-17:00 enable b during daily 08:00-09:00 }}
             {kind} workflow W {{ task A 0 by R task B 0 by R require origin to end(B) in [0, 9h] }}
             apply separate(A, B)"
        ));
        assert_eq!([&report["controllable"], &report["staffable"]], [true, false], "{report}");
    }
}
