//! Adaptive workflows as games: whether we can always win, and if not, why and what would help.

mod branches;
mod build;
mod hours;
mod search;
mod situation;
mod solved;
mod terms;
mod transition;
mod watches;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod twin;

pub use terms::Terms;
