//! `polc staff` at 60 tasks and 500 users, beside OR-Tools CP-SAT where Python has `ortools`.

use crate::{Measured, heading, measure, save};
use fastrand::Rng;
use serde_json::json;
use std::process::Command;

const TASKS: usize = 60;
const USERS: usize = 500;
const SEEDS: u64 = 5;

#[derive(Clone)]
struct Instance {
    /// The users who may do each task.
    domains: Vec<Vec<usize>>,
    bound: Vec<(usize, usize)>,
    separated: Vec<(usize, usize)>,
    /// With shifts and rest rules, the pairs that need a rest between them.
    rests: Option<Vec<(usize, usize)>>,
}

impl Instance {
    fn program(&self) -> String {
        let names = |users: &mut dyn Iterator<Item = usize>| {
            users.map(|user| format!("u{user}")).collect::<Vec<_>>().join(", ")
        };
        let mut text =
            format!("import std.duties\nroles {{ Everyone: {} }}\n", names(&mut (0..USERS)));
        let (mut flow, mut reb) = (String::new(), String::new());
        for (task, users) in self.domains.iter().enumerate() {
            // With shifts, users of even number work early and the others late.
            let halves: &[usize] = if self.rests.is_some() { &[0, 1] } else { &[2] };
            for &half in halves {
                text += &format!(
                    "roles {{ R{task}_{half}: {} }}\n",
                    names(&mut users.iter().copied().filter(|user| user % 2 != half))
                );
                reb += &format!(
                    "enable R{task}_{half} during Mon-Fri {}\n",
                    if half == 1 { "06:00-15:00" } else { "12:00-21:00" }
                );
            }
            let wait = if task % 3 == 0 { "[0, 3d]" } else { "[0, 3]" };
            flow += &format!(
                "wait {wait} task T{task} [1, 2] by {}\n",
                halves.iter().map(|half| format!("R{task}_{half}")).collect::<Vec<_>>().join(", ")
            );
        }
        text += &format!("workflow W {{\n{flow}}}\napply starter_ends()\n");
        text.extend(
            self.bound.iter().map(|(first, second)| format!("apply bind(T{first}, T{second})\n")),
        );
        text.extend(
            self.separated
                .iter()
                .map(|(first, second)| format!("apply separate(T{first}, T{second})\n")),
        );
        if let Some(rests) = &self.rests {
            text += &format!("window [2026-01-05, 2026-01-23]\nreb {{\n{reb}}}\n");
            text.extend(
                rests
                    .iter()
                    .map(|(first, second)| format!("apply rest(T{first}, T{second}, 11h)\n")),
            );
        }
        text
    }

    fn staff(&self, name: &str, seconds: &str) -> Measured {
        measure(
            &["staff", &save(&format!("{name}.pol"), &self.program()), "--timeout", seconds],
            None,
            1,
        )
    }

    /// CP-SAT's time and its status as polc would give it.
    fn peer(&self) -> Option<(f64, i32)> {
        let path = save(
            "instance.json",
            &json!({ "domains": self.domains, "bound": self.bound, "separated": self.separated })
                .to_string(),
        );
        let output = Command::new("python3")
            .args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cp_sat.py"), &path])
            .output()
            .ok()?;
        let (status, time) = std::str::from_utf8(&output.stdout).ok()?.trim().split_once(' ')?;
        Some((time.parse().ok()?, status.parse().ok()?))
    }
}

/// One task in six is routine, and open to a fifth of all users. The others need one of a few
/// specialists, each of whom is cleared for it with the given chance.
fn scarce(specialists: usize, percent: u8, timed: bool, rng: &mut Rng) -> Instance {
    let domain = |task: usize| match task % 6 {
        0 => (0..USERS).filter(|_| rng.u8(..5) == 0).collect(),
        _ => (0..specialists).filter(|_| rng.u8(..100) < percent).collect(),
    };
    let domains = (0..TASKS).map(domain).collect();
    let bound: Vec<_> = (0..4).map(|pair| (6 * pair + 1, 6 * pair + 32)).collect();
    let rests = timed
        .then(|| (0..TASKS - 4).map(|first| (first, first + rng.usize(1..5))).collect::<Vec<_>>());
    let is_free = |pair: &(usize, usize)| {
        !bound.contains(pair) && rests.as_ref().is_none_or(|rests| !rests.contains(pair))
    };
    let mut separated: Vec<_> = (0..TASKS)
        .flat_map(|second| (0..second).map(move |first| (first, second)))
        .filter(is_free)
        .collect();
    rng.shuffle(&mut separated);
    Instance { domains, bound, separated, rests }
}

