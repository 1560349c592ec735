//! What `if`s, `require`s and clauses read of a run's past, and for how long. A reading of a log
//! keeps only that, so readings that differ in nothing else are one.

use super::layout::{Layout, Use};
use crate::ids::{BlockId, LimitId};
use crate::policy::{Meaning, RuleConstraint, When};
use crate::program::{BlockKind, Item, ORIGIN, Order, PointId, PointKind, Step};
use crate::syntax::ast::{Op, Side};
use rustc_hash::FxHashMap;

/// The latest time of a point within one round of `scope`.
#[derive(Debug)]
pub struct Watch {
    pub point: PointId,
    /// The innermost repeat that also holds its readers, or the workflow.
    pub scope: BlockId,
    pub uses: Vec<Use>,
    /// Indices into the checks.
    pub checks: Vec<usize>,
}

/// One direction of a `require`: when `point` happens, it lies this long after a watch's time.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub limit: LimitId,
    pub watch: usize,
    pub point: PointId,
    pub low: Option<i64>,
    pub high: Option<i64>,
}

/// The clauses that count from one point, with one trigger and one operator.
#[derive(Debug)]
pub struct Clause {
    pub watch: usize,
    pub op: Op,
    pub uses: Vec<Use>,
}

#[derive(Debug, Default)]
pub struct Readers {
    pub watches: Vec<Watch>,
    pub checks: Vec<Check>,
    /// Those whose point may differ between readings. The history of a case settles the rest.
    pub clauses: Vec<Clause>,
    /// For each point: the watches that note it, its checks, and the clauses that it triggers.
    pub watches_of: Vec<Vec<usize>>,
    pub checks_of: Vec<Vec<usize>>,
    pub clauses_of: Vec<Vec<usize>>,
    /// For each point, the `require`s from it to itself that no time keeps.
    pub impossible: Vec<Vec<LimitId>>,
    /// For each choice, the `if`s that ask for its outcome.
    pub tests: Vec<Vec<Use>>,
    /// For each step, whether anything before the next task, split or join can tell that the point
    /// before the step came early and not late.
    pub tells_early: Vec<bool>,
    /// Some check is made at the end of a block.
    pub limits_a_block_end: bool,
    by_trigger: FxHashMap<(PointId, PointId, Op), usize>,
}

impl Readers {
    pub fn new(layout: &Layout, meaning: &Meaning) -> Self {
        let points = layout.workflow.points.len();
        let mut readers = Self {
            watches_of: vec![Vec::new(); points],
            checks_of: vec![Vec::new(); points],
            clauses_of: vec![Vec::new(); points],
            impossible: vec![Vec::new(); points],
            tests: vec![Vec::new(); layout.workflow.blocks.len()],
            ..Self::default()
        };
        readers.add_requires(layout);
        readers.add_clauses(layout, meaning);
        readers.add_tests(layout);
        readers.tells_early = readers.steps_that_tell_early(layout);
        for clause in &mut readers.clauses {
            clause.uses.sort_unstable();
            clause.uses.dedup();
            readers.watches[clause.watch].uses.extend(&clause.uses);
        }
        for watch in &mut readers.watches {
            watch.uses.sort_unstable();
            watch.uses.dedup();
        }
        readers
    }

    pub fn clause(&self, trigger: PointId, constraint: RuleConstraint) -> Option<usize> {
        self.by_trigger.get(&(trigger, constraint.point, constraint.op)).copied()
    }

    fn watch(&mut self, point: PointId, scope: BlockId) -> usize {
        let known = &mut self.watches_of[point as usize];
        if let Some(&watch) = known.iter().find(|&&watch| self.watches[watch].scope == scope) {
            return watch;
        }
        known.push(self.watches.len());
        self.watches.push(Watch { point, scope, uses: Vec::new(), checks: Vec::new() });
        self.watches.len() - 1
    }

