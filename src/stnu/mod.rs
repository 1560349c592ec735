//! Simple temporal networks with uncertainty, and their dynamic controllability.
//!
//! Nothing here knows of `.pol`. Weights are exact integers, and reaction is instantaneous.

mod bounds;
mod check;
mod conflict;
mod dispatch;
pub mod format;
mod graph;
mod network;
mod potential;
mod propagate;
mod search;

#[cfg(test)]
pub mod reference;
#[cfg(test)]
pub mod tests;

pub use bounds::{Earliest, Window};
pub use check::{Closure, Verdict, check};
pub use conflict::minimize;
pub use dispatch::Dispatcher;
pub use network::{Conflict, Constraint, Edge, Link, Network, Point};
