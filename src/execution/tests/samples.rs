//! Random programs with choices, rounds and outside events, and rows of a log for them.

use super::twin::{Ban, Row};
use crate::execution::ViolationKind;
use crate::execution::{Act, Case, Engine, TaskEvent};
use crate::testing::process::{Node, Process};
use crate::testing::runs::Run;
use crate::testing::{compiled, pick};
use fastrand::Rng;

pub struct Sample {
    pub process: Process,
    pub runs: Vec<Run>,
    pub policies: String,
    pub bans: Vec<Ban>,
}

impl Sample {
    /// One that compiles and has several runs or an `await`. A third lie in a repeat as a whole.
    pub fn random(rng: &mut Rng) -> Option<Self> {
        let size = rng.usize(2..=5);
        let mut process = Process::random(rng, size);
        if rng.u8(..3) == 0 {
            let (name, items) = ("Outer".to_owned(), std::mem::take(&mut process.items));
            process.items = vec![Node::Repeat { name, rounds: 2, at_most: rng.bool(), items }];
        }
        let runs = process.runs(30).filter(|runs| runs.iter().all(|it| it.moments.len() < 30))?;
        let mut sample = Self { process, runs, policies: String::new(), bans: Vec::new() };
        for _ in 0..rng.usize(..3) {
            sample.add_policy(rng);
        }
        let compiled = compiled(&sample.text());
        let is_sound = !compiled.has_errors() && compiled.rules.safe == Some(true);
        (is_sound && !compiled.program.workflow?.is_straight).then_some(sample)
    }

    pub fn text(&self) -> String {
        self.process.text() + &self.policies
    }

    fn add_policy(&mut self, rng: &mut Rng) -> Option<()> {
        let text = self.process.text();
        let by_people =
            text.lines().filter(|it| it.starts_with("task ") && !it.ends_with("system"));
        let tasks: Vec<&str> = by_people.filter_map(|line| line.split(' ').nth(1)).collect();
        let (first, second) = (rng.choice(&tasks)?, rng.choice(&tasks)?);
        let (has, sides) = [
            ("hasStarted", &["start"][..]),
            ("hasEnded", &["end"]),
            ("hasExecuted", &["start", "end"]),
        ][rng.usize(..3)];
        let (who, binds) =
            [("v = u", (true, false)), ("v != u", (false, true)), ("v = v", (true, true))]
                [rng.usize(..3)];
        let (verb, side) = [("cannotStart", "start"), ("cannotEnd", "end")][rng.usize(..4) / 3];
        let point = rng.choice(&rng.clone().choice(&self.runs)?.marks)?.point.clone();
        let words = pick(
            rng,
            &["", "before", "before", "strictly before", "after", "from", "at", "except at"],
        );
        let clause = (!words.is_empty()).then(|| (words, rng.i64(-1..5).max(0), point));
        let written = match &clause {
            Some((words, seconds, point)) => format!("{words} {seconds} after {point}"),
            None => String::new(),
        };
        self.policies += &format!(
            "policy Q{} {{ for all v if {has}(u, {first}) and {who} then {verb}(v, {second}) {written} }}\n",
            self.bans.len()
        );
        let triggers = sides.iter().map(|side| format!("{side}({first})")).collect();
        self.bans.push(Ban { triggers, binds, target: format!("{side}({second})"), clause });
        Some(())
    }
}

/// Lets a row happen, and gives the kinds of what is found.
pub fn submit(engine: &Engine, case: &mut Case, row: &Row) -> Vec<ViolationKind> {
    let (side, name) = row.point.trim_end_matches(')').split_once('(').unwrap();
    let violations = match engine.task_named(name) {
        Some(task) => {
            let act = if side == "start" { Act::Start } else { Act::End };
            let (actor, user) = (engine.actor(row.user), row.user);
            case.submit(engine, &TaskEvent { seconds: row.second, actor, user, task, act }).0
        }
        None => case.submit_await(engine, engine.await_named(name).unwrap(), row.second),
    };
    violations.iter().map(|violation| violation.kind).collect()
}
