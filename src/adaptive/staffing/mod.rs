//! Whether people, picked as the run unfolds, can always finish within policy.

mod crowds;
mod game;
mod openings;
mod resilience;
mod roster;
mod shortage;
mod warning;

pub use crowds::Narrowed;
pub use game::{Staffed, StaffingGame};
pub use resilience::breaking_set;
pub use roster::{Roster, roster};
pub use shortage::{Shortage, find_shortage};
pub use warning::{changes_that_help, warning};
