//! What has been found in the executions that are running, so that it is not found again.

use super::blocks::Blocks;
use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::history::Recorded;
use super::violation::{Violation, ViolationKind};
use crate::calendar::Clock;
use crate::ids::OccurrenceId;
use std::collections::BTreeSet;

/// What is found of a person only once in an execution of a task: a kind, and for a block its policy.
type Finding = (Actor, ViolationKind, Option<usize>);

#[derive(Clone, Debug, Default)]
pub struct Reported(BTreeSet<(OccurrenceId, Finding)>);

impl Reported {
    pub fn has_block(&self, occurrence: OccurrenceId, actor: Actor, policy: usize) -> bool {
        self.0.contains(&(occurrence, (actor, ViolationKind::Blocked, Some(policy))))
    }

    /// Of what speaks against an event's person, that which is new.
    #[inline]
    pub fn news(
        &mut self,
        engine: &Engine,
        (event, recorded): (&TaskEvent, Recorded),
        of_role: Option<Violation>,
        blocks: &Blocks,
        clock: impl Fn() -> Clock,
    ) -> Vec<Violation> {
        let finding = |kind, policy| (recorded.occurrence, (event.actor, kind, policy));
        let mut violations = Vec::new();
        if let Some(violation) = of_role
            && self.0.insert(finding(violation.kind, None))
        {
            violations.push(violation);
        }
        for block in &blocks.found {
            let (policy, actor, task) = block.breach(engine);
            let is_own = (actor, task) == (event.actor, Some(event.task));
            if !is_own || self.0.insert(finding(ViolationKind::Blocked, Some(policy))) {
                violations.push(block.violation(engine, Some(event), &clock()));
            }
        }
        violations
    }

    /// Drops the findings of the execution that an event has closed, if it has.
    pub fn forget(&mut self, recorded: Recorded) {
        let Some(occurrence) = recorded.over else { return };
        let first = (occurrence, (Actor::Nobody, ViolationKind::Unknown, None));
        while let Some(&entry) = self.0.range(first..).next()
            && entry.0 == occurrence
        {
            self.0.remove(&entry);
        }
    }
}
