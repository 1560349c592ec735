//! A stretch of time.

/// No bound. Any three bounds can be added without overflow.
pub const FAR: i64 = i64::MAX / 4;

/// The instants from `from` to `to`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    pub from: i64,
    pub to: i64,
}
