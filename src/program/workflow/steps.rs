//! The workflow as a list of steps, and the one place that says what a run does at each.
//!
//! Every step leads further down the list, except the one that begins a new round.

use super::memory::{Fact, Memory};
use super::model::Workflow;
use super::tree::{BlockKind, Item, Parallel, PointId, PointKind};
use crate::ids::{AwaitId, BlockId, LimitId, TaskId};
use crate::syntax::ast::Side;

/// A place in the list.
pub type StepId = usize;

#[derive(Clone, Debug)]
pub enum Step {
    Task(TaskId),
    Await(AwaitId),
    Wait(LimitId),
    /// A block with points of its own is entered, or left.
    Enter(BlockId),
    Exit(BlockId),
    /// The first step of each outcome.
    Choose {
        choice: BlockId,
        outcomes: Vec<StepId>,
    },
    Test {
        choice: BlockId,
        outcome: u32,
        otherwise: StepId,
    },
    Goto(StepId),
    /// Each branch with its first step. They follow one another in the list.
    Split {
        parallel: Parallel,
        branches: Vec<(BlockId, StepId)>,
        join: StepId,
    },
    BranchEnd {
        join: StepId,
    },
    Join(Parallel),
    /// A body has come to its end. The step after this one is the repeat's `NextRound`.
    RoundEnd {
        repeat: BlockId,
        done: StepId,
    },
    NextRound {
        repeat: BlockId,
        first: StepId,
    },
    Finish,
}

/// Something in a run that its story would tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Happening {
    Point(PointId),
    Outcome {
        choice: BlockId,
        outcome: usize,
    },
    /// A round after the first begins. Rounds count from 1.
    Round {
        repeat: BlockId,
        round: u32,
    },
}

#[derive(Debug, Default)]
pub struct Steps {
    pub list: Vec<Step>,
    /// Each item, with its first step and the block that it stands in.
    pub items: Vec<(Item, StepId, BlockId)>,
    /// For each block, its last step.
    pub last_of_block: Vec<StepId>,
    /// For each point, the last step in which it can happen.
    pub last_of_point: Vec<StepId>,
    /// For each block, the outcomes that an `if` asks for, and the last step at which they matter.
    pub asked: Vec<(Vec<u32>, StepId)>,
}

impl Steps {
    /// How many ways on the world can choose from at a step.
    pub fn ways(&self, workflow: &Workflow, at: StepId, memory: &Memory) -> usize {
        match self.list[at] {
            Step::Choose { ref outcomes, .. } => outcomes.len(),
            Step::RoundEnd { repeat, .. } => match workflow.block(repeat).kind {
                BlockKind::Repeat { rounds, has_again: false } if rounds.at_most => {
                    1 + usize::from(has_round_left(workflow, repeat, memory))
                }
                _ => 1,
            },
            _ => 1,
        }
    }

    /// Takes a step that needs no time, and gives the next. There is none for an `again` in the
    /// last round. A step that does need time is passed over.
    pub fn take(
        &self,
        workflow: &Workflow,
        (at, way): (StepId, usize),
        memory: &mut Memory,
        happenings: &mut Vec<Happening>,
    ) -> Option<StepId> {
        match self.list[at] {
            Step::Enter(block) => memory.set(block, Fact::HasBegun, 0),
            Step::Exit(block) => {
                memory.remove(block, Fact::RoundsDone);
                if memory.remove(block, Fact::HasBegun) == Some(1) {
                    happenings.extend(own_point(workflow, block, Side::End).map(Happening::Point));
                }
            }
            Step::Choose { choice, ref outcomes } => {
                memory.remove(choice, Fact::Outcome);
                if self.asked[choice.index()].0.contains(&(way as u32)) {
                    memory.set(choice, Fact::Outcome, way as u32);
                }
                happenings.push(Happening::Outcome { choice, outcome: way });
                return Some(outcomes[way]);
            }
            Step::Test { choice, outcome, otherwise } => {
                let holds = memory.get(choice, Fact::Outcome) == Some(outcome);
                if !holds {
                    return Some(otherwise);
                }
            }
            Step::Goto(next) => return Some(next),
            Step::RoundEnd { repeat, done } => {
                let goes_round = match workflow.block(repeat).kind {
                    BlockKind::Repeat { rounds, .. } if rounds.at_most => way == 1,
                    _ => has_round_left(workflow, repeat, memory),
                };
                if !goes_round {
                    return Some(done);
                }
            }
            Step::NextRound { repeat, first } => {
                if !has_round_left(workflow, repeat, memory) {
                    return None;
                }
                let done = Self::rounds_done(repeat, memory) + 1;
                memory.set(repeat, Fact::RoundsDone, done);
                happenings.push(Happening::Round { repeat, round: done + 1 });
                return Some(first);
            }
            _ => {}
        }
        Some(at + 1)
    }

    /// The start of a task, an `await` or a parallel block, and of each block that it is first in.
    pub fn begin(
        workflow: &Workflow,
        start: PointId,
        memory: &mut Memory,
        happenings: &mut Vec<Happening>,
    ) {
        let outermost = happenings.len();
        for block in workflow.outwards(workflow.point(start).block) {
            if memory.get(block, Fact::HasBegun) == Some(0) {
                memory.set(block, Fact::HasBegun, 1);
                if let Some(point) = own_point(workflow, block, Side::Start) {
                    happenings.insert(outermost, Happening::Point(point));
                }
            }
        }
        happenings.push(Happening::Point(start));
    }

    /// How many rounds of a repeat are over.
    pub fn rounds_done(repeat: BlockId, memory: &Memory) -> u32 {
        memory.get(repeat, Fact::RoundsDone).unwrap_or(0)
    }

    /// Drops the outcomes that no step from `earliest` on can ask for, so that runs merge.
    pub fn forget(&self, earliest: StepId, memory: &mut Memory) {
        memory.keep_outcomes(|choice| earliest <= self.asked[choice.index()].1);
    }

    /// The steps that can come straight after one, whatever the memory.
    pub fn successors(&self, at: StepId) -> Vec<StepId> {
        match self.list[at] {
            Step::Choose { ref outcomes, .. } => outcomes.clone(),
            Step::Test { otherwise: other, .. } | Step::RoundEnd { done: other, .. } => {
                vec![at + 1, other]
            }
            Step::Goto(next) | Step::NextRound { first: next, .. } => vec![next],
            Step::Finish => Vec::new(),
            _ => vec![at + 1],
        }
    }
}

fn has_round_left(workflow: &Workflow, repeat: BlockId, memory: &Memory) -> bool {
    let BlockKind::Repeat { rounds, .. } = workflow.block(repeat).kind else { return false };
    Steps::rounds_done(repeat, memory) + 1 < rounds.count
}

/// A block's start or end, unless it shares that point with an item or is a parallel block.
pub fn own_point(workflow: &Workflow, id: BlockId, side: Side) -> Option<PointId> {
    let block = workflow.block(id);
    let point = if side == Side::Start { block.start? } else { block.end? };
    let is_parallel = matches!(block.kind, BlockKind::Parallel(_));
    (!is_parallel && workflow.point(point).kind == PointKind::Block(id, side)).then_some(point)
}
