//! A set of times, cut into slices by the clock.
//!
//! Shifts give a set a zone or two for each day. Only zones of one slice are ever compared, so a
//! long window costs its length and not its square.

use super::union::Union;
use super::zone::{FAR, ZERO, Zone};
use crate::budget::{Budget, Undecided};
use crate::calendar::Interval;

/// The zones in which the clock is within `period`.
#[derive(Clone, Debug)]
struct Slice {
    period: Interval,
    union: Union,
}

/// The slices are in order, and none is empty.
#[derive(Clone, Debug, Default)]
pub struct Region(Vec<Slice>);

impl From<Option<Zone>> for Region {
    fn from(zone: Option<Zone>) -> Self {
        let mut region = Self::default();
        region.push(zone.into());
        region
    }
}

fn clip(zone: &Zone, period: Interval) -> Option<Zone> {
    zone.clone().between(ZERO, period.from, period.to)
}

/// Periods in which each of two regions stays in one slice, or in none. They cover both regions.
fn align<'a>(
    first: &'a Region,
    second: &'a Region,
) -> impl Iterator<Item = (Interval, [Option<&'a Union>; 2])> {
    let (mut rests, mut from) = ([&first.0[..], &second.0[..]], -FAR);
    std::iter::from_fn(move || {
        let earliest = rests.iter().filter_map(|rest| Some(rest.first()?.period.from)).min()?;
        from = from.max(earliest);
        let (mut to, mut unions) = (FAR, [None, None]);
        for (rest, union) in rests.iter().zip(&mut unions) {
            match rest.first() {
                Some(slice) if slice.period.from > from => to = to.min(slice.period.from - 1),
                Some(slice) => (to, *union) = (to.min(slice.period.to), Some(&slice.union)),
                None => {}
            }
        }
        for rest in &mut rests {
            if rest.first().is_some_and(|slice| slice.period.to == to) {
                *rest = &rest[1..];
            }
        }
        let period = Interval { from, to };
        from = to + 1;
        Some((period, unions))
    })
}

impl Region {
    /// The union of zones that may overlap in any way.
    pub fn of(mut zones: Vec<Zone>, budget: &Budget) -> Result<Self, Undecided> {
        zones.sort_by_key(|zone| std::cmp::Reverse(zone.first_second()));
        let (mut region, mut open, mut from) = (Self::default(), Vec::<Zone>::new(), -FAR);
        loop {
            if open.is_empty() {
                let Some(next) = zones.last() else { return Ok(region) };
                from = next.first_second();
            }
            while let Some(zone) = zones.pop_if(|zone| zone.first_second() == from) {
                open.push(zone);
            }
            let next = zones.last().map_or(FAR, |zone| zone.first_second() - 1);
            let to = open.iter().map(Zone::last_second).fold(next, i64::min);
            let mut union = Union::default();
            for zone in &open {
                if let Some(part) = clip(zone, Interval { from, to }) {
                    union.add(part, budget)?;
                }
            }
            region.push(union);
            open.retain(|zone| zone.last_second() > to);
            from = to + 1;
        }
    }

    pub fn zones(&self) -> impl Iterator<Item = &Zone> {
        self.0.iter().flat_map(|slice| slice.union.zones())
    }

    pub fn into_zones(self) -> impl Iterator<Item = Zone> {
        self.0.into_iter().flat_map(|slice| slice.union.into_zones())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds zones that lie wholly after all those so far, or wholly before them for a caller that
    /// reverses the slices in the end.
    fn push(&mut self, mut union: Union) {
        let from = union.zones().iter().map(Zone::first_second).min();
        let to = union.zones().iter().map(Zone::last_second).max();
        let (Some(from), Some(to)) = (from, to) else { return };
        if let Some(last) = self.0.last_mut()
            && (last.period.to + 1 == from || to + 1 == last.period.from)
        {
            let Some(refused) = last.union.absorb(union) else {
                last.period =
                    Interval { from: from.min(last.period.from), to: to.max(last.period.to) };
                return;
            };
            union = refused;
        }
        self.0.push(Slice { period: Interval { from, to }, union });
    }

    /// The union of what `change` makes of each zone. It must add no second to the clock.
    pub fn map(
        &self,
        budget: &Budget,
        change: impl Fn(&Zone) -> Option<Zone>,
    ) -> Result<Self, Undecided> {
        let mut changed = Self(Vec::with_capacity(self.0.len()));
        for slice in &self.0 {
            changed.push(slice.union.map(budget, &change)?);
        }
        Ok(changed)
    }

    /// The same, with a change that differs with the clock. `stretch_from` gives what holds from a
    /// second on, and until when.
    pub fn map_by_stretches<Fact: Copy>(
        &self,
        budget: &Budget,
        stretch_from: impl Fn(i64) -> (Fact, i64),
        change: impl Fn(Zone, Fact) -> Option<Zone>,
    ) -> Result<Self, Undecided> {
        let mut changed = Self(Vec::with_capacity(self.0.len()));
        for slice in &self.0 {
            let mut from = slice.period.from;
            while from <= slice.period.to {
                budget.spend(4)?;
                let (fact, to) = stretch_from(from);
                let part = |zone: &Zone| change(clip(zone, Interval { from, to })?, fact);
                changed.push(slice.union.map(budget, part)?);
                from = to + 1;
            }
        }
        Ok(changed)
    }

    /// The part in which the clock is in one of the periods, which are in order and apart.
    pub fn during(&self, periods: &[Interval], budget: &Budget) -> Result<Self, Undecided> {
        let mut part = Self(Vec::with_capacity(self.0.len()));
        for slice in &self.0 {
            let first = periods.partition_point(|period| period.to < slice.period.from);
            for &period in periods[first..].iter().take_while(|open| open.from <= slice.period.to) {
                part.push(slice.union.map(budget, |zone| clip(zone, period))?);
            }
        }
        Ok(part)
    }

    pub fn intersection(&self, other: &Self, budget: &Budget) -> Result<Self, Undecided> {
        let mut both = Self::default();
        for (_, unions) in align(self, other) {
            if let [Some(own), Some(theirs)] = unions {
                both.push(own.intersection(theirs, budget)?);
            }
        }
        Ok(both)
    }

    pub fn union(self, other: Self, budget: &Budget) -> Result<Self, Undecided> {
        if self.is_empty() || other.is_empty() {
            return Ok(if self.is_empty() { other } else { self });
        }
        let mut either = Self::default();
        for (period, unions) in align(&self, &other) {
            let mut union = Union::default();
            for zone in unions.into_iter().flatten().flat_map(Union::zones) {
                if let Some(part) = clip(zone, period) {
                    union.add(part, budget)?;
                }
            }
            either.push(union);
        }
        Ok(either)
    }

    pub fn minus(&self, other: &Self, budget: &Budget) -> Result<Self, Undecided> {
        let mut rest = Self(Vec::with_capacity(other.0.len()));
        for (period, [own, theirs]) in align(self, other) {
            let Some(own) = own else { continue };
            let part = own.map(budget, |zone| clip(zone, period))?;
            rest.push(match theirs {
                Some(theirs) => part.minus(theirs, budget)?,
                None => part,
            });
        }
        Ok(rest)
    }

    /// The points of `within` from which waiting leads into this region and never through `bad`,
    /// not even on arrival: the safe timed predecessor of Cassez, David, Fleury, Larsen and Lime
    /// (CONCUR 2005). Both regions lie inside `within`.
    ///
    /// Slices are taken last first. What is safe at the first second of one is a goal for the last
    /// second of the slice before it.
    pub fn safe_past(&self, bad: &Self, within: &Zone, budget: &Budget) -> Result<Self, Undecided> {
        let (mut periods, mut from) = (Vec::new(), within.first_second());
        for (period, unions) in align(self, bad) {
            if from < period.from {
                periods.push((Interval { from, to: period.from - 1 }, [None, None]));
            }
            periods.push((period, unions));
            from = period.to + 1;
        }
        let (mut safe, mut carried) = (Self(Vec::with_capacity(periods.len())), Union::default());
        for (period, [good, bad]) in periods.into_iter().rev() {
            let Some(within) = clip(within, period) else { continue };
            let mut goals = carried.map(budget, |zone| zone.intersection(&within))?;
            for zone in good.into_iter().flat_map(Union::zones) {
                if let Some(part) = clip(zone, period) {
                    goals.add(part, budget)?;
                }
            }
            let union = match bad {
                Some(bad) => past_avoiding(goals, bad, &within, budget)?,
                None => goals.map(budget, |goal| Some(goal.clone().past(&within)))?,
            };
            let first = Interval { from: period.from, to: period.from };
            carried = union.map(budget, |zone| Some(clip(zone, first)?.advanced(-1, -1)))?;
            safe.push(union);
        }
        safe.0.reverse();
        Ok(safe)
    }
}

/// A convex goal that shares no point with a bad zone is cut off by just the part of it that comes first.
fn past_avoiding(
    goals: Union,
    bad: &Union,
    within: &Zone,
    budget: &Budget,
) -> Result<Union, Undecided> {
    let mut safe = Union::default();
    for goal in goals.minus(bad, budget)?.into_zones() {
        let past = goal.past(within);
        let cut_off = bad.map(budget, |zone| Some(zone.intersection(&past)?.past(within)))?;
        for zone in Union::from(Some(past)).minus(&cut_off, budget)?.into_zones() {
            safe.add(zone, budget)?;
        }
    }
    Ok(safe)
}