/// The two instances either side of the separation that first leaves no plan. Only verdicts steer
/// the bisection, so the instances depend on the seed and not on polc's speed.
fn at_threshold(full: &Instance) -> Vec<Instance> {
    let prefix =
        |count: usize| Instance { separated: full.separated[..count].to_vec(), ..full.clone() };
    let has_plan = |&count: &usize| {
        let status = prefix(count).staff("probe", "600").status;
        assert!(status < 2, "polc did not decide an instance on the way to the threshold");
        status == 0
    };
    let counts: Vec<usize> = (1..full.separated.len()).collect();
    let first_failing = counts.partition_point(has_plan) + 1;
    vec![prefix(first_failing - 1), prefix(first_failing)]
}

/// Tasks that must all differ, among one user too few. The other tasks are routine.
fn pigeonhole(tasks: usize, percent: u8, rng: &mut Rng) -> Instance {
    let domain = |task: usize| {
        if task < tasks {
            (0..tasks - 1).filter(|_| rng.u8(..100) < percent).collect()
        } else {
            (0..USERS).collect()
        }
    };
    let separated =
        (0..tasks).flat_map(|second| (0..second).map(move |first| (first, second))).collect();
    Instance {
        domains: (0..TASKS).map(domain).collect(),
        bound: Vec::new(),
        separated,
        rests: None,
    }
}

type Family = (&'static str, fn(&mut Rng) -> Vec<Instance>);

pub fn run() {
    let families: [Family; 7] = [
        ("threshold, 5 specialists, all alike", |rng| at_threshold(&scarce(5, 100, false, rng))),
        ("threshold, 8 specialists, all alike", |rng| at_threshold(&scarce(8, 100, false, rng))),
        ("threshold, 10 specialists, each cleared for 60%", |rng| {
            at_threshold(&scarce(10, 60, false, rng))
        }),
        ("n tasks among n − 1 users, all alike", |rng| {
            vec![pigeonhole(rng.usize(15..=60), 100, rng)]
        }),
        ("n tasks among n − 1 users, each cleared for 60%", |rng| {
            vec![pigeonhole(rng.usize(15..=60), 60, rng)]
        }),
        ("threshold, 8 specialists, shifts and rests", |rng| {
            at_threshold(&scarce(8, 100, true, rng))
        }),
        ("threshold, 10 specialists at 60%, shifts and rests", |rng| {
            at_threshold(&scarce(10, 60, true, rng))
        }),
    ];
    heading(&[
        "family",
        "instances",
        "polc (ms)",
        "undecided",
        "memory (MB)",
        "CP-SAT (ms)",
        "undecided",
    ]);
    let mut totals = [0.0; 2];
    for (number, (name, generate)) in families.into_iter().enumerate() {
        let instances: Vec<Instance> =
            (0..SEEDS).flat_map(|seed| generate(&mut Rng::with_seed(seed))).collect();
        let own: Vec<Measured> = instances
            .iter()
            .enumerate()
            .map(|(index, instance)| instance.staff(&format!("staffing{number}_{index}"), "20"))
            .collect();
        let peer: Option<Vec<(f64, i32)>> = instances
            .iter()
            .map(|instance| if instance.rests.is_none() { instance.peer() } else { None })
            .collect();
        let time: f64 = own.iter().map(|measured| measured.milliseconds).sum();
        let columns = peer.map_or("| ".to_owned(), |peer| {
            for (own, &(_, status)) in own.iter().zip(&peer) {
                assert!(own.status == status || own.status == 3 || status == 3, "{name}");
            }
            let other: f64 = peer.iter().map(|(time, _)| time).sum();
            totals = [totals[0] + time, totals[1] + other];
            format!("{other:.0} | {}", peer.iter().filter(|(_, status)| *status == 3).count())
        });
        let (undecided, memory) = (
            own.iter().filter(|measured| measured.status == 3).count(),
            own.iter().map(|measured| measured.megabytes).fold(0.0, f64::max),
        );
        println!(
            "| {name} | {} | {time:.0} | {undecided} | {memory:.0} | {columns} |",
            instances.len()
        );
    }
    match totals {
        [own, other] if other > 0.0 => println!(
            "\nwhere both ran: polc {own:.0} ms, CP-SAT {other:.0} ms, ratio {:.1}",
            other / own
        ),
        _ => println!("\nCP-SAT was skipped: `pip install ortools`"),
    }
}
