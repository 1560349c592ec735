//! Readings against their twin, on logs that keep the rules and logs that do not; and their number.

use super::harness::{engine, replay};
use super::samples::{Sample, submit};
use super::twin::{Fit, Row, Twin};
use crate::execution::Case;
use crate::execution::ViolationKind::{self, Blocked, Limit, Order, Timing};
use crate::testing::runs::Kind;
use crate::testing::{compile, pick, seeds};
use fastrand::Rng;

/// The rows of some run, at times that keep its flow, though perhaps nothing else.
pub fn random_rows(sample: &Sample, rng: &mut Rng) -> Vec<Row> {
    let run = &sample.runs[rng.usize(..sample.runs.len())];
    let (mut times, mut rows, mut user) = (vec![0], Vec::new(), "a");
    for moment in &run.moments[1..] {
        let (mut low, mut high) = (0, i64::MAX);
        for &(before, range) in &moment.after {
            (low, high) = (low.max(times[before] + range.0), high.min(times[before] + range.1));
        }
        let mut second = rng.i64(low..=high.clamp(low, low + 3));
        if let Kind::World { during: true } = moment.kind {
            let opening = sample.process.shifts[2].iter().find(|shift| second <= shift.1);
            second = opening.map_or(second, |shift| second.max(shift.0));
        }
        times.push(second);
        if moment.point.starts_with("start") || rng.u8(..8) == 0 {
            user = pick(rng, &["a", "b"]);
        }
        if moment.point.contains("(T") || (moment.point.starts_with("end(E") && rng.u8(..3) == 0) {
            rows.push(Row { point: moment.point.clone(), second, user });
        }
    }
    rows.sort_by_key(|row| row.second);
    rows
}

fn spoil(rows: &mut Vec<Row>, others: &[Row], rng: &mut Rng) {
    let (at, other) = (rng.usize(..rows.len()), rng.usize(..rows.len()));
    match rng.u8(..8) {
        0 => _ = rows.remove(at),
        1 => rows.insert(at, Row { second: rows[at].second, ..rows[other].clone() }),
        2 => {
            (rows[at].point, rows[other].point) =
                (rows[other].point.clone(), rows[at].point.clone())
        }
        3 => rows[at].user = pick(rng, &["a", "b", "c"]),
        4 => rows[at].second = (rows[at].second + rng.i64(-3..4)).max(0),
        5 => *rows = rows[..at].iter().chain(others.iter().skip(at)).cloned().collect(),
        _ => {
            let shift = rng.i64(-2..6).max(-rows[at].second);
            for row in &mut rows[at..] {
                row.second += shift;
            }
        }
    }
}

#[test]
fn a_log_passes_only_if_some_run_that_is_written_out_fits_it() {
    let (mut clean, mut first_findings) = (0, Vec::new());
    for (seed, mut rng) in seeds(50) {
        let Some(sample) = Sample::random(&mut rng) else { continue };
        let analysis = compile(&sample.text());
        let engine = engine(&analysis);
        let twin = Twin { process: &sample.process, runs: &sample.runs, bans: &sample.bans };
        for _ in 0..8 {
            let mut rows = random_rows(&sample, &mut rng);
            while !rows.is_empty() && rng.u8(..5) < 2 {
                spoil(&mut rows, &random_rows(&sample, &mut rng), &mut rng);
            }
            let (mut case, mut found) = (Case::new(&engine, None), Vec::new());
            for row in &rows {
                let mut kinds = submit(&engine, &mut case, row);
                kinds.retain(|kind| matches!(kind, Blocked | Order | Timing | Limit));
                found.push(kinds);
            }
            let story = || format!("seed {seed}:\n{}{rows:?}\n{found:?}", sample.text());
            assert!(!found.concat().contains(&Limit), "{}", story());
            let allowed = found.iter().take_while(|kinds| kinds.is_empty()).count();
            if allowed > 0 {
                assert_ne!(twin.fits(&rows[..allowed], Fit::SoFar), Some(false), "{}", story());
            }
            if let Some(kinds) = found.get(allowed) {
                let is_in_order = twin.fits(&rows[..=allowed], Fit::Flow);
                assert_eq!(is_in_order, Some(!kinds.contains(&Order)), "{}", story());
                first_findings.push(kinds[0]);
            }
            if allowed == rows.len() && case.is_finished(&engine) {
                assert_ne!(twin.fits(&rows, Fit::Whole), Some(false), "{}", story());
                clean += 1;
            } else {
                assert_ne!(twin.fits(&rows, Fit::Surely), Some(true), "{}", story());
            }
        }
    }
    let counts = [Blocked, Order, Timing]
        .map(|kind| first_findings.iter().filter(|&&it| it == kind).count());
    assert!(clean > 24 && counts.iter().all(|&count| count > 3), "{clean} {counts:?}");
}

