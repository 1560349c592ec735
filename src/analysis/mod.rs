//! The compiler's stages. Each takes the values of those before it and returns a new one:
//! [`compile()`], [`control()`], [`repair()`], [`staff()`]. A front end runs as many as it needs, and
//! gathers their results in an [`Analysis`].

mod compile;
mod control;
mod errors;
mod exact_rest;
mod gather;
pub mod json;
pub mod margins;
pub mod network;
mod pausing_fix;
mod repair;
pub mod slide;
mod staff;
pub mod staff_json;
mod strategy;
mod unchecked_dates;
mod wrong_points;

#[cfg(test)]
mod tests;

pub use compile::{Compiled, compile};
pub use control::{Timing, Windows, control};
pub use gather::{Analysis, check};
pub use repair::repair;
pub use staff::{Staffing, arrivals_with_policies, staff, staff_briefly};
