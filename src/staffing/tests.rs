//! The search against brute force over users, intervals and orders.

use super::*;
use crate::analysis::{self, Analysis, Compiled};
use crate::budget::{Budget, Undecided};
use crate::program::{People, PointId, UserId};
use crate::testing::own_hours::with_own_hours;
use crate::testing::{
    Generator, combinations, compiled, configure, no_files, pick, plain_network, seeds, staff,
};
use fastrand::Rng;

/// Random programs that are safe and controllable.
fn programs(
    count: u64,
    most_tasks: usize,
    most_policies: usize,
) -> impl Iterator<Item = (String, Analysis)> {
    let programs = seeds(count).map(move |(seed, mut rng)| {
        let mut generator = Generator::new(&mut rng, most_tasks, 1);
        let text =
            format!("// seed {seed}\n{}{}", generator.base(), generator.policies(most_policies));
        let text = with_own_hours(text, seed);
        (configure(&text), text)
    });
    programs
        .filter(|(analysis, _)| analysis.problem(&analysis.program.people).is_some())
        .map(|(analysis, text)| (text, analysis))
}

fn plan(analysis: &Analysis, people: &People) -> Option<Plan> {
    match analysis.problem(people).unwrap().plan(&Budget::unlimited()).unwrap() {
        Answer::Plan(plan) => Some(*plan),
        Answer::NoPlan(_) => None,
    }
}

fn has_plan(analysis: &Analysis, people: &People) -> bool {
    plan(analysis, people).is_some()
}

#[test]
fn a_plan_is_found_exactly_when_brute_force_finds_one() {
    let (mut verdicts, mut timed) = ([0, 0], 0);
    for (text, analysis) in programs(220, 3, 6) {
        let people = &analysis.program.people;
        let expected =
            reference::has_plan(&analysis.problem(people).unwrap(), reference::by_edge_rules);
        let plan = plan(&analysis, people);
        assert_eq!(plan.is_some(), expected, "{text}");
        verdicts[usize::from(expected)] += 1;
        timed += usize::from(plan.is_some_and(|plan| !plan.gaps.is_empty()));
    }
    assert!(verdicts.iter().all(|&count| count > 12) && timed > 6, "{verdicts:?} {timed}");
}

