//! One engine that judges events, and replay, simulation and tests on it.
//!
//! `policies` judges who acts, by the `history` of a case alone. For a `straight` workflow, `flow` and
//! `timing` judge when, and `unlogged` where a policy counts from a split or a join. For any other,
//! `readings` does both, by the workflow's `chart`.

mod bare;
mod blocks;
mod cache;
mod case;
mod chart;
mod completion;
mod engine;
mod event;
mod faultless;
mod flow;
mod history;
mod hours;
pub mod json;
pub mod log;
mod pausing;
mod policies;
mod readings;
pub mod replay;
mod reported;
mod roles;
pub mod scenario;
pub mod simulate;
mod straight;
mod timing;
mod unlogged;
mod violation;

#[cfg(test)]
mod tests;

pub use case::Case;
pub use engine::Engine;
pub use event::{Act, TaskEvent};
pub use history::History;
pub use violation::{Violation, ViolationKind};
