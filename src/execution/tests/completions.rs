//! Logs of ends alone, against the same logs with every possible start written in.

use super::harness::{engine, replay};
use super::readings::random_rows;
use super::samples::{Sample, submit};
use crate::execution::{Case, ViolationKind};
use crate::testing::{compile, pick, seeds};
use fastrand::Rng;

/// Three tasks in a row, with waits, perhaps a `require`, and a clause that may count from a start.
pub fn sequence(rng: &mut Rng) -> String {
    let mut text = "unit seconds roles { R: a, b } workflow W {\n".to_owned();
    let range = |rng: &mut Rng, width: i64| {
        let low = rng.i64(0..3);
        format!("[{low}, {}]", low + rng.i64(0..=width))
    };
    for task in 0..3 {
        if task > 0 && rng.bool() {
            text += &format!("wait {}\n", range(rng, 4));
        }
        text += &format!("task T{task} {} by R\n", range(rng, 3));
    }
    let point = |rng: &mut Rng, task: usize| format!("{}(T{task})", pick(rng, &["start", "end"]));
    if rng.bool() {
        let (first, later) = (rng.usize(..2), 2);
        text += &format!(
            "require {} to {} in {}\n",
            point(rng, first),
            point(rng, later),
            range(rng, 9)
        );
    }
    let words = pick(rng, &["before", "strictly before", "after", "from", "at", "except at"]);
    let (verb, target, from) =
        (pick(rng, &["cannotStart", "cannotEnd"]), rng.usize(1..3), rng.usize(..2));
    let clause = format!("{words} {} after {}", rng.i64(1..6), point(rng, from));
    text + &format!("}}\npolicy P {{ if hasStarted(u, T0) then {verb}(u, T{target}) {clause} }}")
}

#[test]
fn ends_pass_exactly_if_some_starts_would_let_them() {
    let mut outcomes = [0; 2];
    for (seed, mut rng) in seeds(30) {
        let text = sequence(&mut rng);
        let analysis = compile(&text);
        assert!(!analysis.has_errors(), "{text}");
        for _ in 0..3 {
            let (users, mut now) = ([0; 3].map(|_| pick(&mut rng, &["a", "b"])), 5);
            let ends = [0; 3].map(|_| {
                now += rng.i64(1..6);
                now
            });
            let row = |case: usize, task: usize, second: i64, event: &str| {
                format!("{case},{second},{},T{task},{event}\n", users[task])
            };
            let (mut all, mut cases) = (String::new(), 0);
            for first in ends[0] - 5..=ends[0] {
                for second in ends[0]..=ends[1] {
                    for third in ends[1]..=ends[2] {
                        for (task, start) in [first, second, third].into_iter().enumerate() {
                            all += &(row(cases, task, start, "start")
                                + &row(cases, task, ends[task], "end"));
                        }
                        cases += 1;
                    }
                }
            }
            let could_pass = replay(&analysis, &all).chunks(6).any(|it| it.concat().is_empty());
            let log: String = (0..3).map(|task| row(0, task, ends[task], "end")).collect();
            let found = replay(&analysis, &log).concat();
            assert_eq!(found.is_empty(), could_pass, "seed {seed}:\n{text}\n{log}{found:?}");
            assert!(!found.contains(&ViolationKind::Order));
            outcomes[usize::from(could_pass)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn a_run_that_passes_does_so_without_its_starts() {
    let mut passed = 0;
    for (seed, mut rng) in seeds(60) {
        let Some(sample) = Sample::random(&mut rng) else { continue };
        let analysis = compile(&sample.text());
        let engine = engine(&analysis);
        for _ in 0..6 {
            let mut rows = random_rows(&sample, &mut rng);
            let user = pick(&mut rng, &["a", "b"]);
            for row in &mut rows {
                row.user = user;
            }
            let mut case = Case::new(&engine, None);
            if !rows.iter().all(|row| submit(&engine, &mut case, row).is_empty()) {
                continue;
            }
            let mut of_ends = Case::with_unknown_starts(&engine, None);
            for row in rows.iter().filter(|row| row.point.starts_with("end")) {
                let found = submit(&engine, &mut of_ends, row);
                assert_eq!(found, [], "seed {seed}:\n{}{rows:?}\n{row:?}", sample.text());
            }
            assert!(of_ends.is_finished(&engine) || !case.is_finished(&engine), "seed {seed}");
            passed += 1;
        }
    }
    assert!(passed > 12, "{passed}");
}

#[test]
fn a_start_may_have_come_before_what_runs_beside_it() {
    let program = |range: &str| {
        compile(&format!(
            "roles {{ R: a }} workflow W {{ parallel {{ task A [0, 1] by R task B {range} by R }} }}
             policy P {{ if hasEnded(u, A) then cannotStart(u, B) }}"
        ))
    };
    let log = "1,9,a,A,end\n1,11,a,B,end\n";
    assert_eq!(replay(&program("[0, 3]"), log).concat(), []);
    assert_eq!(replay(&program("[0, 1]"), log).concat(), [ViolationKind::Blocked]);
}

#[test]
fn a_role_must_be_enabled_for_the_least_duration() {
    let analysis = compile(
        "window [2026-03-02, 2026-03-02] roles { R: a } reb { enable R during daily 09:00-17:00 }
         workflow W { task A [1, 8] by R }",
    );
    let found = replay(&analysis, "1,9.5,a,A,end\n2,10,a,A,end\n3,17.5,a,A,end\n");
    assert_eq!(found, [&[ViolationKind::RoleDisabled][..], &[], &[ViolationKind::RoleDisabled]]);
}
