//! Auditing a log: `polc import`, and the ways to ask `polc replay` and to read its answer.

use crate::log_shapes::folder;
use crate::{Folder, Output, outside};
use std::collections::BTreeSet;
use std::path::Path;

fn rows(output: &Output) -> Vec<Vec<String>> {
    assert!(output.out.starts_with("case,time,user,task,kind,policy,message,line\n"), "{output:?}");
    let records = csv::Reader::from_reader(output.out.as_bytes()).into_records();
    records.map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

/// The case and the kind of each row.
fn kinds(output: &Output) -> Vec<String> {
    rows(output).iter().map(|row| format!("{} {}", row[0], row[4])).collect()
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

/// The cases in which somebody took part in both tasks, by the three commands.
fn four_eyes(log: &Path, first: &str, second: &str) -> BTreeSet<String> {
    let folder = Folder::with("log", std::fs::read(log).unwrap());
    assert_eq!(folder.run("import log -o audit.pol").status, 0);
    let program = text(&folder, "audit.pol") + &format!("apply separate({first:?}, {second:?})\n");
    folder.write("audit.pol", program);
    let output = folder.run("replay audit.pol log --only blocked --format csv");
    let cases: BTreeSet<String> = rows(&output).into_iter().map(|row| row[0].clone()).collect();
    assert_eq!(output.status, i32::from(!cases.is_empty()), "{}", output.error);
    cases
}

/// `POLC_XES` names bpic2012.xes.gz, which is not with the other logs.
#[test]
fn public_logs_give_exactly_the_cases_of_a_plain_count() {
    let Some(table) = outside("logs/four_eyes.tsv") else { return };
    for line in std::fs::read_to_string(&table).unwrap().lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let log = match std::env::var_os("POLC_XES") {
            Some(path) if cells[0].starts_with("bpic2012") => path.into(),
            _ => table.with_file_name(cells[0]),
        };
        if !log.exists() {
            println!("skipped: {} is absent", cells[0]);
            continue;
        }
        let expected = cells[4].split_whitespace().map(str::to_owned).collect();
        assert_eq!(four_eyes(&log, cells[1], cells[2]), expected, "{:?}", &cells[..3]);
    }
}

const ORDERS: &str = "case,task,user,role,start,end
1,Process,Ana,Clerk,2026-03-02 09:00,2026-03-02 09:20:30
1,\"say \"\"yes\"\"\",system,,2026-03-02 10:00,2026-03-02 10:05
1,task,,,,2026-03-02 11:00
2,Process,Ben,Clerk,2026-03-02 09:00,2026-03-02 09:12:30
2,Process,Cleo,,2026-03-02 10:00,2026-03-02 10:15
";

#[test]
fn an_imported_program_is_formatted_checks_and_allows_its_log() {
    let folder = Folder::with("log", ORDERS);
    let imported = folder.run("import log -o audit.pol");
    assert_eq!(
        (imported.status, &*imported.out),
        (0, "wrote audit.pol: 3 tasks, 3 roles and 4 users\n")
    );
    let program = text(&folder, "audit.pol");
    for line in [
        "Clerk: Ana, Ben",
        "\"Process team\": Cleo",
        "workflow Process2 {",
        "repeat at most 3 times {",
        "task Process [12min, 21min] by Clerk, \"Process team\"",
        "task \"task\" [0, 1h] by system",
        "//   polc replay audit.pol log --only blocked",
    ] {
        assert!(program.lines().any(|it| it.trim() == line), "{line}\n{program}");
    }
    let assumptions = program.matches("// assumed:").count();
    assert!(
        assumptions == 6 && imported.error.contains("6 assumptions"),
        "{imported:?}\n{program}"
    );
    for call in ["fmt --check audit.pol", "check audit.pol", "replay audit.pol log"] {
        assert_eq!(folder.run(call).status, 0, "{:?}", folder.run(call));
    }
    assert_eq!(folder.run("import log").out, program);
}

#[test]
fn import_warns_of_one_name_in_two_spellings() {
    let imported = Folder::with("log", ORDERS.replace("Cleo", "ANA")).run("import log");
    assert!(imported.error.contains("`ANA` beside `Ana`"), "{imported:?}");
    assert!(!Folder::with("log", ORDERS).run("import log").error.contains("warning"));
}

#[test]
fn import_overwrites_nothing_unasked() {
    let folder = Folder::with("log", ORDERS);
    folder.write("audit.pol", "mine");
    folder.write("empty", "case,time,user,task\n");
    folder.write("nul", ORDERS.replace("Ben", "Ben\0"));
    assert!(folder.run("import nul").error.contains("holds a NUL"));
    folder.write("model", "<?xml version='1.0'?><bpmn:definitions/>");
    for (call, status) in [
        ("log -o audit.pol", 2),
        ("log -o log --force", 2),
        ("missing -o audit.pol --force", 2),
        ("model -o audit.pol --force", 1),
        ("empty -o audit.pol --force", 1),
    ] {
        assert_eq!(folder.run(&format!("import {call}")).status, status, "{call}");
        assert_eq!((&*text(&folder, "audit.pol"), &*text(&folder, "log")), ("mine", ORDERS));
    }
    assert_eq!(folder.run("import log -o audit.pol --force").status, 0);
    assert!(text(&folder, "audit.pol").contains("import std.duties"));
}

#[test]
fn a_case_past_the_limit_on_rounds_is_still_audited() {
    let mut log = "case,time,user,task\n".to_owned();
    for turn in 0..1200 {
        log += &format!("1,{turn},u{},T{}\n", turn % 400, turn % 400);
    }
    let folder = Folder::with("log", log + "1,1300,u1,T2\n");
    let imported = folder.run("import log -o audit.pol");
    assert!(
        imported.status == 0 && imported.error.contains("the limits allow 826 rounds"),
        "{imported:?}"
    );
    folder.write("audit.pol", text(&folder, "audit.pol") + "apply separate(T1, T2)");
    assert_eq!(
        kinds(&folder.run("replay audit.pol log --only blocked --format csv")),
        ["1 blocked"]
    );
}

const MIXED: &str = "case,time,user,task,event
both,2026-03-02 09:00,Mira,Enter,start
both,2026-03-02 09:30,Mira,Enter,end
both,2026-03-02 10:00,Mira,Approve,start
both,2026-03-02 12:00,Mira,Approve,end
stuck,2026-03-02 09:00,Otto,Enter,start
waiting,2026-03-02 09:00,Otto,Enter,start
waiting,2026-03-02 09:10,Otto,Enter,end
";

#[test]
fn only_reports_and_counts_the_kinds_asked_for() {
    let folder = folder();
    folder.write("log", MIXED);
    for (options, status, expected) in [
        ("", 1, &["both blocked", "both timing", "stuck unfinished", "waiting unfinished"][..]),
        ("--only blocked", 1, &["both blocked"]),
        ("--only timing,order", 1, &["both timing"]),
        ("--only order", 0, &[]),
        ("--only unfinished", 0, &["stuck unfinished", "waiting unfinished"]),
        ("--only overdue", 0, &[]),
        ("--only overdue --as-of end", 1, &["stuck overdue"]),
        ("--only overdue --as-of 2026-03-02T11:00", 0, &[]),
        ("--only overdue --as-of 2026-03-02T11:00:01", 1, &["stuck overdue"]),
        ("--only overdue --as-of 2026-03-02", 1, &["stuck overdue"]),
        ("--only overdue --as-of 2026-03-01", 0, &[]),
    ] {
        let output = folder.run(&format!("replay pay.pol log --format csv {options}"));
        assert_eq!(kinds(&output), expected, "{options}");
        assert_eq!(output.status, status, "{options}");
    }
    let counted = folder.run("replay pay.pol log").out;
    assert!(
        counted.contains("2 violations") && counted.contains("1 unfinished case past a deadline")
    );
    let last = folder.run("replay pay.pol log --as-of end --format json").lines().pop().unwrap();
    assert_eq!(
        (&last["point"], &last["seconds"], &last["violations"][0]["kind"]),
        (&"end(Enter)".into(), &39_600.into(), &"overdue".into())
    );
    assert_eq!(folder.run("replay pay.pol log --as-of soon").status, 2);
}

#[test]
fn a_deadline_counts_only_for_a_point_that_must_come() {
    let program = |last: &str| {
        format!(
            "roles {{ R: a }} workflow W {{ task A 0 by R await Reply [0, 99] task B 0 by R {last}
             require end(A) to end(C) in [0, 5] }}"
        )
    };
    for (last, status) in [("task C 0 by R", 1), ("optional { task C 0 by R }", 0)] {
        let folder = Folder::with("p.pol", program(last));
        folder.write("log", "case,time,user,task\n1,1,a,A\n");
        assert_eq!(folder.run("replay p.pol log --as-of 6").status, 0, "{last}");
        assert_eq!(folder.run("replay p.pol log --as-of 7").status, status, "{last}");
        // Nothing relates a date to the log's numbers.
        assert_eq!(folder.run("replay p.pol log --as-of 2026-03-02").status, 3 * status, "{last}");
    }
}

