//! Simulated runs, and what the roster says of them.

use super::people::{is_staffable, with_problem};
use super::programs::{at_the_turn, policies, processes};
use crate::adaptive::staffing::{Roster, StaffingGame, roster};
use crate::adaptive::story::Beat;
use crate::adaptive::{Draw, Finale, Simulator, Story};
use crate::budget::Budget;
use crate::program::{Happening, PointKind, Workflow};
use crate::syntax::ast::Side;
use crate::testing::compiled;
use fastrand::Rng;

/// Calls `test` with the games of staffable programs that have no second to spare.
fn for_each_tight_game(count: u64, mut test: impl FnMut(&StaffingGame, &str)) {
    for (seed, mut process, _) in processes(count, 4) {
        let Some((rules, _)) = policies(&mut process, &mut Rng::with_seed(seed)) else { continue };
        let mut turn = at_the_turn(&process, |process| is_staffable(&(process.text() + &rules)));
        let text = turn.pop().unwrap().text() + &rules;
        if is_staffable(&text) {
            let compiled = compiled(&text);
            with_problem(&compiled, &compiled.program.people, |problem| {
                test(&StaffingGame::new(problem, &Budget::unlimited()).unwrap(), &text);
            });
        }
    }
}

fn runs(game: &StaffingGame) -> Vec<Story> {
    let (budget, mut rng) = (Budget::unlimited(), Rng::with_seed(1));
    let simulator = Simulator::staffed(game, &budget).unwrap().unwrap();
    let draws = [Draw::Shortest, Draw::Longest, Draw::Random, Draw::Random, Draw::Random];
    draws.iter().map(|&draw| simulator.run(draw, draw, &mut rng, &budget).unwrap()).collect()
}

fn keeps_to(story: &Story, roster: &Roster, workflow: &Workflow) -> bool {
    let mut deeds = Vec::new();
    for beat in &story.beats {
        if let (Happening::Point(point), Some(user)) = (beat.happening, beat.user)
            && let PointKind::Task(task, Side::Start) = workflow.point(point).kind
        {
            deeds.push((task, user));
        }
    }
    for (index, &(task, user)) in deeds.iter().enumerate() {
        if !roster.able[task.index()].contains(&user) {
            return false;
        }
        for rule in
            roster.consequences.iter().filter(|rule| (rule.first, rule.user) == (task, user))
        {
            let mut later = deeds[index + 1..].iter().filter(|(task, _)| *task == rule.later);
            if later.any(|(_, user)| !rule.left.contains(user)) {
                return false;
            }
        }
    }
    true
}

#[test]
fn every_run_finishes_with_people_from_the_roster() {
    let (mut games, mut narrowed) = (0, 0);
    for_each_tight_game(40, |game, text| {
        let roster = roster(game, &Budget::unlimited()).unwrap();
        for story in runs(game) {
            assert_eq!(story.finale, Finale::Finished, "{text}");
            assert!(
                keeps_to(&story, &roster, game.timing.workflow),
                "{text}\n{roster:?}\n{story:?}"
            );
        }
        games += 1;
        narrowed += roster.consequences.len() + roster.dead_ends.len();
    });
    assert!(games > 8 && narrowed > 0, "{games} {narrowed}");
}

#[test]
fn two_runs_are_the_same_until_the_world_acts_differently() {
    let mut partings = 0;
    for_each_tight_game(24, |game, text| {
        let (workflow, budget) = (game.timing.workflow, Budget::unlimited());
        // Lots decide which branch moves first within a second.
        if text.contains("parallel") {
            return;
        }
        let simulator = Simulator::staffed(game, &budget).unwrap().unwrap();
        let [short, long] = [Draw::Shortest, Draw::Longest]
            .map(|draw| simulator.run(draw, draw, &mut Rng::with_seed(1), &budget).unwrap().beats);
        let differ = |(one, other): &(&Beat, &Beat)| {
            (one.happening, one.second) != (other.happening, other.second)
        };
        let Some((one, other)) = short.iter().zip(&long).find(differ) else { return };
        let is_the_worlds = |beat: &Beat| match beat.happening {
            Happening::Point(point) => matches!(
                workflow.point(point).kind,
                PointKind::Task(_, Side::End)
                    | PointKind::Await(_, Side::End)
                    | PointKind::Block(_, Side::End)
            ),
            _ => true,
        };
        assert!(is_the_worlds(one) || is_the_worlds(other), "{text}\n{one:?}\n{other:?}");
        partings += 1;
    });
    assert!(partings > 3, "{partings}");
}
