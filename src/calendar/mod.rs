//! Periodic expressions and the role enabling base, turned into intervals; and time as people write it.
//!
//! An *instant* is a whole number of seconds since 1970 in UTC.

mod allowance;
mod blame;
mod clock;
mod dropped;
pub mod duration;
pub mod ics;
mod interval;
mod pattern;
mod reb;
pub mod spelling;
mod stopwatch;

#[cfg(test)]
mod tests;

pub use blame::Away;
pub use clock::{Clock, DAY, Readings, WEEKDAYS, Wall, Zone};
pub use interval::{FAR, Interval};
pub use pattern::{Days, Level, Pattern, Period, Place};
pub use reb::{
    Cause, Membership, Part, Post, Reb, RoleEvent, Shift, Subject, Timetable, TooMany, When,
    common_time,
};
pub use stopwatch::{Cutoff, Stopwatch};
