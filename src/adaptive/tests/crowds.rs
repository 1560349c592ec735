//! Samples and pooled hours against the game with everybody in it, and who is there for a task.

use super::people::with_problem;
use crate::adaptive::sample::winning_sample;
use crate::adaptive::staffing::{Narrowed, Staffed, StaffingGame, breaking_set, roster};
use crate::adaptive::{Terms, is_controllable};
use crate::analysis::Compiled;
use crate::budget::Budget;
use crate::program::UserId;
use crate::staffing::Problem;
use crate::testing::own_hours::{crowd_program, own_lines};
use crate::testing::{compiled, seeds};

fn among_all(compiled: &Compiled, absent: &[UserId]) -> Staffed {
    let budget = Budget::unlimited();
    with_problem(compiled, &compiled.program.people.without(absent), |problem| {
        StaffingGame::new(problem, &budget).unwrap().decide_among_all(None, &budget).unwrap()
    })
}

#[test]
fn a_crowd_gets_the_verdict_and_the_arrivals_of_trying_everybody() {
    let (mut won, mut lost, budget) = (0, 0, Budget::unlimited());
    for (seed, mut rng) in seeds(80) {
        let mut text = crowd_program(&mut rng, "await E [0, 3]");
        if seed % 5 == 0 {
            text = text.replacen(" by R", " pausing by R", 1);
        }
        let compiled = compiled(&text);
        if compiled.rules.safe != Some(true) {
            continue;
        }
        let answer = |staffed: Staffed| (staffed.is_staffable, staffed.arrivals.unwrap().failing);
        with_problem(&compiled, &compiled.program.people, |problem| {
            let game = StaffingGame::new(problem, &budget).unwrap();
            assert_eq!(
                answer(game.decide(None, &budget).unwrap()),
                answer(among_all(&compiled, &[])),
                "{text}"
            );
            match game.narrowed(&budget).unwrap() {
                Narrowed::Won(..) => won += 1,
                Narrowed::Lost(..) => lost += 1,
                Narrowed::Open => {}
            }
        });
    }
    assert!(won > 3 && lost > 3, "{won} {lost}");
}

#[test]
fn one_absence_breaks_a_crowd_exactly_if_trying_each_finds_one() {
    let mut verdicts = [0, 0];
    for (_, mut rng) in seeds(8) {
        let text = crowd_program(&mut rng, "await E [0, 1]");
        let compiled = compiled(&text);
        if compiled.rules.safe != Some(true) || !among_all(&compiled, &[]).is_staffable {
            continue;
        }
        let breaks = |absent: &[UserId]| !among_all(&compiled, absent).is_staffable;
        let found = with_problem(&compiled, &compiled.program.people, |problem| {
            breaking_set(&problem, 1, &Budget::unlimited()).unwrap()
        });
        verdicts[usize::from(found.is_some())] += 1;
        match found {
            Some(absent) => assert!(absent.len() == 1 && breaks(&absent), "{text}"),
            None => assert!((0..13).all(|user| !breaks(&[UserId::new(user)])), "{text}"),
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn only_those_who_are_there_in_time_can_do_a_task() {
    for task in ["task T 2h by R", "task T 2h by R, S", "task T 2h pausing by R"] {
        let compiled = compiled(&format!(
            "window [2026-03-02, 2026-03-06] roles {{ R: a, b, c S: b }}
             reb {{ disable b during 2026-03-02..2026-03-03 disable c during 2026-03-04 }}
             adaptive workflow W {{ {task} require origin to end(T) in [0, 2d] }}"
        ));
        let budget = Budget::unlimited();
        let found = with_problem(&compiled, &compiled.program.people, |problem| {
            roster(&StaffingGame::new(problem, &budget).unwrap(), &budget).unwrap()
        });
        assert_eq!(found.able, [[0, 2].map(UserId::new)], "{task}");
    }
}

#[test]
fn a_pausing_task_for_very_many_gets_the_verdict_of_trying_each() {
    let mut verdicts = [0, 0];
    for (_, mut rng) in seeds(12) {
        let users: Vec<String> = (0..120).map(|user| format!("u{user}")).collect();
        let names: Vec<&str> = users.iter().map(String::as_str).collect();
        let (lines, low) = (own_lines(&mut rng, &names, 300, 24), rng.i64(0..20));
        let text = format!(
            "unit seconds window [2026-01-05, 2026-01-05 00:00:40] roles {{ R: {} }} {lines}
             workflow W {{ await E [0, 3] task T [3, 4] pausing by R require end(E) to end(T) in [{low}, {}] }}",
            users.join(", "),
            low + rng.i64(0..2)
        );
        let (compiled, budget) = (compiled(&text), Budget::unlimited());
        with_problem(&compiled, &compiled.program.people, |Problem { setting, shifts, .. }| {
            let expected = Terms::new(&setting, shifts, &budget).unwrap().are_won(&budget).unwrap();
            assert_eq!(is_controllable(&setting, shifts, &budget).unwrap(), expected, "{text}");
            let is_sampled = winning_sample(&setting, shifts, &budget).unwrap().is_some();
            verdicts[usize::from(expected)] += usize::from(is_sampled == expected);
        });
    }
    assert!(verdicts.iter().all(|&count| count > 1), "{verdicts:?}");
}
