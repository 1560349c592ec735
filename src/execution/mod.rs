//! One engine that judges events, and replay, simulation and tests on it.
//!
//! `policies` judges who acts, by the `history` of a case alone. `flow` and `timing` judge when.
//! They meet in `case`, and in `unlogged` where a policy counts from a split or a join.

mod blocks;
mod case;
mod engine;
mod event;
mod flow;
mod history;
mod hours;
pub mod json;
pub mod log;
mod policies;
pub mod replay;
mod roles;
pub mod scenario;
pub mod simulate;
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
