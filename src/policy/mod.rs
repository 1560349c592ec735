//! From policies to what they mean, from that to security constraint propagation rules, and
//! whether those are safe.

mod certainty;
mod clashes;
mod compile;
mod conditions;
mod constraint;
mod derive;
mod expand;
pub mod json;
mod meaning;
mod narrow;
mod overrides;
mod overwritten;
mod refusal;
mod rule;
mod safeness;
mod trigger;
mod words;

#[cfg(test)]
pub mod tests;

pub use compile::{Rules, compile};
pub use constraint::RuleConstraint;
pub use meaning::{Meaning, Prohibition, ProhibitionId, When};
pub use refusal::never_triggered;
pub use rule::{Rule, Users, id};
