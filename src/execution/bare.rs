//! A case that is judged by the policies alone. Where no prohibition has a clause, who is blocked
//! follows from who did what, so this finds what the full judge finds of the kind `blocked`.

use super::blocks::{Block, Blocks};
use super::completion::may_escape;
use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::history::{History, Recorded};
use super::reported::Reported;
use super::violation::Violation;
use crate::ids::TaskId;
use crate::policy::When;
use fixedbitset::FixedBitSet;

/// The tasks that trigger a prohibition, or are its targets.
pub struct Concerns(FixedBitSet);

impl Concerns {
    /// Nothing if some prohibition has a clause.
    pub fn of(engine: &Engine) -> Option<Self> {
        let mut tasks = FixedBitSet::with_capacity(engine.workflow.tasks.len());
        for prohibition in &engine.policies.meaning.prohibitions {
            if prohibition.when != When::ForGood {
                return None;
            }
            tasks.insert(prohibition.task.index());
            let targets = prohibition.targets.iter().filter_map(|&it| engine.workflow.task_at(it));
            tasks.extend(targets.map(TaskId::index));
        }
        Some(Self(tasks))
    }

    pub fn has(&self, task: TaskId) -> bool {
        self.0.contains(task.index())
    }
}

#[derive(Clone, Debug, Default)]
pub struct BareCase {
    pub history: History,
    pub adopted_origin: Option<i64>,
    pub has_unknown_starts: bool,
    reported: Reported,
}

impl BareCase {
    pub fn new(adopted_origin: Option<i64>, has_unknown_starts: bool) -> Self {
        Self { adopted_origin, has_unknown_starts, ..Self::default() }
    }

    pub fn submit(&mut self, engine: &Engine, event: &TaskEvent) -> (Vec<Violation>, Recorded) {
        let (history, mut blocks) = (&self.history, Blocks::default());
        let is_whole = self.has_unknown_starts && history.lacks_start(event);
        for question in engine.policies.questions(history, event) {
            for binding in question.bindings() {
                let escapes = is_whole && may_escape(engine, history, (event, true), binding);
                if event.actor != Actor::Nobody && !escapes {
                    blocks.add(engine, Block::new(binding, event.actor, question.rule(binding)));
                }
            }
        }
        let recorded = self.history.record(engine.workflow, event);
        let clock = || engine.clock(self.adopted_origin);
        let violations = self.reported.news(engine, (event, recorded), None, &blocks, clock);
        self.reported.forget(recorded);
        (violations, recorded)
    }
}
