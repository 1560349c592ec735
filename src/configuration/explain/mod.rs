//! The `not-controllable` error, in tasks, shifts and clock times.

mod absences;
mod context;
mod error;
mod forcing;
mod headline;
mod labels;
mod no_interval;
mod notes;
mod worst_case;

#[cfg(test)]
mod tests;

pub use error::{Explanation, explain};
pub use labels::bound_labels;
pub use worst_case::WorstCase;
