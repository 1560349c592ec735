//! A set of times as a short list of zones.

use super::zone::Zone;
use crate::budget::{Budget, Undecided};
use crate::limits;

/// No zone holds another.
#[derive(Clone, Debug, Default)]
pub struct Union(Vec<Zone>);

impl From<Option<Zone>> for Union {
    fn from(zone: Option<Zone>) -> Self {
        Self(zone.into_iter().collect())
    }
}

/// What it costs to build a zone like this one, or to compare it with `others` more.
fn steps(zone: &Zone, others: usize) -> usize {
    zone.axes() * zone.axes() * (4 + others) / 4
}

impl Union {
    pub fn zones(&self) -> &[Zone] {
        &self.0
    }

    pub fn into_zones(self) -> Vec<Zone> {
        self.0
    }

    /// Adds a zone, as part of one that is here already where the two together are convex.
    pub fn add(&mut self, mut zone: Zone, budget: &Budget) -> Result<(), Undecided> {
        budget.spend(steps(&zone, self.0.len()))?;
        if self.0.iter().any(|known| known.contains(&zone)) {
            return Ok(());
        }
        self.0.retain(|known| !zone.contains(known));
        while let Some(partner) = self.0.iter().position(|known| known.unites_with(&zone)) {
            budget.spend(steps(&zone, self.0.len()))?;
            zone.enclose(&self.0.swap_remove(partner));
            self.0.retain(|known| !zone.contains(known));
        }
        if self.0.len() >= limits::ZONES_AT_ONCE {
            return Err(Undecided::TooLarge);
        }
        // Nearly all lists hold one zone, and a vector would make room for four.
        self.0.reserve_exact(usize::from(self.0.is_empty()));
        self.0.push(zone);
        Ok(())
    }

    /// The union of what `change` makes of each zone.
    pub fn map(
        &self,
        budget: &Budget,
        change: impl Fn(&Zone) -> Option<Zone>,
    ) -> Result<Self, Undecided> {
        let mut changed = Self::default();
        for zone in &self.0 {
            if let Some(zone) = change(zone) {
                changed.add(zone, budget)?;
            }
        }
        Ok(changed)
    }

    pub fn intersection(&self, other: &Self, budget: &Budget) -> Result<Self, Undecided> {
        let mut both = Self::default();
        for own in &self.0 {
            budget.spend(steps(own, 4 * other.0.len()))?;
            if other.0.iter().any(|theirs| theirs.contains(own)) {
                both.add(own.clone(), budget)?;
                continue;
            }
            for theirs in &other.0 {
                if let Some(zone) = own.intersection(theirs) {
                    both.add(zone, budget)?;
                }
            }
        }
        Ok(both)
    }

    pub fn minus(mut self, other: &Self, budget: &Budget) -> Result<Self, Undecided> {
        let mut pieces = Vec::new();
        for theirs in &other.0 {
            // Zones that it does not touch stay as they are, and need no comparing with one another.
            for own in self.0.extract_if(.., |own| !own.is_apart_from(theirs)) {
                budget.spend(4 * steps(&own, 0))?;
                own.minus(theirs, &mut pieces);
            }
            budget.spend(steps(theirs, self.0.len()))?;
            for piece in pieces.drain(..) {
                self.add(piece, budget)?;
            }
        }
        Ok(self)
    }

    /// Takes in the zones of a set that lies just before or after this one in time, if the list
    /// gets no longer than the longer of the two. Otherwise gives that set back.
    pub fn absorb(&mut self, mut other: Self) -> Option<Self> {
        let swapped = other.0.len() > self.0.len();
        let (many, few) = if swapped { (&other, &*self) } else { (&*self, &other) };
        let mut partners = smallvec::SmallVec::<[usize; 8]>::new();
        for zone in &few.0 {
            let fits =
                |index: &usize| !partners.contains(index) && many.0[*index].unites_with(zone);
            let Some(partner) = (0..many.0.len()).find(fits) else { return Some(other) };
            partners.push(partner);
        }
        if swapped {
            std::mem::swap(self, &mut other);
        }
        for (zone, partner) in other.0.iter().zip(partners) {
            self.0[partner].enclose(zone);
        }
        None
    }
}
