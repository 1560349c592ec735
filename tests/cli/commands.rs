//! What all commands promise: exit statuses, files written whole, output that matches its schema.

use crate::schema::is_valid;
use crate::{Folder, check, each, example};
use serde_json::{Value, json};
use std::process::Stdio;

#[test]
fn exit_statuses() {
    let folder = Folder::with_examples();
    folder.write("library.pol", "roles { Clerk: Ana }");
    folder.write("network.json", r#"{"constraints": []}"#);
    let statuses = [
        ("check examples/loan.pol library.pol network.json", 0),
        ("check examples/failing/one_clerk.pol", 0),
        ("check examples/failing/one_clerk.pol --deny-warnings", 1),
        ("check examples/failing/short_shift.pol", 1),
        ("compile examples/failing/short_shift.pol", 0),
        ("compile library.pol", 1),
        ("staff examples/failing/one_clerk.pol", 1),
        ("staff examples/failing/short_shift.pol", 1),
        ("staff examples/loan.pol --resilience 1", 0),
        ("staff examples/loan.pol --resilience 2", 1),
        ("simulate examples/failing/short_shift.pol", 1),
        ("simulate examples/failing/one_clerk.pol", 1),
        ("test library.pol", 1),
        ("check missing.pol examples/failing/short_shift.pol", 2),
        ("check examples/loan.pol --window 01/02/15..2026-01-01", 2),
        ("check examples/loan.pol --slide 1d", 2),
        ("staff examples/loan.pol --absent Nobody", 2),
        ("staff network.json", 2),
        ("replay examples/round_trip.csv examples/round_trip.pol", 2),
        ("explain error[syntax]", 0),
        ("replay examples/loan.pol missing.csv", 2),
        ("compile examples/loan.pol -o examples/loan_staff.csv", 2),
        ("compile examples/loan.pol -o nowhere/out.json", 2),
        ("explain nothing", 2),
        ("check examples/loan.pol --timeout 0", 3),
        ("check network.json --timeout 0", 3),
        ("staff examples/loan.pol --timeout 0ms", 3),
        ("simulate examples/loan.pol --timeout 0s", 3),
    ];
    for (arguments, status) in statuses {
        let output = folder.run(arguments);
        assert_eq!(output.status, status, "{arguments}: {output:?}");
        assert_eq!(folder.run(arguments), output, "{arguments} is not reproducible");
    }
    assert_eq!(
        folder.run("check examples/loan.pol --timeout 0 --format json").json()["controllable"],
        Value::Null
    );
    assert_eq!(
        folder.run("staff examples/loan.pol --timeout 0 --format json").json()["staffable"],
        Value::Null
    );
}

#[test]
fn an_error_leaves_an_earlier_output_as_it_was() {
    let folder = Folder::with("unsafe.pol", example("failing/two_rest_rules.pol"));
    folder.write("broken.pol", "workflow W { task }");
    folder.write("out", "earlier");
    for arguments in [
        "compile unsafe.pol",
        "compile broken.pol",
        "network broken.pol --to dot",
        "report broken.pol",
    ] {
        assert_eq!(
            (folder.run(&format!("{arguments} -o out")).status, folder.run(arguments).out),
            (1, String::new()),
            "{arguments}"
        );
    }
    assert_eq!(
        (folder.run("fmt broken.pol").status, folder.read("broken.pol")),
        (1, b"workflow W { task }".to_vec())
    );
    assert_eq!(
        (folder.read("out"), std::fs::read_dir(folder.path("")).unwrap().count()),
        (b"earlier".to_vec(), 3)
    );
}

#[cfg(unix)]
#[test]
fn rewriting_a_file_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with("real.pol", "roles{R:a}");
    std::fs::set_permissions(folder.path("real.pol"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.pol", folder.path("link.pol")).unwrap();
    assert_eq!(
        (folder.run("fmt link.pol").status, folder.read("real.pol")),
        (0, b"roles {\n  R: a\n}\n".to_vec())
    );
    assert!(
        folder.path("link.pol").is_symlink()
            && folder.path("real.pol").metadata().unwrap().permissions().mode() & 0o777 == 0o640
    );
}

#[test]
fn every_json_output_matches_its_schema() {
    let folder = Folder::with_examples();
    let outputs: [(&str, &[&str]); 5] = [
        (
            "scpr",
            &[
                "compile examples/round_trip.pol",
                "compile examples/loan.pol",
                "compile examples/failing/one_clerk.pol",
            ],
        ),
        (
            "check",
            &[
                "check examples --format json",
                "check examples/night_shift.pol --slide 1d --until 2026-10-26 --format json",
            ],
        ),
        (
            "staff",
            &[
                "staff examples/loan.pol --resilience 2 --format json",
                "staff examples/failing/one_clerk.pol --format json",
            ],
        ),
        ("replay", &["replay examples/round_trip.pol examples/round_trip.csv --format json"]),
        ("test", &["test examples --format json"]),
    ];
    for (name, commands) in outputs {
        let schema = folder.run(&format!("schema {name}")).json();
        assert!(!is_valid(&schema, &json!({})), "{name}");
        for arguments in commands {
            let output = folder.run(arguments);
            let values = if name == "scpr" { vec![output.json()] } else { output.lines() };
            assert!(!values.is_empty());
            for value in &values {
                assert!(is_valid(&schema, value), "{arguments}: {value}");
            }
        }
    }
}

#[test]
fn a_window_can_be_replaced_and_slid() {
    let folder = Folder::with(
        "p.pol",
        "window [2026-03-05, 2026-03-05] roles { R: a } reb { enable R during Mon-Fri 09:00-17:00 } workflow W { task T [1, 2] by R }",
    );
    assert_eq!(
        folder.run("check p.pol --window 2026-03-07..2026-03-09 --format json").json()["configuration"]
            [0]["from"],
        57 * 3600
    );
    let slid = folder.run("check p.pol --slide 1d --until 2026-03-09 --format json");
    assert_eq!(
        (slid.status, each(&slid.json()["windows"], "controllable")),
        (1, json!([true, true, false, false, true]))
    );
}

#[test]
fn a_task_without_a_window_has_no_end() {
    let configuration =
        check("roles { R: a } workflow W { task T [1, 2] by R }")["configuration"].take();
    assert_eq!(
        configuration,
        json!([{ "task": "T", "roles": ["R"], "users": ["a"], "from": 0, "to": null, "earliest_start": 0, "latest_start": null }])
    );
}

#[test]
fn colour_comes_only_when_asked_and_names_never_act_on_the_terminal() {
    let folder = Folder::with(
        "p.pol",
        "import std.duties roles { R: \"a\u{1b}[2J\u{202e}\" } workflow \"W\u{7}\" { task \"T\u{1b}]0;x\" 1 by R task U 1 by R } apply separate(\"T\u{1b}]0;x\", U)",
    );
    for arguments in [
        "check p.pol",
        "check p.pol --format short",
        "staff p.pol",
        "simulate p.pol",
        "compile p.pol --format text",
        "report p.pol",
        "network p.pol --to dot",
    ] {
        assert!(!folder.screen(arguments).contains(['\u{1b}', '\u{7}', '\u{202e}']), "{arguments}");
    }
    assert!(folder.screen("check p.pol --color always").contains("\u{1b}[1;33mwarning"));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with_examples();
    for (arguments, status) in [
        ("simulate examples/loan.pol --runs 1000000000", 0),
        ("completions zsh", 0),
        ("check examples --format json", 1),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output =
            folder.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!(
            (output.status.code(), output.stderr),
            (Some(status), Vec::new()),
            "{arguments}"
        );
    }
}

#[test]
fn init_writes_a_program_that_holds_and_never_overwrites() {
    let folder = Folder::new();
    let statuses = ["init", "check . --deny-warnings", "test .", "fmt --check ."]
        .map(|arguments| folder.run(arguments).status);
    assert_eq!(statuses, [0; 4]);
    folder.write("workflow.pol", "mine");
    assert_eq!((folder.run("init").status, folder.read("workflow.pol")), (2, b"mine".to_vec()));
}

#[test]
fn the_report_escapes_names_and_marks_the_conflict() {
    let folder = Folder::with(
        "p.pol",
        example("failing/short_shift.pol").replace("Outward", r#""<script>\"x""#),
    );
    let page = folder.run("report p.pol");
    assert!(
        page.status == 1
            && !page.out.contains("<script")
            && !page.out.contains("http://")
            && !page.out.contains("https://")
    );
    assert!(
        page.out.contains("<div class=\"task conflict\"><b>&lt;script&gt;&quot;x</b>")
            && page.out.contains("class=\"overrun\" style"),
        "{}",
        page.out
    );
}
