//! Tasks that pause, and limits that count only the time inside a schedule.

use crate::{Folder, apply_fix, check, each};
use serde_json::{Value, json};

const HOUR: i64 = 3600;

/// 2 March 2026 is a Monday.
const BATCH: &str = "window [2026-03-02, 2026-03-20]
calendar Office = Mon-Fri 09:00-17:00
roles { QA: Mira }
reb { enable QA during Office }
workflow Release {
  await Batch [0, 7d]
  task Review [6h, 12h] pausing by QA
  task Sign [15min, 1h] by QA
  require end(Batch) to end(Sign) in [0, 16h] of Office
}
";

fn error(program: &str) -> Value {
    check(program)["diagnostics"][0].clone()
}

fn replay(program: &str, rows: &[&str]) -> Vec<(String, String)> {
    let folder = Folder::with("p.pol", program);
    let rows: Vec<String> = rows.iter().map(|row| format!("1,2026-{row}\n")).collect();
    folder.write("log.csv", format!("case,time,user,task,event\n{}", rows.concat()));
    let mut findings = Vec::new();
    for line in folder.run("replay p.pol log.csv --format json").lines() {
        for found in line["violations"].as_array().into_iter().flatten() {
            let text = |field: &str| found[field].as_str().unwrap().to_owned();
            findings.push((text("kind"), text("message")));
        }
    }
    findings
}

#[test]
fn the_margin_is_in_working_time() {
    let report = Folder::with("p.pol", BATCH).run("check p.pol --margins --format json").json();
    assert_eq!((&report["adaptive"], &report["staffable"]), (&json!(true), &json!(true)));
    // `Sign` may find all but a second of its hour left in the day, and has to wait for the next.
    assert_eq!(report["margins"][0]["least"], json!(14 * HOUR - 1));
}

#[test]
fn a_missed_limit_is_told_in_working_time_and_its_fixes_work() {
    let tight = BATCH.replace("16h", "12h");
    let error = error(&tight);
    let (message, story) = (error["message"].as_str().unwrap(), error["notes"][0].to_string());
    assert!(message.contains("may miss its 12h of working time by up to 2h"), "{message}");
    assert!(story.contains("`Review` pauses until") && story.contains("of work"), "{story}");
    assert!(story.contains("1h59min of working time late"), "{story}");
    let fixes = error["fixes"].as_array().unwrap();
    assert!(!fixes.is_empty());
    for fix in fixes {
        assert_eq!(check(apply_fix(&tight, fix))["controllable"], true, "{fix}");
    }
}

#[test]
fn a_task_longer_than_any_shift_is_offered_pausing() {
    let adaptive = BATCH.replace(" pausing", "");
    let fixed = adaptive.replace("await Batch [0, 7d]", "task Batch 1h by system");
    let fixed = fixed.replace("[0, 16h] of Office", "[0, 9d]");
    for program in [&adaptive, &fixed] {
        let fix = error(program)["fixes"][0].clone();
        assert_eq!(fix["message"], "let `Review` pause between shifts");
        assert_eq!(check(apply_fix(program, &fix))["controllable"], true);
    }
    let notes = error(&adaptive.replace("16h", "5h"))["notes"].to_string();
    assert!(notes.contains("`pausing`") && notes.contains("check again"), "{notes}");
}

#[test]
fn a_pausing_task_goes_by_its_person_s_own_hours() {
    let away = BATCH.replace("Office }", "Office disable Mira during 2026-03-10 }");
    let message = error(&away)["message"].to_string();
    assert!(message.contains("`Mira` is on leave"), "{message}");
    assert_eq!(check(away.replace("QA: Mira", "QA: Mira, Otto"))["staffable"], true);
}

#[test]
fn a_pausing_task_can_run_out_of_hours() {
    let error = error(&BATCH.replace(
        "enable QA during Office",
        "enable QA during 2026-03-12 09:00-12:00, 13:00-17:00",
    ));
    let message = error["message"].as_str().unwrap();
    assert!(message.starts_with("`Review` may run out of the hours of `QA`"), "{message}");
}

