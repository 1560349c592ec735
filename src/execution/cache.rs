//! What was worked out from a calendar for some period, kept for the next event that asks.

use crate::calendar::{DAY, Interval};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Periods begin and end at multiples of this, so that events share them.
pub const STRETCH: i64 = 8 * DAY;
/// Entries and their intervals kept at once, so that memory does not follow the length of a log.
const KEPT: usize = 1 << 16;

/// The stretches that a period touches.
pub fn in_whole_stretches(period: Interval) -> Interval {
    let round = |second: i64| second - second.rem_euclid(STRETCH);
    Interval { from: round(period.from), to: round(period.to) + STRETCH }
}

#[derive(Debug)]
pub struct Cache<Key, Value> {
    entries: FxHashMap<Key, Value>,
    size: usize,
}

impl<Key, Value> Default for Cache<Key, Value> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), size: 0 }
    }
}

impl<Key: Eq + Hash, Value> Cache<Key, Value> {
    /// `work_out` gives the value and its number of intervals. A full cache starts afresh.
    pub fn get(&mut self, key: Key, work_out: impl FnOnce() -> (Value, usize)) -> &Value {
        if self.size > KEPT && !self.entries.contains_key(&key) {
            *self = Self::default();
        }
        self.entries.entry(key).or_insert_with(|| {
            let (value, intervals) = work_out();
            self.size += 1 + intervals;
            value
        })
    }
}
