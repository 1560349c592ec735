//! The times that a point may have.

/// Stands for no bound. Every real time and limit is so much smaller that their sums are too.
pub const FAR: i64 = i64::MAX / 4;

/// The number of a written limit.
pub type Line = u32;

pub const UNWRITTEN: Line = Line::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
    /// What sets each end.
    pub low_line: Line,
    pub high_line: Line,
}

impl Range {
    pub const ANY: Self = Self::new(-FAR, FAR);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high, low_line: UNWRITTEN, high_line: UNWRITTEN }
    }

    pub const fn at(time: i64) -> Self {
        Self::new(time, time)
    }

    pub const fn at_least(low: i64) -> Self {
        Self::new(low, FAR)
    }

    pub const fn at_most(high: i64) -> Self {
        Self::new(-FAR, high)
    }

    pub const fn written(low: i64, high: i64, line: Line) -> Self {
        Self { low, high, low_line: line, high_line: line }
    }

    /// The times that lie `gap` after one of these.
    pub fn plus(self, gap: Self) -> Self {
        let line = |own: Line, gap: Line| if gap == UNWRITTEN { own } else { gap };
        Self {
            low: if self.low > -FAR && gap.low > -FAR { self.low + gap.low } else { -FAR },
            high: if self.high < FAR && gap.high < FAR { self.high + gap.high } else { FAR },
            low_line: line(self.low_line, gap.low_line),
            high_line: line(self.high_line, gap.high_line),
        }
    }

    /// The same gap, seen from its other end.
    pub fn reversed(self) -> Self {
        Self {
            low: -self.high,
            high: -self.low,
            low_line: self.high_line,
            high_line: self.low_line,
        }
    }

    /// Keeps only what `other` has too. Returns whether that took anything away.
    pub fn narrow(&mut self, other: Self) -> bool {
        let (raises, lowers) = (other.low > self.low, other.high < self.high);
        if raises {
            (self.low, self.low_line) = (other.low, other.low_line);
        }
        if lowers {
            (self.high, self.high_line) = (other.high, other.high_line);
        }
        raises || lowers
    }
}
