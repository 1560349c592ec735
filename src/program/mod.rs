//! From files to a checked program: imports are followed, names looked up and types settled.

mod apply;
mod build;
mod builder;
mod calendar_files;
mod checked;
mod cycles;
mod exclusive;
mod flow;
mod idle_lines;
mod imports;
mod people;
pub mod policies;
mod posts;
mod reb;
mod rebuild;
mod resolve;
mod roster;
mod scenario;
mod similar_names;
mod staff_dates;
mod staff_list;
mod staff_periods;
mod standard_library;
mod symbols;
mod task_set;
mod time;
mod unknown_names;
mod workflow;
mod working_days;

#[cfg(test)]
mod people_tests;
#[cfg(test)]
mod tests;

pub use crate::ids::{BlockId, LimitId, RoleId, TaskId, UserId};
pub use build::build;
pub use checked::Program;
pub use people::People;
pub use rebuild::rebuild;
pub use scenario::{Deed, Scenario};
pub use standard_library::STANDARD_LIBRARY;
pub use symbols::{Definition, Namespace, Symbol};
pub use task_set::TaskSet;
pub use time::instant;
pub use workflow::{
    BlockKind, Bound, BoundKind, CountedHours, Happening, Item, Jump, Limit, LimitKind, Memory,
    ORIGIN, Order, Parallel, PointId, PointKind, Step, StepId, Steps, Task, Workflow,
};
