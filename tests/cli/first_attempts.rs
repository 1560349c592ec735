//! What a newcomer writes first, and whether the answer leads on.

use crate::{Folder, apply_fix, check, each};
use serde_json::json;

const WARD: &str = "window [2026-03-02, 2026-03-09]
roles {
  Day: Nina
  Night: Nick
}
reb {
  enable Day during daily 07:00-19:00
  enable Night during daily 19:00-07:00
}
workflow Stroke {
  await Arrival [0, 7d]
  task Triage [2min, 10min] by Day, Night
  require end(Arrival) to end(Triage) in [0, 15min]
}
";

#[test]
fn the_story_of_a_handover_names_the_role_that_goes_off_duty() {
    let story = check(WARD)["diagnostics"][0]["notes"][0].to_string();
    assert!(story.contains("`Day` is disabled at 19:00"), "{story}");
}

#[test]
fn shifts_that_meet_end_to_end_are_offered_an_overlap() {
    let by_users = WARD.replace("enable Day", "enable Nina").replace("enable Night", "enable Nick");
    for text in [WARD, &by_users] {
        let report = check(text);
        let error = report["diagnostics"].as_array().unwrap().last().unwrap();
        assert_eq!(
            apply_fix(text, &error["fixes"][0]),
            text.replace("-19:00", "-19:05").replace("-07:00", "-07:05")
        );
    }
}

const OFFICE: &str = "window [2026-03-02, 2026-03-31]
roles { Clerk: Ana, Ben }
reb {
  enable Clerk during Mon-Fri 09:00-17:00
}
workflow Order {
  await Need [0, 7d]
  repeat at most 2 times { task Approve [1h, 2h] by Clerk }
  require end(Need) to end(Order) in [0, 4d]
}
";

#[test]
fn a_window_that_only_ends_too_soon_gets_no_other_fix() {
    let error = &check(OFFICE.replace("[0, 7d]", "[0, 30d]"))["diagnostics"][0];
    assert_eq!(each(&error["fixes"], "message"), json!(["extend the window to 2026-04-01 13:00"]));
}

#[test]
fn cover_round_the_clock_comes_last_and_says_who_bears_it() {
    let text = OFFICE.replace("[0, 4d]", "[0, 4h]").replace("Ana, Ben", "Ana");
    let fixes = each(&check(text)["diagnostics"][0]["fixes"], "message");
    assert_eq!(fixes[1], "enable `Clerk` round the clock (with `Ana` always on call)", "{fixes}");
}

#[test]
fn a_deadline_between_the_wrong_points_gets_the_right_ones_and_no_wider_range() {
    for (points, note) in [
        ("end(Order) to end(Need)", "`end(Need)` comes before `end(Order)`"),
        ("start(Need) to end(Order)", "the case arrives at `end(Need)`"),
    ] {
        let text = OFFICE.replace("end(Need) to end(Order)", points);
        let error = &check(&text)["diagnostics"][0];
        assert!(error["notes"][0].to_string().contains(note), "{error}");
        assert_eq!(apply_fix(&text, &error["fixes"][0]), OFFICE);
        assert!(!error["help"].to_string().contains("allow"), "{error}");
    }
}

fn with_line(line: &str) -> String {
    OFFICE.replace("17:00\n", &format!("17:00\n  {line}\n"))
}

#[test]
fn dates_that_no_case_reaches_get_a_warning_whose_fix_checks_them() {
    for line in [
        "disable Clerk during 2026-03-16..2026-03-20",
        "disable Clerk during daily from 2026-03-16",
        "disable Clerk during third Mon of month, third Tue of month, third Wed of month",
        "disable Ana during 2026-03-16..2026-03-20 enable Ben during daily until 2026-03-13",
    ] {
        let text = with_line(line);
        let warnings = &check(&text)["diagnostics"];
        assert_eq!(each(warnings, "code"), json!(["unchecked-dates"]), "{line}");
        assert_eq!(check(apply_fix(&text, &warnings[0]["fixes"][0]))["controllable"], false);
        assert_eq!(check(text.replace("03-31", "03-09"))["diagnostics"], json!([]), "{line}");
    }
    for line in [
        "disable Ana during Fri",
        "enable Clerk during 2026-03-21",
        "disable Ana during 2026-04-21",
    ] {
        assert_eq!(check(with_line(line))["diagnostics"], json!([]), "{line}");
    }
}

#[test]
fn no_fix_moves_a_leave_past_the_last_arrival() {
    let text = with_line("disable Ana during 2026-03-09..2026-03-13").replace("Ana, Ben", "Ana");
    let help = check(text)["diagnostics"][0]["help"].to_string();
    assert!(help.contains("end `Ana`'s leave") && !help.contains("begin"), "{help}");
}

#[test]
fn days_of_a_pausing_task_are_offered_as_working_days() {
    let text = OFFICE.replace("[1h, 2h]", "[1d, 2d] pausing");
    let warning = &check(&text)["diagnostics"][0];
    assert_eq!(warning["code"], "working-days");
    assert_eq!(apply_fix(&text, &warning["fixes"][0]), text.replace("[1d, 2d]", "[8h, 16h]"));
}

