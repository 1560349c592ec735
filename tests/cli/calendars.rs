//! Calendar files, and the warnings for lines that do less than they seem to.

use crate::{Folder, apply_fix, check, each};
use serde_json::{Value, json};

const HOLIDAYS: &str = include_str!("../programs/holidays.ics");

/// The one diagnostic's message, and the program after its first fix, which has none.
fn warned_and_fixed(program: &str, code: &str) -> (String, String) {
    let diagnostics = check(program)["diagnostics"].take();
    assert_eq!(each(&diagnostics, "code"), json!([code]), "{program}");
    let fixed = apply_fix(program, &diagnostics[0]["fixes"][0]);
    assert_eq!(check(&fixed)["diagnostics"], json!([]), "{fixed}");
    (diagnostics[0]["message"].as_str().unwrap().to_owned(), fixed)
}

fn passes(program: &str, steps: &str) -> bool {
    Folder::with("p.pol", format!("{program}\ntest T {{ {steps} }}")).run("test p.pol").status == 0
}

fn crew(line: &str) -> String {
    format!(
        "window [2026-05-25, 2026-06-05] roles {{ Crew: Mira, Otto }}
         reb {{ enable Crew during Mon-Fri 09:00-17:00\n{line} }}
         workflow Job {{ task Work 10min by Crew }}"
    )
}

#[test]
fn a_from_inside_an_occurrence_is_a_warning_where_hours_are_lost() {
    let revoked = crew("disable Crew during daily from 2026-05-25 09:30");
    let (message, fixed) = warned_and_fixed(&revoked, "dropped-occurrence");
    assert!(
        message.starts_with("`Crew` stays enabled from 2026-05-25 09:30 to 17:00"),
        "{message}"
    );
    let refusal = "at 2026-05-25 10:00 Mira cannot start Work";
    assert!(!passes(&revoked, refusal) && passes(&fixed, refusal));

    for (line, rest) in [
        (
            "disable Mira during all.Months from 2026-05-27",
            "2026-05-27 00:00-24:00, 2026-05-28..2026-05-30 00:00-24:00, 2026-05-31 00:00-24:00",
        ),
        (
            "enable Crew during daily 22:00-06:00 from 2026-05-26 23:00",
            "2026-05-26 23:00-24:00, 2026-05-27 00:00-06:00",
        ),
        (
            "disable Crew during daily from 2026-05-26 20:00 timezone \"Asia/Tokyo\"",
            "2026-05-26 20:00-24:00",
        ),
    ] {
        let (_, fixed) = warned_and_fixed(&crew(line), "dropped-occurrence");
        assert_eq!(fixed, crew(&line.replace("during", &format!("during {rest},"))));
    }
    for line in [
        "disable Crew during daily from 2026-05-26 17:00",
        "disable Mira during daily from 2026-05-26 18:00",
        "disable Crew during daily from 2026-05-26",
        "disable Crew during daily from 2026-06-08 10:00",
        "disable Crew during daily from 2026-05-26 10:00 priority -1",
        "enable Crew during daily 22:00-06:00 from 2026-05-26",
    ] {
        assert_eq!(check(crew(line))["diagnostics"], json!([]), "{line}");
    }
}

#[test]
fn hours_of_a_role_that_only_inherits_are_a_warning() {
    let program = "window [2026-05-20, 2026-05-30]
        roles { Admin: Mira Standin inherits Admin: Otto }
        reb { enable Admin during daily enable Standin during 2026-05-25..2026-05-26 }
        workflow Job { task Work 1h by Admin }";
    let (message, fixed) = warned_and_fixed(program, "unused-hours");
    assert_eq!(
        message,
        "`Otto` is in `Admin` at all times, as no task uses the hours of `Standin`"
    );
    let steps = "at 2026-05-24 10:00 Otto cannot start Work at 2026-05-25 10:00 Otto starts Work";
    assert!(!passes(program, steps) && passes(&fixed, steps));

    let (_, fixed) =
        warned_and_fixed(&program.replace(": Otto", ": Otto, Mira, Ines"), "unused-hours");
    assert!(fixed.contains("enable Ines in Standin") && !fixed.contains("Mira in"), "{fixed}");
    for (old, new) in [
        ("by Admin", "by Admin, Standin"),
        ("Admin: Mira", "Admin: Mira, Otto"),
        ("Admin during daily", "Admin with Standin"),
        ("2026-05-25..2026-05-26", "daily"),
    ] {
        assert_eq!(check(program.replace(old, new))["diagnostics"], json!([]), "{new}");
    }
}

