//! A convex set of whole-number times, as a matrix of bounds on their differences (Dill, 1989).
//!
//! Axis 0 is the constant zero, axis 1 is the clock, and the others are the times of past events.
//! A matrix is always closed, so that each bound is reached, and a zone is never empty.

pub use crate::calendar::FAR;
use smallvec::SmallVec;

pub const ZERO: usize = 0;
pub const NOW: usize = 1;

#[derive(Debug, PartialEq, Eq)]
pub struct Zone {
    axes: usize,
    /// Entry `(i, j)` is the most that time `i` may exceed time `j` by.
    bounds: SmallVec<[i64; 16]>,
}

// Copying the slice is several times faster than the derived clone, which goes entry by entry.
impl Clone for Zone {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { axes: self.axes, bounds: SmallVec::from_slice(&self.bounds) }
    }
}

fn sum(first: i64, second: i64) -> i64 {
    if first == FAR || second == FAR { FAR } else { first + second }
}

impl Zone {
    /// All times at all.
    pub fn everything(axes: usize) -> Self {
        let mut zone = Self { axes, bounds: SmallVec::from_elem(FAR, axes * axes) };
        for axis in 0..axes {
            zone.set(axis, axis, 0);
        }
        zone
    }

    pub fn axes(&self) -> usize {
        self.axes
    }

    /// The most that `later - earlier` can be.
    pub fn bound(&self, later: usize, earlier: usize) -> i64 {
        self.bounds[later * self.axes + earlier]
    }

    fn set(&mut self, later: usize, earlier: usize, bound: i64) {
        self.bounds[later * self.axes + earlier] = bound;
    }

    pub fn first_second(&self) -> i64 {
        -self.bound(ZERO, NOW)
    }

    pub fn last_second(&self) -> i64 {
        self.bound(NOW, ZERO)
    }

    /// How far from zero its bounds go, where there are any.
    pub fn largest_bound(&self) -> i64 {
        self.bounds
            .iter()
            .filter(|&&bound| bound != FAR)
            .fold(0, |most, bound| bound.abs().max(most))
    }

    /// The part in which `later - earlier <= bound`.
    #[inline(always)]
    pub fn at_most(mut self, later: usize, earlier: usize, bound: i64) -> Option<Self> {
        self.narrow(later, earlier, bound).then_some(self)
    }

    /// The same in place, as moving zones about took a fifth of a game's time. False if nothing is left.
    fn narrow(&mut self, later: usize, earlier: usize, bound: i64) -> bool {
        if bound >= self.bound(later, earlier) {
            return true;
        }
        if sum(bound, self.bound(earlier, later)) < 0 {
            return false;
        }
        let axes = self.axes;
        let bounds = &mut self.bounds[..];
        for row in 0..axes {
            let through = sum(bounds[row * axes + later], bound);
            if through >= bounds[row * axes + earlier] {
                continue;
            }
            for column in 0..axes {
                let shorter = sum(through, bounds[earlier * axes + column]);
                let known = &mut bounds[row * axes + column];
                *known = shorter.min(*known);
            }
        }
        true
    }

    /// The part in which the clock is between `low` and `high` past the time on `axis`.
    #[inline(always)]
    pub fn between(mut self, axis: usize, low: i64, high: i64) -> Option<Self> {
        (self.narrow(axis, NOW, -low) && self.narrow(NOW, axis, high)).then_some(self)
    }

    /// Floyd and Warshall's closure. False if the zone is empty.
    fn close(&mut self) -> bool {
        let axes = self.axes;
        let bounds = &mut self.bounds[..];
        for middle in 0..axes {
            for row in 0..axes {
                let to_middle = bounds[row * axes + middle];
                if to_middle == FAR || row == middle {
                    continue;
                }
                for column in 0..axes {
                    let shorter = sum(to_middle, bounds[middle * axes + column]);
                    let known = &mut bounds[row * axes + column];
                    *known = shorter.min(*known);
                }
                if bounds[row * axes + row] < 0 {
                    return false;
                }
            }
        }
        true
    }

    /// Whether one pair of bounds already shows that the two share no point.
    pub fn is_apart_from(&self, other: &Self) -> bool {
        for row in 0..self.axes {
            for column in 0..self.axes {
                if self.bound(row, column) + other.bound(column, row) < 0 {
                    return true;
                }
            }
        }
        false
    }

    pub fn intersection(&self, other: &Self) -> Option<Self> {
        if self.contains(other) {
            return Some(other.clone());
        }
        if other.contains(self) {
            return Some(self.clone());
        }
        if self.is_apart_from(other) {
            return None;
        }
        let mut both = self.clone();
        for (own, &theirs) in both.bounds.iter_mut().zip(other.bounds.iter()) {
            *own = theirs.min(*own);
        }
        both.close().then_some(both)
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.bounds.iter().zip(other.bounds.iter()).all(|(own, theirs)| own >= theirs)
    }

