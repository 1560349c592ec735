//! The quick proof that a case has no finding, against the judge.

use super::completions::sequence;
use super::harness::engine;
use crate::execution::event::Actor;
use crate::execution::faultless::Proof;
use crate::execution::{Act, Case, Engine, TaskEvent};
use crate::policy::tests::programs::random_program;
use crate::program::PointKind;
use crate::testing::{compile, seeds};
use fastrand::Rng;

/// A run that keeps the flow and most of its limits, by people who mostly may do their tasks.
fn nearly_right(engine: &Engine, rng: &mut Rng) -> Vec<TaskEvent<'static>> {
    let (workflow, people) = (engine.workflow, &engine.program.people);
    let (mut times, mut events) = (vec![0; workflow.points.len()], Vec::new());
    let (mut actor, grain) = (Actor::Nobody, engine.program.units[0]);
    for (point, at) in workflow.points.iter().zip(0u32..).skip(1) {
        let before = workflow.bounds.iter().filter(|bound| bound.to == at && bound.from < at);
        let mut time =
            before.map(|it| times[it.from as usize] + it.low().unwrap_or(0)).max().unwrap_or(0);
        time += grain * i64::from(rng.u8(..6) == 0) * rng.i64(-1..4);
        if let PointKind::Task(task, side) = point.kind {
            let (act, about) = (Act::at(side), workflow.task(task));
            if act == Act::End {
                time += times[at as usize - 1] + rng.i64(about.low()..=about.high());
            }
            if act == Act::Start || rng.u8(..30) == 0 {
                let members: Vec<usize> = people.team(about.team).members.ones().collect();
                let user = rng.choice(members).map(crate::ids::UserId::new);
                actor = user.map_or(Actor::Nobody, Actor::User);
            }
            events.push(TaskEvent { seconds: time, actor, user: "", task, act });
        }
        times[at as usize] = time;
    }
    if rng.u8(..8) == 0 {
        rng.shuffle(&mut events);
    }
    events.sort_by_key(|event| event.seconds);
    events
}

#[test]
fn a_case_that_is_proved_faultless_has_no_finding() {
    let (mut proved, mut missed, mut wrong, mut proof) = (0, 0, 0, Proof::default());
    for (seed, mut rng) in seeds(80) {
        let text = if seed % 4 == 0 { sequence(&mut rng) } else { random_program(&mut rng) };
        let analysis = compile(&text);
        if analysis.has_errors() {
            continue;
        }
        let engine = engine(&analysis);
        for _ in 0..if engine.workflow.is_straight { 20 } else { 0 } {
            let events = nearly_right(&engine, &mut rng);
            let adopted = (analysis.program.clock.origin.is_none() && rng.bool()).then_some(0);
            let mut case = Case::new(&engine, adopted);
            let is_right = events.iter().all(|event| case.submit(&engine, event).0.is_empty());
            let holds = proof.holds(&engine, events.iter().copied().map(Some), adopted);
            assert!(is_right || !holds, "seed {seed}:\n{text}{events:?}");
            proved += usize::from(holds);
            missed += usize::from(is_right && !holds);
            wrong += usize::from(!is_right);
        }
    }
    assert!(proved > 60 && wrong > 60 && missed < proved / 4, "{proved} {missed} {wrong}");
}