#[test]
fn only_blocked_does_not_pass_a_log_that_it_could_not_judge() {
    let folder = folder();
    for (rows, status, words) in [
        ("1,10,Mira,Eintragen\n", 1, "nothing was judged"),
        ("1,10,,Enter\n", 1, "nothing was judged"),
        ("1,10,Mira,Enter\n1,11,Mira,Aprove\n", 0, "1 event could not be judged"),
        ("1,10,Mira,Enter\n1,11,mira,Approve\n", 0, "lacks the user of 1 event"),
        ("1,10,Mira,Enter\n1,noon,Mira,Approve\n", 1, "is not a time"),
    ] {
        folder.write("log", format!("case,time,user,task\n{rows}"));
        let output = folder.run("replay pay.pol log --only blocked");
        assert!(output.status == status && output.error.contains(words), "{rows}: {output:?}");
    }
}

#[test]
fn names_stay_text_in_csv() {
    let folder = folder();
    folder
        .write("log", "case,time,user,task\n=1+1,10,@cmd,Enter\n\"a;=b,\"\"c\",10,-2\x1B[0m,+x\n");
    let output = folder.run("replay pay.pol log --only unknown --format csv");
    let rows = rows(&output);
    assert_eq!(rows[0][..5], ["'=1+1", "2026-03-02 10:00", "'@cmd", "Enter", "unknown"]);
    assert_eq!(rows[1][..4], ["a;=b,\"c", "2026-03-02 10:00", "'-2\u{FFFD}[0m", "'+x"]);
    assert_eq!([&rows[0][7], &rows[1][7]], ["2", "3"]);
}

