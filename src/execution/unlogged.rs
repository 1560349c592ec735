//! Constraints that count from a split or a join, whose time no log holds.
//!
//! An event is allowed if some times of those points fit the log and keep every such constraint at
//! once. Each allowed event therefore leaves an assumption on them, which later events must not
//! contradict. An assumption is a range or one second left out, and since limits bound differences,
//! trimming the ends of ranges until nothing changes settles whether they can all hold.

use super::event::Actor;
use super::policies::Binding;
use super::timing::{Range, Trial};
use crate::policy::RuleConstraint;
use crate::program::PointId;
use crate::syntax::ast::Op;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug)]
enum Times {
    Within(Range),
    Except(i64),
}

/// For an event to be allowed, a split or a join must have come at one of some times.
#[derive(Clone, Copy, Debug)]
pub struct Assumption {
    pub binding: Binding,
    pub actor: Actor,
    /// The first SCPR that says it.
    pub rule: Option<usize>,
    point: PointId,
    times: Times,
}

impl Assumption {
    /// What it takes for `constraint` not to block at `now`. A point that `may_be_next` can have
    /// this very second as its time and still not have happened.
    pub fn new(
        binding: Binding,
        actor: Actor,
        constraint: RuleConstraint,
        now: i64,
        may_be_next: bool,
    ) -> Self {
        let edge = now - constraint.seconds;
        let is_open = may_be_next && constraint.seconds == 0;
        let times = match constraint.op {
            Op::Less => Times::Within(Range::at_most(edge)),
            Op::LessOrEqual => Times::Within(Range::at_most(edge - 1)),
            Op::Greater => Times::Within(Range::at_least(edge)),
            Op::GreaterOrEqual => Times::Within(Range::at_least(edge + i64::from(!is_open))),
            Op::Equal if is_open => Times::Within(Range::ANY),
            Op::Equal => Times::Except(edge),
            Op::NotEqual => Times::Within(Range::at(edge)),
        };
        Self { binding, actor, rule: None, point: constraint.point, times }
    }

    /// Adds this to some others. One person's repeats of an event share an entry, which has the
    /// narrowest of their ranges, or the first of the seconds that they leave out.
    pub fn add_to(self, others: &mut Vec<Self>) {
        let key = |it: &Self| (it.binding.id, it.binding.target, it.actor);
        let Some(earlier) = others.iter_mut().find(|other| key(other) == key(&self)) else {
            return others.push(self);
        };
        if let (Times::Within(known), Times::Within(range)) = (&mut earlier.times, self.times) {
            known.narrow(range);
        }
    }
}

/// The times of the splits and joins that fit a log and some assumptions.
pub struct Fitting<'t> {
    trial: Trial<'t>,
    left_out: BTreeSet<(PointId, i64)>,
}

impl<'t> Fitting<'t> {
    pub fn new(trial: Trial<'t>) -> Self {
        Self { trial, left_out: BTreeSet::new() }
    }

    /// Takes on these assumptions too, and returns true; or if no times would be left, none of them.
    pub fn assume(&mut self, assumptions: &[Assumption]) -> bool {
        let Some(narrower) = self.with(assumptions) else { return false };
        *self = narrower;
        true
    }

    pub fn allows(&self, assumptions: &[Assumption]) -> bool {
        self.with(assumptions).is_some()
    }

    fn with(&self, assumptions: &[Assumption]) -> Option<Self> {
        let (mut trial, mut left_out) = (self.trial.clone(), self.left_out.clone());
        let mut ranges = Vec::new();
        for assumption in assumptions {
            match assumption.times {
                Times::Within(range) => ranges.push((assumption.point, range)),
                Times::Except(time) => _ = left_out.insert((assumption.point, time)),
            }
        }
        loop {
            trial.narrow(ranges.drain(..)).ok()?;
            for &(point, time) in &left_out {
                let range = trial.get(point);
                if time == range.low {
                    ranges.push((point, Range::at_least(time + 1)));
                } else if time == range.high {
                    ranges.push((point, Range::at_most(time - 1)));
                }
            }
            if ranges.is_empty() {
                return Some(Self { trial, left_out });
            }
        }
    }
}
