//! The limits that keep the tasks of a conflict from other intervals.
//!
//! A conflict lies in one configuration. If the workflow is controllable with only that conflict's
//! limits, then others rule the rest out. They are found one at a time: the shortest run of limits
//! that leaves no configuration ends in one that is needed.

use crate::budget::{Budget, Undecided};
use crate::configuration::obstacle::Obstacle;
use crate::configuration::{Configuration, End, Reason, Skeleton, Slot, search};
use crate::program::{BoundKind, TaskId, Workflow};
use rustc_hash::FxHashSet;

/// More would not be read.
const MOST_LIMITS: usize = 8;

/// Without this end of a bound, the task could have an interval that avoids the conflict.
#[derive(Clone, Copy, Debug)]
pub struct Forcing {
    pub bound: usize,
    pub end: End,
    pub task: TaskId,
    /// That interval is later than the one explained, and not earlier.
    pub is_later: bool,
}

/// The bound and its end, if the reason is a limit that could be left unwritten. The least time of
/// a `wait` is a fact, as a task's is.
pub fn written_limit(workflow: &Workflow, reason: Reason) -> Option<(usize, End)> {
    match reason {
        Reason::AtMost(bound) if !workflow.bounds[bound].parts.is_empty() => {
            Some((bound, End::Upper))
        }
        Reason::AtLeast(bound) if workflow.bounds[bound].kind == BoundKind::Require => {
            Some((bound, End::Lower))
        }
        _ => None,
    }
}

pub fn forcing_limits(
    workflow: &Workflow,
    horizon: Option<i64>,
    configuration: &Configuration,
    obstacle: &Obstacle,
    budget: &Budget,
) -> Result<Vec<Forcing>, Undecided> {
    let mut found = Vec::new();
    if obstacle.slots.is_empty() {
        return Ok(found);
    }
    let skeleton = &configuration.skeleton;
    let mut kept: FxHashSet<Reason> = obstacle.reasons().collect();
    let mut others = skeleton.reasons.clone();
    others.extend(skeleton.clock.iter().map(|&(_, reason)| reason));
    others.retain(|reason| written_limit(workflow, *reason).is_some() && !kept.contains(reason));

    let mut candidates: Vec<&[Slot]> = Vec::new();
    for task in &workflow.tasks {
        candidates.push(&configuration.candidates[task.team.index()]);
    }
    let slots_with = |kept: &FxHashSet<Reason>, more: &[Reason]| {
        budget.spend(8 * workflow.points.len() + more.len())?;
        let more: FxHashSet<&Reason> = more.iter().collect();
        let relaxed = Skeleton::relaxed(workflow, horizon, &|reason| {
            written_limit(workflow, reason).is_none()
                || kept.contains(&reason)
                || more.contains(&reason)
        });
        let schedule = search(workflow, &relaxed, &candidates, budget)?.schedule();
        Ok::<_, Undecided>(schedule.map(|schedule| schedule.slots))
    };

    while !others.is_empty() && found.len() < MOST_LIMITS {
        let Some(mut slots) = slots_with(&kept, &[])? else { break };
        let (mut holds, mut fails) = (0, others.len());
        while holds + 1 < fails {
            let middle = holds.midpoint(fails);
            match slots_with(&kept, &others[..middle])? {
                Some(other) => (holds, slots) = (middle, other),
                None => fails = middle,
            }
        }
        let needed = others[holds];
        if let Some((bound, end)) = written_limit(workflow, needed)
            && let Some((task, is_later)) = way_out(obstacle, &slots)
        {
            found.push(Forcing { bound, end, task, is_later });
        }
        kept.insert(needed);
        others.truncate(holds);
    }
    Ok(found)
}

/// The task by which a controllable configuration avoids the conflict, and whether it runs later.
fn way_out(obstacle: &Obstacle, slots: &[Slot]) -> Option<(TaskId, bool)> {
    let shifts = |task: TaskId| (slots[task.index()].shift, obstacle.slots[task.index()].shift);
    for reason in obstacle.reasons() {
        match reason {
            Reason::Closes(task) if shifts(task).0.to > shifts(task).1.to => {
                return Some((task, true));
            }
            Reason::Opens(task) if shifts(task).0.from < shifts(task).1.from => {
                return Some((task, false));
            }
            _ => {}
        }
    }
    None
}
