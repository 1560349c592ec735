//! An optional stage: for each `require`, the least upper limit with which the workflow is controllable.

use crate::adaptive::{self, Terms};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::{Setting, Shifts};
use crate::program::{LimitId, Workflow};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Least {
    Seconds(i64),
    /// The workflow fails whatever this limit is.
    NoneHolds,
    /// It holds with any limit at all, as when no run has both points.
    AnyHolds,
    Undecided,
}

#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub limit: LimitId,
    pub least: Least,
}

/// `holds` is the verdict on the setting as it is. Each limit is moved alone.
pub fn margin(
    setting: &Setting,
    shifts: &Shifts,
    limit: LimitId,
    holds: bool,
    budget: &Budget,
) -> Result<Margin, InternalFault> {
    let least = if_decided(search(setting, shifts, limit, holds, budget))?;
    Ok(Margin { limit, least: least.unwrap_or(Least::Undecided) })
}

fn search(
    setting: &Setting,
    shifts: &Shifts,
    limit: LimitId,
    holds: bool,
    budget: &Budget,
) -> Result<Least, Undecided> {
    let (workflow, terms) = (setting.workflow, Terms::new(setting, shifts, budget)?);
    let (range, far) = (workflow.limit(limit).range, terms.longest_run());
    let floor = range.low.unwrap_or(-far - 1);
    let settle =
        |seconds: i64| if seconds < -far { Least::AnyHolds } else { Least::Seconds(seconds) };
    if workflow.is_adaptive
        && let Some(bound) = adaptive::least_upper_bound(&terms, limit, budget)?
    {
        return Ok(bound.map_or(Least::NoneHolds, |bound| settle(bound.max(floor))));
    }
    let mut works = |high: i64| {
        if workflow.is_straight {
            let changed = with_upper_limit(workflow, limit, high);
            let fixed = Setting { workflow: &changed, ..*setting }.configure(shifts, budget)?;
            if fixed.outcome.is_found() || !workflow.is_adaptive {
                return Ok(fixed.outcome.is_found());
            }
        }
        terms.with_upper_bound(limit, high).are_won(budget)
    };
    let ceiling = far.max(floor);
    let ends = match range.high {
        Some(high) if holds => (floor - 1, high.min(ceiling)),
        _ if !holds && (range.high.is_none() || !works(ceiling)?) => return Ok(Least::NoneHolds),
        high => (high.unwrap_or(floor - 1), ceiling),
    };
    Ok(settle(adaptive::least(ends, i64::MIN / 4, terms.grain(), &mut works)?))
}

fn with_upper_limit(workflow: &Workflow, limit: LimitId, high: i64) -> Workflow {
    let mut changed = workflow.clone();
    changed.limits[limit.index()].range.high = Some(high);
    changed.derive_bounds();
    changed
}
