//! The game against trying every move, and against the STNU engine where both apply.

use super::Terms;
use super::twin::Twin;
use crate::budget::Budget;
use crate::configuration::Setting;
use crate::testing::process::{INF, Process};
use crate::testing::runs::Run;
use crate::testing::{Generator, compiled, configure, seeds};

/// The verdict, and the failing arrivals if the workflow begins with an `await`.
fn play(text: &str) -> (bool, Option<Vec<i64>>) {
    let (program, budget) = (compiled(text).program, Budget::unlimited());
    let setting = Setting::new(&program, program.workflow.as_ref().unwrap());
    let terms = Terms::new(&setting, &setting.shifts().unwrap(), &budget).unwrap();
    let solved = terms.solve(&budget).unwrap();
    let failing = solved.arrivals(&terms, 0).map(|arrivals| {
        arrivals.failing.periods().iter().flat_map(|period| period.from..=period.to).collect()
    });
    (solved.is_won(), failing)
}

/// Random programs without errors, each with its runs.
pub fn processes(count: u64, size: usize) -> impl Iterator<Item = (u64, Process, Vec<Run>)> {
    seeds(count).filter_map(move |(seed, mut rng)| {
        let size = rng.usize(2..=size);
        let process = Process::random(&mut rng, size);
        let runs = process.runs(24)?;
        let is_small = runs.iter().all(|run| run.moments.len() <= 22);
        (is_small && !compiled(&process.text()).has_errors()).then_some((seed, process, runs))
    })
}

/// The program on both sides of the value at which its verdict turns: the upper limit of its first
/// `require` if that decides, and otherwise the window. If nothing does, the program as it is.
pub fn at_the_turn(process: &Process, wins: impl Fn(&Process) -> bool) -> Vec<Process> {
    let with_limit = |high: i64| {
        let mut changed = process.clone();
        changed.requires[0].2.1 = high;
        changed
    };
    let with_window = |horizon: i64| Process { horizon, ..process.clone() };
    let turn = |change: &dyn Fn(i64) -> Process, (mut fails, mut works): (i64, i64)| {
        if wins(&change(fails)) || !wins(&change(works)) {
            return None;
        }
        while works - fails > 1 {
            let middle = (fails + works).div_euclid(2);
            if wins(&change(middle)) {
                works = middle;
            } else {
                fails = middle;
            }
        }
        Some(vec![change(fails), change(works)])
    };
    let low = process.requires.first().map(|&(.., (low, _))| if low == -INF { -30 } else { low });
    let by_limit = low.and_then(|low| turn(&with_limit, (low, 32)));
    by_limit
        .or_else(|| turn(&with_window, (1, process.horizon + 4)))
        .unwrap_or(vec![process.clone()])
}

#[test]
fn the_verdict_is_that_of_trying_every_move_where_it_turns() {
    let (mut verdicts, mut arrivals) = ([0, 0], 0);
    for (seed, process, runs) in processes(250, 4) {
        for process in at_the_turn(&process, |process| play(&process.text()).0) {
            let (text, mut twin) = (process.text(), Twin::new(&process, &runs));
            let (verdict, failing) = play(&text);
            assert_eq!(verdict, twin.is_controllable(), "seed {seed}:\n{text}");
            verdicts[usize::from(verdict)] += 1;
            // The twin would miss a limit that the event's start has broken already.
            if let Some(failing) = failing.filter(|_| {
                !text.contains("require origin to start") && !text.contains("require start")
            }) {
                assert_eq!(failing, twin.failing_arrivals(), "seed {seed}:\n{text}");
                arrivals += usize::from(!failing.is_empty());
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 80) && arrivals > 15, "{verdicts:?} {arrivals}");
}

#[test]
fn without_shifts_the_game_agrees_with_the_stnu_engine_and_with_them_it_wins_no_less() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(500) {
        let text = Generator::new(&mut rng, 5, 1).base();
        let (fixed, (adaptive, _)) = (configure(&text).timing.controllable().unwrap(), play(&text));
        if text.contains("reb {") {
            assert!(adaptive || !fixed, "seed {seed}:\n{text}");
        } else {
            assert_eq!(adaptive, fixed, "seed {seed}:\n{text}");
            verdicts[usize::from(fixed)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

#[test]
fn the_least_number_is_found_from_any_guess() {
    for (_, mut rng) in seeds(500) {
        let (fails, least) = (rng.i64(-500..0), rng.i64(0..500));
        let (works, guess, grain) = (least + rng.i64(0..500), rng.i64(-900..900), rng.i64(1..70));
        let found = super::search::least((fails, works), guess, grain, &mut |at| Ok(at >= least));
        assert_eq!(found, Ok(least));
    }
}
