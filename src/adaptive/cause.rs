//! Why a game is lost: a few limits that cannot be kept together, by how much one of them is
//! missed, and a run in which it is.

use super::margin::least_upper_bound;
use super::search::least;
use super::solved::{Arrivals, Solved};
use super::story::{Finale, Story};
use super::terms::{Demand, Promise, Terms};
use crate::budget::{Budget, Undecided, if_decided};
use crate::calendar::{DAY, Interval, Stopwatch};
use crate::configuration::Setting;
use crate::game::{FAR, Seconds};
use crate::program::{LimitKind, ORIGIN};
use crate::staffing::minimal;

/// What gives way in the story.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Missed {
    Limit {
        demand: Demand,
        by: i64,
    },
    Window {
        by: i64,
    },
    /// No longer window helps: a task or an event runs out of hours.
    Hours,
}

#[derive(Clone, Debug)]
pub struct Cause {
    /// With the hours and the window, these are enough to lose.
    pub demands: Vec<Demand>,
    /// The steps ran out before each of them was shown to be needed.
    pub was_cut_short: bool,
    pub missed: Missed,
    /// Those that fail for this cause.
    pub arrivals: Option<Arrivals>,
    pub story: Option<Story>,
    /// That of the limit which is missed, if it counts working time.
    stopwatch: Option<Stopwatch>,
}

impl Cause {
    /// The time between two seconds, as the limit that is missed counts it.
    pub fn measure(&self, from: i64, to: i64) -> i64 {
        self.stopwatch.as_ref().map_or(to - from, |stopwatch| stopwatch.between(from, to))
    }

    /// The seconds that lie so much of that time after `since`.
    pub fn after(&self, since: i64, seconds: i64) -> Interval {
        match &self.stopwatch {
            Some(stopwatch) => stopwatch.within(since, seconds, seconds),
            None => Interval { from: since + seconds, to: since + seconds },
        }
    }
}

/// The terms are those of the setting, and are lost.
pub fn find(setting: &Setting, terms: &Terms, budget: &Budget) -> Result<Cause, Undecided> {
    let all = most_telling_first(terms);
    let mut was_cut_short = false;
    let mut is_lost = |kept: &[Demand]| {
        if kept.len() == all.len() {
            return Ok::<bool, Undecided>(true);
        }
        budget.spend(0)?;
        let is_won = if_decided(terms.keeping(kept, &all).are_won(budget))?;
        was_cut_short |= is_won.is_none();
        Ok(is_won == Some(false))
    };
    // Most often the one deadline on the whole case is enough.
    let first = &all[..all.len().min(1)];
    let suspects = if is_lost(first)? { first } else { &all };
    let mut demands = minimal(suspects, &mut is_lost)?;
    demands.sort_by_key(|demand| all.iter().position(|other| other == demand));
    let core = terms.keeping(&demands, &all);
    let (missed, arrivals, story) = match demands.first() {
        Some(&demand) => miss_a_limit(&core, demand, budget)?,
        None => miss_the_window(setting, &core, &all, budget)?,
    };
    let story = Some(story).filter(|story| story.finale != Finale::Finished);
    let stopwatch =
        demands.first().and_then(|it| terms.working_time.stopwatch_of(it.limit)).cloned();
    Ok(Cause { demands, was_cut_short, missed, arrivals, story, stopwatch })
}

/// Deadlines come first, the widest of them first; then waits; then what asks for a least time.
fn most_telling_first(terms: &Terms) -> Vec<Demand> {
    let mut demands = terms.demands();
    demands.sort_by_key(|demand| match terms.workflow.limit(demand.limit).kind {
        LimitKind::Require { from, to } if demand.upper && from <= to => {
            (0, from, ORIGIN.wrapping_sub(to))
        }
        LimitKind::Require { .. } => (2, 0, 0),
        _ => (1, 0, 0),
    });
    demands
}

type Miss = (Missed, Option<Arrivals>, Story);

fn miss_a_limit(core: &Terms, demand: Demand, budget: &Budget) -> Result<Miss, Undecided> {
    let lost = core.eased(demand, 0).solve(budget)?;
    let arrivals = lost.arrivals(core, 0);
    let Some(by) = least_easing(core, demand, budget)? else {
        return Ok((Missed::Hours, arrivals, eager_story(core, &lost, budget)?));
    };
    // The world aims a little short of the worst, which lets it keep to whole minutes.
    let round = core.grain();
    let lax = core.eased(demand, by).solve(budget)?;
    let strict = if by > round { core.eased(demand, by - round).solve(budget)? } else { lost };
    let (lax, strict) = (lax.strategy(0), strict.strategy(0));
    Ok((Missed::Limit { demand, by }, arrivals, Story::of_loss(Some(&lax), &strict, core, budget)?))
}

/// The fewest seconds by which a demand of a lost game must give way; nothing if none are enough.
pub fn least_easing(
    terms: &Terms,
    demand: Demand,
    budget: &Budget,
) -> Result<Option<i64>, Undecided> {
    if demand.upper
        && let Some(bound) = least_upper_bound(terms, demand.limit, budget)?
    {
        return Ok(bound.map(|bound| bound - terms.range(demand.limit).1));
    }
    let far = terms.longest_run()
        + terms.range(demand.limit).0.abs().min(terms.range(demand.limit).1.abs());
    let far = far.min(crate::limits::DURATION * 1000);
    let mut works = |by: i64| terms.eased(demand, by).are_won(budget);
    if !works(far)? {
        return Ok(None);
    }
    Ok(Some(least((0, far), 1, terms.grain(), &mut works)?))
}

/// With no limits at all, only the window and the hours are left.
fn miss_the_window(
    setting: &Setting,
    core: &Terms,
    all: &[Demand],
    budget: &Budget,
) -> Result<Miss, Undecided> {
    let lost = core.solve(budget)?;
    let (arrivals, horizon) = (lost.arrivals(core, 0), core.hours.horizon);
    let never_fits = |starts: &Seconds| starts.is_empty();
    let work = core.longest_work();
    for more in [work + 14 * DAY, 5 * work + 60 * DAY, 20 * work + 400 * DAY] {
        let Some(window) = setting.window.filter(|_| more < 3000 * 366 * DAY) else { break };
        let longer =
            Setting { window: Some(Interval { to: window.to + more, ..window }), ..*setting };
        let Ok(shifts) = longer.shifts() else { break };
        budget.spend(8 * shifts.effort)?;
        let terms = Terms::new(&longer, &shifts, budget)?.keeping(&[], all).promising(Promise::End);
        let solved = terms.solve(budget)?;
        if let Some(end) = solved.earliest_promise().filter(|&end| end != -FAR) {
            // What it lacks is a shift that opens just as the window closes.
            if end <= horizon {
                break;
            }
            let round = core.grain();
            let (lax, strict) = (solved.strategy(end), solved.strategy(horizon.max(end - round)));
            let story = Story::of_loss(Some(&lax), &strict, &terms, budget)?;
            return Ok((Missed::Window { by: end - horizon }, arrivals, story));
        }
        if more > 50 * DAY && terms.hours.starts.iter().flatten().any(|starts| never_fits(starts)) {
            break;
        }
    }
    Ok((Missed::Hours, arrivals, eager_story(core, &lost, budget)?))
}

/// Without limits, nothing is better than starting everything as soon as it can start.
fn eager_story(terms: &Terms, lost: &Solved, budget: &Budget) -> Result<Story, Undecided> {
    Story::of_loss(None, &lost.strategy(0), terms, budget)
}
