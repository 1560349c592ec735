//! Runs the rules: the paper's Algorithm 2 as one engine, and replay, simulation and tests on it.

mod case;
mod hours;
pub mod json;
pub mod log;
pub mod replay;
pub mod scenario;
pub mod simulate;
mod timing;
mod violation;

#[cfg(test)]
mod tests;

pub use case::{Actor, Case, TaskEvent};
pub use violation::{Violation, ViolationKind};

use crate::policy::Rule;
use crate::program::{Definition, Namespace, PointId, Program, TaskId, Workflow};
use crate::source::text::{closest, quote};

/// What judging needs to know of a program, worked out once for all its cases.
#[derive(Debug)]
pub struct Engine<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    pub rules: &'a [Rule],
    /// For each point, the rules that it triggers, and those that target it.
    triggered: Vec<Vec<u32>>,
    targeting: Vec<Vec<u32>>,
    predecessors: Vec<Vec<PointId>>,
    limits: timing::Limits,
    hours: hours::Hours,
}

impl<'a> Engine<'a> {
    pub fn new(program: &'a Program, workflow: &'a Workflow, rules: &'a [Rule]) -> Self {
        let (mut triggered, mut targeting) =
            (vec![Vec::new(); workflow.points.len()], vec![Vec::new(); workflow.points.len()]);
        for (index, rule) in (0..).zip(rules) {
            triggered[rule.trigger as usize].push(index);
            rule.targets.iter().for_each(|&target| targeting[target as usize].push(index));
        }
        let (limits, hours) = (timing::Limits::new(workflow), hours::Hours::new(program));
        Self {
            program,
            workflow,
            rules,
            triggered,
            targeting,
            predecessors: workflow.predecessors(),
            limits,
            hours,
        }
    }

    pub fn task_named(&self, name: &str) -> Option<TaskId> {
        match self.program.symbols.definition(Namespace::Flow, name)? {
            Definition::Task(task) => Some(task),
            _ => None,
        }
    }

    pub fn unknown_task(&self, name: &str) -> Violation {
        // A log may hold a million such events, so a long workflow is not searched to its end.
        let meant =
            closest(name, self.workflow.tasks.iter().take(200).map(|task| task.name.as_str()));
        let hint =
            meant.map_or_else(String::new, |meant| format!("; did you mean {}?", quote(meant)));
        Violation::new(
            ViolationKind::Unknown,
            format!("the workflow has no task named {}{hint}", quote(name)),
            None,
        )
    }

    pub fn actor(&self, name: &str) -> Actor {
        match self.program.symbols.definition(Namespace::User, name) {
            Some(Definition::User(user)) => Actor::User(user),
            _ => Actor::stranger(name),
        }
    }

    /// The name of a rule's policy.
    pub fn policy_of(&self, rule: usize) -> &'a str {
        &self.program.policies[self.rules[rule].policy].name
    }
}