    /// Grows to the least zone that also holds `other`.
    pub fn enclose(&mut self, other: &Self) {
        for (own, &theirs) in self.bounds.iter_mut().zip(other.bounds.iter()) {
            *own = theirs.max(*own);
        }
    }

    /// Whether the two together are a zone: no point of the least zone around them breaks a bound
    /// of each (Bagnara, Hill and Zaffanella, 2010).
    pub fn unites_with(&self, other: &Self) -> bool {
        let around = |row, column| self.bound(row, column).max(other.bound(row, column));
        for own_row in 0..self.axes {
            for own_column in 0..self.axes {
                let own = self.bound(own_row, own_column);
                if own >= other.bound(own_row, own_column) {
                    continue;
                }
                for row in 0..self.axes {
                    let outside = sum(around(row, own_column), -own - 1);
                    for column in 0..self.axes {
                        let theirs = other.bound(row, column);
                        if theirs < self.bound(row, column)
                            && sum(outside, around(own_row, column)) > theirs
                        {
                            return false;
                        }
                    }
                }
            }
        }
        true
    }

    /// Zones that together hold what lies outside `other`. They overlap, since large zones absorb
    /// one another where small ones would pile up.
    pub fn minus(self, other: &Self, pieces: &mut Vec<Self>) {
        if other.contains(&self) {
            return;
        }
        let Some(both) = self.intersection(other) else {
            pieces.push(self);
            return;
        };
        // Bounds that follow from two others come last, and are mostly needless by then.
        let mut rest = self.clone();
        for implied in [false, true] {
            for row in 0..self.axes {
                for column in 0..self.axes {
                    let bound = both.bound(row, column);
                    if bound >= rest.bound(row, column)
                        || bound < other.bound(row, column)
                        || (!implied && both.is_implied(row, column))
                    {
                        continue;
                    }
                    pieces.extend(self.clone().at_most(column, row, -bound - 1));
                    if !rest.narrow(row, column, bound) {
                        return;
                    }
                }
            }
        }
    }

    /// Whether a bound is the sum of two others, through a time that is not tied to either end.
    fn is_implied(&self, row: usize, column: usize) -> bool {
        let tied = |one, other| sum(self.bound(one, other), self.bound(other, one)) == 0;
        (0..self.axes).any(|middle| {
            sum(self.bound(row, middle), self.bound(middle, column)) == self.bound(row, column)
                && !tied(row, middle)
                && !tied(middle, column)
        })
    }

    /// Moves the clock on by any amount from `low` to `high`, which may be negative or [`FAR`].
    #[inline(always)]
    pub fn advanced(mut self, low: i64, high: i64) -> Self {
        for axis in (0..self.axes).filter(|&axis| axis != NOW) {
            self.set(NOW, axis, sum(self.bound(NOW, axis), high));
            self.set(axis, NOW, sum(self.bound(axis, NOW), -low));
        }
        self
    }

    /// The points of `within` from which waiting leads into this zone, which lies inside `within`.
    pub fn past(mut self, within: &Self) -> Self {
        for row in (0..self.axes).filter(|&row| row != NOW) {
            let mut bound = FAR;
            for middle in (0..self.axes).filter(|&middle| middle != NOW) {
                bound = bound.min(sum(self.bound(row, middle), within.bound(middle, NOW)));
            }
            self.set(row, NOW, bound);
        }
        self
    }

    /// The zone whose axis `i` is this one's axis `sources[i]`.
    pub fn image(&self, sources: &[usize]) -> Self {
        let mut bounds = SmallVec::with_capacity(sources.len() * sources.len());
        for &row in sources {
            for &column in sources {
                bounds.push(self.bound(row, column));
            }
        }
        Self { axes: sources.len(), bounds }
    }

    /// The points of `within` whose [`image`](Self::image) lies in this zone.
    pub fn preimage(&self, sources: &[usize], within: &Self) -> Option<Self> {
        let mut zone = within.clone();
        for (row, &source_row) in sources.iter().enumerate() {
            for (column, &source_column) in sources.iter().enumerate() {
                let bound = self.bound(row, column);
                if bound < zone.bound(source_row, source_column) {
                    if source_row == source_column {
                        return None;
                    }
                    zone.set(source_row, source_column, bound);
                }
            }
        }
        zone.close().then_some(zone)
    }

    /// The first and last value that the axes without a time can all take at once.
    pub fn free_range(&self, times: &[Option<i64>]) -> Option<(i64, i64)> {
        let (mut first, mut last) = (-FAR, FAR);
        for (row, &later) in times.iter().enumerate() {
            for (column, &earlier) in times.iter().enumerate() {
                let bound = self.bound(row, column);
                match (later, earlier) {
                    _ if bound == FAR => {}
                    (Some(later), Some(earlier)) if later - earlier > bound => return None,
                    (None, None) if bound < 0 => return None,
                    (None, Some(earlier)) => last = last.min(earlier + bound),
                    (Some(later), None) => first = first.max(later - bound),
                    _ => {}
                }
            }
        }
        (first <= last).then_some((first, last))
    }
}
