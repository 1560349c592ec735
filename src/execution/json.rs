//! The output of `polc replay --format json` and `polc test --format json`.

use super::replay::Judged;
use super::{Engine, ViolationKind};
use crate::diagnostic::json::{Diagnostic, Place};
use crate::policy::{id, json::ConstraintJson};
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
    user: &'a str,
    /// From the origin.
    seconds: i64,
    allowed: bool,
    violations: Vec<Violation<'a>>,
    /// The constraints that the event set.
    set: Vec<Set<'a>>,
}

#[derive(Serialize, JsonSchema)]
struct Violation<'a> {
    kind: ViolationKind,
    message: &'a str,
    /// Present for `blocked`.
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<String>,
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
        let violation = |violation: &'a super::Violation| Violation {
            kind: violation.kind,
            message: &violation.message,
            rule: violation.rule.map(id),
            policy: violation.rule.map(|rule| engine.policy_of(rule)),
            source: violation.source.map(|span| Place::new(span, &engine.program.sources)),
        };
        let set = judged.point.into_iter().flat_map(|point| judged.case.set_by(engine, point)).map(
            |(rule, target, user)| Set {
                rule: id(rule),
                point: engine.workflow.point_name(target),
                user: engine.program.people.user_name(user),
                constraint: ConstraintJson::new(
                    judged.case.reduced(engine.rules[rule].constraint),
                    engine.workflow,
                ),
            },
        );
        Self {
            line: judged.line,
            case: judged.case_name,
            point: [judged.side.word(), "(", judged.task, ")"].concat(),
            user: judged.user,
            seconds: judged.seconds,
            allowed: judged.violations.is_empty(),
            violations: judged.violations.iter().map(violation).collect(),
            set: set.collect(),
        }
    }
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
