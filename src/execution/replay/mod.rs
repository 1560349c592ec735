//! Judges the events of a log, case by case.

mod course;
mod file;
mod judge;
mod monitor;
mod occasion;
mod scope;
mod summary;
mod ties;

pub use file::{Sequence, replay_file};
pub use judge::Judged;
pub use monitor::monitor;
pub use scope::{AsOf, Scope};
pub use summary::{Summary, Unfinished};
