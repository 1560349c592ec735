//! The workflow, and how its parts are looked up and named.

use super::runs::Runs;
use super::tree::{
    Await, Block, BlockKind, FlowPoint, Item, Limit, LimitKind, PointId, PointKind, Task,
};
use crate::ids::{AwaitId, BlockId, LimitId, TaskId};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundKind {
    /// The flow from one item to the next, with the waits between them.
    Flow,
    Split,
    Join,
    Require,
}

/// `to - from` lies in the sum of the ranges. With none, it is `[0, inf]` for the flow and 0 otherwise.
#[derive(Clone, Debug)]
pub struct Bound {
    pub from: PointId,
    pub to: PointId,
    pub kind: BoundKind,
    /// Each range, with the item that states it.
    pub parts: Vec<(Range, Span)>,
    /// The limit that each part comes from.
    pub limits: Vec<LimitId>,
}

impl Bound {
    pub fn low(&self) -> Option<i64> {
        self.parts.iter().map(|(range, _)| range.low).sum()
    }

    pub fn high(&self) -> Option<i64> {
        if self.kind == BoundKind::Flow && self.parts.is_empty() {
            return None;
        }
        self.parts.iter().map(|(range, _)| range.high).sum()
    }
}

#[derive(Clone, Debug)]
pub struct Workflow {
    pub name: String,
    pub name_span: Span,
    /// Shifts and people are chosen as the run unfolds, and not in advance.
    pub is_adaptive: bool,
    /// It is one plain network: no outside event, choice, round, jump or working time. Every fixed
    /// workflow is straight.
    pub is_straight: bool,
    /// The first is the workflow itself.
    pub blocks: Vec<Block>,
    pub tasks: Vec<Task>,
    pub awaits: Vec<Await>,
    pub limits: Vec<Limit>,
    pub points: Vec<FlowPoint>,
    /// The one run of a straight workflow, as limits between its points. Otherwise empty.
    pub bounds: Vec<Bound>,
    /// Present if it is free of errors and not straight.
    pub runs: Option<Arc<Runs>>,
}

impl Workflow {
    pub fn task(&self, task: TaskId) -> &Task {
        &self.tasks[task.index()]
    }

    pub fn event(&self, event: AwaitId) -> &Await {
        &self.awaits[event.index()]
    }

    pub fn block(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }

    pub fn limit(&self, limit: LimitId) -> &Limit {
        &self.limits[limit.index()]
    }

    pub fn point(&self, point: PointId) -> &FlowPoint {
        &self.points[point as usize]
    }

    /// Every task, with its number.
    pub fn numbered(&self) -> impl Iterator<Item = (TaskId, &Task)> {
        self.tasks.iter().enumerate().map(|(index, task)| (TaskId::new(index), task))
    }

    /// Every `require`, with its two points.
    pub fn requires(&self) -> impl Iterator<Item = (LimitId, PointId, PointId)> {
        self.limits.iter().enumerate().filter_map(|(index, limit)| match limit.kind {
            LimitKind::Require { from, to } => Some((LimitId::new(index), from, to)),
            _ => None,
        })
    }

    /// A block, then each block around it.
    pub fn outwards(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |&inner| self.block(inner).parent)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn encloses(&self, outer: BlockId, inner: BlockId) -> bool {
        outer <= inner && inner <= self.block(outer).last_inside
    }

    pub fn holds(&self, block: BlockId, point: PointId) -> bool {
        self.encloses(block, self.point(point).block)
    }

    /// The repeats that hold a point, the innermost first.
    pub fn repeats_around(&self, point: PointId) -> impl Iterator<Item = BlockId> {
        self.outwards(self.point(point).block).filter(|&block| self.block(block).is_repeat())
    }

    /// The `await` that the workflow begins with.
    pub fn arrival(&self) -> Option<AwaitId> {
        let mut block = self.block(BlockId::WORKFLOW);
        loop {
            match *block.items.first()? {
                Item::Await(event) => return Some(event),
                Item::Block(inner) if matches!(self.block(inner).kind, BlockKind::Sequence) => {
                    block = self.block(inner)
                }
                _ => return None,
            }
        }
    }

    /// The task that starts or ends at the point.
    pub fn task_at(&self, point: PointId) -> Option<TaskId> {
        match self.point(point).kind {
            PointKind::Task(task, _) => Some(task),
            _ => None,
        }
    }

    /// The name of the point's task, event or block.
    pub fn owner_name(&self, point: PointId) -> &str {
        match self.point(point).kind {
            PointKind::Origin => "origin",
            PointKind::Task(task, _) => &self.task(task).name,
            PointKind::Await(event, _) => &self.event(event).name,
            PointKind::Block(block, _) => &self.block(block).name,
        }
    }

    /// The point as the language writes it, with its name unquoted.
    pub fn point_name(&self, point: PointId) -> String {
        match self.point(point).kind {
            PointKind::Origin => "origin".to_owned(),
            PointKind::Task(_, side) | PointKind::Await(_, side) | PointKind::Block(_, side) => {
                format!("{}({})", side.word(), self.owner_name(point))
            }
        }
    }

    /// "starts `A`" or "ending `A`": what happens at a task's point, with the verb's ending.
    pub fn action(&self, point: PointId, ending: &str) -> String {
        match self.point(point).kind {
            PointKind::Task(task, side) => {
                format!("{}{ending} {}", side.word(), quote(&self.task(task).name))
            }
            _ => quote(&self.point_name(point)),
        }
    }

    /// "`Risk` is `High`", or "`Review` is taken".
    pub fn outcome_in_words(&self, choice: BlockId, outcome: usize) -> Option<String> {
        let block = self.block(choice);
        let how = match block.kind {
            BlockKind::Optional => if outcome == 0 { "taken" } else { "left out" }.to_owned(),
            _ => quote(&self.block(block.children().nth(outcome)?).name),
        };
        if !block.is_named() && !matches!(block.kind, BlockKind::Optional) {
            return Some(format!("{how} is taken"));
        }
        Some(format!("{} is {how}", quote(&block.name)))
    }

    /// "round 2 of `Review`".
    pub fn round_in_words(&self, repeat: BlockId, round: u32) -> String {
        let block = self.block(repeat);
        if block.is_named() {
            format!("round {round} of {}", quote(&block.name))
        } else {
            format!("round {round}")
        }
    }

    /// Where the point's task, event or block is named.
    pub fn point_span(&self, point: PointId) -> Span {
        match self.point(point).kind {
            PointKind::Origin => self.name_span,
            PointKind::Task(task, _) => self.task(task).name_span,
            PointKind::Await(event, _) => self.event(event).name_span,
            PointKind::Block(block, _) => self.block(block).span,
        }
    }

    /// Where an item is written. For a block, that is its heading.
    pub fn item_span(&self, item: Item) -> Span {
        match item {
            Item::Task(task) => self.task(task).span,
            Item::Await(event) => self.event(event).span,
            Item::Wait(limit) => self.limit(limit).span,
            Item::Block(block) => self.block(block).heading,
            Item::Jump(jump) => jump.span,
        }
    }
}
