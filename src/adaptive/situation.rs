//! Where a run stands, times aside: one state of the game.

use super::cast::Cast;
use crate::game::StopwatchId;
use crate::program::{BlockId, Memory, StepId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Nothing of the step has happened.
    Before,
    /// Its first point has: the task or event has started, or the parallel block has started or joined.
    Within,
    /// The parallel block has split, and its branches are about to be solved apart.
    Forking,
}

/// The sum of the waits that stand in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Waits {
    pub low: i64,
    pub high: i64,
    /// How often the varied limit is among them. Equal sums may then come apart in another game.
    pub varied: u32,
}

/// The place that the workflow, or one running branch, has come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Token {
    pub step: StepId,
    pub phase: Phase,
    pub lane: BlockId,
    pub waits: Option<Waits>,
    /// That of the pausing task which is running.
    pub stopwatch: Option<StopwatchId>,
}

impl Token {
    pub fn at(step: StepId, lane: BlockId) -> Self {
        Self { step, phase: Phase::Before, lane, waits: None, stopwatch: None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Situation {
    /// In the order of their steps.
    pub tokens: Vec<Token>,
    pub memory: Memory,
    /// The watches whose point has happened and that still matter, in order.
    pub seen: Vec<usize>,
    pub cast: Cast,
}

impl Situation {
    pub fn size(&self) -> usize {
        self.tokens.len() + self.memory.size() + self.seen.len() + self.cast.size()
    }
}
