//! For each state, the times that matter there and one zone around all the values they can have.
//!
//! A time is an axis only while some later move reads it. Complements are taken within the zone,
//! so no work goes into times that cannot occur together.

use super::arena::{Arena, Edge, Gap, State, Variable};
use super::zone::{FAR, NOW, ZERO, Zone};
use crate::budget::{Budget, Undecided};
use crate::limits;

/// The clock's bounds stay below this, and so do sums of them.
const LATEST: i64 = 1 << 56;

#[derive(Debug, Default)]
pub struct Space {
    /// Sorted. They are the axes after [`ZERO`] and [`NOW`].
    pub variables: Vec<Variable>,
    /// Holds every position that can be reached and is not yet lost to a deadline.
    pub bounds: Option<Zone>,
}

impl Space {
    pub fn axis(&self, variable: Variable) -> usize {
        self.variables.binary_search(&variable).map_or(ZERO, |index| index + 2)
    }

    /// The part of a zone in which all the gaps hold. Of one on a stopwatch it keeps only that at
    /// least as much has passed on the clock.
    pub fn keeping(&self, mut zone: Zone, gaps: &[Gap]) -> Option<Zone> {
        for gap in gaps {
            zone = match gap.stopwatch {
                None => zone.between(self.axis(gap.since), gap.low, gap.high)?,
                Some(_) if gap.low > 0 => zone.between(self.axis(gap.since), gap.low, FAR)?,
                Some(_) => zone,
            };
        }
        Some(zone)
    }

    /// For each axis of the space that an edge leads to, the axis here that it takes its value from.
    pub fn sources<Label>(&self, edge: &Edge<Label>, next: &Self) -> Vec<usize> {
        let mut sources = vec![ZERO, NOW];
        for &variable in &next.variables {
            sources.push(if edge.records.contains(&variable) { NOW } else { self.axis(variable) });
        }
        sources
    }
}

pub fn spaces<Label>(arena: &Arena<Label>, budget: &Budget) -> Result<Vec<Space>, Undecided> {
    let (mut spaces, mut size) = (Vec::<Space>::with_capacity(arena.states.len()), 0);
    for state in &arena.states {
        let variables = variables_read(state, &spaces);
        size += (variables.len() + 2).pow(2);
        if size > limits::ZONE_BOUNDS {
            return Err(Undecided::TooLarge);
        }
        spaces.push(Space { variables, bounds: None });
    }
    if let Some(start) = spaces.last_mut() {
        start.bounds = Zone::everything(start.variables.len() + 2).between(ZERO, 0, 0);
    }
    for (index, state) in arena.states.iter().enumerate().rev() {
        let (later, rest) = spaces.split_at_mut(index);
        let space = &mut rest[0];
        budget.spend((space.variables.len() + 2).pow(2) * (1 + state.edges().count()))?;
        space.bounds =
            space.bounds.take().and_then(|entry| stay(state, space, entry, arena.horizon));
        let Some(bounds) = &space.bounds else { continue };
        if bounds.largest_bound() > LATEST {
            return Err(Undecided::TooLarge);
        }
        for (edge, zone) in departures(arena, state, space, bounds) {
            let Some(zone) = zone.and_then(|zone| space.keeping(zone, &edge.checks)) else {
                continue;
            };
            let next = &mut later[edge.to.index()];
            let image = zone.image(&space.sources(edge, next));
            match &mut next.bounds {
                Some(known) => known.enclose(&image),
                None => next.bounds = Some(image),
            }
        }
    }
    Ok(spaces)
}

/// `later` has the spaces of all the states that this one leads to.
fn variables_read<Label>(state: &State<Label>, later: &[Space]) -> Vec<Variable> {
    let mut variables = Vec::new();
    for edge in state.edges() {
        variables.extend(edge.checks.iter().chain(&edge.avoids).map(|gap| gap.since));
        let next = &later[edge.to.index()].variables;
        variables.extend(next.iter().filter(|variable| !edge.records.contains(variable)));
    }
    if let State::Race { deadlines, endings, .. } = state {
        variables.extend(deadlines.iter().map(|gap| gap.since));
        variables.extend(endings.iter().map(|ending| ending.gap.since));
    }
    variables.retain(|&variable| variable != Variable::ORIGIN);
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// The positions in a state, from those in which it is entered.
fn stay<Label>(state: &State<Label>, space: &Space, entry: Zone, horizon: i64) -> Option<Zone> {
    let zone = match state {
        State::Race { deadlines, .. } => space.keeping(entry.advanced(0, FAR), deadlines)?,
        _ => entry,
    };
    zone.at_most(NOW, ZERO, horizon)
}

/// Each edge, with a zone around the positions in which it may be taken.
fn departures<'a, Label>(
    arena: &Arena<Label>,
    state: &'a State<Label>,
    space: &Space,
    bounds: &Zone,
) -> Vec<(&'a Edge<Label>, Option<Zone>)> {
    match state {
        State::Delay { length, edge } => {
            vec![(edge, Some(bounds.clone().advanced(length.low, arena.longest(*length))))]
        }
        State::Race { actions, endings, .. } => {
            let mut departures = Vec::new();
            for action in actions {
                let mut first = Some(bounds.first_second());
                if let Some(during) = &action.during {
                    first = during.next_from(bounds.first_second());
                }
                let zone = first.and_then(|first| bounds.clone().between(ZERO, first, FAR));
                departures.push((&action.edge, zone));
            }
            for ending in endings {
                let may_end = Gap::at_least(ending.gap.since, ending.gap.low);
                departures.push((&ending.edge, space.keeping(bounds.clone(), &[may_end])));
            }
            departures
        }
        _ => state.edges().map(|edge| (edge, Some(bounds.clone()))).collect(),
    }
}
