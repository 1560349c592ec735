//! Blocks, and the points that each has.

use super::draft::Draft;
use super::shape;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::BlockId;
use crate::program::workflow::{BlockKind, LimitKind, Parallel, PointId, PointKind};
use crate::source::text::quote;
use crate::syntax::ast::{self, Flow, Range, Side};

impl<'t> Draft<'_, '_, 't> {
    pub fn report_empty(&mut self, block: &ast::Block, lacks: &str) {
        if self.damaged {
            return;
        }
        let message =
            format!("this {} holds no {lacks}", quote(self.builder.sources.text(block.keyword)));
        let label = "nothing happens here";
        self.builder.report(Diagnostic::new(Code::InvalidWorkflow, message, block.keyword, label));
    }

    pub fn demand_contents(&mut self, block: &ast::Block) {
        if !block.items.iter().any(shape::does_something) {
            self.report_empty(block, "task");
        }
    }

    pub fn own_point(&mut self, id: BlockId, side: Side) -> PointId {
        let block = self.workflow.block(id);
        let holder = if block.is_repeat() { block.parent.unwrap_or(id) } else { id };
        self.add_point(PointKind::Block(id, side), holder)
    }

    /// The workflow, a sequence or a branch. It shares a point with its first or last item where
    /// that is the same in every run. In a fixed workflow, one without any item has no points.
    pub fn run_of_items(&mut self, kind: BlockKind, written: &'t ast::Block) {
        let id = self.open_block(kind, written);
        if id == BlockId::WORKFLOW {
            self.add_point(PointKind::Origin, id);
        }
        let (first, is_named) = (self.next_point(), written.name.is_some());
        let may_vary = is_named && !self.workflow.is_straight;
        if may_vary && !shape::begins_alike(&written.items) {
            self.own_point(id, Side::Start);
        }
        self.items(&written.items);
        if may_vary && (self.workflow.block(id).is_left || !shape::ends_alike(&written.items)) {
            self.own_point(id, Side::End);
        }
        if is_named && self.next_point() > first {
            let last = self.next_point() - 1;
            let block = self.block_mut(id);
            (block.start, block.end) = (Some(first), Some(last));
        }
        self.close(id);
    }

    /// Opens a choice, an `optional` or a repeat.
    pub fn open_with_points(
        &mut self,
        kind: BlockKind,
        written: &ast::Block,
        keyword: &'static str,
    ) -> BlockId {
        let id = self.open_block(kind, written);
        if written.name.is_none() {
            self.unnamed.push((id, keyword));
        }
        self.block_mut(id).start = Some(self.own_point(id, Side::Start));
        id
    }

    pub fn close_with_points(&mut self, id: BlockId) {
        self.block_mut(id).end = Some(self.own_point(id, Side::End));
        self.close(id);
    }

    pub fn with_own_points(
        &mut self,
        kind: BlockKind,
        written: &'t ast::Block,
        keyword: &'static str,
    ) {
        let id = self.open_with_points(kind, written, keyword);
        self.items(&written.items);
        self.close_with_points(id);
    }

    pub fn parallel(&mut self, written: &'t ast::Block, split: Option<Range>, join: Option<Range>) {
        let start = self.next_point();
        let mut parallel = Parallel {
            start,
            split: start + 1,
            join: start,
            end: start,
            until_split: split.map(|range| self.add_limit(LimitKind::Split, range, range.span)),
            until_end: join.map(|range| self.add_limit(LimitKind::Join, range, range.span)),
        };
        let id = self.open_with_points(BlockKind::Parallel(parallel), written, "parallel");
        self.own_point(id, Side::Split);
        for item in &written.items {
            match item {
                Flow::Require { .. } => self.requires.push(item),
                Flow::Branch(branch) => self.run_of_items(BlockKind::Branch, branch),
                _ => {
                    let branch = self.open_bare(BlockKind::Branch, written.keyword);
                    self.items(std::slice::from_ref(item));
                    self.close(branch);
                }
            }
        }
        if self.workflow.block(id).items.is_empty() {
            self.report_empty(written, "branch");
        }
        parallel.join = self.own_point(id, Side::Join);
        parallel.end = parallel.join + 1;
        self.block_mut(id).kind = BlockKind::Parallel(parallel);
        self.close_with_points(id);
    }
}
