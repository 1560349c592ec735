//! Adaptive workflows: office processes, what must grow in proportion, and what is hard by nature.

use crate::{Measured, heading, measure, save};
use fastrand::Rng;
use std::fmt::Write;
use std::process::Command;

/// Writes a program of some size.
type Generate = fn(usize) -> String;

const ROLES: [&str; 4] = ["Clerk", "Manager", "Treasury", "Store"];

/// Four roles on their own hours, each with so many members.
fn office_head(days: usize, members: usize) -> String {
    let end = jiff::civil::date(2026, 3, 2) + jiff::Span::new().days(days as i64);
    let mut text =
        format!("import std.duties\nunit minutes\nwindow [2026-03-02, {end}]\nroles {{\n");
    for role in ROLES {
        let names: Vec<String> = (0..members).map(|number| format!("{role}{number}")).collect();
        writeln!(text, "  {role}: {}", names.join(", ")).unwrap();
    }
    text + "}
reb {
  enable Clerk during Mon-Fri 08:30-12:30, 13:30-17:30
  enable Manager during Mon-Fri 10:00-16:00
  enable Treasury during Mon, Wed, Fri 10:00-14:00
  enable Store during Mon-Sat 06:00-14:00
}
"
}

fn task(number: usize, rng: &mut Rng) -> String {
    let least = [5, 10, 15, 30, 45][rng.usize(..5)];
    format!("task T{number} [{least}, {}] by {}\n", 2 * least, ROLES[rng.usize(..4)])
}

/// A case that may come at any time of a week, with choices, rework and local deadlines, and
/// `deadline` minutes for the whole. With `pauses`, every sixth task is longer than a shift, and the
/// local deadlines count weekdays.
fn office(tasks: usize, pauses: bool, deadline: &str) -> String {
    let (mut rng, mut flow, mut limits) = (Rng::with_seed(1), String::new(), String::new());
    let mut policies = String::from("apply starter_ends()\n");
    for first in (0..tasks).step_by(6) {
        let [a, b, c, d, e, f] = std::array::from_fn(|index| task(first + index, &mut rng));
        let long = format!("task T{first} [4h, 9h] pausing by Clerk\n");
        let (a, limit) = if pauses { (long, "[0, 12d] of Mon-Fri") } else { (a, "[0, 12d]") };
        flow += &match first / 6 % 3 {
            0 => format!(
                "{a} choice {{ case A {{ {b} {c} }} case B {{ {d} {e} }} case C {{}} }}\n{f}"
            ),
            1 => format!("{a} repeat at most 2 times {{ {b} optional {{ {c} }} }}\n{d} {e} {f}"),
            _ => format!("{a} parallel {{ branch {{ {b} {c} }} {d} }}\noptional {{ {e} }} {f}"),
        };
        writeln!(limits, "require start(T{first}) to end(T{}) in {limit}", first + 5).unwrap();
        writeln!(policies, "apply separate(T{first}, T{})", first + 3).unwrap();
    }
    format!(
        "{}workflow W {{\nawait Arrival [0, 7d]\nrequire end(Arrival) to end(W) in [0, {deadline}]\n{flow}{limits}}}\n{policies}",
        office_head(14 + tasks + usize::from(pauses) * tasks / 3, 5)
    )
}

/// The least deadline, in minutes, with which the office process holds.
fn least_deadline(tasks: usize, pauses: bool) -> u64 {
    let path = save("office.pol", &office(tasks, pauses, "inf"));
    let output =
        Command::new(crate::POLC).args(["check", "--margins", "--format", "json", &path]).output();
    let report: serde_json::Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    report["margins"][0]["least"].as_u64().unwrap().div_ceil(60)
}

fn check(name: &str, text: &str, runs: usize) -> Measured {
    measure(&["check", "--timeout", "20", &save(&format!("{name}.pol"), text)], None, runs)
}

fn offices() {
    heading(&[
        "office process",
        "`compile` (ms)",
        "`check` (ms)",
        "ratio",
        "to 30 tasks",
        "memory (MB)",
    ]);
    let mut smallest = [0.0; 2];
    for (tasks, pauses) in [(30, false), (102, false), (300, false), (30, true), (102, true)] {
        let least = least_deadline(tasks, pauses);
        for (status, deadline, verdict) in
            [(0, least, "holds"), (1, least - 60, "fails by an hour")]
        {
            let path = save(
                &format!("office{tasks}_{status}.pol"),
                &office(tasks, pauses, &deadline.to_string()),
            );
            let row = format!(
                "{tasks} tasks{}, {verdict}",
                if pauses { " with working time" } else { "" }
            );
            office_row(&row, &path, &mut smallest[status as usize], status);
        }
    }
}

/// `smallest` is the time of the first file with this status, or 0 if this is it.
fn office_row(name: &str, path: &str, smallest: &mut f64, status: i32) {
    let [compile, check] = ["compile", "check"].map(|command| measure(&[command, path], None, 9));
    assert_eq!(check.status, status, "{path}");
    if *smallest == 0.0 {
        *smallest = check.milliseconds;
    }
    println!(
        "| {name} | {:.1} | {:.0} | {:.0} | {:.1} | {:.0} |",
        compile.milliseconds,
        check.milliseconds,
        check.milliseconds / compile.milliseconds,
        check.milliseconds / *smallest,
        check.megabytes
    );
}

/// A workflow with these items after an arrival, and a deadline that it meets.
fn after_an_arrival(items: &str, members: usize) -> String {
    format!(
        "{}workflow W {{\nawait Arrival [0, 7d]\n{items}require end(Arrival) to end(W) in [0, 50d]\n}}\n",
        office_head(60, members)
    )
}

