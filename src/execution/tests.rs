//! Simulations against the network and the replayer, and the replayer against plain shortest paths.

use super::replay::Replay;
use super::simulate::{Durations, Run, Simulator, Step};
use super::*;
use crate::analysis::Analysis;
use crate::budget::Budget;
use crate::configuration::Skeleton;
use crate::program::PointKind;
use crate::stnu::reference::shortest_paths;
use crate::testing::{Generator, compile, seeds, staff};
use fastrand::Rng;

fn engine(analysis: &Analysis) -> Engine<'_> {
    Engine::new(&analysis.program, analysis.program.workflow.as_ref().unwrap(), &analysis.rules.all)
}

/// Calls `check` with runs of random programs: by a plan if `planned`, and with free choice if not.
fn simulate(count: u64, planned: bool, mut check: impl FnMut(&str, &Analysis, Run, &mut Rng)) {
    for (seed, mut rng) in seeds(count) {
        let mut generator = Generator::new(&mut rng, 6, 1);
        let text = format!("// seed {seed}\n{}{}", generator.base(), generator.policies(4));
        let (analysis, budget) = (staff(&text, 0), Budget::unlimited());
        if analysis.staffing.staffable().is_none()
            || (planned && analysis.staffing.plan().is_none())
        {
            continue;
        }
        let (engine, plan) =
            (engine(&analysis), analysis.staffing.plan().filter(|_| planned).map(|(plan, _)| plan));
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

/// Each row's violations, in the order of the rows.
fn replay(analysis: &Analysis, log: &str) -> Vec<Vec<ViolationKind>> {
    let (engine, mut found) = (engine(analysis), Vec::new());
    let mut sink = |judged: Result<replay::Judged, _>| {
        let judged = judged.unwrap();
        found.push((
            judged.line,
            judged.violations.iter().map(|violation| violation.kind).collect(),
        ));
        Ok(())
    };
    Replay::new(&engine, &mut sink)
        .whole(format!("case,time,user,task,event\n{log}").as_bytes(), None)
        .unwrap();
    found.sort();
    found.into_iter().map(|(_, kinds)| kinds).collect()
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
    let (network, _) = Skeleton::relaxed(workflow, None, &|_| true).connect(workflow, slots);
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
    simulate(1500, true, |text, analysis, run, _| {
        assert!(run.dead_end.is_none(), "{run:?}\n{text}");
        assert_sound(text, analysis, &run, true);
        runs += 1;
    });
    assert!(runs > 1000, "{runs}");
}

#[test]
fn a_free_run_breaks_nothing_even_when_it_meets_a_dead_end() {
    let mut outcomes = [0, 0];
    simulate(1500, false, |text, analysis, run, _| {
        assert_sound(text, analysis, &run, false);
        assert!(
            run.dead_end.as_ref().is_none_or(|dead_end| !dead_end.blocked.is_empty()),
            "{run:?}\n{text}"
        );
        outcomes[usize::from(run.dead_end.is_some())] += 1;
    });
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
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
        for (from, to, weight) in [(from, to, high), (to, from, low.map(|low| -low))]
            .into_iter()
            .filter(|_| counts(from) && counts(to))
        {
            let known = &mut matrix[from as usize][to as usize];
            *known = weight.map_or(*known, |weight| weight.min(*known));
        }
    }
    shortest_paths(matrix).is_some()
}

#[test]
fn one_wrong_event_is_caught_at_that_event() {
    let mut caught = [0; 4];
    simulate(900, true, |text, analysis, run, rng| {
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
                    assert_eq!(
                        findings
                            .concat()
                            .iter()
                            .filter(|&&kind| kind == ViolationKind::Timing)
                            .count(),
                        1,
                        "{steps:?}\n{text}"
                    );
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
    assert!(caught.iter().all(|&count| count > 30), "{caught:?}");
}

#[test]
fn each_separate_fault_is_found() {
    use ViolationKind::*;
    let findings = |flow: &str, policy: &str, rows: &str| {
        let analysis = compile(&format!(
            "import std.duties roles {{ R: a }} workflow W {{ task A 1 by R {flow} }} {policy}"
        ));
        replay(
            &analysis,
            &rows
                .split("; ")
                .map(|row| format!("x,{}\n", row.replacen(' ', ",a,", 1).replace(' ', ",")))
                .collect::<String>(),
        )
    };
    let (second, none) = ("task B 1 by R", Vec::new);
    let twice = "policy P { if hasStarted(u, A) then { cannotStart(u, B) before 3 cannotEnd(u, B) after 2 } }";
    assert_eq!(
        findings(second, twice, "0 A start; 1 A end; 2 B start; 3 B end").concat(),
        [Blocked, Blocked]
    );
    assert_eq!(
        findings(second, "", "1 B start; 2 B end; 5 A start; 60 A end").concat(),
        [Order, Timing]
    );
    assert_eq!(
        findings(second, "apply rest(A, B, 1)", "0 A start; 9 B start; 10 B end").concat(),
        [Order]
    );
    let deadline = "task B 1 by R task C 1 by R require start(A) to end(C) in [0, 4]";
    assert_eq!(
        findings(deadline, "", "0 A start; 1 A end; 10 B start; 11 B end; 11 C start; 12 C end"),
        [none(), none(), vec![Timing], none(), none(), none()]
    );
    let block = "parallel P split [0, 5] { task B 1 by R task C 1 by R }";
    let from_split = "policy Q { if hasStarted(u, A) then { cannotStart(u, B) before 2 after split(P) cannotStart(u, C) after 1 after split(P) } }";
    assert_eq!(
        findings(block, from_split, "0 A start; 1 A end; 5 B start; 5 C start").concat(),
        [Blocked]
    );
    assert_eq!(
        findings(block, from_split, "0 A start; 1 A end; 3 C start; 5 B start").concat(),
        []
    );
}

#[test]
fn one_fault_gives_one_finding() {
    use ViolationKind::*;
    let analysis = compile(
        "import std.duties window [2026-03-02, 2026-03-02] roles { R: a, b S: c } reb { enable R during daily 08:00-20:00 enable S during daily }
         workflow W { task A [1, 2] by R wait [0, 1] parallel { branch { wait [0, 1] task B 1 by R } branch { wait [0, 1] task C 1 by S } } }
         apply starter_ends() apply separate(A, B)",
    );
    let findings = |rows: &str| {
        replay(
            &analysis,
            &rows
                .split("; ")
                .map(|row| format!("x,{}\n", row.replace(' ', ",")))
                .collect::<String>(),
        )
        .concat()
    };
    let rest = |hour: i64| {
        format!("{hour} b B start; {hour} c C start; {0} b B end; {0} c C end", hour + 1)
    };
    assert_eq!(findings(&format!("8 a A start; 9 a A end; {}", rest(9))), []);
    assert_eq!(findings(&format!("8 a A start; {}", rest(9))), [Order], "a missing end");
    assert_eq!(findings(&format!("9 a A end; {}", rest(9))), [Order], "a missing start");
    assert_eq!(findings(&rest(9)), [Order], "a missing task");
    assert_eq!(findings(&format!("8 a A start; 14 a A end; {}", rest(14))), [Timing], "a late end");
    assert_eq!(
        findings(&format!("8 a A start; 9 a A end; {}", rest(15))),
        [Timing],
        "a late block"
    );
    assert_eq!(findings(&format!("7 a A start; 9 a A end; {}", rest(9))), [RoleDisabled]);
    assert_eq!(findings(&format!("8 c A start; 9 c A end; {}", rest(9))), [Unauthorized]);
    assert_eq!(findings(&format!("8 b A start; 9 b A end; {}", rest(9))), [Blocked]);
    assert_eq!(findings("19 a A start; 21 a A end"), [RoleDisabled]);
    assert_eq!(
        findings(&format!("-4000 a A start; -3999 a A end; {}", rest(-3999))),
        [],
        "long before the window"
    );
}
