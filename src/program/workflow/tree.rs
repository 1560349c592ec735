//! The parts of a workflow.
//!
//! Tasks, blocks and points are numbered as they are written. So within one round the flow only
//! leads to higher numbers, and what a block holds is a range.

use crate::calendar::duration;
use crate::ids::{AwaitId, BlockId, LimitId, RoleId, TaskId, TeamId};
use crate::source::Span;
use crate::syntax::ast::{JumpKind, Range, Rounds, Side};

pub type PointId = u32;

pub const ORIGIN: PointId = 0;

#[derive(Clone, Debug)]
pub struct Task {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    /// Both bounds are finite.
    pub range: Range,
    /// That of an automatic task has no roles.
    pub team: TeamId,
    pub automatic: bool,
    /// Its range counts only the time in which its person is enabled. Never so for an automatic one.
    pub pausing: bool,
    pub start: PointId,
}

impl Task {
    pub fn end(&self) -> PointId {
        self.start + 1
    }

    pub fn point(&self, side: Side) -> PointId {
        if side == Side::Start { self.start } else { self.end() }
    }

    pub fn low(&self) -> i64 {
        self.range.low.unwrap_or(0)
    }

    pub fn high(&self) -> i64 {
        self.range.high.unwrap_or(0)
    }

    /// Some of the time that it takes, as text.
    pub fn show(&self, seconds: i64) -> String {
        if self.pausing { duration::in_hours(seconds) } else { duration::show(seconds) }
    }
}

/// An outside event.
#[derive(Clone, Debug)]
pub struct Await {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    /// Both bounds are finite.
    pub range: Range,
    /// The parts of the calendar outside which its end is put off.
    pub during: Option<Vec<usize>>,
    pub start: PointId,
}

impl Await {
    /// A range of a week or more is taken to mean "at any time", and a shorter one those very days.
    pub fn is_any_time(&self) -> bool {
        self.high() - self.low() >= 7 * crate::calendar::DAY
    }

    pub fn end(&self) -> PointId {
        self.start + 1
    }

    pub fn low(&self) -> i64 {
        self.range.low.unwrap_or(0)
    }

    pub fn high(&self) -> i64 {
        self.range.high.unwrap_or(0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitKind {
    Wait,
    Split,
    Join,
    Require { from: PointId, to: PointId },
}

impl LimitKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Wait => "wait",
            Self::Split => "split",
            Self::Join => "join",
            Self::Require { .. } => "require",
        }
    }
}

/// A range that we must keep, as it is written.
#[derive(Clone, Debug)]
pub struct Limit {
    pub kind: LimitKind,
    pub range: Range,
    pub of: Option<CountedHours>,
    pub span: Span,
    /// The text of a `require`'s two points.
    pub point_spans: Option<[Span; 2]>,
}

impl Limit {
    /// One of its bounds, as it is written if that has a unit.
    pub fn show_bound(&self, seconds: i64, written: &str) -> String {
        if written.ends_with(char::is_alphabetic) { written.to_owned() } else { self.show(seconds) }
    }

    /// Some of the time that it counts, as text.
    pub fn show(&self, seconds: i64) -> String {
        if self.of.as_ref().is_some_and(|of| !of.is_in_days) {
            duration::in_hours(seconds)
        } else {
            duration::show(seconds)
        }
    }
}

/// The schedule after `of`, outside which a `require` counts no time.
#[derive(Clone, Debug)]
pub struct CountedHours {
    /// Indices into the parts of the `reb`.
    pub parts: Vec<usize>,
    /// In place of a calendar, the time in which this role is enabled.
    pub role: Option<RoleId>,
    /// The range is written in days, so messages use them too.
    pub is_in_days: bool,
    /// From the word `of` on.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub kind: JumpKind,
    /// The repeat that goes round, or the block that is left: the workflow, for `stop`.
    pub target: BlockId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Item {
    Task(TaskId),
    Await(AwaitId),
    Wait(LimitId),
    Block(BlockId),
    Jump(Jump),
}

/// The points of a parallel block, and the ranges written between them.
#[derive(Clone, Copy, Debug)]
pub struct Parallel {
    pub start: PointId,
    pub split: PointId,
    pub join: PointId,
    pub end: PointId,
    pub until_split: Option<LimitId>,
    pub until_end: Option<LimitId>,
}

#[derive(Clone, Copy, Debug)]
pub enum BlockKind {
    Workflow,
    Sequence,
    /// Its items are branches.
    Parallel(Parallel),
    Branch,
    /// Its items are cases.
    Choice,
    Case,
    /// Its outcome 0 is its items, and 1 is nothing.
    Optional,
    /// Its items are the arm for that outcome of the choice, and perhaps the arm for any other.
    If {
        choice: BlockId,
        outcome: usize,
    },
    Arm,
    Repeat {
        rounds: Rounds,
        /// Only an `again` goes round.
        has_again: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Block {
    pub kind: BlockKind,
    /// One is made up for a block that has points and no name.
    pub name: String,
    /// Its name, or else its keyword.
    pub span: Span,
    /// From its keyword to its `{`.
    pub heading: Span,
    pub parent: Option<BlockId>,
    pub depth: usize,
    pub items: Vec<Item>,
    pub tasks: std::ops::Range<TaskId>,
    /// The last block inside it, or itself.
    pub last_inside: BlockId,
    /// Those of its first and last item if every run has the same, and otherwise points of its own.
    pub start: Option<PointId>,
    pub end: Option<PointId>,
    /// Some jump leads to its end, or past it.
    pub is_left: bool,
    /// The least time that it takes, if it is a branch of a straight workflow.
    pub least_length: i64,
}

impl Block {
    pub fn is_named(&self) -> bool {
        self.span.start != self.heading.start
    }

    pub fn is_repeat(&self) -> bool {
        matches!(self.kind, BlockKind::Repeat { .. })
    }

    pub fn task_count(&self) -> usize {
        self.tasks.end.index() - self.tasks.start.index()
    }

    /// The blocks among its items.
    pub fn children(&self) -> impl Iterator<Item = BlockId> {
        self.items.iter().filter_map(|item| match *item {
            Item::Block(block) => Some(block),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    Origin,
    Task(TaskId, Side),
    Await(AwaitId, Side),
    Block(BlockId, Side),
}

#[derive(Clone, Debug)]
pub struct FlowPoint {
    pub kind: PointKind,
    /// The innermost block that holds it. A block holds its own points, unless it is a repeat.
    pub block: BlockId,
    /// The innermost branch that holds it, or the workflow.
    pub lane: BlockId,
    /// The least time from the start of its lane, in a straight workflow.
    pub offset: i64,
}
