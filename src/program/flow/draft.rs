//! A workflow while it is being built: its open blocks, and what can only be looked up at the end.

use crate::calendar::Reb;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{BlockId, LimitId, TaskId};
use crate::program::builder::Builder;
use crate::program::people::People;
use crate::program::symbols::Definition;
use crate::program::workflow::{
    Block, BlockKind, FlowPoint, Item, Limit, LimitKind, PointId, PointKind, Workflow,
};
use crate::source::Span;
use crate::syntax::ast::{self, Flow, Name, Range};
use rustc_hash::FxHashMap;

/// An `if` whose choice has not been looked up yet.
pub struct Question<'t> {
    pub block: BlockId,
    pub choice: &'t Name,
    pub case: Option<&'t Name>,
}

pub struct Draft<'b, 'f, 't> {
    pub builder: &'b mut Builder<'f>,
    pub people: &'b mut People,
    pub reb: &'b mut Reb,
    /// The parts of each named calendar.
    pub calendars: &'b [Vec<usize>],
    pub workflow: Workflow,
    /// The innermost open block.
    pub open: Option<BlockId>,
    pub requires: Vec<&'t Flow>,
    pub questions: Vec<Question<'t>>,
    /// The symbol of each case, which no namespace holds.
    pub case_symbols: FxHashMap<BlockId, usize>,
    /// The blocks that have points and no name, each with its keyword.
    pub unnamed: Vec<(BlockId, &'static str)>,
    /// Some items could not be read, so a block that lacks something may not be the user's doing.
    pub damaged: bool,
}

impl Draft<'_, '_, '_> {
    pub fn current(&self) -> BlockId {
        self.open.unwrap_or(BlockId::WORKFLOW)
    }

    pub fn block_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.workflow.blocks[block.index()]
    }

    pub fn next_task(&self) -> TaskId {
        TaskId::new(self.workflow.tasks.len())
    }

    pub fn next_point(&self) -> PointId {
        self.workflow.points.len() as PointId
    }

    pub fn add_item(&mut self, item: Item) {
        self.block_mut(self.current()).items.push(item);
    }

    pub fn add_limit(&mut self, kind: LimitKind, range: Range, span: Span) -> LimitId {
        self.workflow.limits.push(Limit { kind, range, of: None, span, point_spans: None });
        LimitId::new(self.workflow.limits.len() - 1)
    }

    /// Adds a point that `block` holds.
    pub fn add_point(&mut self, kind: PointKind, block: BlockId) -> PointId {
        let is_branch = |&id: &BlockId| matches!(self.workflow.block(id).kind, BlockKind::Branch);
        let lane = self.workflow.outwards(block).find(is_branch).unwrap_or(BlockId::WORKFLOW);
        self.workflow.points.push(FlowPoint { kind, block, lane, offset: 0 });
        self.next_point() - 1
    }

    /// Opens a block that is not written out, such as the branch around a bare item.
    pub fn open_bare(&mut self, kind: BlockKind, span: Span) -> BlockId {
        let (id, parent) = (BlockId::new(self.workflow.blocks.len()), self.open);
        if parent.is_some() {
            self.add_item(Item::Block(id));
        }
        self.workflow.blocks.push(Block {
            kind,
            name: String::new(),
            span,
            heading: span,
            parent,
            depth: parent.map_or(0, |parent| self.workflow.block(parent).depth + 1),
            items: Vec::new(),
            tasks: self.next_task()..self.next_task(),
            last_inside: id,
            start: None,
            end: None,
            is_left: false,
            least_length: 0,
        });
        self.open = Some(id);
        id
    }

    /// Opens a block, and declares its name.
    pub fn open_block(&mut self, kind: BlockKind, written: &ast::Block) -> BlockId {
        let id = self.open_bare(kind, written.keyword);
        self.block_mut(id).heading = written.heading;
        if let Some(name) = &written.name {
            // A case is declared by its choice.
            if !matches!(kind, BlockKind::Case) {
                self.builder.symbols.declare(name, Definition::Block(id), written.span);
            }
            let block = self.block_mut(id);
            (block.name, block.span) = (name.text.clone(), name.span);
        }
        id
    }

    pub fn close(&mut self, id: BlockId) {
        let (tasks_end, last) = (self.next_task(), BlockId::new(self.workflow.blocks.len() - 1));
        let block = self.block_mut(id);
        (block.tasks.end, block.last_inside) = (tasks_end, last);
        self.open = block.parent;
    }

    /// Reports a fault in the workflow's shape.
    pub fn invalid(&mut self, message: impl Into<String>, span: Span, label: &str, help: &str) {
        self.builder
            .report(Diagnostic::new(Code::InvalidWorkflow, message, span, label).help(help));
    }
}
