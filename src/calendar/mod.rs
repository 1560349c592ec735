//! Periodic expressions and the role enabling base, turned into intervals; and time as people write it.
//!
//! An *instant* is a whole number of seconds since 1970 in UTC.

mod clock;
pub mod duration;
mod pattern;
mod reb;

#[cfg(test)]
mod tests;

pub use clock::{Clock, DAY, Wall, Zone};
pub use pattern::{Days, Level, Pattern, Period};
pub use reb::{Cause, Part, Reb, RoleEvent, Shift, TooMany, When};

/// The instants from `from` to `to`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    pub from: i64,
    pub to: i64,
}
