//! Counting, stand-ins, delays and rotas against brute force, on programs made so that they apply.

use super::colouring::Colouring;
use super::demand::demands;
use super::scheduler::{Scheduler, TimeChoice};
use super::solve::among_all;
use super::{Answer, Crowds, Problem, reduce, reference, stand_in};
use crate::budget::Budget;
use crate::configuration::Skeleton;
use crate::diagnostic::Diagnostic;
use crate::program::UserId;
use crate::testing::own_hours::{crowd_program, own_lines};
use crate::testing::{configure, pick, seeds, staff};
use fastrand::Rng;

/// Parallel tasks of a few seconds for two people, with little time to spare.
fn busy_program(rng: &mut Rng) -> String {
    let tasks = rng.usize(3..=4);
    let mut flow = String::new();
    for task in 0..tasks {
        if task > 0 && rng.u8(..6) > 0 {
            flow += "} branch { ";
        }
        let range = pick(rng, &["0", "2", "2", "3", "[1, 2]", "[0, 3]", "[2, 4]"]);
        let roles = pick(rng, &["R", "R", "R", "R", "S", "S, U"]);
        flow += &format!("task T{task} {range} by {roles} ");
    }
    let limit = rng.i64(4..10);
    let (require, window) = match rng.u8(..4) {
        0 => (String::new(), limit),
        1 => (format!("require start(P) to end(T1) in [0, {limit}]"), 12),
        _ => (format!("require start(P) to end(P) in [0, {limit}]"), 20),
    };
    let mut reb = String::new();
    if rng.u8(..3) == 0 {
        let (role, from) = (pick(rng, &["R", "S"]), rng.i64(0..6));
        let to = from + rng.i64(4..8);
        reb = format!("reb {{ enable {role} during daily 00:00:{from:02}-00:00:{to:02} }}");
    }
    let policy = match rng.u8(..6) {
        0 => {
            "apply rest(T0, T1, 1) apply rest(T1, T0, 2) apply rest(T0, T2, 1) apply rest(T2, T1, 1)"
        }
        1 => {
            "policy Q { for all u, T, T' if hasStarted(u, T) and concurrent(T, T') then cannotStart(u, T') strictly before end(T) }"
        }
        2 => {
            "policy Q { for all u, T, T' if hasStarted(u, T) and concurrent(T, T') then cannotStart(u, T') before 1 after end(T) }"
        }
        _ => "apply one_task_at_a_time()",
    };
    format!(
        "import std.duties unit seconds window [2026-01-05, 2026-01-05 00:00:{window:02}]
         roles {{ R: {} S: a U: b }} {reb}
         workflow W {{ parallel P {{ branch {{ {flow} }} }} {require} }} {policy}",
        pick(rng, &["a", "a, b"])
    )
}

/// Three tasks in a row, for people on two shifts.
fn shift_program(rng: &mut Rng) -> String {
    let mut flow = String::new();
    for task in 0..3 {
        let wait = pick(rng, &["[0, 1]", "[0, 2]", "[0, 20]"]);
        let range = pick(rng, &["2", "[1, 2]", "[1, 3]"]);
        let roles = pick(rng, &["Early, Late", "Early, Late", "A, B", "A, Late", "B"]);
        flow += &format!("wait {wait} task T{task} {range} by {roles} ");
    }
    let mut reb = String::new();
    for (roles, first) in [(["Early", "A"], 0), (["Late", "B"], 4)] {
        let from = first + rng.i64(0..3);
        let to = from + rng.i64(3..8);
        for role in roles {
            reb += &format!("enable {role} during daily 00:00:{from:02}-00:00:{to:02}\n");
        }
    }
    let mut policies = String::new();
    for pair in ["T0, T1", "T1, T2", "T0, T2"] {
        match rng.u8(..8) {
            0..3 => policies += &format!("apply separate({pair})\n"),
            3..6 => policies += &format!("apply rest({pair}, {})\n", rng.i64(1..4)),
            6 => policies += &format!("apply bind({pair})\n"),
            _ => {}
        }
    }
    format!(
        "import std.duties unit seconds window [2026-01-05, 2026-01-05 00:00:15]
         roles {{ Early: a, c Late: b, d A: a B: b }} reb {{ {reb} }} workflow W {{ {flow} }} {policies}"
    )
}

