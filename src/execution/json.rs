//! The output of `polc replay --format json` and `polc test --format json`.

use super::engine::Engine;
use super::event::Act;
use super::policies::Setting;
use super::replay::{Judged, Unfinished};
use super::violation::{self, ViolationKind};
use crate::diagnostic::json::{Diagnostic, Place};
use crate::policy::{Users, id, json::ConstraintJson};
use schemars::JsonSchema;
use serde::Serialize;

/// One line of a replay.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(title = "polc replay")]
pub enum Answer<'a> {
    Event(Verdict<'a>),
    /// The answer to a row of standard input that could not be read.
    BadRow {
        line: usize,
        allowed: bool,
        error: &'a str,
    },
}

/// The verdict on one event.
#[derive(Serialize, JsonSchema)]
pub struct Verdict<'a> {
    line: usize,
    case: &'a str,
    point: String,
    /// Present where the user resumes the task, which for them is its start.
    #[serde(skip_serializing_if = "Option::is_none")]
    resumes: Option<bool>,
    user: &'a str,
    /// From the origin.
    seconds: i64,
    allowed: bool,
    violations: Vec<Violation<'a>>,
    /// The constraints that the SCPRs set on this event.
    set: Vec<Set<'a>>,
}

#[derive(Serialize, JsonSchema)]
struct Violation<'a> {
    kind: ViolationKind,
    message: &'a str,
    /// Present for `blocked`: the first SCPR that says it, or null where none does.
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<Option<String>>,
    /// Present for `blocked`.
    #[serde(skip_serializing_if = "Option::is_none")]
    policy: Option<&'a str>,
    /// The part of the program that decides it.
    source: Option<Place>,
}

/// A constraint on one user and one point, as Type-1 if the point that it counts from has happened.
#[derive(Serialize, JsonSchema)]
struct Set<'a> {
    rule: String,
    point: String,
    user: &'a str,
    constraint: ConstraintJson,
}

impl<'a> Verdict<'a> {
    pub fn new(engine: &'a Engine, judged: &'a Judged) -> Self {
        Self {
            line: judged.line,
            case: judged.case_name,
            point: [judged.act.side().word(), "(", judged.task, ")"].concat(),
            resumes: (judged.act == Act::Resume).then_some(true),
            user: judged.user,
            seconds: judged.seconds,
            allowed: judged.violations.is_empty(),
            violations: judged.violations.iter().map(|it| Violation::new(engine, it)).collect(),
            set: settings(engine, judged),
        }
    }

    /// The point that a case is late for, as an event by nobody at its last second.
    pub fn overdue(engine: &'a Engine, case: &'a Unfinished) -> Option<Self> {
        let (violation, point, seconds) = case.overdue.as_ref()?;
        Some(Self {
            line: case.line,
            case: &case.name,
            point: engine.workflow.point_name(*point),
            resumes: None,
            user: "",
            seconds: *seconds,
            allowed: false,
            violations: vec![Violation::new(engine, violation)],
            set: Vec::new(),
        })
    }
}

impl<'a> Violation<'a> {
    fn new(engine: &'a Engine, violation: &'a violation::Violation) -> Self {
        Self {
            kind: violation.kind,
            message: &violation.message,
            rule: violation.policy.is_some().then(|| violation.rule.map(id)),
            policy: violation.policy.map(|policy| engine.policy_name(policy)),
            source: violation.source.map(|span| Place::new(span, &engine.program.sources)),
        }
    }
}

fn settings<'a>(engine: &'a Engine, judged: &Judged) -> Vec<Set<'a>> {
    let mut all = Vec::new();
    let (Some((event, recorded)), Some(history)) = (judged.happened, judged.history) else {
        return all;
    };
    let task = engine.workflow.task(event.task);
    let last = task.point(event.act.side());
    let first = if recorded.lacked_start { task.start } else { last };
    for trigger in first..=last {
        for Setting { rule: index, target, user } in engine.policies.settings(trigger, event.actor)
        {
            let (rule, mut constraint) = (&engine.rules[index], engine.rules[index].constraint);
            if event.act == Act::Resume && target == task.end() && rule.users == Users::Others {
                continue;
            }
            // Where events repeat, a point that has happened may be waited for again.
            let is_awaited = constraint.is_for_good(target, engine.workflow)
                || (constraint.point == task.end() && event.act != Act::End);
            // Which round another point of the same repeat lies in differs between readings.
            let is_of_some_round = engine.workflow.task_at(constraint.point) != Some(event.task)
                && engine.workflow.common_repeat(trigger, constraint.point).is_some();
            if !is_awaited && !is_of_some_round {
                constraint = constraint.reduced(history.time(constraint.point));
            }
            all.push(Set {
                rule: id(index),
                point: engine.workflow.point_name(target),
                user: engine.program.people.user_name(user),
                constraint: ConstraintJson::new(constraint, engine.workflow),
            });
        }
    }
    all
}

/// One line of `polc test`: the outcome of a test, or the errors that keep a file's tests from running.
#[derive(Serialize, JsonSchema)]
#[schemars(title = "polc test")]
pub struct TestOutcome<'a> {
    pub file: String,
    /// Null if the file has errors.
    pub test: Option<&'a str>,
    pub passed: bool,
    pub diagnostics: Vec<Diagnostic>,
}
