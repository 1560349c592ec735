//! Puts the events that a case has at one time in an order that fits the flow.
//!
//! Orders are tried as a dictionary would list them, so the file's own comes first, and in the one
//! that is found each place has the earliest row that can stand there. Rows that did not lead on once
//! are not tried again in another order.

use super::occasion::{Occasion, Subject, seconds_in};
use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::event::Act;
use crate::execution::violation::ViolationKind;
use crate::limits;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

/// Events that may be judged for each that is tied, before the search gives up.
const TRIES: usize = 12;

/// The numbers of the events in their new order; nothing if the file's order stays, as it fits or
/// none was found that does.
pub fn arrange(engine: &Engine, case: &Case, tied: &[Occasion]) -> Option<Vec<usize>> {
    let mut trial = case.clone();
    if tied.len() > limits::TIES || tied.iter().all(|it| fits(engine, &mut trial, it)) {
        return None;
    }
    let (mut taken, mut dead_ends) = (FixedBitSet::with_capacity(tied.len()), FxHashSet::default());
    // Each event that has a place, with the case after it.
    let mut path: Vec<(usize, Case)> = Vec::new();
    let (mut from, mut tries) = (0, TRIES * tied.len());
    while path.len() < tied.len() {
        let case = path.last().map_or(case, |(_, case)| case);
        let is_candidate = |&at: &usize| !taken[at] && may_fit(engine, case, &tied[at]);
        let Some(next) = (from..tied.len()).find(is_candidate) else {
            let (last, _) = path.pop()?;
            dead_ends.insert(taken.clone());
            taken.remove(last);
            from = last + 1;
            continue;
        };
        taken.insert(next);
        if !dead_ends.contains(&taken) {
            tries = tries.checked_sub(1)?;
            let mut after = case.clone();
            if fits(engine, &mut after, &tied[next]) {
                path.push((next, after));
                from = 0;
                continue;
            }
        }
        taken.remove(next);
        from = next + 1;
    }
    Some(path.into_iter().map(|(at, _)| at).collect())
}

/// Lets the event happen, and says whether the flow allowed it.
fn fits(engine: &Engine, case: &mut Case, occasion: &Occasion) -> bool {
    let Some(seconds) = seconds_in(engine, case, occasion.time) else { return true };
    let outcome = occasion.happen(engine, case, seconds);
    outcome.is_none_or(|it| it.violations.iter().all(|it| it.kind != ViolationKind::Order))
}

/// A test that is cheaper than [`fits`], and fails only where that would.
fn may_fit(engine: &Engine, case: &Case, occasion: &Occasion) -> bool {
    let Subject::Task(id) = occasion.subject else { return true };
    let task = engine.workflow.task(id);
    match occasion.act(engine) {
        Some(Act::Start) => case.history().is_aborted(id) || case.may_be_next(engine, task.start),
        Some(Act::End) => {
            case.may_be_next(engine, task.end())
                || (case.has_unknown_starts() && case.may_be_next(engine, task.start))
        }
        Some(Act::Resume) | None => true,
    }
}
