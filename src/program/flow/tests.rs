//! The faults that end a workflow's checking, and so cannot share a snapshot with others.

use crate::diagnostic::Diagnostic;
use crate::testing::{codes, compile};

fn program(items: &str, rest: &str) -> String {
    let items = items.replace("@A", "task A 1 by R").replace("@B", "task B 1 by R");
    format!("roles {{ R: a }} workflow W {{ {items} }} {rest}")
}

fn only_diagnostic(items: &str, rest: &str) -> Diagnostic {
    let mut diagnostics = compile(&program(items, rest)).diagnostics;
    assert_eq!(diagnostics.len(), 1, "{items} {rest}: {diagnostics:#?}");
    diagnostics.remove(0)
}

#[test]
fn a_workflow_needs_a_run_of_bounded_size_that_ends_in_something() {
    let cases = [
        ("repeat at most 2 times { @A again }", "`W` has no run that ends"),
        ("optional { stop }", "this `workflow` holds no task"),
        ("@A optional { wait 1 stop } @B", "nothing follows this `wait`"),
        ("optional { @A wait 1 }", "nothing follows this `wait`"),
        ("await E 1 during daily", "a program with a `during` needs a window"),
        ("repeat 0 times { @A }", "a `repeat` has at least one round"),
        ("repeat 1001 times { @A }", "more than 1000 rounds"),
        (
            "repeat 1000 times { repeat 1000 times { @A } }",
            "more than 1000000 steps in the workflow",
        ),
    ];
    for (items, message) in cases {
        let error = only_diagnostic(items, "");
        assert_eq!((error.message.as_str(), error.is_error()), (message, true));
    }
    assert_eq!(codes(&compile(&program("optional { @A wait 1 } optional { @B }", ""))), [""; 0]);
}

#[test]
fn the_way_round_a_jump_out_of_a_branch_compiles() {
    let in_repeat = |branch: &str, after: &str| {
        format!("optional O {{}} repeat L at most 2 times {{ parallel {{ @A {branch} }} {after} }}")
    };
    let places = [
        ("optional P { @B # }", "if P"),
        ("choice C { case X { # } case Y {} }", "if C = X"),
        ("if O { # }", "if O"),
        ("if O { @B } else { # }", "if O {} else"),
    ];
    for jump in ["stop", "again", "leave", "leave L"] {
        for (branch, question) in places {
            let error = only_diagnostic(&in_repeat(&branch.replace('#', jump), ""), "");
            let way_round = format!("{question} {{ {jump} }}");
            assert!(error.help.unwrap().contains(&format!("`{way_round}`")), "{way_round}");
            let mended = program(&in_repeat(&branch.replace('#', ""), &way_round), "");
            assert!(!compile(&mended).has_errors(), "{mended}");
        }
    }
    let error = only_diagnostic("parallel P { @A branch Own { @B optional { leave P } } }", "");
    assert_eq!(error.help.unwrap(), "to end only this branch, write `leave Own`");
}

#[test]
fn a_branch_with_no_task_has_no_points_whoever_names_them() {
    let flow = "parallel { branch Cure { wait 5 } @A } @B";
    let policy =
        |clause: &str| format!("policy P {{ if hasEnded(u, A) then cannotStart(u, B) {clause} }}");
    for point in ["start(Cure)", "end(Cure)"] {
        let errors = [
            only_diagnostic(&format!("{flow} require origin to {point} in [0, 1]"), ""),
            only_diagnostic(&format!("{flow} require {point} to end(B) in [0, 1]"), ""),
            only_diagnostic(flow, &policy(&format!("before {point}"))),
            only_diagnostic(flow, &policy(&format!("from 2h after {point}"))),
        ];
        for error in errors {
            assert!(error.message.starts_with("`Cure` holds no task"), "{error:?}");
        }
    }
    let clause = policy("before end(Cure)");
    let elsewhere = program(flow, &format!("{clause} policy Q {{ ? }}"));
    assert_eq!(codes(&compile(&elsewhere)), ["invalid-workflow", "syntax"]);
    let inside = program(&flow.replace("wait 5", "tsak C 1 by R"), &clause);
    assert_eq!(codes(&compile(&inside)), ["syntax"]);
    // Where runs differ, a point may fail to happen, so one that never does is only idle.
    let warning = only_diagnostic(&format!("optional {{}} {flow}"), &clause);
    assert_eq!(
        (warning.message.as_str(), warning.is_error()),
        ("`end(Cure)` happens in no run", false)
    );
}
