//! The times that no log holds, as bounds on their differences.
//!
//! The bounds are always as tight as they can be, so any time can be dropped without loss.

pub use crate::calendar::FAR;

/// Zones with more times than this are not tried for a union, which costs the fourth power.
const LARGEST_UNITED: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    Known(i64),
    /// Its number in the zone, from 1.
    Unknown(usize),
}

impl Time {
    pub const ORIGIN: Self = Self::Known(0);

    /// A time of the zone, and how long after it this lies.
    fn parts(self) -> (usize, i64) {
        match self {
            Self::Known(seconds) => (0, seconds),
            Self::Unknown(number) => (number, 0),
        }
    }
}

/// The least and the most seconds from one time to another.
pub type Gap = (i64, i64);

pub const ANY: Gap = (-FAR, FAR);
pub const NONE: Gap = (0, 0);
pub const ONWARDS: Gap = (0, FAR);

pub fn sum(first: i64, second: i64) -> i64 {
    if first >= FAR || second >= FAR { FAR } else { first + second }
}

#[derive(Clone, Debug)]
pub struct Zone {
    /// The origin is time 0.
    size: usize,
    /// The most by which the time of the column follows that of the row.
    bounds: Vec<i64>,
}

impl Default for Zone {
    fn default() -> Self {
        Self { size: 1, bounds: vec![0] }
    }
}

impl Zone {
    pub fn cells(&self) -> usize {
        self.bounds.len()
    }

    fn most(&self, from: usize, to: usize) -> i64 {
        self.bounds[from * self.size + to]
    }

    pub fn gap(&self, from: Time, to: Time) -> Gap {
        let ((from, early), (to, late)) = (from.parts(), to.parts());
        (-sum(self.most(to, from), early - late), sum(self.most(from, to), late - early))
    }

    /// Keeps only the times that lie so far apart, and returns true; or if none do, all of them.
    pub fn narrow(&mut self, from: Time, to: Time, (low, high): Gap) -> bool {
        let (least, most) = self.gap(from, to);
        if low.max(least) > high.min(most) {
            return false;
        }
        let ((from, early), (to, late)) = (from.parts(), to.parts());
        self.tighten(from, to, sum(high, early - late));
        self.tighten(to, from, sum(-low, late - early));
        true
    }

    fn tighten(&mut self, from: usize, to: usize, most: i64) {
        if most >= self.most(from, to) {
            return;
        }
        for row in 0..self.size {
            let until_to = sum(self.most(row, from), most);
            for column in 0..self.size {
                let through = sum(until_to, self.most(to, column));
                let bound = &mut self.bounds[row * self.size + column];
                *bound = through.min(*bound);
            }
        }
    }

    /// A time that lies `gap` after another.
    pub fn after(&mut self, time: Time, gap: Gap) -> Time {
        match time {
            Time::Known(seconds) if gap.0 == gap.1 => return Time::Known(seconds + gap.0),
            _ if gap == NONE => return time,
            _ => {}
        }
        let mut bounds = Vec::with_capacity((self.size + 1).pow(2));
        for row in self.bounds.chunks(self.size) {
            bounds.extend(row);
            bounds.push(FAR);
        }
        bounds.extend(std::iter::repeat_n(FAR, self.size));
        bounds.push(0);
        let new = Time::Unknown(self.size);
        *self = Self { size: self.size + 1, bounds };
        self.narrow(time, new, gap);
        new
    }

    /// Keeps only these times, and numbers them in this order.
    pub fn keep<'t>(&mut self, times: impl Iterator<Item = &'t mut Time>) {
        if self.size == 1 {
            return;
        }
        let (mut kept, mut numbers) = (vec![0], vec![0; self.size]);
        for time in times {
            let Time::Unknown(number) = time else { continue };
            if numbers[*number] == 0 {
                numbers[*number] = kept.len();
                kept.push(*number);
            }
            *number = numbers[*number];
        }
        let mut bounds = Vec::with_capacity(kept.len().pow(2));
        for &from in &kept {
            bounds.extend(kept.iter().map(|&to| self.most(from, to)));
        }
        *self = Self { size: kept.len(), bounds };
    }

    /// The two must have the same times.
    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, theirs)| own >= theirs)
    }

    /// The union of the two, if it is a zone: all of their hull that one leaves out is in the other.
    pub fn union(&self, other: &Self) -> Option<Self> {
        if self.size > LARGEST_UNITED {
            return None;
        }
        let bounds = self.bounds.iter().zip(&other.bounds).map(|(&own, &theirs)| own.max(theirs));
        let hull = Self { size: self.size, bounds: bounds.collect() };
        for from in 0..self.size {
            for to in 0..self.size {
                if self.most(from, to) < hull.most(from, to) {
                    let mut beyond = hull.clone();
                    beyond.tighten(to, from, -self.most(from, to) - 1);
                    if !other.includes(&beyond) {
                        return None;
                    }
                }
            }
        }
        Some(hull)
    }
}
