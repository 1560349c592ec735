//! Each mistake gets one error, on its own line, and each fix compiles.

use crate::analysis::Analysis;
use crate::testing::{codes, compile};

/// The items between a choice `C`, an `optional` `O` and the lines `after`. `A` and `B` are tasks.
fn workflow(items: &str, after: &str) -> String {
    let items = items.replace("@A", "task A 1 by R").replace("@B", "task B 1 by R");
    format!(
        "roles {{ R: a }}\nworkflow W {{\n  choice C {{ case X {{}} case Y {{}} case Z {{}} }}\n  \
         optional O {{ task First 1 by R }}\n  {}\n{after}}}\n",
        items.replace('\n', "\n  ")
    )
}

const AFTER: [&str; 4] = ["", "  task Last 1 by R\n", "  await Last 1\n", "  // note\n  stop\n"];

fn lines(analysis: &Analysis) -> Vec<usize> {
    let source = analysis.program.sources.get(0);
    let starts = analysis.diagnostics.iter().map(|error| error.span().start as usize);
    starts.map(|start| source.line_of(start) + 1).collect()
}

#[test]
fn a_first_attempt_gets_one_error_and_a_fix_that_compiles() {
    let attempts = [
        ("if amount > 50000 {\n  @A\n}", "optional \"amount > 50000\" {\n  @A\n}"),
        ("if (amount > 5) { @A }", "optional \"amount > 5\" { @A }"),
        ("if amount > 5 then @A", "optional \"amount > 5\" { @A }"),
        ("if kind == \"x\" { @A }", "optional \"kind == \\\"x\\\"\" { @A }"),
        (
            "if n > 5 {\n  @A\n} else {\n  @B\n}",
            "choice \"n > 5\" {\n  case Yes {\n    @A\n  }\n  case No {\n    @B\n  }\n}",
        ),
        (
            "if n > 5 { @A } else if n > 1 { @B }",
            "choice { case \"n > 5\" { @A } case \"n > 1\" { @B } case Otherwise {} }",
        ),
        ("optional \"n > 5\" {}\nif n > 5 { @A }", "optional \"n > 5\" {}\nif \"n > 5\" { @A }"),
        ("if C == X { @A }", "if C = X { @A }"),
        ("if C is X then { @A }", "if C = X { @A }"),
        ("if C.X { @A }", "if C = X { @A }"),
        ("if X { @A }", "if C = X { @A }"),
        ("if C != X { @A }", "if C = X {} else { @A }"),
        ("if not O { @A } else { @B }", "if O { @B } else { @A }"),
        ("if O then stop", "if O { stop }"),
        (
            "if C = X {\n  @A\n} else if C = Y {\n  @B\n} else {}",
            "if C = X {\n  @A\n} else {\n  if C = Y {\n    @B\n  } else {}\n}",
        ),
        ("optional @A", "optional { @A }"),
        ("optional Large @A", "optional Large { @A }"),
        ("@A optional", "optional { @A }"),
        ("event Arrival", "await Arrival [0, 7d]"),
        ("event Order received [1, 2]", "await \"Order received\" [1, 2]"),
        ("await Reply", "await Reply [0, 7d]"),
        ("await Reply any time", "await Reply [0, 7d]"),
        ("await Reply at any time", "await Reply [0, 7d]"),
        ("await Lead time", "await \"Lead time\" [0, 7d]"),
        ("await Reply within 3d", "await Reply [0, 3d]"),
        ("await Reply [1, 2] by R", "await Reply [1, 2]"),
        ("wait for Reply [0, 3d]", "await Reply [0, 3d]"),
        ("repeat max 3 {\n  @A\n}", "repeat at most 3 times {\n  @A\n}"),
        ("repeat max 3 times { @A }", "repeat at most 3 times { @A }"),
        ("repeat Rework up to 3 times { @A }", "repeat Rework at most 3 times { @A }"),
        ("repeat 1..3 times { @A }", "repeat at most 3 times { @A }"),
        ("repeat at most 2 times {\n  @A\n} until Approved", "repeat at most 2 times {\n  @A\n}"),
        ("repeat 3 { @A }", "repeat 3 times { @A }"),
        ("repeat 3 times @A", "repeat 3 times { @A }"),
        ("loop 3 times { @A }", "repeat 3 times { @A }"),
        ("retry 3 times { @A }", "repeat at most 3 times { @A }"),
        ("switch D { case P {} case Q {} }", "choice D { case P {} case Q {} }"),
        (
            "choice {\n  case P {}\n  default { @A }\n}",
            "choice {\n  case P {}\n  case Otherwise { @A }\n}",
        ),
        ("choice {\n  P { @A }\n  case Q {}\n}", "choice {\n  case P { @A }\n  case Q {}\n}"),
        ("choice { case n > 5 {} case Q {} }", "choice { case \"n > 5\" {} case Q {} }"),
        (
            "choice { branch P { @A } branch { @B } }",
            "choice { case P { @A } case Outcome2 { @B } }",
        ),
        ("choice {\n  case P { @A }\n}", "choice {\n  case P { @A }\n  case Otherwise {}\n}"),
        ("case P { @A } case Q {}", "choice { case P { @A } case Q {} }"),
        ("repeat 2 times { @A if O { break } }", "repeat 2 times { @A if O { leave } }"),
        (
            "repeat 2 times { @A optional { again } }",
            "repeat at most 2 times { @A optional { again } }",
        ),
        (
            "repeat at most 2 times { @A optional { continue } }",
            "repeat at most 2 times { @A optional { again } }",
        ),
        ("if O { exit }", "if O { stop }"),
        ("@A\nrequire A within 3h of First", "@A\nrequire end(First) to end(A) in [0, 3h]"),
        (
            "@A\ndeadline start(A) within 3h after origin",
            "@A\nrequire origin to start(A) in [0, 3h]",
        ),
        ("@A\nrequire First to A in [0, 3h]", "@A\nrequire end(First) to end(A) in [0, 3h]"),
        (
            "@A\nrequire First to start(A) within 3h",
            "@A\nrequire end(First) to start(A) in [0, 3h]",
        ),
    ];
    for (attempt, right) in attempts {
        for after in AFTER {
            let text = workflow(attempt, after);
            let diagnostics = compile(&text).diagnostics;
            let [error] = &diagnostics[..] else { panic!("{text}{diagnostics:#?}") };
            let fixed: Vec<String> = error.fixes.iter().map(|fix| fix.apply(0, &text)).collect();
            assert_eq!(fixed.first(), Some(&workflow(right, after)), "{text}");
            for text in fixed {
                assert_eq!(codes(&compile(&text)), [""; 0], "{text}");
            }
        }
    }
}

