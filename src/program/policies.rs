//! Policies with their names looked up, and templates bound to their arguments.

use super::task_set::TaskSet;
use super::workflow::PointId;
use crate::ids::TaskId;
use crate::source::Span;
use crate::syntax::ast::{Has, Op, Side, Type};
use std::sync::Arc;

/// A variable or a parameter, by its number within its policy. Parameters come first.
pub type Slot = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Slot(Slot),
    Task(TaskId),
    /// A user named outright, which no rule can express.
    User(Span),
}

#[derive(Clone, Debug)]
pub enum Set {
    Tasks(TaskSet),
    Parameter(Slot),
    List(Vec<Term>),
}

#[derive(Debug)]
pub enum Condition {
    Has { has: Has, user: Term, task: Term, span: Span },
    Equal(Term, Term),
    Precedes(Term, Term),
    Concurrent(Term, Term),
    In(Term, Set),
    Authorized { user: Term, task: Term, span: Span },
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Point(PointId),
    Task(Slot, Side),
}

/// `op` the time `seconds`, plus the duration in `parameter`, after `anchor`.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub op: Op,
    pub anchor: Anchor,
    pub seconds: i64,
    pub parameter: Option<Slot>,
}

#[derive(Debug)]
pub enum Statement {
    /// Over all tasks or all users, as [`Body::is_task`] says. A set is a condition inside it.
    ForAll(Slot, Box<Statement>),
    If {
        condition: Condition,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Block(Vec<Statement>),
    Cannot {
        side: Side,
        user: Term,
        task: Term,
        clause: Option<Clause>,
        span: Span,
    },
}

#[derive(Debug)]
pub struct Body {
    pub statement: Statement,
    /// For each slot.
    pub is_task: Vec<bool>,
}

#[derive(Clone, Debug)]
pub enum Value {
    Task(TaskId),
    Tasks(TaskSet),
    Seconds(i64),
}

/// A policy in force: written out, or a template applied.
#[derive(Debug)]
pub struct Policy {
    pub name: String,
    /// Its name, or the whole `apply`.
    pub span: Span,
    pub extent: Span,
    pub applied: bool,
    pub body: Arc<Body>,
    pub arguments: Vec<Value>,
    /// The names of the policies that give way to it.
    pub overrides: Vec<String>,
    /// Where one more such name would go, if the policy lists some already; or else the list itself.
    pub overrides_at: (Span, bool),
}

#[derive(Debug)]
pub struct Template {
    pub name: String,
    pub parameters: Vec<(String, Type)>,
    pub(super) body: Option<Arc<Body>>,
}

impl Template {
    /// Each parameter as it is declared.
    pub fn declarations(&self) -> impl Iterator<Item = String> {
        self.parameters.iter().map(|(name, kind)| format!("{name}: {}", kind.word()))
    }

    pub fn signature(&self) -> String {
        format!("{}({})", self.name, self.declarations().collect::<Vec<_>>().join(", "))
    }
}
