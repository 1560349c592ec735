//! What a game is played on: states without a cycle, and the moves of both sides between them.

use super::seconds::Seconds;
use super::zone::FAR;
use crate::calendar::Stopwatch;
use std::sync::Arc;

/// The time of some event. One that is read before it is recorded is a parameter of the game.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

impl Variable {
    /// Always 0.
    pub const ORIGIN: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An index into an arena's stopwatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StopwatchId(pub u32);

/// From `low` to `high` seconds have passed from `since`. No limit is `-FAR` or `FAR`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub since: Variable,
    pub low: i64,
    pub high: i64,
    /// What counts the seconds, if not the clock.
    pub stopwatch: Option<StopwatchId>,
}

impl Gap {
    pub const fn between(since: Variable, low: i64, high: i64) -> Self {
        Self { since, low, high, stopwatch: None }
    }

    pub const fn at_least(since: Variable, low: i64) -> Self {
        Self::between(since, low, FAR)
    }

    pub const fn at_most(since: Variable, high: i64) -> Self {
        Self::between(since, -FAR, high)
    }

    pub fn length(self) -> Length {
        Length { low: self.low, high: self.high, stopwatch: self.stopwatch }
    }
}

/// How long something of the world's takes. On a stopwatch, it ends the moment that so much has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    pub low: i64,
    pub high: i64,
    pub stopwatch: Option<StopwatchId>,
}

/// What a move does. The label is the caller's own, and comes back in a play.
#[derive(Clone, Debug)]
pub struct Edge<Label> {
    /// We lose unless all of these hold.
    pub checks: Vec<Gap>,
    /// And unless none of these does.
    pub avoids: Vec<Gap>,
    /// These then take the time on the clock.
    pub records: Vec<Variable>,
    pub to: StateId,
    pub label: Label,
}

/// A move that we may make whenever the clock is in `during` and the edge's checks hold.
#[derive(Clone, Debug)]
pub struct Action<Label> {
    pub during: Option<Arc<Seconds>>,
    pub edge: Edge<Label>,
}

/// A move that the world may make from the low end of the gap on, and must make from its high end
/// on, but only while the clock is in `during`. A stopwatch must have just run, unless no time has passed.
#[derive(Clone, Debug)]
pub struct Ending<Label> {
    pub gap: Gap,
    pub during: Option<Arc<Seconds>>,
    pub edge: Edge<Label>,
}

#[derive(Clone, Debug)]
pub enum State<Label> {
    Won,
    /// The world takes one of the edges, at once.
    Choice(Vec<Edge<Label>>),
    /// Each part is played by itself until it comes to `join`, and play goes on from there when the
    /// last has come. The parts record nothing that is read outside them, and `join` lets us wait.
    Fork {
        parts: Vec<Edge<Label>>,
        join: StateId,
    },
    /// The world lets time pass, in which we have no move, and takes the edge. We lose if a
    /// stopwatch does not run on from now.
    Delay {
        length: Length,
        edge: Edge<Label>,
    },
    /// Time passes, and either side moves. Within a second the world may move before each of our
    /// moves, and we may answer at once.
    Race {
        /// Upper limits past which the state is lost, or cannot be.
        deadlines: Vec<Gap>,
        actions: Vec<Action<Label>>,
        endings: Vec<Ending<Label>>,
    },
}

impl<Label> State<Label> {
    pub fn edges(&self) -> impl Iterator<Item = &Edge<Label>> {
        let (plain, actions, endings) = match self {
            Self::Won => (&[][..], &[][..], &[][..]),
            Self::Choice(edges) | Self::Fork { parts: edges, .. } => (&edges[..], &[][..], &[][..]),
            Self::Delay { edge, .. } => (std::slice::from_ref(edge), &[][..], &[][..]),
            Self::Race { actions, endings, .. } => (&[][..], &actions[..], &endings[..]),
        };
        let ours = actions.iter().map(|action| &action.edge);
        plain.iter().chain(ours).chain(endings.iter().map(|ending| &ending.edge))
    }
}

/// Play begins in the last state at second 0. Every edge leads to an earlier state than its own.
#[derive(Clone, Debug)]
pub struct Arena<Label> {
    pub states: Vec<State<Label>>,
    /// We lose once the clock passes it; [`FAR`] for never.
    pub horizon: i64,
    pub stopwatches: Arc<[Stopwatch]>,
}

impl<Label> Arena<Label> {
    pub fn start(&self) -> StateId {
        StateId(self.states.len() as u32 - 1)
    }

    pub fn state(&self, id: StateId) -> &State<Label> {
        &self.states[id.index()]
    }

    pub fn stopwatch(&self, id: Option<StopwatchId>) -> Option<&Stopwatch> {
        Some(&self.stopwatches[id?.0 as usize])
    }

    /// When something that starts at a second and takes `seconds` ends; `FAR` if it never does.
    pub fn end_of(&self, start: i64, seconds: i64, stopwatch: Option<StopwatchId>) -> i64 {
        self.stopwatch(stopwatch).map_or(start + seconds, |it| it.end_of(start, seconds))
    }

    /// The seconds at which something that starts at `start` may end.
    pub fn ends_of(&self, start: i64, Length { low, high, stopwatch }: Length) -> Seconds {
        match self.stopwatch(stopwatch) {
            Some(stopwatch) => Seconds::new(stopwatch.ends_of(start, low, high)),
            None => Seconds::between(start + low, start + high),
        }
    }

    /// The most time on the clock that a length takes.
    pub fn longest(&self, length: Length) -> i64 {
        self.stopwatch(length.stopwatch).map_or(length.high, |it| it.longest_for(length.high))
    }
}

/// The one move of the world's with which a game begins.
pub struct Opening<'a, Label> {
    pub state: StateId,
    pub edge: &'a Edge<Label>,
    /// The seconds at which it can come, and those of them that leave us no winning strategy.
    pub possible: Seconds,
    pub losing: Seconds,
}
