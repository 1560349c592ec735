//! The run in which every task takes its longest. Every plan must get through it, so what the
//! skeleton's limits force on that run holds for all plans.

use crate::budget::{Budget, Undecided};
use crate::configuration::Skeleton;
use crate::program::{PointId, TaskId};
use std::collections::VecDeque;

/// Longer than any limit, with room to add to it.
pub const UNLIMITED: i64 = i64::MAX / 4;

pub struct SlowestRun<'a> {
    skeleton: &'a Skeleton,
    /// For each point, other points and how much later they can be at most.
    limits: Vec<Vec<(PointId, i64)>>,
}

impl<'a> SlowestRun<'a> {
    /// The skeleton must be controllable.
    pub fn new(skeleton: &'a Skeleton) -> Self {
        let mut limits = vec![Vec::new(); skeleton.network.points];
        let clock = skeleton.clock.iter().map(|(edge, _)| edge);
        for edge in skeleton.network.edges.iter().chain(clock) {
            limits[edge.from as usize].push((edge.to, edge.weight));
        }
        for link in &skeleton.network.links {
            limits[link.start as usize].push((link.end, link.high));
            limits[link.end as usize].push((link.start, -link.high));
        }
        Self { skeleton, limits }
    }

    /// A task whose duration the skeleton leaves out need take no time.
    pub fn duration(&self, task: TaskId) -> i64 {
        match self.skeleton.link_tasks.binary_search(&task) {
            Ok(link) => self.skeleton.network.links[link].high,
            Err(_) => 0,
        }
    }

    /// For each point, how long after `source` it can come at most. This is Bellman and Ford's
    /// search, written out so that it can stop with the budget.
    pub fn latest_after(&self, source: PointId, budget: &Budget) -> Result<Vec<i64>, Undecided> {
        budget.spend(self.limits.len() / 8)?;
        let mut latest = vec![UNLIMITED; self.limits.len()];
        let mut is_waiting = vec![false; self.limits.len()];
        let mut waiting = VecDeque::from([source as usize]);
        latest[source as usize] = 0;
        while let Some(point) = waiting.pop_front() {
            is_waiting[point] = false;
            budget.spend(1 + self.limits[point].len())?;
            for &(next, limit) in &self.limits[point] {
                let next = next as usize;
                if latest[point] + limit < latest[next] {
                    latest[next] = latest[point] + limit;
                    if !std::mem::replace(&mut is_waiting[next], true) {
                        waiting.push_back(next);
                    }
                }
            }
        }
        Ok(latest)
    }
}
