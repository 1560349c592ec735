//! The search against brute force over users, intervals and orders.

use super::*;
use crate::analysis::Analysis;
use crate::configuration::{Reason, Slot};
use crate::policy::Users;
use crate::program::{People, PointId};
use crate::stnu::{Edge, reference};
use crate::syntax::ast::Op;
use crate::testing::{Generator, combinations, configure, seeds, staff};

/// Edges that satisfy a rule, and a pair of points that must then happen in that order.
type Remedy = (Vec<Edge>, Option<(PointId, PointId)>);

fn options(rule: &Rule, target: PointId) -> Vec<Remedy> {
    let (point, seconds) = (rule.constraint.point, rule.constraint.seconds);
    let at_least = |gap: i64| Edge { from: target, to: point, weight: -gap };
    let at_most = |gap: i64| Edge { from: point, to: target, weight: gap };
    let mut options = match rule.constraint.op {
        Op::LessOrEqual => vec![(vec![at_least(seconds + 1)], Some((point, target)))],
        Op::Less => vec![(vec![at_least(seconds)], Some((point, target)))],
        Op::NotEqual => vec![(vec![at_least(seconds), at_most(seconds)], Some((point, target)))],
        Op::Greater => vec![(vec![at_most(seconds)], None)],
        Op::GreaterOrEqual => vec![(vec![at_most(seconds - 1)], None)],
        Op::Equal => vec![(vec![at_least(seconds + 1)], None), (vec![at_most(seconds - 1)], None)],
    };
    options.push((vec![Edge { from: rule.trigger, to: target, weight: -1 }], None));
    options
}

fn brute_force(analysis: &Analysis, people: &People) -> bool {
    let (workflow, timing) =
        (analysis.program.workflow.as_ref().unwrap(), analysis.timing.fixed().unwrap());
    let seats = |team: crate::ids::TeamId| -> Vec<(usize, Slot)> {
        if people.team(team).roles.is_empty() {
            return vec![(usize::MAX, timing.shifts.anytime())];
        }
        let shifts = people.team(team).roles.iter().flat_map(|&role| {
            timing.shifts.by_role[role.index()].iter().map(move |&shift| (role, shift))
        });
        shifts
            .flat_map(|(role, shift)| {
                people
                    .role(role)
                    .members
                    .ones()
                    .map(move |user| (user, Slot { role: Some(role), shift }))
            })
            .collect()
    };
    combinations(&workflow.tasks.iter().map(|task| seats(task.team)).collect::<Vec<_>>())
        .into_iter()
        .any(|seats| {
            let (users, slots): (Vec<usize>, Vec<Slot>) = seats.into_iter().unzip();
            let user = |point: PointId| users[workflow.task_at(point).unwrap().index()];
            let pairs = analysis
                .rules
                .all
                .iter()
                .flat_map(|rule| rule.targets.iter().map(move |&target| (rule, target)));
            let applying: Vec<Vec<Remedy>> = pairs
                .filter(|&(rule, target)| {
                    (user(rule.trigger) == user(target)) == (rule.users == Users::Same)
                })
                .map(|(rule, target)| options(rule, target))
                .collect();
            let works = |chosen: &[Remedy]| {
                let mut skeleton = timing.skeleton.clone();
                chosen
                    .iter()
                    .flat_map(|(edges, _)| edges)
                    .for_each(|&edge| skeleton.add(edge, Reason::Plan));
                let order: Vec<TimeGap> = chosen
                    .iter()
                    .filter_map(|&(_, order)| order)
                    .map(|(anchor, target)| TimeGap {
                        anchor,
                        target,
                        low: None,
                        high: None,
                        ordered: true,
                    })
                    .collect();
                event_order(workflow, &order).is_some()
                    && reference::controllable(&skeleton.connect(workflow, &slots).0)
            };
            extends(&mut Vec::new(), &applying, &works)
        })
}

fn extends(
    chosen: &mut Vec<Remedy>,
    rest: &[Vec<Remedy>],
    works: &dyn Fn(&[Remedy]) -> bool,
) -> bool {
    works(chosen)
        && rest.split_first().is_none_or(|(options, rest)| {
            options.iter().any(|option| {
                chosen.push(option.clone());
                let found = extends(chosen, rest, works);
                chosen.pop();
                found
            })
        })
}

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
        (configure(&text), text)
    });
    programs
        .filter(|(analysis, _)| analysis.problem(&analysis.program.people).is_some())
        .map(|(analysis, text)| (text, analysis))
}

fn has_plan(analysis: &Analysis, people: &People) -> bool {
    analysis.problem(people).unwrap().plan(&Budget::unlimited()).unwrap().is_ok()
}

#[test]
fn a_plan_is_found_exactly_when_brute_force_finds_one() {
    let (mut verdicts, mut timed) = ([0, 0], 0);
    for (text, analysis) in programs(900, 3, 6) {
        let plan = analysis
            .problem(&analysis.program.people)
            .unwrap()
            .plan(&Budget::unlimited())
            .expect(&text)
            .ok();
        assert_eq!(plan.is_some(), brute_force(&analysis, &analysis.program.people), "{text}");
        verdicts[usize::from(plan.is_some())] += 1;
        timed += usize::from(plan.is_some_and(|plan| !plan.gaps.is_empty()));
    }
    assert!(verdicts.iter().all(|&count| count > 60) && timed > 30, "{verdicts:?} {timed}");
}

#[test]
fn separation_and_binding_agree_with_trying_every_assignment() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(400) {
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
    assert!(verdicts.iter().all(|&count| count > 80), "{verdicts:?}");
}

#[test]
fn a_breaking_set_is_a_smallest_one() {
    let mut sizes = [0; 4];
    for (text, analysis) in programs(500, 4, 2) {
        let (people, budget) = (&analysis.program.people, Budget::unlimited());
        let problem = analysis.problem(people).unwrap();
        let Ok(plan) = problem.plan(&budget).unwrap() else { continue };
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
    assert!(sizes[1] > 20 && sizes[2] > 20, "{sizes:?}");
}

#[test]
fn the_policies_blamed_are_enough_and_the_fixes_work() {
    let mut explained = 0;
    for (text, _) in programs(500, 4, 5) {
        let analysis = staff(&text, u64::MAX);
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
            let mended = configure(&fix.apply(0, &text));
            assert!(has_plan(&mended, &mended.program.people), "{}\n{text}", fix.message);
        }
        explained += 1;
    }
    assert!(explained > 30, "{explained}");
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
        assert_eq!(plan.unwrap().is_ok(), expected);
    }
}

#[test]
fn a_spent_budget_is_undecided_and_never_a_verdict() {
    for (text, analysis) in programs(60, 4, 4) {
        let problem = analysis.problem(&analysis.program.people).unwrap();
        let expected = has_plan(&analysis, &analysis.program.people);
        for steps in [0, 100, 300, 1000, 3000] {
            let outcome =
                problem.plan(&Budget::unlimited().with_steps(steps)).map(|plan| plan.is_ok());
            assert!(
                outcome == Err(Undecided::Spent) || (outcome == Ok(expected) && steps > 0),
                "{text}"
            );
        }
    }
}
