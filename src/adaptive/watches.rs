//! The times that `require`s read: which point notes each, which check it, and for how long it matters.

use super::terms::{PROMISED, Promise, Terms, other_variable};
use crate::game::{FAR, Gap, Variable};
use crate::program::{BlockId, LimitId, ORIGIN, Order, PointId, StepId, Workflow};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The latest time of a point within one round of `scope`.
#[derive(Debug)]
pub struct Watch {
    pub variable: Variable,
    pub point: PointId,
    /// The innermost repeat that also holds the readers, or the workflow.
    pub scope: BlockId,
    pub readers: Vec<PointId>,
    /// The last step at which it may still be read.
    pub until: StepId,
}

/// A gap that must hold when some point happens.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    /// Nothing is asked unless this watch's point has happened.
    pub watch: Option<usize>,
    pub gap: Gap,
}

/// A check that nothing passes.
pub const NEVER: Gap = Gap::at_most(Variable::ORIGIN, -1);

#[derive(Debug, Default)]
pub struct Watches {
    pub all: Vec<Watch>,
    noted: FxHashMap<PointId, Vec<usize>>,
    checks: FxHashMap<PointId, Vec<Check>>,
    /// The variables of the duties' anchors, by anchor and rounds, numbered as they are first needed.
    of_anchors: RefCell<FxHashMap<(usize, Vec<u32>), Variable>>,
}

impl Watches {
    pub fn new(terms: &Terms) -> Self {
        let mut watches = Self::default();
        for (limit, from, to) in terms.workflow.requires() {
            let (low, mut high) = terms.range(limit);
            if terms.promise == Some(Promise::Require(limit)) {
                watches.add_check(to, Check { watch: None, gap: Gap::at_most(PROMISED, 0) });
                high = FAR;
            }
            let order = terms.workflow.order_as_written(from, to);
            // A bound that the order of the points ensures needs no variable.
            let is_idle = |low: i64, high: i64| {
                let least = if order == Order::Concurrent { -FAR } else { 0 };
                low <= least && high == FAR && terms.varied != Some(limit)
            };
            if matches!(order, Order::Before | Order::Concurrent) && !is_idle(low, high) {
                watches.measure(terms, limit, (from, to), (low, high));
            }
            if matches!(order, Order::After | Order::Concurrent) && !is_idle(-high, -low) {
                watches.measure(terms, limit, (to, from), (-high, -low));
            }
            if order == Order::Same && (low > 0 || high < 0) {
                watches.add_check(to, Check { watch: None, gap: NEVER });
            }
        }
        watches
    }

    fn add_check(&mut self, point: PointId, check: Check) {
        self.checks.entry(point).or_default().push(check);
    }

    fn measure(
        &mut self,
        terms: &Terms,
        limit: LimitId,
        (earlier, later): (PointId, PointId),
        (low, high): (i64, i64),
    ) {
        let stopwatch = terms.working_time.of_limit(limit);
        if earlier == ORIGIN {
            let gap = Gap { since: Variable::ORIGIN, low, high, stopwatch };
            return self.add_check(later, Check { watch: None, gap });
        }
        let workflow = terms.workflow;
        let scope = workflow.common_repeat(earlier, later).unwrap_or(BlockId::WORKFLOW);
        let noted = self.noted.entry(earlier).or_default();
        let index = match noted.iter().find(|&&index| self.all[index].scope == scope) {
            Some(&index) => index,
            None => {
                let variable = other_variable(workflow, self.all.len());
                noted.push(self.all.len());
                self.all.push(Watch {
                    variable,
                    point: earlier,
                    scope,
                    readers: Vec::new(),
                    until: 0,
                });
                self.all.len() - 1
            }
        };
        let watch = &mut self.all[index];
        let read = (workflow.point(later).block, terms.steps.last_of_point[later as usize]);
        watch.until = watch.until.max(terms.steps.last_use(workflow, read, scope));
        watch.readers.push(later);
        let gap = Gap { since: watch.variable, low, high, stopwatch };
        self.add_check(later, Check { watch: Some(index), gap });
    }

    /// The variable for an anchor's time in these rounds of some repeats.
    pub fn of_anchor(&self, workflow: &Workflow, anchor: usize, rounds: Vec<u32>) -> Variable {
        let mut known = self.of_anchors.borrow_mut();
        let next = other_variable(workflow, self.all.len() + known.len());
        *known.entry((anchor, rounds)).or_insert(next)
    }

    /// The watches that note the time of a point.
    pub fn noted_at(&self, point: PointId) -> &[usize] {
        self.noted.get(&point).map_or(&[], Vec::as_slice)
    }

    pub fn checks_at(&self, point: PointId) -> &[Check] {
        self.checks.get(&point).map_or(&[], Vec::as_slice)
    }
}