#[test]
fn what_cannot_apply_is_reported() {
    let codes = |program: &str| each(&check(program)["diagnostics"], "code");
    assert_eq!(codes("workflow W { task A 1h pausing by system }"), json!(["no-effect"]));
    let timeless = "workflow W { task A 1h by system require origin to end(A) in [0, 2h] of Mon }";
    assert_eq!(codes(timeless), json!(["missing-window"]));
}

#[test]
fn a_log_is_judged_in_working_time_at_any_date() {
    let run = |arrival: &str, end: &str, signed: &str| {
        let rows = [
            &format!("{arrival},,Batch,end"),
            "11-06 13:00,Mira,Review,start",
            &format!("{end},Mira,Review,end"),
            &format!("{signed}:00,Mira,Sign,start"),
            &format!("{signed}:30,Mira,Sign,end"),
        ];
        replay(BATCH, &rows)
    };
    // 6 November is a Friday.
    assert_eq!(run("11-06 12:00", "11-09 17:00", "11-10 11"), []);
    let timing = |message: &str| [("timing".to_owned(), message.to_owned())];
    assert_eq!(
        run("11-06 12:00", "11-09 10:00", "11-10 11"),
        timing("`Review` ends after 5h of working time, but takes at least 6h")
    );
    assert_eq!(
        run("11-06 12:00", "11-09 17:00", "11-10 12"),
        timing("`Sign` ends 30min too late: the latest is 12:00 on Tue 2026-11-10")
    );
    let at_night = run("11-06 12:00", "11-09 20:00", "11-10 11");
    assert_eq!(at_night.iter().map(|(kind, _)| kind).collect::<Vec<_>>(), ["role-disabled"]);
}

#[test]
fn a_limit_between_two_unlogged_events_is_judged_too() {
    let program = "window [2026-03-02, 2026-03-20]
        roles { R: Mira }
        workflow W {
          task Send 0 by R
          await Reply [0, 9d]
          await Check [2d, 2d]
          wait 0
          task File 0 by R
          require end(Reply) to end(Check) in [0, 1d] of Mon-Fri
        }";
    let filed = |day: &str| {
        let [start, end] = ["start", "end"].map(|side| format!("03-{day} 12:00,Mira,File,{side}"));
        replay(program, &["03-02 12:00,Mira,Send,start", "03-02 12:00,Mira,Send,end", &start, &end])
    };
    assert_eq!((filed("08"), filed("09")), (vec![], vec![]));
    assert_eq!(filed("05")[0].0, "timing");
}

#[test]
fn a_limit_in_a_role_s_hours_leaves_out_its_holidays() {
    let holiday = BATCH.replace("Office }", "Office disable QA during 2026-03-06, 2026-11-09 }");
    assert_eq!(check(&holiday)["controllable"], false);
    let by_role = holiday.replace("of Office", "of QA");
    assert_eq!(check(&by_role)["controllable"], true);
    let rows =
        ["11-06 12:00,,Batch,end", "11-06 13:00,Mira,Review,start", "11-10 17:00,Mira,Review,end"];
    assert_eq!((replay(&by_role, &rows).len(), replay(&holiday, &rows).len()), (0, 1));
}

#[test]
fn a_pausing_task_is_overdue_once_its_hours_have_run_out() {
    let folder = Folder::with("p.pol", BATCH.replace("16h", "900h"));
    folder.write("log.csv", "case,time,user,task,event\n1,2026-03-06 09:00,Mira,Review,start\n");
    let status = |time: &str| folder.run(&format!("replay p.pol log.csv --as-of {time}")).status;
    assert_eq!(["2026-03-09T13:00:00", "2026-03-09T13:00:01"].map(status), [0, 1]);
}

#[test]
fn the_report_draws_the_pauses() {
    let folder = Folder::with("p.pol", BATCH.replace("16h", "12h"));
    folder.run("report p.pol -o p.html");
    let page = String::from_utf8(folder.read("p.html")).unwrap();
    for wanted in ["6h – 12h, pausing", "0s – 12h of Office", "paused between shifts"] {
        assert!(page.contains(wanted), "{wanted}");
    }
}
