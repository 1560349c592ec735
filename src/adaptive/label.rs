//! What a move of the game stands for.

use crate::configuration::Way;
use crate::program::{Happening, TaskId};

/// The person who is picked for a task.
#[derive(Clone, Copy, Debug)]
pub struct Pick {
    pub task: TaskId,
    pub class: usize,
    /// Their place in the cast; just past its end for somebody with no past that matters.
    pub place: usize,
    /// How many of the cast, from that place on, have the same past.
    pub alike: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Label {
    pub happenings: Vec<Happening>,
    pub pick: Option<Pick>,
    /// For the start of a pausing task, whose shifts it goes by.
    pub way: Option<Way>,
    /// For each person of the next cast, their place in this one.
    pub places: Vec<usize>,
}
