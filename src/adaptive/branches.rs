//! Which branches of a parallel block can be solved apart.
//!
//! If we may put the join off for as long as we like, then all that the rest of the run asks of a
//! branch is that it ends in time, and the block is won when each branch is. That fails if a last
//! `wait` has an upper bound, or if anything after the block reads a time, an outcome or a
//! person from inside.

use super::terms::Terms;
use super::watches::Watches;
use crate::game::FAR;
use crate::program::{BlockId, BlockKind, Step, StepId};
use petgraph::unionfind::UnionFind;
use std::collections::BTreeMap;

pub struct Branches<'a> {
    terms: &'a Terms<'a>,
    /// Branches that are tied share a set. One in the set of its parallel block ties all of them.
    tied: UnionFind<usize>,
}

impl<'a> Branches<'a> {
    pub fn new(terms: &'a Terms<'a>, watches: &Watches) -> Self {
        let (workflow, steps) = (terms.workflow, &terms.steps);
        let mut branches = Self { terms, tied: UnionFind::new(workflow.blocks.len()) };
        for watch in &watches.all {
            for &reader in &watch.readers {
                let blocks = [watch.point, reader].map(|point| workflow.point(point).block);
                branches.tie(blocks[0], blocks[1], watch.until);
            }
        }
        for (index, (outcomes, until)) in steps.asked.iter().enumerate() {
            if !outcomes.is_empty() {
                branches.tie(BlockId::new(index), BlockId::new(index), *until);
            }
        }
        let block = |point| workflow.point(point).block;
        for &(duty, ban) in &terms.duties.kept {
            let ban = &terms.duties.bans[ban];
            branches.tie(block(duty.trigger), block(duty.target), ban.until);
            if let Some(anchor) = ban.anchor.map(|anchor| &terms.duties.anchors[anchor]) {
                branches.tie(block(anchor.point), block(duty.trigger), anchor.until);
                branches.tie(block(anchor.point), block(duty.target), ban.until);
            }
        }
        let comes_to_join = branches.steps_that_come_to_a_join();
        for &(_, step, block) in &steps.items {
            if let Step::Wait(limit) = steps.list[step]
                && terms.range(limit).1 != FAR
                && comes_to_join[step]
                && let Some((branch, parallel)) = branches.around(block).next()
            {
                branches.tied.union(branch.index(), parallel.index());
            }
        }
        branches
    }

    /// The branches around a block, the innermost first, each with its parallel block.
    fn around(&self, block: BlockId) -> impl Iterator<Item = (BlockId, BlockId)> + use<'a> {
        let workflow = self.terms.workflow;
        workflow.outwards(block).filter_map(move |id| match workflow.block(id).kind {
            BlockKind::Branch => Some((id, workflow.block(id).parent?)),
            _ => None,
        })
    }

    /// Notes that something from the block `source` is read in the block `reader`, up to the step `until`.
    fn tie(&mut self, source: BlockId, reader: BlockId, until: StepId) {
        for (branch, parallel) in self.around(source) {
            // A parallel block's last step is its join.
            if until >= self.terms.steps.last_of_block[parallel.index()] {
                self.tied.union(branch.index(), parallel.index());
            }
            if let Some((other, _)) = self.around(reader).find(|&(_, outer)| outer == parallel) {
                self.tied.union(branch.index(), other.index());
            }
        }
    }

    /// For each step, whether the end of its branch can follow with no task, event or block between.
    fn steps_that_come_to_a_join(&self) -> Vec<bool> {
        let steps = &self.terms.steps;
        let (mut earlier, mut waiting) = (vec![Vec::new(); steps.list.len()], Vec::new());
        let has_wait = steps.list.iter().any(|step| matches!(step, Step::Wait(_)));
        for (at, step) in steps.list.iter().enumerate() {
            match step {
                _ if !has_wait => break,
                Step::BranchEnd { .. } => waiting.push(at),
                Step::Task(_) | Step::Await(_) | Step::Split { .. } | Step::Join(_) => {}
                _ => {
                    for next in steps.successors(at) {
                        earlier[next].push(at);
                    }
                }
            }
        }
        let mut comes = vec![false; steps.list.len()];
        while let Some(at) = waiting.pop() {
            if !std::mem::replace(&mut comes[at], true) {
                waiting.extend(&earlier[at]);
            }
        }
        comes
    }

    /// The branches of one block in groups that can be solved apart, each with its first step.
    pub fn groups(&self, branches: &[(BlockId, StepId)]) -> Vec<Vec<(BlockId, StepId)>> {
        let mut groups: BTreeMap<usize, Vec<(BlockId, StepId)>> = BTreeMap::new();
        for &(branch, first) in branches {
            let parallel = self.terms.workflow.block(branch).parent.unwrap_or(branch);
            if self.tied.equiv(branch.index(), parallel.index()) {
                return vec![branches.to_vec()];
            }
            groups.entry(self.tied.find(branch.index())).or_default().push((branch, first));
        }
        groups.into_values().collect()
    }
}
