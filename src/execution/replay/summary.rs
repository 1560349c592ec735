//! What a whole replay came to.

use crate::execution::violation::ViolationKind;
use crate::program::PointId;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Summary {
    pub events: usize,
    pub cases: usize,
    /// Rows that could not be read, and rows in which nobody takes up a task or ends it.
    pub bad_rows: usize,
    pub passed_over: usize,
    pub by_policy: BTreeMap<String, usize>,
    /// The violations that no policy causes.
    pub by_kind: BTreeMap<ViolationKind, usize>,
    /// Each with the first point that it lacks, in the order in which they began.
    pub unfinished: Vec<(String, PointId)>,
}

impl Summary {
    pub fn violations(&self) -> usize {
        self.by_policy.values().chain(self.by_kind.values()).sum()
    }

    /// A log in which nothing was judged shows nothing, and so does not pass.
    pub fn passes(&self) -> bool {
        self.events > 0 && self.violations() + self.bad_rows == 0
    }
}
