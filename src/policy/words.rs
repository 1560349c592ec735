//! An SCPR in words.

use super::rule::{Rule, Users};
use crate::calendar::Clock;
use crate::program::{PointId, Workflow};
use crate::source::text::list;

impl Rule {
    /// "whoever starts `A`", or "everyone but whoever starts `A`".
    pub fn subject(&self, workflow: &Workflow) -> String {
        let but = if self.users == Users::Others { "everyone but " } else { "" };
        format!("{but}whoever {}", workflow.action(self.trigger, "s"))
    }

    /// When it blocks `target`: "for good", or "until 14:00 (inclusive)".
    pub fn phrase(&self, target: PointId, workflow: &Workflow, clock: &Clock) -> String {
        if self.constraint.is_for_good(target, workflow) {
            return "for good".to_owned();
        }
        if self.bars_its_round(target, workflow) {
            return "in that round".to_owned();
        }
        let words = self.constraint.words(workflow, clock);
        if self.is_for_one_round(target, workflow) { words + ", in that round" } else { words }
    }

    /// What the rule does to some of its targets, as a sentence without its full stop.
    pub fn sentence(&self, targets: &[PointId], workflow: &Workflow, clock: &Clock) -> String {
        let actions = list(targets.iter().map(|&target| workflow.action(target, "ing")), "and");
        // The phrase for a target that is blocked only for a while is true of the others too.
        let plainest = targets.iter().copied().min_by_key(|&target| {
            (self.constraint.is_for_good(target, workflow), self.is_for_one_round(target, workflow))
        });
        format!(
            "{} is blocked from {actions} {}",
            self.subject(workflow),
            self.phrase(plainest.unwrap_or(self.targets[0]), workflow, clock)
        )
    }
}
