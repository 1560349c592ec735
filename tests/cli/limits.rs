//! Inputs past each limit end in the `limit` error, and output stays short.

use crate::{Folder, check};
use serde_json::json;

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn tasks(count: usize) -> String {
    format!(
        "roles {{ R: a }} workflow W {{ {} }}",
        numbered(count, |index| format!("task T{index} 1 by R\n"))
    )
}

fn assert_limit(folder: &Folder, words: &str) {
    let output = folder.run("check p.pol");
    assert!(
        output.status == 1
            && output
                .error
                .lines()
                .any(|line| line.starts_with("error[limit]") && line.contains(words)),
        "{words}: {}",
        output.error
    );
    assert!(output.error.len() < 60_000, "{words}: {} bytes", output.error.len());
}

#[test]
fn nesting_and_sizes() {
    let policy = |statement: String| format!("{} policy P {{ {statement} }}", tasks(2));
    let either = numbered(13, |index| format!("(v{index} = u or v{index} != u) and "));
    let cases = [
        (format!("workflow W {{ {}", "parallel { ".repeat(100_000)), "levels of nesting"),
        (policy(format!("if {}", "(".repeat(100_000))), "levels of nesting"),
        (policy("if T0 = T0 then ".repeat(5000) + "cannotStart(a, T0)"), "levels of nesting"),
        (
            policy(format!(
                "for all {} w if {either} hasEnded(u, T0) then cannotStart(u, T1)",
                numbered(13, |index| format!("v{index}, "))
            )),
            "alternatives",
        ),
        ("/".repeat(9 << 20), "bytes in a file"),
        (format!("roles {{ R: {} }}", "x".repeat(200_000)), "characters in a name"),
        (format!("workflow W {{ task T {} by system }}", "9".repeat(500)), "seconds in a duration"),
        (format!("calendar C = all.Days + {{{}}}.Hours", "9".repeat(30)), "this number"),
        (
            format!(
                "window [2000-01-01, 2999-01-01] reb {{ enable R during all.Minutes }} {}",
                tasks(1)
            ),
            "calendar occurrences",
        ),
        (format!("workflow W {{ {} }}", "task 1\n".repeat(5000)), "findings"),
    ];
    cases.iter().for_each(|(program, words)| assert_limit(&Folder::with("p.pol", program), words));
}

#[test]
fn too_many_tasks() {
    assert_limit(&Folder::with("p.pol", tasks(50_001)), "tasks");
}

#[test]
fn too_many_people() {
    let folder = Folder::with("p.pol", "roles { load \"staff.csv\" }");
    for (rows, words) in [
        (numbered(100_001, |index| format!("u{index},R\n")), "users"),
        (numbered(20_001, |index| format!("u,R{index}\n")), "roles"),
    ] {
        folder.write("staff.csv", format!("user,role\n{rows}"));
        assert_limit(&folder, words);
    }
}

#[test]
fn too_much_expansion() {
    let program = format!(
        "{} policy P {{ for all A, B, C in W {{ {} if precedes(C, C) then cannotStart(a, A) }} }}",
        tasks(100),
        "{} ".repeat(500)
    );
    assert_limit(&Folder::with("p.pol", program), "steps to expand");
}

#[test]
fn too_many_rules() {
    assert_limit(
        &Folder::with("p.pol", format!("import std.duties {} apply separate_all(W)", tasks(800))),
        "rules",
    );
}

#[test]
fn too_deep_a_chain_of_imports() {
    let folder = Folder::with("p.pol", "import \"0.pol\"");
    (0..70).for_each(|index| {
        folder.write(&format!("{index}.pol"), format!("import \"{}.pol\"", index + 1))
    });
    assert_limit(&folder, "levels of imports");
}

#[test]
fn a_mistake_far_along_one_line_is_shown_briefly_and_in_its_column() {
    let program = format!("roles {{ R: a }} {}workflow W {{ task T 1 by Q }}", " ".repeat(200_000));
    assert_eq!(check(&program)["diagnostics"][0]["labels"][0]["column"], 200_041);
    let shown = Folder::with("p.pol", program).run("check p.pol").error;
    assert!(
        shown.len() < 1000 && shown.contains("p.pol:1:200041") && shown.contains("by Q"),
        "{shown}"
    );
}

#[test]
fn skipped_text_is_read_once() {
    // Reading on from each quote or each line again would take hours.
    for junk in ["\\\" ".repeat(70_000), "\n".repeat(200_000), "// note\n".repeat(40_000)] {
        assert_eq!(check(format!("roles {{ ? {junk}\n}}"))["diagnostics"][0]["code"], "syntax");
    }
}

#[test]
fn the_largest_values_are_exact() {
    let program = |deadline: &str| {
        format!(
            "unit seconds workflow W {{ task A [1, 50000000000] by system task B 50000000000 by system require origin to end(B) in [0, {deadline}] }}"
        )
    };
    assert_eq!(
        [
            check(program("100000000000"))["controllable"].take(),
            check(program("99999999999"))["controllable"].take()
        ],
        [true, false]
    );
    let nested = format!(
        "workflow W {{ {} task T 1 by system {} }}",
        "parallel { ".repeat(63),
        "}".repeat(63)
    );
    let ends = "timezone \"Pacific/Kiritimati\" window [0001-01-01, 9999-12-31] roles { R: a } reb { enable R during all.Years + {12}.Months |> 1.Months } workflow W { task T 1w by R }";
    assert_eq!(
        json!([check(nested)["controllable"], check(ends)["controllable"]]),
        json!([true, true])
    );
}