fn program(items: &str, policies: &str) -> String {
    format!(
        "import std.duties\nunit seconds\nwindow [2026-01-05, 2026-02-05]\nroles {{ R: a, b }}\n\
         workflow W {{\n{items}\n}}\n{policies}"
    )
}

/// The most readings that a case has after any of the rows, all of which must be allowed.
fn most_readings(items: &str, points: &[(String, i64)]) -> usize {
    let analysis = compile(&program(items, ""));
    let engine = engine(&analysis);
    let (mut case, mut most) = (Case::new(&engine, None), 0);
    for (point, second) in points.iter().cloned() {
        let row = Row { point, second, user: "a" };
        assert_eq!(submit(&engine, &mut case, &row), [], "{row:?}");
        let Case::Branching(case) = &case else { panic!("a straight workflow") };
        most = most.max(case.count_readings());
    }
    assert!(case.is_finished(&engine));
    most
}

fn thirty(item: impl Fn(usize) -> String) -> String {
    (0..30).map(|index| item(index) + "\n").collect()
}

fn task(name: &str, second: i64) -> [(String, i64); 2] {
    ["start", "end"].map(|side| (format!("{side}({name})"), second))
}

#[test]
fn choices_in_a_row_do_not_multiply_the_readings() {
    let rows = [task("A", 0), task("Z", 2000)].concat();
    for middle in [
        thirty(|n| format!("optional {{ task T{n} 0 by R }}")),
        thirty(|n| format!("optional {{ await E{n} [{n}, {}] }}", 3 * n + 5)),
        thirty(|n| {
            format!(
                "choice {{ case X {{}} case Y {{ await E{n} 7 }} case Z {{ await F{n} [1, 4] }} }}"
            )
        }),
        thirty(|n| {
            format!("optional C{n} {{ await E{n} [1, 2] }}\nif C{n} {{ await F{n} [0, 9] }}")
        }),
        thirty(|n| format!("optional {{ await E{n} {} }}", 3i64 << n)),
        thirty(|n| format!("optional {{ wait [1, {}] }}", 100 + n)) + "wait [0, inf]",
    ] {
        // The lagging branch must not keep the other from forgetting.
        for items in [
            format!("task A 0 by R\n{middle}\ntask Z 0 by R"),
            format!(
                "parallel {{ await Slow [0, 9]\nbranch {{ task A 0 by R\n{middle}\ntask Z 0 by R }} }}"
            ),
        ] {
            let items = items + "\nrequire start(A) to end(Z) in [0, 2000]";
            assert_eq!(most_readings(&items, &rows), 1, "{items}");
        }
    }
}

#[test]
fn choices_side_by_side_do_not_multiply_them_either() {
    let branches = thirty(|n| {
        format!(
            "branch {{ task T{n} 0 by R\noptional {{ await E{n} [1, 5] }}\noptional {{ task U{n} 0 by R }} }}"
        )
    });
    let mut rows: Vec<_> = (0..30).flat_map(|n| task(&format!("T{n}"), n)).collect();
    rows.extend((0..30).step_by(2).flat_map(|n| task(&format!("U{n}"), 40)));
    rows.extend(task("Z", 50));
    assert_eq!(most_readings(&format!("parallel {{\n{branches}}}\ntask Z 0 by R"), &rows), 1);
}

