//! The `not-controllable` error, in tasks, shifts and clock times.

mod context;
mod error;
mod headline;
mod labels;
mod no_interval;
mod notes;

pub use error::{Explanation, explain};
pub use labels::bound_labels;