/// A program of a few seconds, whose limits and policies crowd its events into the same ones.
fn crowded_program(rng: &mut Rng) -> String {
    let tasks = rng.usize(2..=3);
    let point = |rng: &mut Rng| match rng.u8(..10) {
        0 => pick(rng, &["split(P)", "join(P)", "end(P)"]).to_owned(),
        _ => format!("{}(T{})", pick(rng, &["start", "end"]), rng.usize(..tasks)),
    };
    let mut flow = String::new();
    for task in 0..tasks {
        if task > 0 && (task == 1 || rng.bool()) {
            flow += "} branch { ";
        }
        flow += pick(rng, &["", "", "", "", "wait 0 ", "wait [0, 1] "]);
        let range = pick(rng, &["0", "0", "1", "2", "[0, 1]", "[0, 1]", "[1, 2]"]);
        flow += &format!("task T{task} {range} by R ");
    }
    let mut text = format!(
        "unit seconds window [2026-01-05, 2026-01-05 00:00:0{}] roles {{ R: a }}
         workflow W {{ wait 0 task First 0 by R wait 0 parallel P {{ branch {{ {flow} }} }}\n",
        rng.i64(2..5)
    );
    for _ in 0..rng.usize(..3) {
        let range = pick(rng, &["0", "0", "[0, 1]", "[0, inf]", "1"]);
        text += &format!("require {} to {} in {range}\n", point(rng), point(rng));
    }
    text += "}\n";
    for index in 0..rng.usize(1..3) {
        let (verb, task) = (pick(rng, &["cannotStart", "cannotEnd"]), rng.usize(..tasks));
        let clause = match rng.u8(..8) {
            0 => pick(rng, &["before", "after", "from", "at", "strictly before 1 after"]),
            1 => "except at",
            _ => "strictly before",
        };
        let trigger = pick(rng, &["First", "First", "First", "T0", "T1"]);
        text += &format!(
            "policy Q{index} {{ if hasStarted(u, {trigger}) then {verb}(u, T{task}) {clause} {} }}\n",
            point(rng)
        );
    }
    text
}

/// Whether we can keep the plan's users, slots and gaps with nobody ever blocked.
fn can_be_played(problem: &Problem, plan: &Plan) -> bool {
    let workflow = problem.setting.workflow;
    let (mut network, _) = plain_network(workflow, problem.setting.horizon(), &plan.schedule.slots);
    network.edges.extend(plan.gaps.iter().flat_map(|gap| gap.edges()));
    let applying = reference::applying(problem, &plan.users);
    let is_blocked = |point: PointId, now: i64, times: &[Option<i64>]| {
        applying.iter().any(|&(rule, target)| {
            target == point
                && times[rule.trigger as usize].is_some()
                && rule.constraint.blocks(now, times[rule.constraint.point as usize])
        })
    };
    reference::play(&network, &reference::flow(workflow), &is_blocked)
}

#[test]
fn a_plan_is_found_exactly_when_one_wins_the_game_second_by_second() {
    let (mut verdicts, mut lost_within_a_second) = ([0, 0], 0);
    for (seed, mut rng) in seeds(140) {
        let text = crowded_program(&mut rng);
        let analysis = configure(&text);
        let people = &analysis.program.people;
        let Some(problem) = analysis.problem(people) else { continue };
        let expected = reference::has_plan(&problem, reference::by_playing);
        let plan = plan(&analysis, people);
        assert_eq!(plan.is_some(), expected, "seed {seed}:\n{text}");
        verdicts[usize::from(expected)] += 1;
        if let Some(plan) = plan {
            assert!(can_be_played(&problem, &plan), "seed {seed}:\n{text}");
        } else if reference::has_plan(&problem, |network, _| {
            crate::stnu::reference::controllable(network)
        }) {
            lost_within_a_second += 1;
        }
    }
    assert!(
        verdicts.iter().all(|&count| count > 16) && lost_within_a_second > 6,
        "{verdicts:?} {lost_within_a_second}"
    );
}

/// `A` may not end until `B` has started.
fn end_after_start(durations: &str, lines: &str) -> Analysis {
    let text = format!(
        "unit seconds roles {{ R: a S: b }}
         workflow W {{ parallel {{ task A {durations} by R task B 1 by S task C 0 by system }} {lines} }}
         policy P {{ if hasStarted(u, A) then cannotEnd(u, A) strictly before start(B) }}"
    );
    staff(&text, u64::MAX)
}

#[test]
fn what_must_precede_an_end_comes_before_the_task_could_end() {
    let chain = "require end(A) to start(C) in 0 require end(C) to start(B) in 0";
    for (durations, lines, expected) in [
        ("[1, 5]", "require end(A) to start(B) in [0, 0]", false),
        ("[1, 5]", chain, false),
        ("[2, 5]", "require start(A) to start(B) in 2", false),
        ("2", "require start(A) to start(B) in 2", false),
        ("[2, 5]", "require start(A) to start(B) in 1", true),
        ("[0, 5]", "require start(A) to start(B) in 0", true),
        ("[0, 5]", "require end(A) to start(B) in 0", false),
        ("0", "require end(A) to start(B) in 0", true),
    ] {
        let staffable = end_after_start(durations, lines).staffing.staffable();
        assert_eq!(staffable, Some(expected), "{durations} {lines}");
    }
}

#[test]
fn the_check_refuses_a_plan_that_leaves_an_order_to_the_world() {
    for durations in ["[0, 5]", "[1, 5]"] {
        let analysis = end_after_start(durations, "");
        let (people, budget) = (&analysis.program.people, Budget::unlimited());
        let (problem, mut plan) =
            (analysis.problem(people).unwrap(), plan(&analysis, people).unwrap());
        assert_eq!(verify::holds(&problem, &plan, &budget), Ok(true));
        plan.gaps.retain(|gap| gap.safeguard(problem.setting.workflow).is_some());
        assert_eq!(plan.gaps.len(), 1);
        assert_eq!(verify::holds(&problem, &plan, &budget), Ok(false));
    }
}

#[test]
fn separation_and_binding_agree_with_trying_every_assignment() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(80) {
        let (tasks, users) = (rng.usize(4..8), rng.usize(2..5));
        let domains: Vec<Vec<usize>> = (0..tasks)
            .map(|_| (0..users).filter(|&user| user == 0 || rng.u8(..8) > 0).collect())
            .collect();
        let pairs = (0..tasks).flat_map(|first| (0..first).map(move |second| (first, second)));
        let ties: Vec<(usize, usize, bool)> = pairs
            .filter_map(|(first, second)| {
                Some(rng.u8(..24)).filter(|&draw| draw < 13).map(|draw| (first, second, draw == 0))
            })
            .collect();
        let roles: String = domains
            .iter()
            .enumerate()
            .map(|(task, users)| {
                format!(
                    "R{task}: {}\n",
                    users.iter().map(|user| format!("u{user},")).collect::<String>()
                )
            })
            .collect();
        let flow: String = (0..tasks).map(|task| format!("task T{task} 1 by R{task}\n")).collect();
        let policies: String = ties
            .iter()
            .map(|&(first, second, same)| {
                format!("apply {}(T{first}, T{second})\n", if same { "bind" } else { "separate" })
            })
            .collect();
        let analysis = configure(&format!(
            "import std.duties roles {{ {roles} }} workflow W {{ {flow} }} {policies}"
        ));
        let expected = combinations(&domains).iter().any(|users| {
            ties.iter().all(|&(first, second, same)| (users[first] == users[second]) == same)
        });
        assert_eq!(has_plan(&analysis, &analysis.program.people), expected, "seed {seed}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 16), "{verdicts:?}");
}

#[test]
fn a_breaking_set_is_a_smallest_one() {
    let mut sizes = [0; 4];
    for (text, analysis) in programs(100, 4, 2) {
        let (people, budget) = (&analysis.program.people, Budget::unlimited());
        let problem = analysis.problem(people).unwrap();
        let Some(plan) = plan(&analysis, people) else { continue };
        let subsets = (1..1u32 << people.users.len()).map(|mask| {
            (0..people.users.len())
                .filter(|user| mask >> user & 1 == 1)
                .map(UserId::new)
                .collect::<Vec<_>>()
        });
        let smallest = subsets
            .filter(|absent| !has_plan(&analysis, &people.without(absent)))
            .map(|absent| absent.len())
            .min()
            .unwrap();
        assert_eq!(breaking_set(&problem, &plan, smallest - 1, &budget).unwrap(), None, "{text}");
        let found = breaking_set(&problem, &plan, 3, &budget).unwrap().unwrap();
        assert!(found.len() == smallest && !has_plan(&analysis, &people.without(&found)), "{text}");
        sizes[smallest] += 1;
    }
    assert!(sizes[1] > 4 && sizes[2] > 4, "{sizes:?}");
}

#[test]
fn the_policies_blamed_are_enough_and_the_fixes_work() {
    let mut explained = 0;
    for (text, _) in programs(100, 4, 5) {
        let analysis = staff(&text, 1 << 40);
        let Some(warning) =
            analysis.diagnostics.iter().find(|warning| warning.code.name() == "unstaffable")
        else {
            continue;
        };
        let blamed: Vec<usize> = warning
            .labels
            .iter()
            .map(|label| analysis.program.sources.line_number(label.span))
            .collect();
        let mut alone = String::new();
        for (index, line) in text.lines().enumerate() {
            let words: Vec<&str> = line.split(' ').collect();
            match words[..] {
                _ if blamed.contains(&(index + 1)) => alone += &format!("{line}\n"),
                // Another policy may override it, so its name stays.
                ["policy", name, ..] => alone += &format!("policy {name} {{}}\n"),
                ["apply", ..] => {}
                _ => alone += &format!("{line}\n"),
            }
        }
        let alone = configure(&alone);
        // Without `starter_ends`, the same policies may compile to rules that conflict.
        assert!(
            alone.rules.safe == Some(false) || !has_plan(&alone, &alone.program.people),
            "{text}"
        );
        for fix in &warning.fixes {
            // A fix may make the workflow adaptive, which has a strategy and no plan.
            let mended = staff(&fix.apply(0, &text), 0);
            assert_eq!(mended.staffing.staffable(), Some(true), "{}\n{text}", fix.message);
        }
        explained += 1;
    }
    assert!(explained > 6, "{explained}");
}

/// The fixes offered without `b`, if `hidden` is in the text but the search does not see its rules.
fn fixes_with_hidden_policies(hidden: &str) -> Vec<String> {
    let text = "import std.duties unit seconds roles { R: a, b }
        workflow W { task A 1 by R wait [10, inf] task B 1 by R task C 1 by R
                     require start(A) to end(C) in [0, 14] }
        apply rest(B, C, 4)";
    let compiled =
        Compiled { rules: compiled(text).rules, ..compiled(&format!("{text} {hidden}")) };
    let budget = Budget::unlimited();
    let timing = analysis::control(&compiled, &budget);
    let present = compiled.program.people.without(&[UserId::new(1)]);
    let staffing = analysis::staff(&compiled, &timing, &present, &no_files(), &budget, u64::MAX);
    staffing.diagnostic().unwrap().fixes.iter().map(|fix| fix.message.clone()).collect()
}

#[test]
fn a_fix_is_offered_only_if_the_edited_text_is_safe_and_staffable() {
    assert_eq!(fixes_with_hidden_policies(""), ["let the `wait` on line 2 allow as little as 6s"]);
    // With `b` present, the shorter wait would still do.
    assert_eq!(
        fixes_with_hidden_policies("apply rest(A, B, 9)"),
        ["let the `require` on line 3 allow up to 18s"]
    );
    let conflicting = "policy P { if hasEnded(u, A) then cannotStart(u, B) before 1 }
        policy Q { if hasEnded(u, A) then cannotStart(u, B) before 2 }";
    assert_eq!(fixes_with_hidden_policies(conflicting), [""; 0]);
}

#[test]
fn a_minimal_subset_fails_and_has_nothing_to_spare() {
    for (seed, mut rng) in seeds(300) {
        let causes: Vec<Vec<u8>> =
            (0..3).map(|_| (0..rng.usize(1..5)).map(|_| rng.u8(..20)).collect()).collect();
        let fails =
            |items: &[u8]| causes.iter().any(|cause| cause.iter().all(|item| items.contains(item)));
        let found = minimal::minimal(&(0..20).collect::<Vec<u8>>(), &mut |items| {
            Ok::<bool, ()>(fails(items))
        })
        .unwrap();
        assert!(
            fails(&found)
                && (0..found.len())
                    .all(|index| !fails(&[&found[..index], &found[index + 1..]].concat())),
            "seed {seed}"
        );
    }
}

#[test]
fn too_few_users_for_tasks_that_must_all_differ_is_seen_at_once() {
    for (users, expected) in [(39, false), (40, true)] {
        // Each task lacks a different user, so no two users are interchangeable.
        let roles: String = (0..40)
            .map(|task| {
                format!(
                    "R{task}: {}\n",
                    (0..users)
                        .filter(|&user| user != task)
                        .map(|user| format!("u{user},"))
                        .collect::<String>()
                )
            })
            .collect();
        let flow: String = (0..40).map(|task| format!("task T{task} 1 by R{task}\n")).collect();
        let analysis = configure(&format!(
            "import std.duties roles {{ {roles} }} workflow W {{ {flow} }} apply separate_all(W)"
        ));
        let plan = analysis
            .problem(&analysis.program.people)
            .unwrap()
            .plan(&Budget::unlimited().with_steps(2_000_000));
        assert_eq!(plan.unwrap().is_plan(), expected);
    }
}

#[test]
fn a_spent_budget_is_undecided_and_never_a_verdict() {
    for (text, analysis) in programs(60, 4, 4) {
        let problem = analysis.problem(&analysis.program.people).unwrap();
        let expected = has_plan(&analysis, &analysis.program.people);
        for steps in [0, 100, 300, 1000, 3000] {
            let outcome =
                problem.plan(&Budget::unlimited().with_steps(steps)).map(|answer| answer.is_plan());
            assert!(
                outcome == Err(Undecided::Spent) || (outcome == Ok(expected) && steps > 0),
                "{text}"
            );
        }
    }
}