/// The later seeds give some of the users hours of their own.
fn with_absences(text: String, (seed, first): (u64, u64), users: &[&str], rng: &mut Rng) -> String {
    if seed < first { text } else { text + " " + &own_lines(rng, users, 1 + seed as usize % 3, 8) }
}

/// The answer, once brute force has agreed with it.
fn checked_answer(problem: &Problem, text: &str) -> Answer {
    let answer = problem.plan(&Budget::unlimited()).unwrap();
    assert_eq!(answer.is_plan(), reference::has_plan(problem, reference::by_edge_rules), "{text}");
    answer
}

#[test]
fn counting_refuses_only_what_brute_force_refuses() {
    let (mut plans, mut too_much_work, mut too_many_tasks) = (0, 0, 0);
    for (seed, mut rng) in seeds(52) {
        let text = with_absences(busy_program(&mut rng), (seed, 180), &["a", "b"], &mut rng);
        let analysis = configure(&text);
        let Some(problem) = analysis.problem(&analysis.program.people) else { continue };
        match checked_answer(&problem, &text) {
            Answer::Plan(_) => plans += 1,
            Answer::NoPlan(no_plan) => match no_plan.overload {
                Some(overload) if overload.work > overload.time => too_much_work += 1,
                Some(_) => too_many_tasks += 1,
                None => {}
            },
        }
    }
    assert!(
        plans > 6 && too_much_work > 1 && too_many_tasks > 1,
        "{plans} {too_much_work} {too_many_tasks}"
    );
}

fn has_stand_ins(problem: &Problem) -> bool {
    let (setting, budget) = (problem.setting, Budget::unlimited());
    let skeleton = Skeleton::new(setting.workflow, setting.horizon());
    let scheduler = Scheduler::new(*problem, &skeleton, &budget).unwrap();
    let exact = Colouring::exact(&scheduler, &demands(problem, &budget).unwrap()).unwrap();
    let (mut groups, mut restrictions) = reduce::merge_tasks(exact, &budget).unwrap();
    let before = restrictions.len();
    let deferred = stand_in::defer(problem, &mut groups, &mut restrictions, &budget).unwrap();
    restrictions.len() < before && deferred.iter().any(|own| own.kinds.len() > 1)
}

#[test]
fn stand_ins_change_no_verdict() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(60) {
        let text =
            with_absences(shift_program(&mut rng), (seed, 150), &["a", "b", "c", "d"], &mut rng);
        let analysis = configure(&text);
        let Some(problem) = analysis.problem(&analysis.program.people) else { continue };
        let is_plan = checked_answer(&problem, &text).is_plan();
        verdicts[usize::from(is_plan)] += usize::from(has_stand_ins(&problem));
    }
    assert!(verdicts[0] > 0 && verdicts[1] > 2, "{verdicts:?}");
}

#[test]
fn the_engine_refuses_each_conflict_of_delays() {
    let mut conflicts = 0;
    for (seed, mut rng) in seeds(60) {
        let text = if seed % 2 == 0 { shift_program(&mut rng) } else { busy_program(&mut rng) };
        let text = with_absences(text, (seed, 200), &["a", "b"], &mut rng);
        let analysis = configure(&text);
        let Some(problem) = analysis.problem(&analysis.program.people) else { continue };
        let (setting, budget) = (problem.setting, Budget::unlimited());
        let skeleton = Skeleton::new(setting.workflow, setting.horizon());
        let mut scheduler = Scheduler::new(problem, &skeleton, &budget).unwrap();
        let exact = Colouring::exact(&scheduler, &demands(&problem, &budget).unwrap()).unwrap();
        for _ in 0..8 {
            let gaps = exact.restrictions.iter().flat_map(|restriction| &restriction.gaps);
            let mut choices: Vec<_> =
                gaps.filter(|_| rng.u8(..5) == 0).map(|&gap| TimeChoice::Gap(gap)).collect();
            for (id, task) in setting.workflow.numbered() {
                let members: Vec<usize> = setting.people.team(task.team).members.ones().collect();
                choices.push(scheduler.hours(id, UserId::new(members[rng.usize(..members.len())])));
            }
            if let Some(conflict) = scheduler.conflict_of_delays(&choices).unwrap() {
                assert!(scheduler.schedule(&conflict).unwrap().is_none(), "{conflict:?}\n{text}");
                conflicts += 1;
            }
        }
    }
    assert!(conflicts > 200, "{conflicts}");
}