fn repeated(count: usize, item: impl Fn(usize, &mut Rng) -> String) -> String {
    let mut rng = Rng::with_seed(2);
    (0..count).map(|index| item(index, &mut rng)).collect()
}

fn choices(count: usize) -> String {
    let choice = |index: usize, rng: &mut Rng| {
        format!(
            "choice {{ case A {{ {} }} case B {{ {} }} }}\n",
            task(2 * index, rng),
            task(2 * index + 1, rng)
        )
    };
    after_an_arrival(&repeated(count, choice), 5)
}

fn parallel(count: usize) -> String {
    let branch = |index: usize, rng: &mut Rng| {
        format!("branch {{ {} {} }}\n", task(2 * index, rng), task(2 * index + 1, rng))
    };
    format!("parallel {{\n{}task Note 1 by system\n}}\n", repeated(count, branch))
}

fn branches(count: usize) -> String {
    after_an_arrival(&parallel(count), 5)
}

/// Four clerks' tasks for different people, in a loop, and one more that binds.
fn alike_users(members: usize) -> String {
    let tasks = repeated(4, |index, _| format!("task T{index} [10, 30] by Clerk\n"));
    let items = format!("{tasks}repeat at most 3 times {{ task Amend [10, 30] by Clerk }}\n");
    after_an_arrival(&items, members)
        + "apply separate_all({T0, T1, T2, T3})\napply bind(T0, Amend)\n"
}

fn proportions() {
    heading(&["case", "few", "time (ms)", "many", "time (ms)", "ratio"]);
    let cases: [(&str, Generate, usize, usize); 5] = [
        ("choices in a row", choices, 1, 30),
        ("choices in a row", choices, 30, 60),
        ("independent branches", branches, 1, 20),
        ("independent branches", branches, 20, 400),
        ("users who are alike, in each role", alike_users, 5, 500),
    ];
    for (number, (name, generate, few, many)) in cases.into_iter().enumerate() {
        let [small, large] = [few, many].map(|size| {
            let measured = check(&format!("adaptive{number}_{size}"), &generate(size), 15);
            assert_eq!(measured.status, 0, "{name}");
            measured.milliseconds
        });
        println!("| {name} | {few} | {small:.1} | {many} | {large:.1} | {:.1} |", large / small);
    }
}

/// Each branch's first task must start within days of the end of the next branch.
fn tied_by_limits(count: usize) -> String {
    let tie = |index: usize, _: &mut Rng| {
        format!("require start(T{}) to end(T{}) in [-9d, 9d]\n", 2 * index, 2 * index + 3)
    };
    after_an_arrival(&(parallel(count) + &repeated(count - 1, tie)), 5)
}

fn tied_by_policy(count: usize) -> String {
    let tasks = repeated(count, |index, _| format!("task T{index} [10, 30] by Clerk\n"));
    after_an_arrival(&format!("parallel {{\n{tasks}}}\n"), 2) + "apply one_task_at_a_time()\n"
}

/// A row of tasks, in which each of the first half has a deadline in the second.
fn overlapping_deadlines(count: usize) -> String {
    let deadline = |index: usize, _: &mut Rng| {
        format!("require start(T{index}) to end(T{}) in [0, {}d]\n", index + count, 4 + count)
    };
    after_an_arrival(&(repeated(2 * count, task) + &repeated(count, deadline)), 5)
}

/// Doubles, or counts up, until there is no verdict.
fn hard_cases() {
    heading(&["hard case", "size: time (ms), until there is no verdict in 20 s", "memory (MB)"]);
    let cases: [(&str, Generate, &[usize]); 3] = [
        ("branches of two tasks, tied by limits", tied_by_limits, &[2, 3, 4, 5, 6, 7]),
        ("parallel tasks for two people, one at a time", tied_by_policy, &[2, 4, 6, 8, 10, 12]),
        ("deadlines that all overlap", overlapping_deadlines, &[2, 4, 8, 16, 32, 64]),
    ];
    for (number, (name, generate, sizes)) in cases.into_iter().enumerate() {
        let (mut times, mut megabytes) = (Vec::new(), 0.0f64);
        for &size in sizes {
            let path = save(&format!("hard{number}_{size}.pol"), &generate(size));
            let measured = measure(&["staff", "--timeout", "20", &path], None, 1);
            megabytes = megabytes.max(measured.megabytes);
            if measured.status != 0 {
                times.push(format!("{size}: none"));
                break;
            }
            times.push(format!("{size}: {:.0}", measured.milliseconds));
        }
        println!("| {name} | {} | {megabytes:.0} |", times.join("; "));
    }
}

/// Each program in the folder that `POLC_PROGRAMS` names.
fn other_programs() {
    let Some(folder) = std::env::var_os("POLC_PROGRAMS") else { return };
    heading(&["file", "`compile` (ms)", "`check` (ms)", "ratio", "status", "memory (MB)"]);
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "pol"));
    paths.sort();
    for path in paths {
        let [compile, check] = ["compile", "check"]
            .map(|command| measure(&[command, path.to_str().unwrap()], None, 9));
        let (name, ratio) =
            (path.file_name().unwrap().display(), check.milliseconds / compile.milliseconds);
        println!(
            "| {name} | {:.1} | {:.1} | {ratio:.1} | {} | {:.0} |",
            compile.milliseconds, check.milliseconds, check.status, check.megabytes
        );
    }
}

pub fn run() {
    offices();
    proportions();
    hard_cases();
    other_programs();
}
