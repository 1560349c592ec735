//! Simulations against the network and the judge, and the judge's times against plain shortest paths.

use super::harness::{engine, replay};
use crate::analysis::Analysis;
use crate::budget::Budget;
use crate::execution::ViolationKind;
use crate::execution::simulate::{Durations, Run, Simulator, Step};
use crate::program::PointKind;
use crate::stnu::reference::shortest_paths;
use crate::testing::own_hours::with_own_hours;
use crate::testing::plain_network;
use crate::testing::{Generator, seeds, staff};
use fastrand::Rng;

/// Calls `check` with runs of random programs: by a plan if `planned`, and with free choice if not.
fn simulate(count: u64, planned: bool, mut check: impl FnMut(&str, &Analysis, Run, &mut Rng)) {
    for (seed, mut rng) in seeds(count) {
        let mut generator = Generator::new(&mut rng, 6, 1);
        let text = format!("// seed {seed}\n{}{}", generator.base(), generator.policies(4));
        let text = with_own_hours(text, seed);
        let (analysis, budget) = (staff(&text, 0), Budget::unlimited());
        if analysis.staffing.staffable().is_none()
            || (planned && analysis.staffing.plan().is_none())
        {
            continue;
        }
        let engine = engine(&analysis);
        let plan = if planned { analysis.staffing.plan().map(|(plan, _)| plan) } else { None };
        let mut simulator = Simulator::new(
            &engine,
            &analysis.timing.fixed().unwrap().shifts,
            analysis.timing.fixed().unwrap().schedule().unwrap().0,
            plan,
            &budget,
        )
        .unwrap();
        for durations in [
            Durations::Shortest,
            Durations::Longest,
            Durations::Random,
            Durations::Random,
            Durations::Random,
        ] {
            check(&text, &analysis, simulator.run(durations, &mut rng).expect(&text), &mut rng);
        }
    }
}

fn logged(analysis: &Analysis, run: &Run) -> Vec<Step> {
    run.steps
        .iter()
        .copied()
        .filter(|step| analysis.program.workflow.as_ref().unwrap().task_at(step.point).is_some())
        .collect()
}

fn log(analysis: &Analysis, steps: &[Step]) -> String {
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let row = |step: &Step| {
        let PointKind::Task(task, side) = workflow.points[step.point as usize].kind else {
            unreachable!()
        };
        let user = step.user.map_or("nobody", |user| analysis.program.people.user_name(user));
        format!("c,{},{user},{},{}\n", step.seconds, workflow.task(task).name, side.word())
    };
    steps.iter().map(row).collect()
}

/// Checks that the points of a run break no edge or link among them, and that its log replays clean.
fn assert_sound(text: &str, analysis: &Analysis, run: &Run, planned: bool) {
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let slots = if planned {
        &analysis.staffing.plan().unwrap().0.schedule.slots
    } else {
        &analysis.timing.fixed().unwrap().schedule().unwrap().0.slots
    };
    let (network, _) = plain_network(workflow, None, slots);
    let time =
        |point: u32| run.steps.iter().find(|step| step.point == point).map(|step| step.seconds);
    let gap = |from: u32, to: u32| Some(time(to)? - time(from)?);
    assert!(
        network
            .edges
            .iter()
            .all(|edge| gap(edge.from, edge.to).is_none_or(|gap| gap <= edge.weight)),
        "{run:?}\n{text}"
    );
    assert!(
        network.links.iter().all(|link| gap(link.start, link.end)
            .is_none_or(|gap| (link.low..=link.high).contains(&gap))),
        "{run:?}\n{text}"
    );
    assert_eq!(run.dead_end.is_none(), run.steps.len() == network.points, "{run:?}\n{text}");
    let findings = replay(analysis, &log(analysis, &logged(analysis, run)));
    assert!(findings.iter().all(Vec::is_empty), "{findings:?} {run:?}\n{text}");
}

#[test]
fn a_plan_always_finishes_within_the_network_and_the_policies() {
    let mut runs = 0;
    simulate(100, true, |text, analysis, run, _| {
        assert!(run.dead_end.is_none(), "{run:?}\n{text}");
        assert_sound(text, analysis, &run, true);
        runs += 1;
    });
    assert!(runs > 200, "{runs}");
}