#[test]
fn rest_at_least_is_offered_where_one_second_decides() {
    for workflow in ["workflow", "adaptive workflow"] {
        let program = format!(
            "import std.duties window [2026-03-02, 2026-03-03] roles {{ Late: Mira Early: Mira }}
             reb {{ enable Late during 2026-03-02 12:00-20:00 enable Early during 2026-03-03 07:00-16:00 }}
             {workflow} Rota {{ task Evening 8h by Late task Morning 4h by Early wait [1h, inf] task Noon 4h by Early }}
             apply rest(Morning, Noon, 30min)
             apply rest(Evening, Morning, 11h)"
        );
        let (_, fixed) = warned_and_fixed(&program, "unstaffable");
        assert_eq!(fixed, program.replace("rest(Evening", "rest_at_least(Evening"));
        let twice = program.replace("30min", "1h");
        assert_eq!(
            warned_and_fixed(&twice, "unstaffable").1,
            twice.replace("rest(", "rest_at_least(")
        );

        let own = "template rest_at_least(a: task, b: task, c: duration) {}";
        for other in [program.replace("11h", "11h1s"), format!("{program} {own}")] {
            let verdict = check(other);
            assert_eq!(verdict["staffable"], false);
            assert!(!verdict["diagnostics"].to_string().contains("write `rest_at_least`"));
        }
    }
}

const TRAINING: &str = "timezone \"Europe/London\" window [2026-03-02, 2026-03-06]
    roles { Trainer: Ana } reb { enable Trainer during load \"holidays.ics\" }
    workflow Course { task Teach 3h by Trainer }";

fn with_calendar(calendar: impl AsRef<[u8]>, program: &str) -> (Folder, Value) {
    let folder = Folder::with("holidays.ics", calendar);
    folder.write("p.pol", program);
    let verdict = folder.run("check p.pol --format json").json();
    (folder, verdict)
}

#[test]
fn a_calendar_file_is_read_however_it_is_saved() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (head, tail) = HOLIDAYS.split_once('é').unwrap();
    let saved: [Vec<u8>; 6] = [
        HOLIDAYS.into(),
        format!("\u{FEFF}{}", HOLIDAYS.replace('\n', "\r\n")).into(),
        HOLIDAYS.replace('\n', "\r").into(),
        utf16(&format!("\u{FEFF}{HOLIDAYS}")),
        [head.as_bytes(), b"\xC3\r\n \xA9", tail.as_bytes()].concat(),
        [head.as_bytes(), b"\xCE\xEB\xFC\xE3\xE0", tail.as_bytes()].concat(),
    ];
    for bytes in saved {
        let (folder, verdict) = with_calendar(bytes, TRAINING);
        assert_eq!(verdict["diagnostics"], json!([]));
        assert!(folder.run("check p.pol").out.contains("2026-03-04 13:00 to 16:00"));
    }
}

#[test]
fn a_calendar_file_holds_outside_the_window() {
    let (folder, _) = with_calendar(HOLIDAYS, TRAINING);
    for (start, status) in [
        ("2126-12-26 09:00", 0),
        ("2126-12-27 09:00", 1),
        ("2026-07-07 09:00", 0),
        ("2026-08-04 09:00", 1),
    ] {
        let end = start.replace("09:00", "12:00");
        folder.write(
            "log.csv",
            format!(
                "case,time,user,task,event\n1,{start},Ana,Teach,start\n1,{end},Ana,Teach,end\n"
            ),
        );
        let output = folder.run("replay p.pol log.csv");
        assert_eq!(
            (output.status, output.out.contains("role-disabled")),
            (status, status == 1),
            "{output:?}"
        );
    }
}

#[test]
fn a_calendar_file_has_its_own_errors_and_no_fix_edits_it() {
    let (_, verdict) = with_calendar(HOLIDAYS.replace("W. Europe", "Atlantis"), TRAINING);
    let error = &verdict["diagnostics"][0];
    assert_eq!(each(&verdict["diagnostics"], "code"), json!(["invalid-calendar"]));
    assert_eq!(
        (&error["labels"][0]["file"], &error["labels"][0]["line"]),
        (&json!("holidays.ics"), &json!(38))
    );
    assert_eq!(verdict["controllable"], Value::Null);

    let dense = HOLIDAYS.replace("FREQ=MONTHLY;COUNT=12;\n BYDAY=1TU", "FREQ=SECONDLY");
    let (_, verdict) = with_calendar(dense, &TRAINING.replace("2026-03-06", "2026-12-31"));
    assert_eq!(each(&verdict["diagnostics"], "code"), json!(["limit"]));

    let calendars = [
        "load \"holidays.ics\"",
        "first Wed of month 13:00-16:00",
        "2026-02-24 every 8d 08:00-11:00 timezone \"America/New_York\"",
    ];
    for calendar in calendars {
        for workflow in ["workflow", "adaptive workflow"] {
            let program = TRAINING
                .replace("3h", "4h")
                .replace(calendars[0], calendar)
                .replace("workflow", workflow);
            let (_, verdict) = with_calendar(HOLIDAYS, &program);
            let fixes = verdict["diagnostics"][0]["fixes"].as_array().unwrap();
            assert!(!fixes.is_empty(), "{program}");
            for fix in fixes {
                assert!(
                    fix["edits"].as_array().unwrap().iter().all(|edit| edit["file"] == "p.pol")
                );
                assert_eq!(
                    with_calendar(HOLIDAYS, &apply_fix(&program, fix)).1["controllable"],
                    true
                );
            }
        }
    }
}
