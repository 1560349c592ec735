//! What a game is played on: states without a cycle, and the moves of both sides between them.

use super::seconds::Seconds;
use super::zone::FAR;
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

/// The clock is from `low` to `high` seconds past `since`. No limit is `-FAR` or `FAR`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub since: Variable,
    pub low: i64,
    pub high: i64,
}

impl Gap {
    pub fn at_least(since: Variable, low: i64) -> Self {
        Self { since, low, high: FAR }
    }

    pub fn at_most(since: Variable, high: i64) -> Self {
        Self { since, low: -FAR, high }
    }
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
/// on, but only while the clock is in `during`.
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
    /// The world lets `low` to `high` seconds pass, in which we have no move, and takes the edge.
    Delay {
        low: i64,
        high: i64,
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
}

impl<Label> Arena<Label> {
    pub fn start(&self) -> StateId {
        StateId(self.states.len() as u32 - 1)
    }

    pub fn state(&self, id: StateId) -> &State<Label> {
        &self.states[id.index()]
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
