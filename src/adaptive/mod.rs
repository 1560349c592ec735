//! Adaptive workflows as games: whether we can always win, and if not, why and what would help.

mod account;
mod arrivals;
mod branches;
mod build;
mod cast;
mod cause;
mod duties;
mod explain;
mod handover;
mod hours;
mod label;
mod margin;
mod more_hours;
mod names;
mod narrate;
mod repair;
mod sample;
mod search;
mod simulate;
mod situation;
mod solved;
pub mod staffing;
mod story;
mod terms;
mod transcript;
mod transition;
mod verdict;
mod watches;
mod working_time;

#[cfg(test)]
mod tests;

pub use account::Account;
pub use cause::{Cause, Missed};
pub use margin::least_upper_bound;
pub use repair::MOST_FIXES;
pub use search::least;
pub use simulate::{Draw, Simulator};
pub use solved::Arrivals;
pub use story::{Finale, Story};
pub use terms::Terms;
pub use transcript::{Actor, transcript};
pub use verdict::{GameOutcome, GameVerdict, decide, is_controllable};
