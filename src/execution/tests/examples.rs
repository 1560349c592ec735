//! The findings of small logs.

use super::harness::replay;
use crate::execution::ViolationKind::{
    self, Blocked, Order, RoleDisabled, Timing, Unauthorized, Unknown,
};
use crate::testing::compile;

#[test]
fn each_separate_fault_is_found() {
    let findings = |flow: &str, policy: &str, rows: &str| {
        let analysis = compile(&format!(
            "import std.duties roles {{ R: a }} workflow W {{ task A 1 by R {flow} }} {policy}"
        ));
        replay(
            &analysis,
            &rows
                .split("; ")
                .map(|row| format!("x,{}\n", row.replacen(' ', ",a,", 1).replace(' ', ",")))
                .collect::<String>(),
        )
    };
    let (second, none) = ("task B 1 by R", Vec::new);
    let twice = "policy P { if hasStarted(u, A) then { cannotStart(u, B) before 3 cannotEnd(u, B) after 2 } }";
    assert_eq!(
        findings(second, twice, "0 A start; 1 A end; 2 B start; 3 B end").concat(),
        [Blocked]
    );
    assert_eq!(
        findings(second, "", "1 B start; 2 B end; 5 A start; 60 A end").concat(),
        [Order, Timing]
    );
    assert_eq!(
        findings(second, "apply rest(A, B, 1)", "0 A start; 9 B start; 10 B end").concat(),
        [Blocked, Order]
    );
    let deadline = "task B 1 by R task C 1 by R require start(A) to end(C) in [0, 4]";
    assert_eq!(
        findings(deadline, "", "0 A start; 1 A end; 10 B start; 11 B end; 11 C start; 12 C end"),
        [none(), none(), vec![Timing], none(), none(), none()]
    );
    let block = "parallel P split [0, 5] { task B 1 by R task C 1 by R }";
    let from_split = "policy Q { if hasStarted(u, A) then { cannotStart(u, B) before 2 after split(P) cannotStart(u, C) after 1 after split(P) } }";
    assert_eq!(
        findings(block, from_split, "0 A start; 1 A end; 5 B start; 5 C start").concat(),
        [Blocked]
    );
    assert_eq!(
        findings(block, from_split, "0 A start; 1 A end; 3 C start; 5 B start").concat(),
        []
    );
}

#[test]
fn one_fault_gives_one_finding() {
    let analysis = compile(
        "import std.duties window [2026-03-02, 2026-03-02] roles { R: a, b S: c } reb { enable R during daily 08:00-20:00 enable S during daily }
         workflow W { task A [1, 2] by R wait [0, 1] parallel { branch { wait [0, 1] task B 1 by R } branch { wait [0, 1] task C 1 by S } } }
         apply starter_ends() apply separate(A, B)",
    );
    let findings = |rows: &str| {
        replay(
            &analysis,
            &rows
                .split("; ")
                .map(|row| format!("x,{}\n", row.replace(' ', ",")))
                .collect::<String>(),
        )
        .concat()
    };
    let rest = |hour: i64| {
        format!("{hour} b B start; {hour} c C start; {0} b B end; {0} c C end", hour + 1)
    };
    assert_eq!(findings(&format!("8 a A start; 9 a A end; {}", rest(9))), []);
    assert_eq!(findings(&format!("8 a A start; {}", rest(9))), [Order], "a missing end");
    assert_eq!(findings(&format!("9 a A end; {}", rest(9))), [Order], "a missing start");
    assert_eq!(findings(&rest(9)), [Order], "a missing task");
    assert_eq!(findings(&format!("8 a A start; 14 a A end; {}", rest(14))), [Timing], "a late end");
    assert_eq!(
        findings(&format!("8 a A start; 9 a A end; {}", rest(15))),
        [Timing],
        "a late block"
    );
    assert_eq!(findings(&format!("7 a A start; 9 a A end; {}", rest(9))), [RoleDisabled]);
    assert_eq!(findings(&format!("8 c A start; 9 c A end; {}", rest(9))), [Unauthorized]);
    assert_eq!(findings(&format!("8 b A start; 9 b A end; {}", rest(9))), [Blocked]);
    assert_eq!(findings("19 a A start; 21 a A end"), [RoleDisabled]);
    assert_eq!(
        findings(&format!("-4000 a A start; -3999 a A end; {}", rest(-3999))),
        [],
        "long before the window"
    );
}

/// The findings of each row, where a row is a time, a user, a task and an event.
fn findings(program: &str, rows: &str) -> Vec<Vec<ViolationKind>> {
    let analysis = compile(&format!("import std.duties roles {{ R: a, b S: c }} {program}"));
    assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
    let log: String =
        rows.split("; ").map(|row| format!("x,{}\n", row.replace(' ', ","))).collect();
    replay(&analysis, &log)
}

fn last(program: &str, rows: &str) -> Vec<ViolationKind> {
    findings(program, rows).pop().unwrap()
}

const TWO_TASKS: &str = "workflow W { task A [0, 2] by R task B [0, 2] by R }";

