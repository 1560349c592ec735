//! Executes the workflow with random durations, by a plan or with a free choice of users.

mod run;
mod simulator;

pub use run::{DeadEnd, Run, Step};
pub use simulator::{Durations, Simulator};
