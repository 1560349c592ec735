//! The one run of a straight workflow as bounds between points, and the least times that follow.

use super::model::{Bound, BoundKind, Workflow};
use super::tree::{BlockKind, Item, ORIGIN, Parallel, PointId};
use crate::ids::{BlockId, LimitId};

/// The end of a lane so far: its last point, and the waits written since.
struct Cursor {
    last: PointId,
    waits: Vec<LimitId>,
}

impl Workflow {
    /// Works out the bounds of a straight workflow from its tree, as after any change to a range.
    pub fn derive_bounds(&mut self) {
        if !self.is_straight {
            return;
        }
        let mut bounds = Vec::with_capacity(self.tasks.len());
        self.link_items(
            BlockId::WORKFLOW,
            &mut Cursor { last: ORIGIN, waits: Vec::new() },
            &mut bounds,
        );
        for (limit, from, to) in self.requires() {
            bounds.push(self.bound(from, to, BoundKind::Require, vec![limit]));
        }
        self.bounds = bounds;
        self.measure();
    }

    fn bound(&self, from: PointId, to: PointId, kind: BoundKind, limits: Vec<LimitId>) -> Bound {
        let parts = limits.iter().map(|&id| (self.limit(id).range, self.limit(id).span)).collect();
        Bound { from, to, kind, parts, limits }
    }

    fn link(&self, cursor: &mut Cursor, to: PointId) -> Bound {
        self.bound(cursor.last, to, BoundKind::Flow, std::mem::take(&mut cursor.waits))
    }

    fn link_items(&self, block: BlockId, cursor: &mut Cursor, bounds: &mut Vec<Bound>) {
        for &item in &self.block(block).items {
            match item {
                Item::Wait(limit) => cursor.waits.push(limit),
                Item::Task(task) => {
                    bounds.push(self.link(cursor, self.task(task).start));
                    cursor.last = self.task(task).end();
                }
                Item::Block(inner) => self.link_block(inner, cursor, bounds),
                Item::Await(_) | Item::Jump(_) => {}
            }
        }
    }

    fn link_block(&self, block: BlockId, cursor: &mut Cursor, bounds: &mut Vec<Bound>) {
        let BlockKind::Parallel(parallel) = self.block(block).kind else {
            return self.link_items(block, cursor, bounds);
        };
        let Parallel { start, split, join, end, until_split, until_end } = parallel;
        bounds.push(self.link(cursor, start));
        bounds.push(self.bound(start, split, BoundKind::Split, until_split.into_iter().collect()));
        let mut last_links = Vec::new();
        for branch in self.block(block).children() {
            let mut inner = Cursor { last: split, waits: Vec::new() };
            self.link_items(branch, &mut inner, bounds);
            last_links.push(self.link(&mut inner, join));
        }
        bounds.append(&mut last_links);
        bounds.push(self.bound(join, end, BoundKind::Join, until_end.into_iter().collect()));
        cursor.last = end;
    }

    /// The split and the join of the parallel block that a lane is a branch of.
    fn ends_of_lane(&self, lane: BlockId) -> Option<(PointId, PointId)> {
        match self.block(self.block(lane).parent?).kind {
            BlockKind::Parallel(Parallel { split, join, .. }) => Some((split, join)),
            _ => None,
        }
    }

    /// Works out the offsets that [`Self::least_gap`] uses, after any change to a lower bound.
    fn measure(&mut self) {
        let mut links = Vec::with_capacity(self.points.len());
        for bound in self.bounds.iter().filter(|bound| bound.kind != BoundKind::Require) {
            links.push((bound.to, bound.from, bound.low().unwrap_or(0)));
        }
        for task in &self.tasks {
            links.push((task.end(), task.start, task.low()));
        }
        links.sort_unstable();
        for point in &mut self.points {
            point.offset = 0;
        }
        for (to, from, low) in links {
            let (lane, reached) = (self.point(from).lane, self.point(from).offset + low);
            let offset = match self.ends_of_lane(lane) {
                _ if lane == self.point(to).lane => reached,
                Some((split, join)) if join == to => {
                    self.blocks[lane.index()].least_length = reached;
                    self.point(split).offset + reached
                }
                _ => low,
            };
            self.points[to as usize].offset = self.point(to).offset.max(offset);
        }
    }

    /// The least time that the flow of a straight workflow puts between two points, if it leads
    /// from the first to the second or they are the same.
    pub(super) fn straight_gap(&self, mut first: PointId, mut second: PointId) -> Option<i64> {
        let mut gap = 0;
        while first <= second {
            let (from, to) = (self.point(first), self.point(second));
            if from.lane == to.lane {
                return Some(gap + to.offset - from.offset);
            }
            if self.block(from.lane).depth >= self.block(to.lane).depth {
                gap += self.block(from.lane).least_length - from.offset;
                (_, first) = self.ends_of_lane(from.lane)?;
            } else {
                gap += to.offset;
                (second, _) = self.ends_of_lane(to.lane)?;
            }
        }
        None
    }

    /// For each point of a straight workflow, the points from which the flow leads straight to it.
    pub fn predecessors(&self) -> Vec<Vec<PointId>> {
        let mut predecessors = vec![Vec::new(); self.points.len()];
        for task in &self.tasks {
            predecessors[task.end() as usize].push(task.start);
        }
        for bound in self.bounds.iter().filter(|bound| bound.kind != BoundKind::Require) {
            predecessors[bound.to as usize].push(bound.from);
        }
        predecessors
    }
}
