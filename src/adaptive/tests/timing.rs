//! The game against trying every move, and against the STNU engine where both apply.

use super::programs::{at_the_turn, processes};
use super::twin::Twin;
use crate::adaptive::Terms;
use crate::budget::Budget;
use crate::configuration::Setting;
use crate::testing::{Generator, compiled, configure, seeds};

/// The verdict, and the failing arrivals if the workflow begins with an `await`.
fn play(text: &str) -> (bool, Option<Vec<i64>>) {
    let (program, budget) = (compiled(text).program, Budget::unlimited());
    let setting = Setting::new(&program, program.workflow.as_ref().unwrap());
    let shifts = setting.shifts().unwrap();
    let terms = Terms::new(&setting, &shifts, &budget).unwrap();
    let solved = terms.solve(&budget).unwrap();
    let failing = solved.arrivals(&terms, 0).map(|arrivals| {
        arrivals.failing.periods().iter().flat_map(|period| period.from..=period.to).collect()
    });
    (solved.is_won(), failing)
}

#[test]
fn the_verdict_is_that_of_trying_every_move_where_it_turns() {
    let (mut verdicts, mut arrivals) = ([0, 0], 0);
    for (seed, process, runs) in processes(26, 4) {
        for process in at_the_turn(&process, |process| play(&process.text()).0) {
            let (text, mut twin) = (process.text(), Twin::new(&process, &runs, &[]));
            let (verdict, failing) = play(&text);
            assert_eq!(verdict, twin.is_won(), "seed {seed}:\n{text}");
            verdicts[usize::from(verdict)] += 1;
            if let Some(failing) = failing {
                assert_eq!(failing, twin.failing_arrivals(), "seed {seed}:\n{text}");
                arrivals += usize::from(!failing.is_empty());
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 8) && arrivals > 1, "{verdicts:?} {arrivals}");
}

#[test]
fn without_shifts_the_game_agrees_with_the_stnu_engine_and_with_them_it_wins_no_less() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(100) {
        let text = Generator::new(&mut rng, 5, 1).base();
        let (fixed, (adaptive, _)) = (configure(&text).timing.controllable().unwrap(), play(&text));
        if text.contains("reb {") {
            assert!(adaptive || !fixed, "seed {seed}:\n{text}");
        } else {
            assert_eq!(adaptive, fixed, "seed {seed}:\n{text}");
            verdicts[usize::from(fixed)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 4), "{verdicts:?}");
}

#[test]
fn the_least_number_is_found_from_any_guess() {
    for (_, mut rng) in seeds(500) {
        let (fails, least) = (rng.i64(-500..0), rng.i64(0..500));
        let (works, guess, grain) = (least + rng.i64(0..500), rng.i64(-900..900), rng.i64(1..70));
        let found = crate::adaptive::least((fails, works), guess, grain, &mut |at| Ok(at >= least));
        assert_eq!(found, Ok(least));
    }
}
