//! The time at which a case becomes overdue, against going on with it at each later time.

use super::completions::sequence;
use super::harness::engine;
use super::readings::random_rows;
use super::samples::{Sample, submit};
use super::twin::Row;
use crate::execution::{Case, ViolationKind};
use crate::testing::{compile, seeds};

#[test]
fn a_case_is_overdue_once_its_next_event_would_be_too_late() {
    let mut limited = 0;
    for (seed, mut rng) in seeds(200) {
        let text = sequence(&mut rng);
        // An optional task at the end changes no deadline, but calls for the other judge.
        let flow = &text[..text.find("}\npolicy").unwrap()];
        let analyses =
            ["}", "optional { task Z 0 by R } }"].map(|end| compile(&format!("{flow}{end}")));
        let (engines, mut now) = (analyses.each_ref().map(engine), 0);
        let mut cases = engines.each_ref().map(|engine| Case::new(engine, None));
        for at in 0..6 {
            let point = format!("{}(T{})", ["start", "end"][at % 2], at / 2);
            let row = |second: i64| Row { point: point.clone(), second, user: "a" };
            let is_allowed =
                |&second: &i64| submit(&engines[0], &mut cases[0].clone(), &row(second)).is_empty();
            let allowed: Vec<i64> = (now..now + 30).filter(is_allowed).collect();
            let Some(&last) = allowed.last() else { break };
            for (case, engine) in cases.iter().zip(&engines) {
                let deadline = case.deadline(engine).unwrap().map(|it| it.seconds);
                assert_eq!(
                    deadline,
                    (last < now + 29).then_some(last),
                    "seed {seed}, {point}:\n{text}"
                );
                limited += usize::from(deadline.is_some());
            }
            now = allowed[rng.usize(..allowed.len().min(3))];
            for (case, engine) in cases.iter_mut().zip(&engines) {
                submit(engine, case, &row(now));
            }
        }
    }
    assert!(limited > 500, "{limited}");
}

#[test]
fn a_run_that_passes_was_never_overdue() {
    let mut limited = 0;
    for (seed, mut rng) in seeds(50) {
        let Some(sample) = Sample::random(&mut rng) else { continue };
        let analysis = compile(&sample.text());
        let engine = engine(&analysis);
        for has_starts in [true, false, true, false] {
            let mut rows = random_rows(&sample, &mut rng);
            rows.retain(|row| has_starts || row.point.starts_with("end"));
            let mut case =
                if has_starts { Case::new } else { Case::with_unknown_starts }(&engine, None);
            let (mut deadlines, mut found) = (Vec::new(), Vec::new());
            for row in &rows {
                if !case.is_finished(&engine) {
                    deadlines.extend(case.deadline(&engine).unwrap().map(|it| (it.seconds, row)));
                }
                found.extend(submit(&engine, &mut case, row));
            }
            let is_of_flow =
                |it: &ViolationKind| matches!(it, ViolationKind::Timing | ViolationKind::Order);
            if found.iter().any(is_of_flow) || !case.is_finished(&engine) {
                continue;
            }
            for (deadline, row) in deadlines {
                assert!(
                    row.second <= deadline,
                    "seed {seed}:\n{}{rows:?}\n{row:?} {deadline}",
                    sample.text()
                );
                limited += 1;
            }
        }
    }
    assert!(limited > 100, "{limited}");
}
