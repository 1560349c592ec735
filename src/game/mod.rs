//! Games against the world in whole seconds, solved exactly with zones.
//!
//! Nothing here knows of `.pol`. An [`Arena`] has states without a cycle, and moves that read and
//! record times. Whatever else a game depends on, such as who did what, belongs in its states. A
//! new kind of condition on time needs only to be turned into a region, as working time is in `working.rs`.

mod arena;
mod arrange;
mod hostile;
mod play;
mod region;
mod seconds;
mod solve;
mod space;
mod strategy;
mod union;
mod working;
mod zone;

#[cfg(test)]
mod tests;

pub use arena::{Action, Arena, Edge, Ending, Gap, Length, State, StateId, StopwatchId, Variable};
pub use hostile::Hostile;
pub use play::{Loss, Move, Play, Players, World};
pub use seconds::Seconds;
pub use solve::{Solution, solve};
pub use strategy::{Position, Strategy};
pub use zone::FAR;
