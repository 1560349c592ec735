//! The `unstaffable` diagnostic: a minimal set of policies, roles and timing lines, and what would help.

mod advice;
mod cause;
mod describe;
mod narrow;
mod summary;
mod warning;

pub use advice::more_members;
pub use warning::explain;
