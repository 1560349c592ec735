//! Cases of a workflow with outside events, choices, rounds or jumps.
//!
//! A log names neither cases nor rounds, and may leave out an `await`. A `reading` is one way to
//! fill that in: where each branch stands, what later `if`s will ask, and a `zone` of the times that
//! later limits and clauses will read. Nothing else is kept, so readings merge in a `pool` as soon
//! as the rest is all that tells them apart.
//!
//! A branch moves only when an event needs it to, so the choices of parallel branches add up and do
//! not multiply. `walk` takes readings to an event by the `moves` that no log holds, `placing` finds
//! a place for one that the flow does not allow, and `verdict` says what all readings have against it.

mod case;
mod clauses;
mod deadline;
mod deed;
mod effort;
mod finding;
mod moves;
mod outlook;
mod placing;
mod pool;
mod reading;
mod schedule;
mod unseen;
mod verdict;
mod walk;
mod working_time;
mod zone;

pub use case::BranchingCase;
