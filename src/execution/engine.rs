//! What judging needs to know of a program, worked out once for all its cases.

use super::event::Actor;
use super::flow::Flow;
use super::hours::Hours;
use super::policies::Policies;
use super::timing::Limits;
use super::violation::{Violation, ViolationKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::policy::{Rule, Rules};
use crate::program::{BlockKind, Definition, Item, Namespace, Program, TaskId, Workflow};
use crate::source::text::{closest, quote};

#[derive(Debug)]
pub struct Engine<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    pub rules: &'a [Rule],
    pub policies: Policies<'a>,
    pub(super) flow: Flow<'a>,
    pub(super) limits: Limits<'a>,
    pub(super) hours: Hours,
}

impl<'a> Engine<'a> {
    pub fn new(
        program: &'a Program,
        workflow: &'a Workflow,
        rules: &'a Rules,
    ) -> Result<Self, Box<Diagnostic>> {
        Self::accept(workflow)?;
        Ok(Self {
            program,
            workflow,
            rules: &rules.all,
            policies: Policies::new(program, workflow, rules),
            flow: Flow::new(workflow),
            limits: Limits::new(workflow),
            hours: Hours::new(program),
        })
    }

    /// The error for a workflow with more than one run, at the first item that makes it so.
    pub fn accept(workflow: &Workflow) -> Result<(), Box<Diagnostic>> {
        if workflow.is_straight {
            return Ok(());
        }
        let is_straight = |item: Item| match item {
            Item::Task(_) | Item::Wait(_) => true,
            Item::Await(_) | Item::Jump(_) => false,
            Item::Block(block) => matches!(
                workflow.block(block).kind,
                BlockKind::Sequence | BlockKind::Parallel(_) | BlockKind::Branch
            ),
        };
        let items = workflow.blocks.iter().flat_map(|block| block.items.iter().copied());
        let spans = items.filter(|&item| !is_straight(item)).map(|item| workflow.item_span(item));
        let message =
            "polc cannot judge events in a workflow with outside events, choices, rounds or jumps";
        let span = spans.min().unwrap_or(workflow.name_span);
        let error = Diagnostic::new(Code::Unsupported, message, span, "the first such item")
            .help("write the run in question as a workflow of tasks, waits and parallel blocks");
        Err(Box::new(error))
    }

    pub fn task_named(&self, name: &str) -> Option<TaskId> {
        match self.program.symbols.definition(Namespace::Flow, name)? {
            Definition::Task(task) => Some(task),
            _ => None,
        }
    }

    pub fn unknown_task(&self, name: &str) -> Violation {
        let mut message = format!("the workflow has no task named {}", quote(name));
        // A log may hold a million such events, so a long workflow is not searched to its end.
        let names = self.workflow.tasks.iter().take(200).map(|task| task.name.as_str());
        if let Some(meant) = closest(name, names) {
            message += &format!("; did you mean {}?", quote(meant));
        }
        Violation::new(ViolationKind::Unknown, message, None)
    }

    pub fn actor(&self, name: &str) -> Actor {
        match self.program.symbols.definition(Namespace::User, name) {
            Some(Definition::User(user)) => Actor::User(user),
            _ => Actor::undeclared(name),
        }
    }

    pub fn policy_name(&self, policy: usize) -> &'a str {
        &self.program.policies[policy].name
    }
}
