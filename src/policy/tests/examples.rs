//! The rules of small programs.

use crate::testing::{codes, compile};

const BASE: &str = "import std.duties roles { R: a, b S: b, c } workflow W { task A 1 by R task B 1 by R parallel { task C 1 by R task D 1 by R task E 1 by R } task F 1 by S task G 1 by system }\n";

fn rules(policies: &str) -> Vec<String> {
    let analysis = compile(&format!("{BASE}{policies}"));
    assert_eq!(analysis.rules.safe, Some(true), "{:?}", analysis.diagnostics);
    analysis
        .rules
        .all
        .iter()
        .map(|rule| rule.notation(analysis.program.workflow.as_ref().unwrap()))
        .collect()
}

fn codes_of(policies: &str) -> Vec<&'static str> {
    codes(&compile(&format!("{BASE}{policies}")))
}

#[test]
fn all_twelve_forms_compile() {
    for (words, sign) in [
        ("before", "≤"),
        ("strictly before", "<"),
        ("after", ">"),
        ("from", "≥"),
        ("at", "="),
        ("except at", "≠"),
    ] {
        for (when, shown) in [("90min", "1h30min"), ("2 after end(A)", "end(A) + 2h")] {
            let policy =
                format!("policy P {{ if hasEnded(u, A) then cannotStart(u, B) {words} {when} }}");
            assert_eq!(rules(&policy), [format!("⟨end(A), ⟨{shown}, {sign}⟩, {{start(B)}}, =⟩")]);
        }
    }
}

#[test]
fn what_no_rule_can_say_is_refused() {
    let statements = [
        "if hasEnded(u, A) and hasEnded(u, B) then cannotStart(u, C)",
        "if not hasEnded(u, A) then cannotStart(u, B)",
        "if hasEnded(u, A) then cannotStart(u, C) else cannotStart(u, B)",
        "for all u cannotStart(u, B) before 5",
        "if hasEnded(a, A) then cannotStart(a, B)",
        "if hasEnded(u, A) and u != b then cannotStart(u, B)",
        "for all u in A(F) if hasEnded(u, A) then cannotStart(u, B)",
        "for all v, w if hasEnded(u, A) and v != w then cannotStart(v, B)",
        "if hasEnded(u, A) then cannotStart(u, G)",
    ];
    for statement in statements {
        assert_eq!(
            codes_of(&format!("policy P {{ {statement} }}")),
            ["not-expressible"],
            "{statement}"
        );
    }
    assert_eq!(
        rules("policy P { for all u in A(F) if hasEnded(u, A) then cannotStart(u, F) }").len(),
        1
    );
}

#[test]
fn a_library_is_told_of_a_prohibition_that_nothing_could_trigger() {
    let codes_of =
        |statement: &str| codes(&compile(&format!("policy P {{ for all T, u {statement} }}")));
    for statement in [
        "if not hasStarted(u, T) then cannotEnd(u, T)",
        "cannotEnd(u, T)",
        "if hasEnded(u, T) then cannotEnd(u, T) else cannotStart(u, T)",
    ] {
        assert_eq!(codes_of(statement), ["not-expressible"], "{statement}");
    }
    assert_eq!(codes_of("if not hasStarted(u, T) then {} else cannotEnd(u, T)"), [""; 0]);
}

#[test]
fn the_usual_combinations_of_the_library_draw_no_warning() {
    for policies in [
        "separate(A, B)",
        "bind(A, B)",
        "separate(C, D)",
        "bind(C, D)",
        "separate_all(W)",
        "one_task_at_a_time()",
        "rest(A, B, 2h)",
    ] {
        assert_eq!(
            codes_of(&format!("apply starter_ends() apply {policies}")),
            [""; 0],
            "{policies}"
        );
    }
    assert_eq!(
        codes_of("apply starter_ends() apply separate(A, B) apply rest(A, B, 2h)"),
        ["overwritten-constraint"]
    );
}

#[test]
fn overrides_take_only_the_targets_in_conflict() {
    let lax = "policy Lax { if hasEnded(u, A) then for all T in {B, C} cannotStart(u, T) before 1 after end(A) }";
    let strict = "{ if hasEnded(u, A) then cannotStart(u, B) before 2 after end(A) }";
    let settled =
        ["⟨end(A), ⟨end(A) + 1h, ≤⟩, {start(C)}, =⟩", "⟨end(A), ⟨end(A) + 2h, ≤⟩, {start(B)}, =⟩"];
    assert_eq!(rules(&format!("{lax} policy Strict overrides Lax {strict}")), settled);
    assert_eq!(
        rules(&format!("{lax} policy Strict {strict} policy Strict overrides Lax")),
        settled
    );
    assert_eq!(
        codes_of(&format!(
            "{lax} policy Strict overrides Lax {strict} policy Lax overrides Strict"
        )),
        ["conflicting-rules"]
    );

    let text = format!("{BASE}{lax} policy Strict {strict}");
    let error = &compile(&text).diagnostics[0];
    assert_eq!(
        error.help.as_deref(),
        Some("`Strict` is the stricter, so nothing is lost if it overrides `Lax`")
    );
    assert_eq!(compile(&error.fixes[0].apply(0, &text)).rules.safe, Some(true));
}

#[test]
fn a_task_whose_holding_rule_is_overridden_is_not_held() {
    let handover = "policy Handover overrides starter_ends { for all v if hasStarted(u, A) and v != u then cannotEnd(v, A) before 1 after start(A) }";
    let rules = rules(&format!(
        "apply starter_ends() {handover} policy P {{ if hasExecuted(u, A) then cannotStart(u, B) }}"
    ));
    assert_eq!(rules.iter().filter(|rule| rule.contains("{start(B)}")).count(), 2);
}

#[test]
fn one_task_at_a_time_costs_nothing_on_a_sequence() {
    // Trying every pair would pass the limit on expansion.
    let tasks: String = (0..7000).map(|index| format!("task T{index} 1 by R\n")).collect();
    assert_eq!(
        codes(&compile(&format!(
            "import std.duties roles {{ R: a }} workflow W {{ {tasks} }} apply one_task_at_a_time()"
        ))),
        ["no-effect"]
    );
}
