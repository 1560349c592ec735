//! How time and memory grow with the size of a program.

use crate::programs::{lane, program, sequence, task};
use crate::{heading, measure, save};

fn wide(tasks: usize, users: usize) -> String {
    program(tasks, users, |rng| {
        format!(
            "parallel {{\n{}}}\n",
            (0..tasks)
                .map(|index| format!(
                    "  branch {{ wait [0, 60] {} wait [0, {}] }}\n",
                    task(index, rng),
                    rng.usize(200..400)
                ))
                .collect::<String>()
        )
    })
}

fn blocks(tasks: usize, users: usize) -> String {
    let block = |first: usize, rng: &mut fastrand::Rng| {
        format!(
            "parallel {{\n{}}}\n",
            (first..first + 10)
                .step_by(2)
                .map(|start| format!("branch {{\n{}}}\n", lane(start..start + 2, rng)))
                .collect::<String>()
        )
    };
    program(tasks, users, |rng| (0..tasks).step_by(10).map(|first| block(first, rng)).collect())
        + "apply one_task_at_a_time() overrides separate\n"
}

fn required(tasks: usize, users: usize) -> String {
    program(tasks, users, |rng| {
        let flow = lane(0..tasks, rng);
        let require = |_| {
            let (first, second) = (rng.usize(..tasks), rng.usize(..tasks));
            format!(
                "  require start(T{}) to end(T{}) in [0, {}d]\n",
                first.min(second),
                first.max(second),
                5 + first.abs_diff(second) / 2
            )
        };
        flow + &(0..tasks).map(require).collect::<String>()
    })
}

fn one_at_a_time(tasks: usize, users: usize) -> String {
    sequence(tasks, users) + "apply one_task_at_a_time()\n"
}

fn too_slow(tasks: usize, users: usize) -> String {
    program(tasks, users, |rng| {
        lane(0..tasks, rng)
            + &format!("  require start(T0) to end(T{}) in [0, {}]\n", tasks - 1, 40 * tasks)
    })
}

/// A name, a program for so many tasks and users, a command, and the status that it must end with.
type Case = (&'static str, fn(usize, usize) -> String, &'static [&'static str], i32);

pub fn run() {
    let cases: [Case; 10] = [
        ("`check`, a sequence", sequence, &["check"], 0),
        ("`check`, with `one_task_at_a_time()`", one_at_a_time, &["check"], 0),
        ("`check`, one parallel block of all tasks", wide, &["check"], 0),
        ("`check`, blocks of five branches", blocks, &["check"], 0),
        ("`check`, a long `require` for each task", required, &["check"], 0),
        ("`check`, a conflict through all tasks", too_slow, &["check"], 1),
        ("`compile`", sequence, &["compile"], 0),
        ("`simulate`", sequence, &["simulate", "--format", "csv"], 0),
        ("`report`", sequence, &["report"], 0),
        ("`fmt --check`", sequence, &["fmt", "--check"], 1),
    ];
    heading(&[
        "case",
        "200 tasks (ms)",
        "2,000 tasks (ms)",
        "ratio",
        "10,000 tasks and users (ms)",
        "its memory (MB)",
    ]);
    for (number, (name, generate, command, status)) in cases.into_iter().enumerate() {
        let [small, large, huge] =
            [(200, 50, 21), (2000, 50, 9), (10_000, 10_000, 3)].map(|(tasks, users, runs)| {
                let path = save(&format!("growth{number}_{tasks}.pol"), &generate(tasks, users));
                let measured = measure(&[command, &[&path]].concat(), None, runs);
                assert_eq!(measured.status, status, "{path}");
                measured
            });
        println!(
            "| {name} | {:.1} | {:.0} | {:.1} | {:.0} | {:.0} |",
            small.milliseconds,
            large.milliseconds,
            large.milliseconds / small.milliseconds,
            huge.milliseconds,
            huge.megabytes
        );
    }
}
