//! The positions from which we win, state by state from the end. With no cycle, one pass is exact.

use super::arena::{
    Action, Arena, Edge, Ending, Gap, Length, Opening, State, StateId, StopwatchId, Variable,
};
use super::region::Region;
use super::seconds::Seconds;
use super::space::{Space, spaces};
use super::working::{having_worked, starts_that_may_end_in, when_work_can_end};
use super::zone::{FAR, NOW, ZERO, Zone};
use crate::budget::{Budget, Undecided};
use crate::calendar::{Interval, Stopwatch};
use crate::limits;
use std::sync::Arc;

/// What a zone takes besides its bounds, counted in bounds.
const OVERHEAD: usize = 28;

/// The winning positions of every state of an arena.
#[derive(Debug)]
pub struct Solution {
    pub(super) spaces: Vec<Space>,
    pub(super) winning: Vec<Region>,
    stopwatches: Arc<[Stopwatch]>,
}

impl Solution {
    /// Whether we win from the start, for some value of the parameters.
    pub fn is_won(&self) -> bool {
        self.winning.last().is_some_and(|start| !start.is_empty())
    }

    pub fn has_winning_position(&self, state: StateId) -> bool {
        !self.winning[state.index()].is_empty()
    }

    /// Whether an action of a state can be taken in one of its winning positions, and the seconds at
    /// which it wins in one.
    pub fn prospects<Label>(
        &self,
        state: StateId,
        action: &Action<Label>,
        budget: &Budget,
    ) -> Result<(bool, Seconds), Undecided> {
        let (space, winning) = (&self.spaces[state.index()], &self.winning[state.index()]);
        let Some(bounds) = &space.bounds else { return Ok((false, Seconds::default())) };
        let step = Step { solution: self, space, bounds, budget };
        let allowed =
            winning.map(budget, |zone| space.keeping(zone.clone(), &action.edge.checks))?;
        let allowed = step.keeping_working_time(allowed, &action.edge.checks)?;
        let allowed = step.during(allowed, action.during.as_deref())?;
        let wins = allowed.intersection(&step.through(&action.edge, bounds)?, budget)?;
        let seconds =
            wins.zones().map(|zone| Interval { from: zone.first_second(), to: zone.last_second() });
        Ok((!allowed.is_empty(), Seconds::new(seconds)))
    }

    /// The least value of a parameter with which we win; `-FAR` if any will do.
    pub fn least(&self, parameter: Variable) -> Option<i64> {
        let (space, start) = (self.spaces.last()?, self.winning.last()?);
        let axis = space.axis(parameter);
        let least = |zone: &Zone| if axis == ZERO { -FAR } else { -zone.bound(ZERO, axis) };
        start.zones().map(least).min()
    }

    /// The least that a parameter must lie past the second of an opening move, for us to win
    /// whenever that comes; `-FAR` if any will do. A larger value must never be worse for us.
    /// With a stopwatch, that is in its time.
    pub fn least_after<Label>(
        &self,
        parameter: Variable,
        opening: &Opening<Label>,
        stopwatch: Option<&Stopwatch>,
        budget: &Budget,
    ) -> Result<Option<i64>, Undecided> {
        let space = &self.spaces[opening.state.index()];
        let Some(bounds) = &space.bounds else { return Ok(None) };
        let (step, ends) = (Step { solution: self, space, bounds, budget }, bounds.clone());
        let ends = ends.advanced(0, FAR);
        let wins = step.through(opening.edge, &ends)?;
        let possible = Region::from(Some(ends)).during(opening.possible.periods(), budget)?;
        let (axis, mut least) = (space.axis(parameter), -FAR);
        for zone in possible.minus(&wins, budget)?.zones() {
            if axis == ZERO || zone.bound(axis, NOW) == FAR {
                return Ok(None);
            }
            least = least.max(match stopwatch {
                Some(stopwatch) => most_work_until_past(zone, axis, stopwatch),
                None => zone.bound(axis, NOW) + 1,
            });
        }
        Ok(Some(least))
    }
}

/// The most working time from the clock to the second after the time on `axis`, within a zone.
/// That is linear in the clock, but for where a bound takes over or the stopwatch starts or stops.
fn most_work_until_past(zone: &Zone, axis: usize, stopwatch: &Stopwatch) -> i64 {
    let (first, last) = (zone.first_second(), zone.last_second());
    let (ahead, latest) = (zone.bound(axis, NOW) + 1, zone.bound(axis, ZERO) + 1);
    let mut turns = vec![first, last, latest - ahead];
    for shift in [0, ahead] {
        for period in stopwatch.touching(Interval { from: first + shift, to: last + shift }) {
            turns.extend([period.from - shift, period.to - shift]);
        }
    }
    let mut most = -FAR;
    for now in turns.into_iter().map(|turn| turn.clamp(first, last)) {
        most = most.max(stopwatch.between(now, latest.min(now + ahead)));
    }
    most
}

pub fn solve<Label>(arena: &Arena<Label>, budget: &Budget) -> Result<Solution, Undecided> {
    let spaces = spaces(arena, budget)?;
    let (winning, stopwatches) = (Vec::with_capacity(spaces.len()), arena.stopwatches.clone());
    let mut solution = Solution { spaces, winning, stopwatches };
    let mut size = 0;
    for (index, state) in arena.states.iter().enumerate() {
        let space = &solution.spaces[index];
        let winning = match &space.bounds {
            Some(bounds) => Step { solution: &solution, space, bounds, budget }.winning(state)?,
            None => Region::default(),
        };
        size += winning.zones().count() * (OVERHEAD + (space.variables.len() + 2).pow(2));
        if size > limits::ZONE_BOUNDS {
            return Err(Undecided::TooLarge);
        }
        solution.winning.push(winning);
        budget.count_a_state();
    }
    Ok(solution)
}

