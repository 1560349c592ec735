//! A case that is judged by the policies alone. Where no prohibition has a clause, who is blocked
//! follows from who did what, so this finds what the full judge finds of the kind `blocked`.

use super::blocks::{Block, Blocks};
use super::completion::may_escape;
use super::engine::Engine;
use super::event::{Actor, TaskEvent};
use super::history::{History, Recorded};
use super::reported::Reported;
use super::violation::Violation;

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
        let blocks = self.blocks(engine, event);
        let recorded = self.history.record(engine.workflow, event);
        let clock = || engine.clock(self.adopted_origin);
        let violations = self.reported.news(engine, (event, recorded), None, &blocks, clock);
        self.reported.forget(recorded);
        (violations, recorded)
    }

    fn blocks(&self, engine: &Engine, event: &TaskEvent) -> Blocks {
        let (history, mut blocks) = (&self.history, Blocks::default());
        if event.actor == Actor::Nobody || !engine.policies.may_block(history, event) {
            return blocks;
        }
        let is_whole = self.has_unknown_starts && history.lacks_start(event);
        for question in engine.policies.questions(history, event) {
            for binding in question.bindings() {
                if !is_whole || !may_escape(engine, history, (event, true), binding) {
                    blocks.add(engine, Block::new(binding, event.actor, question.rule(binding)));
                }
            }
        }
        blocks
    }
}
