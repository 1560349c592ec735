//! Constraints that count from splits and joins, against trying every time for each of them.

use super::harness::replay;
use crate::execution::ViolationKind;
use crate::policy::tests::reading::{Clause, Reading};
use crate::program::{PointId, Workflow};
use crate::testing::{compile, pick, seeds};
use fastrand::Rng;

const LATEST: i64 = 30;

fn random_program(rng: &mut Rng) -> String {
    let mut text = format!(
        "unit seconds roles {{ R: a }} workflow W {{
           task A 1 by R wait [0, 2]
           parallel P split [0, 3] join [0, 2] {{
             branch {{ wait [0, {}] task B 1 by R wait [0, 3] }}
             branch {{ wait [0, {}] task C 1 by R wait [0, 3] }}
           }}
           wait [0, 3] task D 1 by R require split(P) to join(P) in [2, {}]
         }}\n",
        rng.u8(1..6),
        rng.u8(1..6),
        rng.u8(4..9)
    );
    for index in 0..rng.usize(2..5) {
        let has = pick(rng, &["hasStarted", "hasEnded"]);
        let (verb, task) = (pick(rng, &["cannotStart", "cannotEnd"]), pick(rng, &["B", "C", "D"]));
        let op =
            pick(rng, &["before", "strictly before", "after", "from", "at", "at", "except at"]);
        let sides = ["start", "split", "join", "end"];
        let (side, seconds) = (pick(rng, &sides[..if task == "D" { 4 } else { 2 }]), rng.u8(1..6));
        text += &format!(
            "policy Q{index} {{ if {has}(u, A) then {verb}(u, {task}) {op} {seconds} after {side}(P) }}\n"
        );
    }
    text
}

/// Whether the `open` points have times that keep every limit among the points with a time, and
/// at which no clause holds for its event.
fn can_fit(
    workflow: &Workflow,
    times: &mut [Option<i64>],
    open: &[PointId],
    clauses: &[(Clause, i64)],
) -> bool {
    let time = |point: PointId| times[point as usize];
    let breaks_a_limit = workflow.bounds.iter().any(|bound| {
        time(bound.from).zip(time(bound.to)).is_some_and(|(from, to)| {
            bound.low().is_some_and(|low| to - from < low)
                || bound.high().is_some_and(|high| to - from > high)
        })
    });
    let blocks = |&(clause, now): &(Clause, i64)| {
        time(clause.anchor).is_some() && clause.holds(now, time(clause.anchor))
    };
    if breaks_a_limit || clauses.iter().any(blocks) {
        return false;
    }
    let Some((&point, rest)) = open.split_first() else { return true };
    let fits = (0..=LATEST).any(|time| {
        times[point as usize] = Some(time);
        can_fit(workflow, times, rest, clauses)
    });
    times[point as usize] = None;
    fits
}

#[test]
fn an_event_is_blocked_when_no_times_of_the_splits_and_joins_allow_the_log() {
    let (mut clean, mut mistimed, mut alone, mut together) = (0, 0, 0, 0);
    for (seed, mut rng) in seeds(450) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if analysis.has_errors() {
            continue;
        }
        let (workflow, reading) =
            (analysis.program.workflow.as_ref().unwrap(), Reading::straight(&analysis.program));
        let (b, c) = (rng.i64(1..8), rng.i64(1..8));
        let mut events = Vec::new();
        for (task, start) in workflow.tasks.iter().zip([0, b, c, b.max(c) + rng.i64(1..7)]) {
            events.push((start, task.start, format!("{},start", task.name)));
            events.push((start + 1, task.end(), format!("{},end", task.name)));
        }
        events.sort();
        let log: String =
            events.iter().map(|(time, _, row)| format!("x,{time},a,{row}\n")).collect();
        let findings = replay(&analysis, &log);

        let points = 1..workflow.points.len() as PointId;
        let open: Vec<PointId> = points.filter(|&it| workflow.task_at(it).is_none()).collect();
        let (mut times, mut clauses) = (vec![None; workflow.points.len()], Vec::new());
        for (index, &(now, point, _)) in events.iter().enumerate() {
            times[point as usize] = Some(now);
            let earlier = clauses.len();
            for &(_, done, _) in &events[..index] {
                let bans = reading.bans((0, done), (0, point));
                clauses.extend(bans.iter().map(|ban| (ban.clause.unwrap(), now)));
            }
            let mut fits =
                |clauses: &[(Clause, i64)]| can_fit(workflow, &mut times, &open, clauses);
            let context = format!("seed {seed}: row {index} of {findings:?}\n{log}{text}");
            if !fits(&[]) {
                assert!(findings[index].contains(&ViolationKind::Timing), "{context}");
                mistimed += 1;
                break;
            }
            if !fits(&clauses) {
                assert!(!findings[index].is_empty(), "{context}");
                assert!(
                    findings[index].iter().all(|&it| it == ViolationKind::Blocked),
                    "{context}"
                );
                if clauses[earlier..].chunks(1).all(fits) {
                    together += 1;
                } else {
                    alone += 1;
                }
                break;
            }
            assert_eq!(findings[index], [], "{context}");
            clean += usize::from(index + 1 == events.len());
        }
    }
    let counts = [clean, mistimed, alone, together];
    assert!(counts.iter().all(|&count| count > 6), "{counts:?}");
}