#[test]
fn where_no_fix_would_compile_the_help_shows_the_form() {
    let attempts = [
        ("while not approved {\n  @A\n}", "`repeat at most 3 times { … }`"),
        ("repeat {\n  @A\n} until Approved", "`repeat at most 3 times { … }`"),
        ("repeat at least 2 times { @A }", "`repeat at most 3 times { … }`"),
        ("for each item { @A }", "`repeat at most 3 times { … }`"),
        ("repeat max 3", "`at most 3 times { … }`"),
        ("either { @A } or { @B }", "`choice Decision {"),
        ("optional { @A } else { @B }", "`choice { case Yes"),
        ("if C = X or C = Y { @A }", "an `if` for each"),
        ("if approved { @A }", "`optional approved { … }`"),
        ("if O { goto First }", "write `again`"),
        ("if O { break }", "`leave Name`"),
        ("parallel { @A if O { exit } }", "`stop` ends the run"),
    ];
    for (attempt, help) in attempts {
        for after in AFTER {
            let text = workflow(attempt, after);
            let diagnostics = compile(&text).diagnostics;
            let [error] = &diagnostics[..] else { panic!("{text}{diagnostics:#?}") };
            assert!(
                error.help.as_ref().unwrap().contains(help) && error.fixes.is_empty(),
                "{error:?}"
            );
        }
    }
}

#[test]
fn a_fix_keeps_the_files_line_endings() {
    let text = workflow("if n > 5 {\n  @A\n\n} else {\n  @B\n}", "").replace('\n', "\r\n");
    let fixed = compile(&text).diagnostics[0].fixes[0].apply(0, &text);
    assert_eq!(fixed.matches('\n').count(), fixed.matches("\r\n").count());
    assert_eq!(codes(&compile(&fixed)), [""; 0]);
}

#[test]
fn no_mistake_swallows_the_one_on_the_next_line() {
    let flow = [
        "task A [5min, 2 business days] by R",
        "task B 1 by",
        "task",
        "wait",
        "await D",
        "await E [1 2]",
        "event F",
        "if amount > 50000 { task G 1 by R }",
        "optional Big task H 1 by R",
        "while x { task I 1 by R }",
        "repeat max 3 { task J 1 by R }",
        "require origin to",
        "stop now",
        "tsak K 1 by R",
    ];
    let bodies: [(&str, &[&str], &str); 6] = [
        ("roles { R: a } workflow W { wait 1", &flow, "}"),
        ("roles {", &["R a", "S: b c", "T inherits ?", "load \"x"], "}"),
        (
            "roles { R: a } reb {",
            &["enable R during", "disable R on daily", "enable", "enabel R during daily"],
            "}",
        ),
        (
            "policy P {",
            &["if hasEnded(u A) then cannotEnd(u, A)", "cannotStart(u B)", "for u cannotEnd(u, A)"],
            "}",
        ),
        ("test T {", &["at 1 a starts", "at 2 a begins A", "at x", "at 3 a"], "}"),
        (
            "",
            &[
                "unit weeks",
                "window 2026",
                "timezone London",
                "import",
                "calendar X",
                "apply f(",
                "test T",
            ],
            "",
        ),
    ];
    for (open, slips, close) in bodies {
        for first in slips {
            for second in slips.iter().filter(|second| *second != first) {
                let text = format!("{open}\n  {first}\n  {second}\n{close}\n");
                let mut analysis = compile(&text);
                analysis.diagnostics.retain(|error| error.code.name() == "syntax");
                assert_eq!(lines(&analysis), [2, 3], "{text}{:#?}", analysis.diagnostics);
            }
        }
    }
}

#[test]
fn an_unfinished_item_is_not_blamed_on_the_good_one_after_it() {
    for next in ["await Reply [1, 2]", "optional { @B }", "optional Large { @B }"] {
        for unfinished in ["task A 1 by", "task A 1 by R,", "task", "await E 1 during"] {
            let analysis = compile(&workflow(&format!("{unfinished}\n{next}"), ""));
            assert_eq!(lines(&analysis), [5], "{unfinished}, {next}: {:#?}", analysis.diagnostics);
        }
    }
}