#[test]
fn samples_and_pooled_hours_give_the_verdict_of_trying_everybody() {
    let (mut verdicts, budget) = ([0, 0], Budget::unlimited());
    for (_, mut rng) in seeds(150) {
        let text = crowd_program(&mut rng, "");
        let analysis = configure(&text);
        let Some(problem) = analysis.problem(&analysis.program.people) else { continue };
        let skeleton = Skeleton::new(problem.setting.workflow, problem.setting.horizon());
        let expected =
            among_all(problem, &skeleton, demands(&problem, &budget).unwrap(), &budget).unwrap();
        assert_eq!(problem.plan(&budget).unwrap().is_plan(), expected.is_plan(), "{text}");
        verdicts[usize::from(expected.is_plan())] +=
            usize::from(Crowds::find(problem, |_| true, &budget).unwrap().is_some());
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

fn parallel_tasks(tasks: usize, limit: &str) -> String {
    let flow: String = (0..tasks).map(|task| format!("task T{task} [30min, 1h] by R\n")).collect();
    format!(
        "import std.duties roles {{ R: a, b, c }}
         workflow W {{ parallel P {{ {flow} }} require start(P) to end(P) in [0, {limit}] }}
         apply one_task_at_a_time()"
    )
}

fn warning(text: &str) -> Diagnostic {
    staff(text, 1_000_000).staffing.diagnostic().unwrap().clone()
}

#[test]
fn many_parallel_tasks_for_few_people_are_decided_at_once() {
    for (tasks, limit, expected) in
        [(13, "4h59min", false), (30, "10h8s", false), (30, "10h9s", true)]
    {
        let analysis = configure(&parallel_tasks(tasks, limit));
        let problem = analysis.problem(&analysis.program.people).unwrap();
        let answer = problem.plan(&Budget::unlimited().with_steps(500_000));
        assert_eq!(answer.unwrap().is_plan(), expected, "{tasks} {limit}");
    }
}

#[test]
fn a_shortage_of_time_is_told_in_figures() {
    let start = "13 tasks may take 13h in all, and nobody may do two at once; the 3 people who can do them have";
    for (limit, end) in [
        ("4h", "12h in all"),
        (
            "4h30min",
            "13h30min in all, which holds at most 12 of the tasks with 1s between one and the next",
        ),
    ] {
        let warning = warning(&parallel_tasks(13, limit));
        assert_eq!(warning.notes[0], format!("{start} {end}"));
        assert_eq!(warning.labels.len(), 3);
    }
}

#[test]
fn a_long_cause_is_summed_up() {
    let mut text = "import std.duties roles { R: a, b, c, d, e } workflow W {\n".to_owned();
    text.extend((0..6).map(|task| format!("task T{task} 1 by R\n")));
    text += "}\n";
    for second in 0..6 {
        text.extend((0..second).map(|first| format!("apply separate(T{first}, T{second})\n")));
    }
    let warning = warning(&text);
    assert_eq!(
        warning.notes[0],
        "the whole cause is `separate` 15 times; 1 role with 5 people in all (`a`, `b`, `c`, `d` and `e`)"
    );
    assert_eq!(warning.labels.len(), 2);
}
