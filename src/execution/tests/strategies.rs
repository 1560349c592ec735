//! The runs of a winning strategy against the judge, which shares no code with the game.

use super::harness::engine;
use super::samples::{Sample, submit};
use super::twin::Row;
use crate::adaptive::staffing::StaffingGame;
use crate::adaptive::{Draw, Finale, Simulator};
use crate::analysis::Analysis;
use crate::budget::Budget;
use crate::configuration::Setting;
use crate::execution::{Case, Engine};
use crate::program::{Happening, PointKind};
use crate::staffing::Problem;
use crate::syntax::ast::Side;
use crate::testing::process::INF;
use crate::testing::{compile, seeds};
use fastrand::Rng;

/// Some runs, each with every `await` logged; nothing if the program is not staffable.
fn simulate(analysis: &Analysis, runs: usize, rng: &mut Rng) -> Option<Vec<Vec<Row>>> {
    let (program, budget) = (&analysis.program, Budget::unlimited());
    let workflow = program.workflow.as_ref().unwrap();
    let setting = Setting::new(program, workflow);
    let shifts = setting.shifts().unwrap();
    let problem = Problem { setting, shifts: &shifts, rules: &analysis.rules.all };
    let game = StaffingGame::new(problem, &budget).unwrap();
    let simulator = Simulator::staffed(&game, &budget).unwrap()?;
    let mut logs = Vec::new();
    for run in 0..runs {
        let draw = [Draw::Longest, Draw::Shortest].get(run).copied().unwrap_or(Draw::Random);
        let (story, mut rows) = (simulator.run(draw, draw, rng, &budget).unwrap(), Vec::new());
        assert_eq!(story.finale, Finale::Finished);
        for beat in &story.beats {
            if let Happening::Point(point) = beat.happening
                && let PointKind::Task(..) | PointKind::Await(_, Side::End) =
                    workflow.point(point).kind
            {
                let name = beat.user.map(|user| program.people.user_name(user));
                let user = ["a", "b", "c"].into_iter().find(|&user| Some(user) == name);
                let (point, user) = (workflow.point_name(point), user.unwrap_or("system"));
                rows.push(Row { point, second: beat.second, user });
            }
        }
        logs.push(rows);
    }
    Some(logs)
}

/// Lowers the first `require`, or else the window, as far as the program stays staffable.
fn leave_no_second_to_spare(sample: &mut Sample, rng: &mut Rng) {
    let set = |sample: &mut Sample, value: i64| match sample.process.requires.first_mut() {
        Some((.., (_, high))) => *high = value,
        None => sample.process.horizon = value,
    };
    let (mut fails, mut works) = match sample.process.requires.first() {
        Some(&(.., (low, high))) => (if low == -INF { -30 } else { low - 1 }, high),
        None => (0, sample.process.horizon),
    };
    while works - fails > 1 {
        let middle = (fails + works).div_euclid(2);
        set(sample, middle);
        if simulate(&compile(&sample.text()), 0, rng).is_some() {
            works = middle;
        } else {
            fails = middle;
        }
    }
    set(sample, works);
}

fn passes(engine: &Engine, rows: &[Row]) -> bool {
    let mut case = Case::new(engine, None);
    rows.iter().all(|row| submit(engine, &mut case, row).is_empty()) && case.is_finished(engine)
}

#[test]
fn every_simulated_run_replays_clean_even_with_no_second_to_spare() {
    let mut programs = 0;
    for (seed, mut rng) in seeds(24) {
        let Some(mut sample) = Sample::random(&mut rng) else { continue };
        for is_tight in [false, true] {
            if is_tight {
                leave_no_second_to_spare(&mut sample, &mut rng);
                programs += 1;
            }
            let analysis = compile(&sample.text());
            let Some(logs) = simulate(&analysis, 5, &mut rng) else { break };
            let engine = engine(&analysis);
            for mut rows in logs {
                assert!(passes(&engine, &rows), "seed {seed}:\n{}{rows:?}", sample.text());
                rows.retain(|row| !row.point.contains("(E"));
                assert!(passes(&engine, &rows), "seed {seed}:\n{}{rows:?}", sample.text());
            }
        }
    }
    assert!(programs > 2, "{programs}");
}

#[test]
fn a_simulated_run_with_one_event_made_wrong_is_caught() {
    let mut caught = 0;
    for (seed, mut rng) in seeds(48) {
        let Some(sample) = Sample::random(&mut rng) else { continue };
        let analysis = compile(&sample.text());
        let engine = engine(&analysis);
        for rows in simulate(&analysis, 3, &mut rng).unwrap_or_default() {
            for (at, row) in rows.iter().enumerate().filter(|(_, row)| row.point.contains("(T")) {
                let mut wrong = rows.clone();
                let name = row.point.split(['(', ')']).nth(1).unwrap();
                let pauses = engine.workflow.task(engine.task_named(name).unwrap()).pausing;
                match rng.u8(..5) {
                    0 => _ = wrong.remove(at),
                    1 => wrong.insert(at, row.clone()),
                    2 if row.user != "system" => wrong[at].user = "stranger",
                    _ if pauses => continue,
                    // No other task's range is wider than 2, so these break its duration or the order.
                    3 => wrong[at].second += 3,
                    _ => wrong[at].second -= 3,
                }
                assert!(!passes(&engine, &wrong), "seed {seed}:\n{}{wrong:?}", sample.text());
                caught += 1;
            }
        }
    }
    assert!(caught > 150, "{caught}");
}
