//! The search against trying every combination, and repairs against compiling what they write.

use super::*;
use crate::analysis::{self, Analysis, Staffing};
use crate::budget::Budget;
use crate::diagnostic::Code;
use crate::ids::{LinkId, RoleId, UserId};
use crate::stnu::{Constraint, reference};
use crate::testing::own_hours::{HORIZON, Office, USERS, plain_shifts, with_own_hours};
use crate::testing::{
    Generator, combinations, compile_with_staff, compiled, configure, no_files, plain_network,
    seeds,
};

#[test]
fn the_earliest_configuration_is_the_least_of_all_that_are_controllable() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(100) {
        let text = with_own_hours(Generator::new(&mut rng, 3, 1).base(), seed);
        let analysis = configure(&text);
        let (workflow, timing) =
            (analysis.program.workflow.as_ref().unwrap(), analysis.timing.fixed().unwrap());
        let horizon = Setting::new(&analysis.program, workflow).horizon();
        let close =
            |slots: &Vec<Slot>| reference::close(&plain_network(workflow, horizon, slots).0);
        let shifts = |team: crate::ids::TeamId| -> Vec<Slot> {
            let roles = &analysis.program.people.team(team).roles;
            if roles.is_empty() {
                return vec![timing.shifts.anytime()];
            }
            let mut slots = Vec::new();
            for &role in roles {
                for user in analysis.program.people.role(role).members.ones() {
                    let own = plain_shifts(&timing.shifts, role, UserId::new(user));
                    slots.extend(own.into_iter().map(|shift| Slot { role: Some(role), shift }));
                }
            }
            slots.sort_by_key(Slot::period);
            slots.dedup_by_key(|slot| slot.period());
            slots
        };
        let all: Vec<Vec<Slot>> = workflow.tasks.iter().map(|task| shifts(task.team)).collect();
        let controllable: Vec<Vec<Slot>> =
            combinations(&all).into_iter().filter(|slots| close(slots).is_some()).collect();
        assert_eq!(
            analysis.timing.controllable(),
            Some(!controllable.is_empty()),
            "seed {seed}:\n{text}"
        );
        verdicts[usize::from(controllable.is_empty())] += 1;

        let Some((schedule, windows)) = timing.schedule() else { continue };
        assert_eq!(windows, close(&schedule.slots).unwrap().windows(), "seed {seed}:\n{text}");
        for (task, chosen) in schedule.slots.iter().enumerate() {
            let inside = |slot: &Slot, other: &Slot| {
                other.from() <= slot.from()
                    && slot.shift.to <= other.shift.to
                    && (other.from(), other.to()) != (slot.from(), slot.to())
            };
            let maximal = controllable
                .iter()
                .map(|slots| slots[task])
                .filter(|slot| !all[task].iter().any(|other| inside(slot, other)));
            assert_eq!(
                maximal.map(|slot| (slot.from(), slot.to())).min(),
                Some((chosen.from(), chosen.to())),
                "seed {seed}:\n{text}"
            );
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

#[test]
fn the_constraints_shown_are_a_minimal_conflict() {
    for (seed, mut rng) in seeds(120) {
        let text = with_own_hours(Generator::new(&mut rng, 6, 1).base(), seed);
        let analysis = configure(&text);
        let (workflow, timing) =
            (analysis.program.workflow.as_ref().unwrap(), analysis.timing.fixed().unwrap());
        let Some(Explanation { reasons: shown, slots: Some(slots), .. }) = timing.explanation()
        else {
            continue;
        };
        let horizon = Setting::new(&analysis.program, workflow).horizon();
        let (network, reasons) = plain_network(workflow, horizon, slots);
        let constraint = |reason: &Reason| match *reason {
            Reason::Duration(task) => Constraint::Link(LinkId::new(task.index())),
            _ => Constraint::Edge(reasons.iter().position(|other| other == reason).unwrap()),
        };
        let conflict: Vec<Constraint> = shown.iter().map(constraint).collect();
        assert!(!reference::controllable(&network.restricted(&conflict)), "seed {seed}:\n{text}");
        for dropped in &conflict {
            let rest: Vec<Constraint> =
                conflict.iter().copied().filter(|other| other != dropped).collect();
            assert!(reference::controllable(&network.restricted(&rest)), "seed {seed}:\n{text}");
        }
    }
}

fn repaired(text: &str) -> Analysis {
    let (compiled, budget) = (compiled(text), Budget::unlimited());
    let timing = analysis::control(&compiled, &budget);
    let timing = analysis::repair(&compiled, timing, &no_files(), &budget);
    Analysis::new(compiled, timing, Staffing::Skipped)
}

fn conflict(analysis: &crate::analysis::Analysis) -> Option<&crate::diagnostic::Diagnostic> {
    analysis.diagnostics.iter().find(|error| error.code == Code::NotControllable)
}

#[test]
fn nearly_every_uncontrollable_program_gets_a_fix_and_every_fix_works() {
    let (mut broken, mut mended) = (0, 0);
    for (seed, mut rng) in seeds(200) {
        let text = Generator::new(&mut rng, 5, 60).base();
        let analysis = repaired(&text);
        let Some(error) = conflict(&analysis) else {
            continue;
        };
        (broken, mended) = (broken + 1, mended + usize::from(!error.fixes.is_empty()));
        assert!(error.fixes.len() <= 3);
        for fix in &error.fixes {
            let again = configure(&fix.apply(0, &text));
            assert!(
                !again.has_errors() && reference::controllable(&again.network().unwrap().network),
                "seed {seed}: {}\n{text}",
                fix.message
            );
        }
    }
    println!("{mended} of {broken} uncontrollable programs got a fix");
    assert!(broken > 30 && 100 * mended >= 97 * broken, "{mended} of {broken}");
}

#[test]
fn where_absences_are_the_cause_they_are_named_and_no_fix_touches_a_roles_hours() {
    let (mut blamed, mut named, mut shortened) = (0, 0, 0);
    for (seed, mut rng) in seeds(140) {
        let base = Generator::new(&mut rng, 3, 1).base();
        if configure(&base).timing.controllable() != Some(true) {
            continue;
        }
        let text = with_own_hours(base.clone(), 2 * seed + 1);
        let analysis = repaired(&text);
        let Some(error) = conflict(&analysis) else { continue };
        blamed += 1;
        named +=
            usize::from(error.labels.iter().any(|label| label.span.start as usize > base.len()));
        let hours =
            base.find("calendar").or(base.find("reb {")).unwrap()..base.find("workflow").unwrap();
        for fix in &error.fixes {
            assert!(
                fix.edits.iter().all(|edit| !hours.contains(&(edit.span.start as usize))),
                "{fix:?}\n{text}"
            );
            assert_eq!(configure(&fix.apply(0, &text)).timing.controllable(), Some(true), "{text}");
            shortened += usize::from(fix.edits[0].span.start as usize > base.len());
        }
    }
    assert!(
        blamed > 5 && 10 * named >= 9 * blamed && shortened > 1,
        "{blamed} {named} {shortened}"
    );
}

#[test]
fn a_members_shifts_are_the_seconds_in_which_all_lines_and_dates_let_them_work() {
    let mut cut = 0;
    for (_, mut rng) in seeds(300) {
        let office = Office::random(&mut rng);
        let (text, list) = (office.program(""), office.staff_list());
        let analysis = compile_with_staff(&text, &list);
        assert!(!analysis.has_errors(), "{:?}\n{text}", analysis.diagnostics);
        let (program, people) = (&analysis.program, &analysis.program.people);
        let shifts = Setting::new(program, program.workflow.as_ref().unwrap()).shifts().unwrap();
        for (user, role) in (0..9).map(|pair| (pair / 3, pair % 3)) {
            let mut expected: Vec<(i64, i64)> = Vec::new();
            for second in (0..HORIZON).filter(|&second| office.works(user, role, second)) {
                match expected.last_mut() {
                    Some((_, end)) if *end == second => *end += 1,
                    _ => expected.push((second, second + 1)),
                }
            }
            let id = people.users.iter().position(|name| name == USERS[user]).unwrap();
            let ways = shifts.ways_of(people, &[RoleId::new(role)], UserId::new(id));
            let found =
                shifts.candidates(&ways).into_iter().map(|slot| (slot.from(), slot.shift.to));
            assert_eq!(found.collect::<Vec<_>>(), expected, "{user} in {role}\n{text}\n{list}");
            cut += usize::from(expected.len() > 1);
        }
    }
    assert!(cut > 200, "{cut}");
}

#[test]
fn a_task_is_shortened_by_the_least_that_any_task_could_be() {
    let mut compared = 0;
    for (seed, mut rng) in seeds(60) {
        let text = Generator::new(&mut rng, 4, 1).base();
        let analysis = repaired(&text);
        let Some(error) = conflict(&analysis) else {
            continue;
        };
        let tasks = &analysis.program.workflow.as_ref().unwrap().tasks;
        let shortened = |task: &crate::program::Task, by: i64| {
            let mut text = text.clone();
            text.replace_range(
                task.range.span.range(),
                &format!("[{}, {}]", task.low().min(task.high() - by), task.high() - by),
            );
            configure(&text).timing.controllable() == Some(true)
        };
        let least =
            (1..7).find(|&by| tasks.iter().any(|task| by < task.high() && shortened(task, by)));
        let offered = error
            .fixes
            .iter()
            .find(|fix| fix.edits.len() == 1 && fix.message.contains("take at most"))
            .map(|fix| {
                let again = configure(&fix.apply(0, &text));
                tasks
                    .iter()
                    .zip(&again.program.workflow.unwrap().tasks)
                    .map(|(old, new)| old.high() - new.high())
                    .sum()
            });
        assert_eq!(offered, least, "seed {seed}:\n{text}");
        compared += usize::from(least.is_some());
    }
    assert!(compared > 3, "{compared}");
}

#[test]
fn each_kind_of_calendar_can_be_extended() {
    let fixes = |reb: &str| {
        let text = format!(
            "import std.calendars window [2026-03-02, 2026-03-02] roles {{ R: a }} reb {{ {reb} }} workflow W {{ task T 5 by R }}"
        );
        let analysis = repaired(&text);
        let mut fixes = analysis.diagnostics[0].fixes.iter();
        let fix = fixes.find(|fix| !fix.message.contains("pause")).unwrap();
        fix.edits.iter().map(|edit| edit.text.trim().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(fixes("enable R during daily 09:00-13:30"), ["14:00"]);
    assert_eq!(fixes("enable R during all.Days + {10}.Hours |> {4}.Hours"), ["5.Hours"]);
    assert_eq!(fixes("enable R during all.Days + {10}.Hours"), ["|> 5.Hours"]);
    assert_eq!(
        fixes("enable R during daily 09:00-17:00 disable R during daily 12:00-17:00"),
        ["14:00"]
    );
    assert_eq!(fixes("enable R during WorkingHours"), ["enable R during 2026-03-02 13:00-14:00"]);
    assert_eq!(fixes("enable R during daily 20:00-24:00"), ["19:00"]);
    assert_eq!(fixes("enable R during daily 20:00-04:00 from 2026-03-02"), ["2026-03-03 01:00"]);
}

#[test]
fn one_fix_holds_several_edits_where_no_single_one_is_enough() {
    let analysis = repaired(
        "workflow W { task A 5 by system task B 5 by system require start(A) to end(A) in [0, 3] require start(B) to end(B) in [0, 4] }",
    );
    let [fix] = &analysis.diagnostics[0].fixes[..] else { panic!("{:?}", analysis.diagnostics) };
    assert_eq!(
        fix.edits.iter().map(|edit| edit.text.as_str()).collect::<Vec<_>>(),
        ["[0, 5]", "[0, 5]"]
    );
}
