//! What comes with a verdict: margins, the worst end, the losing run and the fixes.

use super::programs::{at_the_turn, policies, processes};
use super::twin::Twin;
use crate::analysis::margins::{Least, margin};
use crate::analysis::{self, Analysis};
use crate::budget::Budget;
use crate::configuration::Setting;
use crate::program::Happening;
use crate::testing::process::{INF, Process};
use crate::testing::runs::Run;
use crate::testing::{compiled, configure, no_files};
use fastrand::Rng;

fn check(text: &str) -> Analysis {
    analysis::check(compiled(text), &no_files(), &Budget::unlimited())
}

fn is_controllable(process: &Process) -> bool {
    configure(&process.text()).timing.controllable() == Some(true)
}

fn twin_wins(process: &Process, runs: &[Run]) -> bool {
    Twin::new(process, runs, &[]).is_won()
}

#[test]
fn a_margin_is_the_least_limit_that_holds() {
    let mut turns = 0;
    for (seed, process, runs) in processes(30, 3) {
        let analysis = configure(&process.text());
        let (program, timing) = (&analysis.program, &analysis.timing);
        let workflow = program.workflow.as_ref().unwrap();
        let Some((limit, ..)) = workflow.requires().next() else { continue };
        let (setting, holds) = (Setting::new(program, workflow), timing.controllable().unwrap());
        let found = margin(&setting, timing.shifts().unwrap(), limit, holds, &Budget::unlimited());
        let low = process.requires[0].2.0;
        let wins_with = |high: i64| {
            let mut changed = process.clone();
            changed.requires[0].2.1 = high;
            twin_wins(&changed, &runs)
        };
        let is_right = match found.unwrap().least {
            Least::Seconds(least) => {
                turns += usize::from(least > low);
                wins_with(least) && (least == low || !wins_with(least - 1))
            }
            Least::NoneHolds => !wins_with(INF),
            Least::AnyHolds => wins_with(low.max(-99)),
            Least::Undecided => false,
        };
        assert!(is_right, "seed {seed}:\n{}", process.text());
    }
    assert!(turns > 10, "{turns}");
}

#[test]
fn the_worst_end_is_the_shortest_window_that_would_do() {
    let mut ends = 0;
    for (seed, process, runs) in processes(20, 3) {
        let analysis = configure(&process.text());
        let Some(end) = analysis.timing.game().and_then(|game| game.worst_end()) else { continue };
        // A shift that would open as the window closes is not in the window.
        let opens_at = |second: i64| process.shifts.iter().flatten().any(|shift| shift.0 == second);
        if end.at < 2 || opens_at(end.at) {
            continue;
        }
        let wins_by = |horizon: i64| twin_wins(&Process { horizon, ..process.clone() }, &runs);
        assert!(wins_by(end.at) && !wins_by(end.at - 1), "seed {seed}:\n{}", process.text());
        ends += 1;
    }
    assert!(ends > 4, "{ends}");
}

#[test]
fn a_failure_has_a_run_that_the_world_could_play_and_fixes_that_work() {
    let (mut failures, mut fixed) = (0, 0);
    for (seed, process, runs) in processes(24, 4) {
        let text = at_the_turn(&process, is_controllable)[0].text();
        let analysis = check(&text);
        let Some(game) = analysis.timing.game().filter(|game| !game.is_won()) else { continue };
        let workflow = analysis.program.workflow.as_ref().unwrap();
        let story = game.losing_run().unwrap_or_else(|| panic!("seed {seed}:\n{text}"));
        assert!(story.beats.is_sorted_by_key(|beat| beat.second), "seed {seed}:\n{text}");
        let mut told = Vec::new();
        for (index, beat) in story.beats.iter().enumerate() {
            let Happening::Point(point) = beat.happening else { continue };
            let Some(task) = workflow.task_at(point).map(|task| workflow.task(task)) else {
                continue;
            };
            let took = story.duration(index, workflow).unwrap_or(task.low());
            assert!((task.low()..=task.high()).contains(&took), "seed {seed}:\n{text}");
            told.push(workflow.point_name(point));
        }
        let fits = |run: &Run| {
            let in_run = |point| run.moments.iter().filter(|moment| moment.point == point).count();
            let in_story = |point| told.iter().filter(|other| *other == point).count();
            told.iter().all(|point| in_story(point) <= in_run(point.as_str()))
        };
        assert!(runs.iter().any(fits), "seed {seed}: {told:?}\n{text}");

        let fixes = &analysis.timing.diagnostic().unwrap().fixes;
        for fix in fixes {
            let edited = fix.apply(0, &text);
            assert_eq!(configure(&edited).timing.controllable(), Some(true), "{edited}");
        }
        failures += 1;
        fixed += usize::from(!fixes.is_empty());
    }
    assert!(failures > 8 && fixed * 10 >= failures * 8, "{fixed} of {failures}");
}

#[test]
fn a_shortage_of_people_names_a_policy_and_its_fixes_work() {
    let (mut shortages, mut fixes) = (0, 0);
    for (seed, mut process, _) in processes(150, 3) {
        let Some((rules, _)) = policies(&mut process, &mut Rng::with_seed(seed)) else { continue };
        let text = process.text() + &rules;
        let analysis = check(&text);
        if analysis.timing.game().is_none() || analysis.staffing.staffable() != Some(false) {
            continue;
        }
        let warning = analysis.staffing.diagnostic().unwrap();
        assert!(warning.message.contains(" within `Q"), "seed {seed}: {}", warning.message);
        assert!(warning.notes.iter().all(|note| !note.contains("cut short")), "seed {seed}");
        for fix in &warning.fixes {
            assert_eq!(check(&fix.apply(0, &text)).staffing.staffable(), Some(true), "seed {seed}");
        }
        shortages += 1;
        fixes += warning.fixes.len();
    }
    assert!(shortages > 3 && fixes > 0, "{shortages} {fixes}");
}

#[test]
fn a_story_keeps_the_branch_that_its_deadline_counts_from() {
    let analysis = check(
        "window [2026-03-02, 2026-03-02] roles { Early: Ana  Late: Ben }
        reb { enable Early during daily 00:00-03:00  enable Late during daily 09:00-20:00 }
        adaptive workflow W {
          parallel { task Short 1 by Early  task Long 1 by Late }
          task Last 1 by system
          require start(Short) to end(Last) in [0, 8]
        }",
    );
    let story = &analysis.timing.diagnostic().unwrap().notes[0];
    assert!(story.contains("`Short` starts") && story.ends_with(" 1h late"), "{story}");
}