#[test]
fn thousands_of_findings_are_summed_up_unless_all_are_asked_for() {
    let (folder, mut log) = (folder(), "case,time,user,task\n".to_owned());
    for case in 0..9000 {
        let user = if case % 3 == 0 { "Otto" } else { "Mira" };
        log += &format!("{case},10,{user},Enter\n{case},11,{user},Approve\n");
    }
    folder.write("log", log);
    let output = folder.run("replay pay.pol log");
    let words: Vec<String> = output
        .out
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(words[0], "9000 violations of policy `separate`, in 9000 cases");
    assert_eq!(words[2..4], ["Mira 6000 6000 `1`, `2`, `4`", "Otto 3000 3000 `0`, `3`, `6`"]);
    assert!(words[4].starts_with("blocked log:3: case `0`") && words.len() < 15, "{}", output.out);
    let all = folder.run("replay pay.pol log --all");
    assert_eq!(all.out.lines().filter(|line| line.starts_with("blocked")).count(), 9000);
}

#[test]
fn a_spreadsheets_numbers_for_dates_get_a_warning() {
    for (time, is_warned) in [("46083.375", true), ("8.5", false), ("2026-03-02 09:00", false)] {
        let folder = Folder::with("log", format!("case,time,user,task\n1,{time},Ana,Enter\n"));
        assert_eq!(folder.run("import log").error.contains("format those columns"), is_warned);
    }
}
