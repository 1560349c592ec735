//! From a program to its STNU: the earliest controllable configuration, or why there is none.

mod absence;
mod change;
mod edit;
mod explain;
mod obstacle;
mod own_hours;
pub mod repair;
mod search;
mod setting;
mod shifts;
mod skeleton;
mod suspects;

#[cfg(test)]
mod tests;

pub use absence::{Absence, label_absences, roles_left_short, who_is_away};
pub use change::{Adjustable, Change, ChangeKind, ChangedModel, End, Leeway};
pub use edit::fix_for;
pub use explain::{Explanation, WorstCase, bound_labels, explain};
pub use search::{Failure, Outcome, Schedule, search};
pub use setting::{Configuration, Setting};
pub use shifts::{Shifts, Slot, Way, holds};
pub use skeleton::{Reason, Skeleton};
