//! What can be promised: when a workflow ends at worst, and how tight a deadline can be.

use super::terms::{Promise, Terms};
use crate::budget::{Budget, Undecided};
use crate::game::FAR;
use crate::program::{LimitId, LimitKind, ORIGIN};

/// The best that a strategy can make sure of. One strategy need not achieve both figures.
#[derive(Clone, Copy, Debug)]
pub struct WorstEnd {
    /// In seconds from the origin.
    pub at: i64,
    /// If the workflow begins with an `await`.
    pub after_arrival: Option<i64>,
}

/// Nothing if the game is lost.
pub fn worst_end(terms: &Terms, budget: &Budget) -> Result<Option<WorstEnd>, Undecided> {
    let solved = terms.promising(Promise::End).solve(budget)?;
    let Some(at) = solved.earliest_promise() else { return Ok(None) };
    let after_arrival = match terms.workflow.arrival() {
        Some(_) => solved.earliest_promise_after_arrival(None, budget)?,
        None => None,
    };
    Ok(Some(WorstEnd { at: at.max(0), after_arrival }))
}

/// The least upper bound with which a `require` holds, from one game, if it counts from the origin
/// or from the first `await`. That is `-FAR` if it binds no run, and nothing if no bound holds.
pub fn least_upper_bound(
    terms: &Terms,
    limit: LimitId,
    budget: &Budget,
) -> Result<Option<Option<i64>>, Undecided> {
    let workflow = terms.workflow;
    let LimitKind::Require { from, to } = workflow.limit(limit).kind else { return Ok(None) };
    let is_from_arrival =
        workflow.arrival().is_some_and(|event| workflow.event(event).end() == from);
    if to <= from || !(from == ORIGIN || is_from_arrival) {
        return Ok(None);
    }
    let solved = terms.promising(Promise::Require(limit)).solve(budget)?;
    let stopwatch = terms.working_time.stopwatch_of(limit);
    if is_from_arrival {
        return Ok(Some(solved.earliest_promise_after_arrival(stopwatch, budget)?));
    }
    Ok(Some(match (solved.earliest_promise(), stopwatch) {
        (Some(second), Some(stopwatch)) if second != -FAR => Some(stopwatch.between(0, second)),
        (bound, _) => bound,
    }))
}
