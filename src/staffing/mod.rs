//! Plans: a user and an interval for each task, fixed in advance, that keep every rule.
//!
//! Choosing users is a colouring problem, given to a SAT solver once the easy tasks are set aside.
//! The controllability engine judges each choice that bears on time, and its conflicts become clauses.

mod assign;
mod classes;
mod cliques;
mod colouring;
mod crowd;
mod delays;
mod demand;
mod encode;
mod explain;
mod gap;
mod greedy;
mod group;
pub mod json;
mod minimal;
mod overload;
mod plan;
mod problem;
mod reduce;
mod resilience;
mod rota;
mod scheduler;
mod slowest;
mod solve;
mod stand_in;
mod turns;
mod verify;

#[cfg(test)]
mod reference;
#[cfg(test)]
mod shortcut_tests;
#[cfg(test)]
mod tests;

pub use classes::alike_users;
pub use crowd::{Crowds, Pooled};
pub use explain::{explain, more_members};
pub use gap::event_order;
pub use minimal::minimal;
pub use plan::{Answer, Plan};
pub use problem::Problem;
pub use resilience::breaking_set;
