//! Whether an event's time fits the events before it.
//!
//! Each point has a range in which it is known to lie: one second for an event that was logged, and
//! whatever still fits for a split or a join. Events to come are not guessed at, so a finding is
//! always a limit that has really been broken.

mod limits;
mod range;
mod timeline;
mod trial;

pub use limits::Limits;
pub use range::Range;
pub use timeline::{Arrival, Timeline, TimingChange};
pub use trial::Trial;