#[test]
fn a_free_run_breaks_nothing_even_when_it_meets_a_dead_end() {
    let mut outcomes = [0, 0];
    simulate(100, false, |text, analysis, run, _| {
        assert_sound(text, analysis, &run, false);
        assert!(
            run.dead_end.as_ref().is_none_or(|dead_end| !dead_end.blocked.is_empty()),
            "{run:?}\n{text}"
        );
        outcomes[usize::from(run.dead_end.is_some())] += 1;
    });
    assert!(outcomes.iter().all(|&count| count > 40), "{outcomes:?}");
}

/// Whether the durations, waits and `require`s among these events and all splits and joins can hold.
fn times_fit(analysis: &Analysis, steps: &[Step], with_future: bool) -> bool {
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let size = workflow.points.len();
    let mut matrix = vec![vec![i64::MAX / 4; size]; size];
    let counts = |point: u32| {
        with_future
            || workflow.task_at(point).is_none()
            || steps.iter().any(|step| step.point == point)
    };
    let written = workflow
        .bounds
        .iter()
        .filter(|bound| bound.from != 0 || !bound.parts.is_empty())
        .map(|bound| (bound.from, bound.to, bound.low(), bound.high()));
    let durations =
        workflow.tasks.iter().map(|task| (task.start, task.end(), task.range.low, task.range.high));
    for (from, to, low, high) in written
        .chain(durations)
        .chain(steps.iter().map(|step| (0, step.point, Some(step.seconds), Some(step.seconds))))
    {
        if !counts(from) || !counts(to) {
            continue;
        }
        for (from, to, weight) in [(from, to, high), (to, from, low.map(|low| -low))] {
            let known = &mut matrix[from as usize][to as usize];
            *known = weight.map_or(*known, |weight| weight.min(*known));
        }
    }
    shortest_paths(matrix).is_some()
}

#[test]
fn one_wrong_event_is_caught_at_that_event() {
    let mut caught = [0; 4];
    simulate(100, true, |text, analysis, run, rng| {
        let (mut steps, workflow) =
            (logged(analysis, &run), analysis.program.workflow.as_ref().unwrap());
        let (at, fault) = (rng.usize(..steps.len()), rng.usize(..4));
        let members = &analysis
            .program
            .people
            .team(workflow.task(workflow.task_at(steps[at].point).unwrap()).team)
            .members;
        let (index, kind) = match fault {
            0 | 1 if steps[at].user.is_none() => return,
            0 => {
                steps[at].user = None;
                (at, ViolationKind::Unknown)
            }
            1 if members.zeroes().next().is_some() => {
                steps[at].user = members.zeroes().next().map(crate::ids::UserId::new);
                (at, ViolationKind::Unauthorized)
            }
            2 => {
                steps.insert(at, steps[at]);
                (at + 1, ViolationKind::Order)
            }
            3 => {
                // A new time between its neighbours' keeps the log's order.
                steps[at].seconds = rng.i64(
                    at.checked_sub(1).map_or(0, |before| steps[before].seconds)
                        ..=steps.get(at + 1).map_or(99, |after| after.seconds),
                );
                let findings = replay(analysis, &log(analysis, &steps));
                let first =
                    findings.iter().position(|kinds| kinds.contains(&ViolationKind::Timing));
                let broken =
                    (0..steps.len()).find(|&last| !times_fit(analysis, &steps[..=last], false));
                // Sooner than that, only an event after which no times at all would fit may be found at fault.
                let hopeless = first.is_some_and(|first| {
                    broken.is_none_or(|broken| first < broken)
                        && !times_fit(analysis, &steps[..=first], true)
                });
                assert!(first == broken || hopeless, "{steps:?}\n{text}");
                if first == Some(at) {
                    // Any other finding is of a limit between the moved event and its own.
                    for (index, kinds) in findings.iter().enumerate().skip(at + 1) {
                        let is_due = !times_fit(analysis, &[steps[at], steps[index]], false);
                        assert!(
                            is_due || !kinds.contains(&ViolationKind::Timing),
                            "{index} {steps:?}\n{text}"
                        );
                    }
                    caught[fault] += 1;
                }
                return;
            }
            _ => return,
        };
        let findings = replay(analysis, &log(analysis, &steps));
        assert!(
            findings[..index].iter().all(Vec::is_empty) && findings[index].contains(&kind),
            "{findings:?} {steps:?}\n{text}"
        );
        assert_eq!(
            findings.concat().iter().filter(|&&other| other == kind).count(),
            1,
            "{findings:?} {steps:?}\n{text}"
        );
        caught[fault] += 1;
    });
    assert!(caught.iter().all(|&count| count > 10), "{caught:?}");
}