#[test]
fn a_limit_between_two_logged_events_is_judged_after_any_fault() {
    assert_eq!(last(TWO_TASKS, "0 a B start; 9 a B end"), [Timing], "out of turn");
    assert_eq!(last(TWO_TASKS, "0 a A start; 1 a A end; 1 a A start; 9 a A end"), [Order, Timing]);
    assert_eq!(last(TWO_TASKS, "0 a A start; 2 b A start; 3 a A end"), [Timing], "its own start");
    let deadline = "workflow W { task A 1 by R task B 1 by R task C 1 by R require start(A) to end(C) in [0, 4] }";
    assert_eq!(last(deadline, "0 a A start; 9 a C end"), [Order, Timing]);
    let overdue = "0 a A start; 1 a A end; 8 a B start; 9 a B end; 9 a C start; 20 a C end";
    assert_eq!(findings(deadline, overdue).concat(), [Timing, Timing], "overdue, and too long");
    let pause = "workflow W { task A 1 by R parallel { branch { wait [3, 4] task B 1 by R } } }";
    assert_eq!(last(pause, "0 a A start; 9 a A end; 10 a B start"), [Timing], "through a split");
}

#[test]
fn what_follows_a_repeated_event_counts_from_its_latest_time() {
    for next in ["task B 1 by R", "parallel { branch { wait 0 task B 1 by R } }"] {
        let program = format!("workflow W {{ task A 1 by R wait [1, 2] {next} }}");
        let twice = "0 a A start; 1 a A end; 5 a A start; 6 a A end";
        assert_eq!(last(&program, &format!("{twice}; 7 a B start")), []);
        assert_eq!(last(&program, &format!("{twice}; 6 a B start")), [Timing]);
        assert_eq!(last(&program, &format!("{twice}; 9 a B start")), [Timing]);
    }
}

#[test]
fn each_execution_has_its_own_starter_and_its_own_findings() {
    let held = format!("{TWO_TASKS} apply starter_ends()");
    assert_eq!(last(&held, "0 a A start; 1 a A end; 1 b A start; 2 b A end"), [Order]);
    assert_eq!(last(&held, "0 a A start; 1 a A end; 1 b A start; 2 a A end"), [Blocked, Order]);
    assert_eq!(findings(&held, "0 a A start; 1 b A resume; 2 a A end").concat(), []);
    assert_eq!(last(&held, "0 a A start; 1 b A resume; 2 b A end"), [Blocked]);
    let apart = format!("{TWO_TASKS} apply separate(A, B)");
    let twice = "0 a A start; 1 a A end; 1 a B start; 2 a B end; 2 a B start; 3 a B end";
    assert_eq!(findings(&apart, twice).concat(), [Blocked, Blocked, Order, Order]);
    assert_eq!(last(&apart, "0 c A start; 1 c B start"), [Unauthorized, Blocked, Order]);
    assert_eq!(last(&apart, "0 zoe A start; 1 zoe A end; 1 zoe B start"), [Unknown, Blocked]);
    assert_eq!(last(&apart, "0 a A start; 1 a A end; 1 a B resume"), [Blocked, Order]);
}

#[test]
fn a_policy_that_gives_way_still_binds_whom_the_winner_does_not() {
    let program = format!(
        "{TWO_TASKS} apply starter_ends() apply rest(A, B, 9)
         policy Short overrides rest {{ if hasEnded(u, A) then cannotStart(u, B) before 1 after end(A) }}"
    );
    assert_eq!(last(&program, "0 a A start; 1 a A end; 5 a B start"), []);
    assert_eq!(last(&program, "0 a A start; 1 b A end; 5 a B start"), [Blocked]);
    assert_eq!(last(&program, "0 a A start; 1 b A end; 5 b B start"), []);
}

#[test]
fn overrides_reach_the_triggers_and_targets_that_no_rule_has() {
    let backwards = format!(
        "{TWO_TASKS} policy Never {{ if hasEnded(u, B) then cannotStart(u, A) }}
         policy Soon overrides Never {{ if hasEnded(u, B) then cannotStart(u, A) before 1 after end(B) }}"
    );
    assert_eq!(last(&backwards, "0 a B start; 1 a B end; 2 a A start"), [Blocked]);
    assert_eq!(last(&backwards, "0 a B start; 1 a B end; 3 a A start"), []);
    let by_end = format!(
        "{TWO_TASKS} apply starter_ends() policy Never {{ if hasExecuted(u, A) then cannotStart(u, B) }}
         policy Soon overrides Never {{ if hasEnded(u, A) then cannotStart(u, B) before 1 after end(A) }}"
    );
    assert_eq!(last(&by_end, "0 a A start; 1 b A end; 3 b B start"), []);
    assert_eq!(last(&by_end, "0 a A start; 1 b A end; 3 a B start"), [Blocked]);
}

#[test]
fn a_split_comes_after_what_was_logged_though_an_event_is_missing() {
    let program = "workflow W { task A 1 by R parallel P { task B 1 by R } }
         policy Q { if hasStarted(u, A) then cannotStart(u, B) before 2 after split(P) }";
    assert_eq!(last(program, "0 a A start; 2 a B start"), [Blocked, Order]);
    assert_eq!(last(program, "0 a A start; 5 a B start"), [Order]);
}
