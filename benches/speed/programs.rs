//! Generated programs of any size.

use fastrand::Rng;
use jiff::ToSpan;

/// Five roles on weekday shifts, for `days` days.
pub fn preamble(users: usize, days: usize) -> String {
    let members = |role: usize| {
        (role..users).step_by(5).map(|user| format!("u{user}")).collect::<Vec<_>>().join(", ")
    };
    let roles: String = (0..5).map(|role| format!("  R{role}: {}\n", members(role))).collect();
    let reb: String = (0..5)
        .map(|role| {
            format!("  enable R{role} during Mon-Fri {:02}:00-{}:00\n", 7 + role % 3, 16 + role % 3)
        })
        .collect();
    let last = jiff::civil::date(2026, 1, 5).checked_add((days as i64).days()).unwrap();
    format!(
        "import std.duties\nunit minutes\ntimezone \"Europe/London\"\nwindow [2026-01-05, {last}]\nroles {{\n{roles}}}\nreb {{\n{reb}}}\n"
    )
}

pub fn task(index: usize, rng: &mut Rng) -> String {
    let low = rng.usize(10..40);
    format!("task T{index} [{low}, {}] by R{}", low + rng.usize(5..60), index % 5)
}

/// Tasks in a row. Some follow closely, and others may wait over a weekend.
pub fn lane(tasks: std::ops::Range<usize>, rng: &mut Rng) -> String {
    let step = |index: usize| {
        format!(
            "  {}{}\n",
            if index == tasks.start {
                ""
            } else if index % 3 == 1 {
                "wait [5, 90] "
            } else {
                "wait [5, 4d] "
            },
            task(index, rng)
        )
    };
    tasks.clone().map(step).collect()
}

/// `starter_ends()`, and `separate` for one task in seven.
pub fn policies(tasks: usize, rng: &mut Rng) -> String {
    let separate = |_| {
        let first = rng.usize(..tasks - 50);
        format!("apply separate(T{first}, T{})\n", first + 5 * rng.usize(1..10))
    };
    format!("apply starter_ends()\n{}", (0..tasks / 7).map(separate).collect::<String>())
}

/// A program with `flow` as its workflow, and a window that grows with its tasks.
pub fn program(tasks: usize, users: usize, flow: impl FnOnce(&mut Rng) -> String) -> String {
    let rng = &mut Rng::with_seed(1);
    format!(
        "{}workflow W {{\n{}}}\n{}",
        preamble(users, tasks / 2),
        flow(rng),
        policies(tasks, rng)
    )
}

pub fn sequence(tasks: usize, users: usize) -> String {
    program(tasks, users, |rng| lane(0..tasks, rng))
}
