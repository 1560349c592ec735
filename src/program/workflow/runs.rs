//! All the runs of a workflow, without times, as one graph. The branches of a parallel block come
//! one after another in it, which loses nothing: no branch can read what another decides.

use super::tree::PointId;
use crate::ids::BlockId;
use fixedbitset::FixedBitSet;
use std::ops::Range;
use std::sync::OnceLock;

/// One step of some runs.
#[derive(Debug, Default)]
pub struct Node {
    /// The points that happen in it, in order.
    pub points: Vec<PointId>,
    /// Only nodes from which a run can be completed.
    pub next: Vec<u32>,
    /// The repeat whose next round it begins.
    pub goes_round: Option<BlockId>,
}

/// The points that come after one point in some run.
#[derive(Debug)]
pub struct After {
    /// In the same round of every repeat that holds both.
    pub in_round: FixedBitSet,
    pub ever: FixedBitSet,
}

#[derive(Debug)]
pub struct Runs {
    nodes: Vec<Node>,
    /// For each point, the nodes in which it happens.
    nodes_of: Vec<Vec<u32>>,
    after: Vec<OnceLock<After>>,
    /// With no jump and no `if`, any two points that are not in two cases of a choice share a round.
    pub follow_the_tree: bool,
}

impl Runs {
    /// Nodes that are on no complete run have no points.
    pub fn new(nodes: Vec<Node>, points: usize, follow_the_tree: bool) -> Self {
        let mut nodes_of = vec![Vec::new(); points];
        for (index, node) in (0..).zip(&nodes) {
            for &point in &node.points {
                nodes_of[point as usize].push(index);
            }
        }
        let after = (0..points).map(|_| OnceLock::new()).collect();
        Self { nodes, nodes_of, after, follow_the_tree }
    }

    pub fn has(&self, point: PointId) -> bool {
        !self.nodes_of[point as usize].is_empty()
    }

    /// `repeats` are those around the point, the innermost first, with the points that each holds.
    pub fn after(&self, point: PointId, repeats: &[(BlockId, Range<PointId>)]) -> &After {
        self.after[point as usize].get_or_init(|| self.search(point, repeats))
    }

    /// Searches first without going round any of the repeats, then round the innermost, and so on
    /// outwards. Each stage rules out more points than the one before, so no node needs a second visit.
    fn search(&self, point: PointId, repeats: &[(BlockId, Range<PointId>)]) -> After {
        let none = FixedBitSet::with_capacity(self.nodes_of.len());
        let mut after = After { in_round: none.clone(), ever: none };
        let mut visited = FixedBitSet::with_capacity(self.nodes.len());
        let mut waiting: Vec<Vec<u32>> = vec![Vec::new(); repeats.len() + 1];
        for &index in &self.nodes_of[point as usize] {
            let node = &self.nodes[index as usize];
            after.in_round.extend(
                node.points.iter().filter(|&&other| other > point).map(|&other| other as usize),
            );
            waiting[0].extend(&node.next);
        }
        after.ever.union_with(&after.in_round);
        for stage in 0..waiting.len() {
            let other_rounds =
                stage.checked_sub(1).map_or(0..0, |crossed| repeats[crossed].1.clone());
            while let Some(index) = waiting[stage].pop() {
                if visited.put(index as usize) {
                    continue;
                }
                let node = &self.nodes[index as usize];
                for other in &node.points {
                    after.ever.insert(*other as usize);
                    if !other_rounds.contains(other) {
                        after.in_round.insert(*other as usize);
                    }
                }
                let crossed =
                    repeats.iter().position(|(repeat, _)| Some(*repeat) == node.goes_round);
                waiting[crossed.map_or(stage, |crossed| stage.max(crossed + 1))].extend(&node.next);
            }
        }
        after
    }
}
