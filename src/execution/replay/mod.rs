//! Judges the events of a log, case by case.

mod entries;
mod judge;
mod summary;

pub use judge::{Judged, Replay};
pub use summary::Summary;
