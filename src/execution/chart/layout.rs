//! The steps of a workflow, and where each stands among its blocks.

use crate::ids::{AwaitId, BlockId};
use crate::program::{
    BlockKind, Happening, Item, Memory, PointId, PointKind, Step, StepId, Steps, Workflow,
};
use crate::syntax::ast::{JumpKind, Side};

/// The last step at which something is read, and the block that holds that step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    pub step: StepId,
    pub block: BlockId,
}

/// What decides where a run may go from a step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Past {
    pub memory: Memory,
    /// The repeats that may go round once too often, as that has already been found.
    pub spare_rounds: Vec<BlockId>,
}

#[derive(Debug)]
pub struct Layout<'a> {
    pub workflow: &'a Workflow,
    pub steps: Steps,
    /// The `await` that the workflow begins with.
    pub arrival: Option<AwaitId>,
    /// Without an `again`, every run that has begun can be completed.
    pub has_again: bool,
    /// A task may be logged by its end alone.
    pub has_unknown_starts: bool,
    /// For each step, the repeats around it, the outermost first, each with its first step.
    pub repeats: Vec<Vec<(BlockId, StepId)>>,
}

impl<'a> Layout<'a> {
    pub fn new(workflow: &'a Workflow, has_unknown_starts: bool) -> Self {
        let steps = Steps::new(workflow);
        let mut repeats = vec![Vec::new(); steps.list.len()];
        for (last, step) in steps.list.iter().enumerate().rev() {
            if let Step::NextRound { repeat, first } = *step {
                for around in &mut repeats[first..=last] {
                    around.push((repeat, first));
                }
            }
        }
        let is_again = |item: Item| matches!(item, Item::Jump(it) if it.kind == JumpKind::Again);
        let has_again = steps.items.iter().any(|&(item, ..)| is_again(item));
        Self {
            workflow,
            steps,
            arrival: workflow.arrival(),
            has_again,
            has_unknown_starts,
            repeats,
        }
    }

    /// Where a point happens for the last time in one round of `within`, or in the workflow.
    pub fn last_use(&self, point: PointId, within: BlockId) -> Use {
        let step = self.steps.last_of_point[point as usize];
        let mut last = Use { step, block: self.workflow.point(point).block };
        for repeat in self.workflow.repeats_around(point).take_while(|&repeat| repeat != within) {
            last = self.end_of(repeat);
        }
        last
    }

    pub fn end_of(&self, block: BlockId) -> Use {
        Use { step: self.steps.last_of_block[block.index()], block }
    }

    /// Whether the two lie in different branches of a parallel block.
    pub fn are_side_by_side(&self, first: BlockId, second: BlockId) -> bool {
        let around = self.workflow.common_block(first, second);
        let is_parallel = matches!(self.workflow.block(around).kind, BlockKind::Parallel(_));
        is_parallel && around != first && around != second
    }

    /// Whether no log is bound to hold the point.
    pub fn is_unlogged(&self, point: PointId) -> bool {
        matches!(self.workflow.point(point).kind, PointKind::Await(..) | PointKind::Block(..))
    }

    /// Whether the point is a start whose time the log may lack.
    pub fn may_be_unseen(&self, point: PointId) -> bool {
        self.has_unknown_starts
            && matches!(self.workflow.point(point).kind, PointKind::Task(_, Side::Start))
    }

    /// The first of the two points of a step that takes time.
    pub fn first_point(&self, step: StepId) -> Option<PointId> {
        match self.steps.list[step] {
            Step::Task(task) => Some(self.workflow.task(task).start),
            Step::Await(event) => Some(self.workflow.event(event).start),
            Step::Split { parallel, .. } => Some(parallel.start),
            Step::Join(parallel) => Some(parallel.join),
            _ => None,
        }
    }

    /// How many ways on there are from a step that needs no time.
    pub fn ways(&self, step: StepId, past: &Past) -> usize {
        let has_spare_way = match self.steps.list[step] {
            Step::RoundEnd { repeat, .. } if past.spare_rounds.contains(&repeat) => {
                let kind = self.workflow.block(repeat).kind;
                matches!(kind, BlockKind::Repeat { has_again: false, .. })
            }
            _ => false,
        };
        self.steps.ways(self.workflow, step, &past.memory) + usize::from(has_spare_way)
    }

    /// As [`Steps::take`], but a spare round goes past the bound of its repeat.
    pub fn take(
        &self,
        (step, way): (StepId, usize),
        past: &mut Past,
        happenings: &mut Vec<Happening>,
    ) -> Option<StepId> {
        if way == self.steps.ways(self.workflow, step, &past.memory) {
            return Some(step + 1);
        }
        let next = self.steps.take(self.workflow, (step, way), &mut past.memory, happenings);
        match self.steps.list[step] {
            Step::NextRound { repeat, first } if next.is_none() => {
                let spare = past.spare_rounds.iter().position(|&other| other == repeat)?;
                past.spare_rounds.remove(spare);
                happenings.push(Happening::Round { repeat, round: 0 });
                return Some(first);
            }
            Step::Exit(block) => past.spare_rounds.retain(|&repeat| repeat != block),
            _ => {}
        }
        next
    }
}