#[test]
fn rounds_do_not_add_readings() {
    let rows: Vec<_> = (0..300).flat_map(|round| task("A", 10 * round)).collect();
    let items = "repeat at most 1000 times { task A 0 by R\noptional { await E [1, 5] } }";
    assert_eq!(most_readings(items, &rows), 1);
}

/// The findings of rows such as `5 a +A` and `6 a -A`, each after its place among the rows.
fn findings(items: &str, policies: &str, rows: &str) -> Vec<(usize, ViolationKind)> {
    let mut log = String::new();
    for row in rows.split(", ") {
        let [time, user, point] = row.split(' ').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let event = if point.starts_with('+') { "start" } else { "end" };
        log += &format!("1,{time},{user},{},{event}\n", &point[1..]);
    }
    let mut found = Vec::new();
    for (index, kinds) in replay(&compile(&program(items, policies)), &log).into_iter().enumerate()
    {
        found.extend(kinds.into_iter().map(|kind| (index, kind)));
    }
    found
}

#[test]
fn readings_that_do_multiply_meet_a_limit_and_nothing_more_is_allowed() {
    let middle: String =
        (0..30).map(|n| format!("optional {{ await E{n} {} }}\n", 3i64 << n)).collect();
    let items = format!("task A 0 by R\n{middle}wait [0, 1]\ntask Z 0 by R");
    let rows = "0 a +A, 0 a -A, 3000 a +Z, 3000 a -Z";
    assert_eq!(findings(&items, "", rows), [(2, Limit), (3, Limit)]);
}

#[test]
fn one_fault_in_the_flow_is_one_finding() {
    let rounds = |body: &str| format!("repeat at most 2 times {{ {body} }}\ntask Z 0 by R");
    let (both, round) = ("task A 0 by R\ntask B 0 by R", "1 a +A, 1 a -A, 1 a +B, 1 a -B");
    let three_rounds = format!("{round}, {round}, {round}, 1 a +Z, 1 a -Z");
    assert_eq!(findings(&rounds(both), "", &three_rounds), [(8, Order)]);
    assert_eq!(findings(&rounds(both).replace("at most ", ""), "", &three_rounds), [(8, Order)]);

    // In the last round, the case that goes round again is itself too many.
    let again = rounds("task A 0 by R\nchoice { case X {} case Y { task B 0 by R\nagain } }");
    let rows = format!("{round}, {round}, 1 a +A, 1 a -A, 1 a +Z, 1 a -Z");
    assert_eq!(findings(&again, "", &rows), [(6, Order)]);

    for (rows, at) in [
        ("1 a +B, 1 a -B, 1 a +Z", 0),
        ("0 a +B, 1 a +A, 1 a -A, 1 a -B, 1 a +Z", 0),
        ("1 a +A, 1 a -A, 1 a -A, 1 a +B, 1 a -B, 1 a +Z", 2),
        ("1 a +A, 1 a +A, 1 a -A, 1 a +B, 1 a -B, 1 a +Z", 1),
        ("1 a -A, 1 a +B, 1 a -B, 1 a +Z", 0),
    ] {
        assert_eq!(
            findings(&rounds(&both.replace("B 0", "B [0, 1]")), "", rows),
            [(at, Order)],
            "{rows}"
        );
    }
    let either = "choice { case X { task A 0 by R } case Y { task B 0 by R } }\ntask Z 0 by R";
    assert_eq!(findings(either, "", &format!("{round}, 1 a +Z")), [(2, Order)]);
}