#[test]
fn one_task_is_kept_apart_from_several_on_either_side_of_it() {
    let program = |members: &str, apply: &str| {
        check(format!(
            "import std.duties roles {{ R: {members} }}
            workflow W {{ task A 1 by R task Sign 1 by R task B 1 by R }}
            apply {apply}(Sign, {{A, Sign, B}})"
        ))
    };
    let help = program("a", "separate")["diagnostics"][0]["help"].to_string();
    assert!(help.contains("`separate_from(A, {B, C})`"), "{help}");
    assert_eq!(program("a", "separate_from")["staffable"], false);
    assert_eq!(program("a, b", "separate_from")["staffable"], true);
    let folder = Folder::with(
        "p.pol",
        "import std.duties roles { R: a, b }
        workflow W { task A 1 by R task Sign 1 by R task B 1 by R }
        apply separate_from(Sign, {A, B})
        test T {
          at 0 a starts A at 1 a ends A at 1 a cannot start Sign
          at 1 b starts Sign at 2 b ends Sign at 2 b cannot start B at 2 a starts B
        }",
    );
    assert_eq!(folder.run("test p.pol").status, 0);
}

#[test]
fn a_step_that_no_policy_refuses_is_pointed_out() {
    let text = format!("{OFFICE}test Late {{ at 2026-03-02 17:05 Ana cannot start Approve }}");
    let output = Folder::with("p.pol", &text).run("test p.pol");
    assert!(
        output.out.contains("line 11 is refused by no policy, but because `Ana` is not enabled"),
        "{}",
        output.out
    );
}

#[test]
fn a_fix_of_several_lines_is_shown_whole() {
    let text = WARD.replace("enable Day during", "enable Day, Night during");
    let error = Folder::with("p.pol", &text).run("check p.pol").error;
    let fix =
        "line 7 becomes:\n        enable Day during daily 07:00-19:00\n        enable Night during";
    assert!(error.contains(fix), "{error}");
}

#[test]
fn an_arrival_with_both_its_times_is_one_event() {
    let folder = Folder::with("p.pol", WARD);
    folder.write("log.csv", "case,task,user,start,end\n1,Arrival,,1,1\n1,Triage,Nick,1,1.1\n");
    assert_eq!(folder.run("replay p.pol log.csv").out, "ok 3 events in 1 case: 0 violations\n");
}

#[test]
fn a_policy_that_only_the_handover_breaks_is_offered_an_overlap_too() {
    let text = WARD.replace("  require", "  task Give 5min by Day, Night\n  require");
    let text = text.replace("end(Triage) in [0, 15min]", "end(Give) in [0, 25min]")
        + "import std.duties apply bind(Triage, Give)";
    let warning = &check(&text)["diagnostics"][0];
    assert_eq!(warning["code"], "unstaffable");
    let fixed = apply_fix(&text, &warning["fixes"][0]);
    assert!(fixed.contains("07:00-19:05") && fixed.contains("19:00-07:05"), "{fixed}");
}

#[test]
fn a_weekend_that_needs_two_roles_is_offered_for_both_and_no_third() {
    let text = "window [2026-03-02, 2026-03-20]
roles { Analyst: Ana Officer: Dora Clerk: Cy }
reb {
  enable Analyst during Mon-Fri 09:00-17:00
  enable Officer during Mon-Fri 09:00-17:00
  enable Clerk during Mon-Fri 09:00-17:00
}
workflow Notice {
  await Breach [0, 7d]
  task Assess [2h, 6h] by Analyst
  task Sign [30min, 1h] by Officer
  task File 1h by Clerk
  require end(Breach) to end(Sign) in [0, 48h]
}";
    let fixed = apply_fix(text, &check(text)["diagnostics"][0]["fixes"][0]);
    for (role, is_needed) in [("Analyst", true), ("Officer", true), ("Clerk", false)] {
        let line = format!("enable {role} during Sat, Sun 09:00-17:00");
        assert_eq!(fixed.contains(&line), is_needed, "{fixed}");
    }
}

#[test]
fn a_task_that_fits_no_shift_is_not_cut_to_a_fraction() {
    let text = OFFICE.replace("[1h, 2h]", "[10h, 14h]").replace("[0, 4d]", "[0, 3d]");
    let error = check(text)["diagnostics"][0].to_string();
    assert!(error.contains("add it to `Approve`") && !error.contains("take at most"), "{error}");
}

#[test]
fn work_on_a_holiday_is_blamed_on_the_holiday() {
    let folder = Folder::with("p.pol", with_line("disable Clerk during 2026-03-04"));
    for (time, line) in [("2026-03-04 10:00", "(p.pol:5)"), ("2026-03-05 20:00", "(p.pol:4)")] {
        folder.write("log", format!("case,time,user,task,event\n1,{time},Ana,Approve,start\n"));
        let output = folder.run("replay p.pol log --only role-disabled").out;
        assert!(output.contains(line), "{output}");
    }
}

#[test]
fn a_limit_in_whole_weekdays_is_answered_in_days() {
    let text = OFFICE.replace("[0, 4d]", "[0, 1d] of Mon-Fri").replace("[1h, 2h]", "5h");
    let help = check(text)["diagnostics"][0]["help"].to_string();
    assert!(help.contains("allow up to 2d2h"), "{help}");
}
