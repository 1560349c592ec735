//! Adaptive workflows as games: whether we can always win, and if not, why and what would help.

mod account;
mod arrivals;
mod branches;
mod build;
mod cause;
mod explain;
mod hours;
mod margin;
mod narrate;
mod repair;
mod search;
mod situation;
mod solved;
mod story;
mod terms;
mod transition;
mod verdict;
mod watches;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod twin;

pub use margin::least_upper_bound;
pub use search::least;
pub use terms::Terms;
pub use verdict::{GameOutcome, GameVerdict, decide, is_controllable};