#[test]
fn a_later_event_shows_what_only_its_reading_had_against_an_earlier_one() {
    let items = "task A 0 by R\nchoice C { case X { wait [0, 1] } case Y { wait [5, 6] } }\n\
                 task B 0 by R\nif C = X { task Quick 0 by R } else { task Slow 0 by R }";
    let rows = "0 a +A, 0 a -A, 5 a +B, 5 a -B";
    assert_eq!(findings(items, "", &format!("{rows}, 5 a +Slow")), []);
    assert_eq!(findings(items, "", &format!("{rows}, 5 a +Quick, 5 a -Quick")), [(4, Timing)]);

    let items = "task A 0 by R\nparallel { await E [0, 50]\ntask B 0 by R }";
    let policy = "policy P { if hasEnded(u, A) then cannotStart(u, B) before end(E) }";
    assert_eq!(findings(items, policy, rows), []);
    assert_eq!(findings(items, policy, &format!("{rows}, 9 b -E")), [(4, Blocked)]);
}

#[test]
fn a_deadline_is_found_once_and_only_if_its_point_must_come() {
    let items = |last: &str| {
        format!("task A 0 by R\ntask B 0 by R\n{last}\nrequire end(A) to end(Z) in [0, 5]")
    };
    let rows = "0 a +A, 0 a -A, 9 a +B, 9 a -B, 9 a +Z, 9 a -Z";
    assert_eq!(findings(&items("await E 0\ntask Z 0 by R"), "", rows), [(2, Timing)]);
    assert_eq!(findings(&items("optional { task Z 0 by R }"), "", rows), [(4, Timing)]);
}

#[test]
fn a_limit_that_the_origin_breaks_is_found_at_the_first_event() {
    let items = "optional { task A 0 by R }\nrequire origin to origin in [2, 2]";
    assert_eq!(findings(items, "", "0 a +A, 0 a -A"), [(0, Timing)]);
}

#[test]
fn a_limit_on_the_end_of_a_block_is_found_as_soon_as_the_block_must_have_ended() {
    let items = "repeat Rounds at most 2 times { task A [0, 5] by R }\ntask Z 0 by R\n\
                 require start(A) to end(Rounds) in [2, 9]";
    assert_eq!(findings(items, "", "0 a +A, 1 a -A, 1 a +A, 2 a -A, 2 a +Z"), [(3, Timing)]);
    assert_eq!(findings(items, "", "0 a +A, 1 a -A, 2 a +Z"), [(2, Timing)]);
}

#[test]
fn policies_hold_over_rounds_whatever_else_goes_wrong() {
    let items = "repeat 2 times { task A 0 by R\ntask B 0 by R }";
    let rows = "1 a +A, 1 a -A, 1 b +B, 1 b -B, 2 b +A, 2 b -A";
    assert_eq!(findings(items, "apply starter_ends()", rows), []);
    assert_eq!(findings(items, "apply separate(A, B)", rows), [(4, Blocked)]);
    let rows = "1 a +A, 1 a -A, 1 b +A, 1 b -A, 2 b +B";
    assert_eq!(findings(items, "apply separate(A, B)", rows), [(2, Order), (4, Blocked)]);
    assert_eq!(findings(items, "apply rest(A, B, 5)", rows), [(2, Order), (4, Blocked)]);
}

#[test]
fn faults_in_a_repeat_do_not_pile_up_readings() {
    let cases = thirty(|n| format!("case C{n} {{ task T{n} [0, 9] by R }}"));
    let analysis =
        compile(&program(&format!("repeat at most 900 times {{ choice {{ {cases} }} }}"), ""));
    let engine = engine(&analysis);
    let mut case = Case::new(&engine, None);
    for second in 0..600 {
        // Every other task lacks its start.
        let (side, task) = [("start", 0), ("end", 0), ("end", 1)][second as usize % 3];
        let row = Row { point: format!("{side}(T{task})"), second, user: "a" };
        assert_eq!(submit(&engine, &mut case, &row), &[Order][..task]);
        let Case::Branching(case) = &case else { panic!("a straight workflow") };
        assert!(case.count_readings() <= 4, "{} after {second}", case.count_readings());
    }
}