    fn add_requires(&mut self, layout: &Layout) {
        let workflow = layout.workflow;
        for (limit, from, to) in workflow.requires() {
            let range = workflow.limit(limit).range;
            let order = workflow.order_as_written(from, to);
            if matches!(order, Order::Before | Order::Concurrent) {
                self.add_check(layout, limit, (from, to), (range.low, range.high));
            }
            if matches!(order, Order::After | Order::Concurrent) {
                let reversed = (range.high.map(|high| -high), range.low.map(|low| -low));
                self.add_check(layout, limit, (to, from), reversed);
            }
            if order == Order::Same && (range.low.unwrap_or(0) > 0 || range.high.unwrap_or(0) < 0) {
                self.impossible[to as usize].push(limit);
            }
        }
    }

    fn add_check(
        &mut self,
        layout: &Layout,
        limit: LimitId,
        (earlier, point): (PointId, PointId),
        (low, high): (Option<i64>, Option<i64>),
    ) {
        let scope = layout.workflow.common_repeat(earlier, point).unwrap_or(BlockId::WORKFLOW);
        let watch = self.watch(earlier, scope);
        self.watches[watch].uses.push(layout.last_use(point, scope));
        self.watches[watch].checks.push(self.checks.len());
        self.checks_of[point as usize].push(self.checks.len());
        self.limits_a_block_end |=
            matches!(layout.workflow.point(point).kind, PointKind::Block(_, Side::End));
        self.checks.push(Check { limit, watch, point, low, high });
    }

    fn add_clauses(&mut self, layout: &Layout, meaning: &Meaning) {
        for prohibition in &meaning.prohibitions {
            let When::While(RuleConstraint { point, op, .. }) = prohibition.when else { continue };
            for trigger in prohibition.triggers(layout.workflow) {
                let scope = layout.workflow.common_repeat(trigger, point);
                let is_known = !layout.is_unlogged(point) && !layout.may_be_unseen(point);
                if point == ORIGIN || (scope.is_none() && is_known) {
                    continue;
                }
                let watch = self.watch(point, scope.unwrap_or(BlockId::WORKFLOW));
                let index =
                    *self.by_trigger.entry((trigger, point, op)).or_insert(self.clauses.len());
                if index == self.clauses.len() {
                    self.clauses.push(Clause { watch, op, uses: Vec::new() });
                    self.clauses_of[trigger as usize].push(index);
                }
                for &target in &prohibition.targets {
                    self.clauses[index].uses.push(layout.last_use(target, BlockId::WORKFLOW));
                }
            }
        }
    }

    fn steps_that_tell_early(&self, layout: &Layout) -> Vec<bool> {
        let (workflow, steps) = (layout.workflow, &layout.steps);
        let is_read = |point: PointId| {
            !self.watches_of[point as usize].is_empty()
                || !self.checks_of[point as usize].is_empty()
        };
        let (mut earlier, mut waiting) = (vec![Vec::new(); steps.list.len()], Vec::new());
        for (at, step) in steps.list.iter().enumerate() {
            let tells = match *step {
                Step::Task(_) | Step::Split { .. } | Step::BranchEnd { .. } => continue,
                Step::Wait(limit) => workflow.limit(limit).range.high.is_some(),
                Step::Await(event) => {
                    let event = workflow.event(event);
                    event.during.is_some() || is_read(event.start) || is_read(event.end())
                }
                Step::Enter(block) => workflow.block(block).start.is_some_and(is_read),
                Step::Exit(block) => workflow.block(block).end.is_some_and(is_read),
                _ => false,
            };
            if tells {
                waiting.push(at);
            }
            for next in steps.successors(at) {
                earlier[next].push(at);
            }
        }
        let mut tells = vec![false; steps.list.len()];
        while let Some(at) = waiting.pop() {
            if !std::mem::replace(&mut tells[at], true) {
                waiting.extend(&earlier[at]);
            }
        }
        tells
    }

    fn add_tests(&mut self, layout: &Layout) {
        let workflow = layout.workflow;
        for &(item, step, _) in &layout.steps.items {
            let Item::Block(block) = item else { continue };
            let BlockKind::If { choice, .. } = workflow.block(block).kind else { continue };
            let (_, needed_until) = layout.steps.asked[choice.index()];
            // An `if` has no name, and so no points of its own to enter first.
            let mut last = Use { step, block };
            for outer in workflow.outwards(block) {
                if workflow.block(outer).is_repeat() && layout.end_of(outer).step <= needed_until {
                    last = layout.end_of(outer);
                }
            }
            self.tests[choice.index()].push(last);
        }
    }
}
