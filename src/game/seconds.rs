//! A set of seconds.

use crate::calendar::Interval;

/// The periods are in order, and neither touch nor overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Seconds(Vec<Interval>);

impl Seconds {
    /// Periods that run backwards are empty.
    pub fn new(periods: impl IntoIterator<Item = Interval>) -> Self {
        let mut sorted: Vec<Interval> =
            periods.into_iter().filter(|period| period.from <= period.to).collect();
        sorted.sort_unstable();
        let mut merged: Vec<Interval> = Vec::with_capacity(sorted.len());
        for period in sorted {
            match merged.last_mut() {
                Some(last) if period.from <= last.to + 1 => last.to = last.to.max(period.to),
                _ => merged.push(period),
            }
        }
        Self(merged)
    }

    pub fn between(from: i64, to: i64) -> Self {
        Self::new([Interval { from, to }])
    }

    pub fn periods(&self) -> &[Interval] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn first(&self) -> Option<i64> {
        Some(self.0.first()?.from)
    }

    pub fn last(&self) -> Option<i64> {
        Some(self.0.last()?.to)
    }

    /// The first second of the set that is not before `second`.
    pub fn next_from(&self, second: i64) -> Option<i64> {
        let period = self.0.get(self.0.partition_point(|period| period.to < second))?;
        Some(period.from.max(second))
    }

    pub fn contains(&self, second: i64) -> bool {
        self.next_from(second) == Some(second)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut both = Vec::new();
        for own in &self.0 {
            let first = other.0.partition_point(|theirs| theirs.to < own.from);
            for theirs in other.0[first..].iter().take_while(|theirs| theirs.from <= own.to) {
                both.push(Interval { from: own.from.max(theirs.from), to: own.to.min(theirs.to) });
            }
        }
        Self(both)
    }

    pub fn minus(&self, other: &Self) -> Self {
        let (Some(mut from), Some(last)) = (self.first(), self.last()) else { return self.clone() };
        let mut gaps = Vec::new();
        for theirs in &other.0 {
            gaps.push(Interval { from, to: theirs.from - 1 });
            from = theirs.to + 1;
        }
        gaps.push(Interval { from, to: last });
        self.intersection(&Self::new(gaps))
    }
}
