//! `test` blocks, with their names looked up.

use super::builder::Builder;
use super::symbols::{Definition, Namespace};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{AwaitId, TaskId, UserId};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{self, Side, StepTime};

#[derive(Debug)]
pub struct Scenario {
    pub name: String,
    pub span: Span,
    pub steps: Vec<Expectation>,
}

#[derive(Debug)]
pub struct Expectation {
    pub seconds: i64,
    pub deed: Deed,
    pub allowed: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Deed {
    /// No user, for `system`.
    Task {
        user: Option<UserId>,
        task: TaskId,
        side: Side,
    },
    Await(AwaitId),
}

impl Builder<'_> {
    /// The tests in a library belong to the workflow that imports it.
    pub(super) fn scenarios(&mut self, trees: &[&ast::File], has_workflow: bool) -> Vec<Scenario> {
        let mut scenarios = Vec::new();
        for test in trees.iter().flat_map(|tree| &tree.tests) {
            self.symbols.declare(&test.name, Definition::Test, test.span);
            if has_workflow {
                let steps = test.steps.iter().filter_map(|step| self.expectation(step)).collect();
                scenarios.push(Scenario {
                    name: test.name.text.clone(),
                    span: test.name.span,
                    steps,
                });
            }
        }
        scenarios
    }

    fn expectation(&mut self, step: &ast::Step) -> Option<Expectation> {
        let seconds = match step.time {
            StepTime::Date(moment) => self.seconds(moment),
            StepTime::Seconds(seconds) => Some(seconds),
        };
        let wanted = if step.user.is_some() { "task" } else { "event" };
        let definition = self.symbols.resolve(Namespace::Flow, &step.task, wanted)?;
        let (name, found) = (quote(&step.task.text), definition.with_article());
        let mismatch = |wanted: &str, label: &str| {
            let message = format!("{name} is {found}, not {wanted}");
            Diagnostic::new(Code::TypeMismatch, message, step.task.span, label)
        };
        let Some(written) = &step.user else {
            let Definition::Await(event) = definition else {
                self.report(mismatch("an event", "only an `await` happens"));
                return None;
            };
            let deed = Deed::Await(event);
            return Some(Expectation { seconds: seconds?, deed, allowed: true, span: step.span });
        };
        let is_system =
            written.text == "system" && self.symbols.find(Namespace::User, "system").is_none();
        let user = if is_system {
            None
        } else {
            Some(self.symbols.resolve(Namespace::User, written, "user"))
        };
        let Definition::Task(task) = definition else {
            self.report(mismatch("a task", "only tasks are started and ended"));
            return None;
        };
        let user = match user {
            Some(Some(Definition::User(user))) => Some(user),
            Some(_) => return None,
            None => None,
        };
        Some(Expectation {
            seconds: seconds?,
            deed: Deed::Task { user, task, side: step.side },
            allowed: step.allowed,
            span: step.span,
        })
    }
}
