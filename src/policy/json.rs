//! SCPR JSON, the output of `polc compile`.

use super::constraint::RuleConstraint;
use super::rule::{self, Users, id};
use crate::program::{ORIGIN, PointId, PointKind, Program, Workflow};
use crate::syntax::ast::{Op, Side};
use fixedbitset::FixedBitSet;
use schemars::JsonSchema;
use serde::{Serialize, Serializer};

/// Users' names, written out only as they are serialised: a large program repeats them often.
pub struct Names<'a>(pub &'a [String], pub std::borrow::Cow<'a, FixedBitSet>);

impl Serialize for Names<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.ones().map(|user| &self.0[user]))
    }
}

/// A workflow's points and its security constraint propagation rules.
#[derive(Serialize, JsonSchema)]
#[schemars(title = "polc SCPR")]
pub struct Document<'a> {
    #[schemars(extend("const" = "polc-scpr"))]
    format: &'static str,
    #[schemars(extend("const" = 1))]
    version: u32,
    workflow: &'a str,
    /// The instant from which seconds count, in UTC; null for a program without a window.
    origin: Option<String>,
    /// In workflow order.
    points: Vec<PointJson<'a>>,
    rules: Vec<Rule<'a>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Activation,
    Contingent,
    Control,
}

/// A time point: the origin, or a point of a task, an outside event or a block.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Point")]
struct PointJson<'a> {
    name: String,
    kind: Kind,
    /// The members of the task's roles.
    #[schemars(with = "Vec<String>")]
    authorized: Names<'a>,
}

/// When `trigger` happens, `constraint` is set on `targets` for `users`.
#[derive(Serialize, JsonSchema)]
struct Rule<'a> {
    id: String,
    policy: &'a str,
    trigger: String,
    constraint: ConstraintJson,
    #[schemars(with = "Vec<String>")]
    targets: Points<'a>,
    users: Users,
    source: Source,
}

struct Points<'a>(&'a Workflow, &'a [PointId]);

impl Serialize for Points<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.1.iter().map(|&point| self.0.point_name(point)))
    }
}

/// The user is blocked while the current time is `op` the time `seconds` after `point`. Where
/// that repeats, its latest occurrence in the trigger's round counts, or else its first after the trigger.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(rename = "Constraint")]
pub struct ConstraintJson {
    /// Null where the seconds count from the origin.
    point: Option<String>,
    seconds: i64,
    op: Op,
}

impl ConstraintJson {
    pub fn new(constraint: RuleConstraint, workflow: &Workflow) -> Self {
        let point = (constraint.point != ORIGIN).then(|| workflow.point_name(constraint.point));
        Self { point, seconds: constraint.seconds, op: constraint.op }
    }
}

/// Where the prohibition, or the `apply`, is written.
#[derive(Serialize, JsonSchema)]
struct Source {
    file: String,
    line: usize,
    column: usize,
}

impl<'a> Document<'a> {
    pub fn new(program: &'a Program, workflow: &'a Workflow, rules: &'a [rule::Rule]) -> Self {
        let point = |point: PointId| {
            let (kind, users) = match workflow.points[point as usize].kind {
                PointKind::Task(task, side) => {
                    let kind =
                        if side == Side::Start { Kind::Activation } else { Kind::Contingent };
                    (
                        kind,
                        std::borrow::Cow::Borrowed(
                            &program.people.team(workflow.task(task).team).members,
                        ),
                    )
                }
                PointKind::Await(_, Side::End) => (Kind::Contingent, Default::default()),
                _ => (Kind::Control, Default::default()),
            };
            PointJson {
                name: workflow.point_name(point),
                kind,
                authorized: Names(&program.people.users, users),
            }
        };
        let rule = |(index, rule): (usize, &'a rule::Rule)| {
            let place = crate::diagnostic::json::Place::new(rule.source, &program.sources);
            Rule {
                id: id(index),
                policy: &program.policies[rule.policy].name,
                trigger: workflow.point_name(rule.trigger),
                constraint: ConstraintJson::new(rule.constraint, workflow),
                targets: Points(workflow, &rule.targets),
                users: rule.users,
                source: Source { file: place.file, line: place.line, column: place.column },
            }
        };
        Self {
            format: "polc-scpr",
            version: 1,
            workflow: &workflow.name,
            origin: program.clock.origin_in_utc(),
            points: (0..workflow.points.len() as PointId).map(point).collect(),
            rules: rules.iter().enumerate().map(rule).collect(),
        }
    }
}
