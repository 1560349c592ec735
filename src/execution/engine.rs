//! What judging needs to know of a program, worked out once for all its cases.

use super::chart::Chart;
use super::event::Actor;
use super::flow::Flow;
use super::hours::Hours;
use super::policies::Policies;
use super::timing::Limits;
use super::violation::{Violation, ViolationKind};
use crate::calendar::Clock;
use crate::ids::AwaitId;
use crate::policy::{Rule, Rules};
use crate::program::{Definition, Namespace, Program, TaskId, Workflow};
use crate::source::text::{closest, quote};

#[derive(Debug)]
pub struct Engine<'a> {
    pub program: &'a Program,
    pub workflow: &'a Workflow,
    pub rules: &'a [Rule],
    compiled: &'a Rules,
    pub policies: Policies<'a>,
    pub(super) flow: Flow<'a>,
    pub(super) limits: Limits<'a>,
    pub(super) hours: Hours,
    chart: Chart<'a>,
    /// For cases in which a task may be logged by its end alone.
    chart_of_ends: Option<Chart<'a>>,
}

impl<'a> Engine<'a> {
    pub fn new(program: &'a Program, workflow: &'a Workflow, rules: &'a Rules) -> Self {
        Self {
            program,
            workflow,
            rules: &rules.all,
            compiled: rules,
            policies: Policies::new(program, workflow, rules),
            flow: Flow::new(workflow),
            limits: Limits::new(workflow),
            hours: Hours::new(program),
            chart: Chart::new(workflow, &rules.meaning, false),
            chart_of_ends: None,
        }
    }

    /// One that can also judge cases whose starts are unknown.
    pub fn for_logs(program: &'a Program, workflow: &'a Workflow, rules: &'a Rules) -> Self {
        let chart_of_ends = Some(Chart::new(workflow, &rules.meaning, true));
        Self { chart_of_ends, ..Self::new(program, workflow, rules) }
    }

    /// One for another thread, which then need not wait for this one's stores of shifts and answers.
    pub(super) fn another(&self) -> Self {
        Self::for_logs(self.program, self.workflow, self.compiled)
    }

    pub(super) fn chart(&self, has_unknown_starts: bool) -> &Chart<'a> {
        match &self.chart_of_ends {
            _ if !has_unknown_starts => &self.chart,
            Some(chart) => chart,
            None => unreachable!("unknown starts need `Engine::for_logs`"),
        }
    }

    /// The clock of a case whose first event may stand in for the origin.
    pub(super) fn clock(&self, adopted_origin: Option<i64>) -> Clock {
        let clock = &self.program.clock;
        Clock { zone: clock.zone.clone(), origin: clock.origin.or(adopted_origin) }
    }

    pub fn await_named(&self, name: &str) -> Option<AwaitId> {
        match self.program.symbols.definition(Namespace::Flow, name)? {
            Definition::Await(event) => Some(event),
            _ => None,
        }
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
        let awaits = self.workflow.awaits.iter().take(200).map(|event| event.name.as_str());
        if let Some(meant) = closest(name, names.chain(awaits)) {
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