/// One state's turn, when all that it leads to are solved.
struct Step<'a> {
    solution: &'a Solution,
    space: &'a Space,
    bounds: &'a Zone,
    budget: &'a Budget,
}

impl Step<'_> {
    fn winning<Label>(&self, state: &State<Label>) -> Result<Region, Undecided> {
        match state {
            State::Won => Ok(Some(self.bounds.clone()).into()),
            State::Choice(edges) | State::Fork { parts: edges, .. } => self.all_of(edges),
            State::Delay { length, edge } => self.after_any_delay(*length, edge),
            State::Race { actions, endings, .. } => self.race(actions, endings),
        }
    }

    /// The points of `within` at which taking the edge wins.
    fn through<Label>(&self, edge: &Edge<Label>, within: &Zone) -> Result<Region, Undecided> {
        let Some(within) = self.space.keeping(within.clone(), &edge.checks) else {
            return Ok(Region::default());
        };
        let next = edge.to.index();
        let sources = self.space.sources(edge, &self.solution.spaces[next]);
        let next = &self.solution.winning[next];
        let wins = next.map(self.budget, |zone| zone.preimage(&sources, &within))?;
        let mut wins = self.keeping_working_time(wins, &edge.checks)?;
        for &gap in &edge.avoids {
            wins = wins.minus(&self.keeping(&within, gap)?, self.budget)?;
        }
        Ok(wins)
    }

    fn stopwatch(&self, id: Option<StopwatchId>) -> Option<&Stopwatch> {
        Some(&self.solution.stopwatches[id?.0 as usize])
    }

    /// The points of a zone at which a gap holds.
    fn keeping(&self, zone: &Zone, gap: Gap) -> Result<Region, Undecided> {
        self.keeping_working_time(self.space.keeping(zone.clone(), &[gap]).into(), &[gap])
    }

    /// The part of a region in which those of the gaps hold that are on a stopwatch.
    fn keeping_working_time(&self, mut region: Region, gaps: &[Gap]) -> Result<Region, Undecided> {
        for gap in gaps {
            if let Some(stopwatch) = self.stopwatch(gap.stopwatch) {
                let axis = self.space.axis(gap.since);
                region = having_worked(region, stopwatch, axis, (gap.low, gap.high), self.budget)?;
            }
        }
        Ok(region)
    }

    fn all_of<Label>(&self, edges: &[Edge<Label>]) -> Result<Region, Undecided> {
        let Some((first, others)) = edges.split_first() else {
            return Ok(Some(self.bounds.clone()).into());
        };
        let mut winning = self.through(first, self.bounds)?;
        for edge in others {
            winning = winning.intersection(&self.through(edge, self.bounds)?, self.budget)?;
        }
        Ok(winning)
    }

    fn after_any_delay<Label>(
        &self,
        Length { low, high, stopwatch }: Length,
        edge: &Edge<Label>,
    ) -> Result<Region, Undecided> {
        let stopwatch = self.stopwatch(stopwatch);
        let longest = stopwatch.map_or(high, |stopwatch| stopwatch.longest_for(high));
        let ends = self.bounds.clone().advanced(low, longest);
        let good_ends = self.through(edge, &ends)?;
        let bad_ends = Region::from(Some(ends)).minus(&good_ends, self.budget)?;
        let starts = Region::from(Some(self.bounds.clone()));
        if let Some(stopwatch) = stopwatch {
            let bad_starts = starts_that_may_end_in(bad_ends, stopwatch, (low, high), self.budget)?;
            let starts = starts.during(&stopwatch.starts_for(high), self.budget)?;
            return starts.minus(&bad_starts, self.budget);
        }
        let bad_starts = bad_ends.into_zones().map(|zone| zone.advanced(-high, -low)).collect();
        let bad_starts = Region::of(bad_starts, self.budget)?;
        starts.minus(&bad_starts, self.budget)
    }

    /// We win by waiting until we have a winning move or the world must move, if no move that the
    /// world has until then makes us lose.
    fn race<Label>(
        &self,
        actions: &[Action<Label>],
        endings: &[Ending<Label>],
    ) -> Result<Region, Undecided> {
        let (mut good, mut bad) = (Region::default(), Region::default());
        for action in actions {
            let wins = self.through(&action.edge, self.bounds)?;
            good = good.union(self.during(wins, action.during.as_deref())?, self.budget)?;
        }
        for ending in endings {
            let Ending { gap, edge, .. } = ending;
            let least = Gap::at_least(gap.since, gap.low);
            let Some(around) = self.space.keeping(self.bounds.clone(), &[least]) else { continue };
            let may_end = self.ending_after(ending, gap.low)?;
            bad =
                bad.union(may_end.minus(&self.through(edge, &around)?, self.budget)?, self.budget)?;
            good = good.union(self.ending_after(ending, gap.high)?, self.budget)?;
        }
        good.safe_past(&bad, self.bounds, self.budget)
    }

    /// The positions in which an ending can come, once so many of its seconds have passed.
    fn ending_after<Label>(&self, ending: &Ending<Label>, low: i64) -> Result<Region, Undecided> {
        let gap = Gap { low, high: FAR, ..ending.gap };
        let mut region = self.keeping(self.bounds, gap)?;
        if let Some(stopwatch) = self.stopwatch(gap.stopwatch) {
            region = when_work_can_end(region, stopwatch, self.space.axis(gap.since), self.budget)?;
        }
        self.during(region, ending.during.as_deref())
    }

    fn during(&self, region: Region, during: Option<&Seconds>) -> Result<Region, Undecided> {
        match during {
            Some(seconds) => region.during(seconds.periods(), self.budget),
            None => Ok(region),
        }
    }
}
