//! Policies with their names looked up, and templates bound to their arguments.

use super::resolve::Resolver;
use super::{Builder, Definition, Namespace, PointId, TaskId, TaskSet, Workflow};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::source::text::{count, quote};
use crate::syntax::ast::{self, Argument, Has, Op, PolicyKind, Side, Type};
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
    body: Option<Arc<Body>>,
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

impl Builder<'_> {
    pub(super) fn policies(
        &mut self,
        trees: &[&ast::File],
        workflow: Option<&Workflow>,
    ) -> (Vec<Policy>, Vec<Template>) {
        let written = || trees.iter().flat_map(|tree| &tree.policies);
        let mut templates = Vec::new();
        for policy in written() {
            match &policy.kind {
                PolicyKind::Policy(_) => {
                    _ = self.symbols.declare(&policy.name, Definition::Policy, policy.span)
                }
                PolicyKind::Template(parameters, body) => {
                    self.symbols.declare(
                        &policy.name,
                        Definition::Template(templates.len()),
                        policy.span,
                    );
                    let body =
                        Resolver::body(self, workflow, parameters, body.as_ref(), policy.span);
                    let parameters =
                        parameters.iter().map(|(name, kind)| (name.text.clone(), *kind)).collect();
                    templates.push(Template { name: policy.name.text.clone(), parameters, body });
                }
                PolicyKind::Apply(_) | PolicyKind::Precedence => {}
            }
        }

        let (mut policies, mut precedences) =
            (Vec::new(), rustc_hash::FxHashMap::<&str, Vec<String>>::default());
        for policy in written() {
            let known = |name: &&ast::Name| {
                self.symbols.resolve(Namespace::Policy, name, "policy").is_some()
            };
            let overrides: Vec<String> =
                policy.overrides.iter().filter(known).map(|name| name.text.clone()).collect();
            let (span, bound) = match &policy.kind {
                PolicyKind::Policy(body) => (
                    policy.name.span,
                    Resolver::body(self, workflow, &[], body.as_ref(), policy.span)
                        .map(|body| (body, Vec::new())),
                ),
                PolicyKind::Apply(arguments) => {
                    (policy.span, self.apply(policy, arguments, &templates, workflow))
                }
                PolicyKind::Precedence => {
                    self.symbols.resolve(Namespace::Policy, &policy.name, "policy");
                    precedences.entry(&policy.name.text).or_default().extend(overrides);
                    continue;
                }
                PolicyKind::Template(..) => continue,
            };
            let overrides_at = policy
                .overrides
                .last()
                .map_or((span.after(), false), |last| (last.span.after(), true));
            let (name, applied) = (policy.name.text.clone(), span == policy.span);
            policies.extend(bound.map(|(body, arguments)| Policy {
                name,
                span,
                extent: policy.span,
                applied,
                body,
                arguments,
                overrides,
                overrides_at,
            }));
        }
        for policy in &mut policies {
            policy
                .overrides
                .extend(precedences.get(policy.name.as_str()).into_iter().flatten().cloned());
        }
        (policies, templates)
    }

    fn apply(
        &mut self,
        apply: &ast::Policy,
        arguments: &[Argument],
        templates: &[Template],
        workflow: Option<&Workflow>,
    ) -> Option<(Arc<Body>, Vec<Value>)> {
        let name = quote(&apply.name.text);
        let Definition::Template(index) =
            self.symbols.resolve(Namespace::Policy, &apply.name, "template")?
        else {
            self.report(Diagnostic::new(
                Code::TypeMismatch,
                format!("{name} is a policy, not a template"),
                apply.name.span,
                "a policy is in force without `apply`",
            ));
            return None;
        };
        let template = &templates[index];
        let help = format!("the template is `{}`", template.signature());
        if arguments.len() != template.parameters.len() {
            let message = format!(
                "{name} takes {}, not {}",
                count(template.parameters.len(), "argument"),
                arguments.len()
            );
            let takes_a_set = matches!(template.parameters[..], [(_, Type::Tasks)]);
            let help = if template.name == "separate" && arguments.len() > 2 {
                format!("{help}; for more tasks there is `separate_all({{A, B, C}})`")
            } else if takes_a_set {
                format!("{help}; list its tasks in braces, as in `{{A, B, C}}`")
            } else {
                help
            };
            self.report(
                Diagnostic::new(Code::TypeMismatch, message, apply.span, "applied here").help(help),
            );
            return None;
        }
        let mut values = Vec::new();
        for (argument, (parameter, kind)) in arguments.iter().zip(&template.parameters) {
            let (value, span) = match argument {
                Argument::Duration(seconds, span) => (Some(Value::Seconds(*seconds)), *span),
                Argument::Set(set) => (Resolver::argument(self, workflow, set), set.span()),
            };
            values.extend(match (value, kind) {
                (Some(Value::Task(task)), Type::Tasks) => Some(Value::Tasks(TaskSet::of([task]))),
                (value @ (None | Some(Value::Task(_))), Type::Task)
                | (value @ (None | Some(Value::Tasks(_))), Type::Tasks)
                | (value @ (None | Some(Value::Seconds(_))), Type::Duration) => value,
                _ => {
                    let wanted = if *kind == Type::Tasks {
                        "a set of tasks".to_owned()
                    } else {
                        format!("a {}", kind.word())
                    };
                    let message = format!("{} of {name} must be {wanted}", quote(parameter));
                    self.report(
                        Diagnostic::new(Code::TypeMismatch, message, span, format!("not {wanted}"))
                            .help(&help),
                    );
                    None
                }
            });
        }
        template.body.clone().filter(|_| values.len() == arguments.len()).map(|body| (body, values))
    }
}
