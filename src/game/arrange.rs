//! From states in any order, with dead ends among them, to an arena.

use super::arena::{Arena, Edge, State, StateId};
use crate::calendar::Stopwatch;
use std::sync::Arc;

/// What is known of a state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Unvisited,
    Open,
    /// No play from it comes to an end, whatever the times.
    DeadEnd,
    Kept(StateId),
}

impl<Label> Arena<Label> {
    /// Play begins in the first of the states, which have no cycle. The world takes no edge of a
    /// choice that leads to a dead end, and a choice with no edges is one. Nothing if the start is.
    pub fn arrange(
        states: Vec<State<Label>>,
        horizon: i64,
        stopwatches: Arc<[Stopwatch]>,
    ) -> Option<Self> {
        let mut fates = vec![Fate::Unvisited; states.len()];
        let mut arranged = Vec::with_capacity(states.len());
        let mut states: Vec<Option<State<Label>>> = states.into_iter().map(Some).collect();
        let mut stack = vec![0];
        while let Some(&index) = stack.last() {
            if fates[index] == Fate::Unvisited {
                fates[index] = Fate::Open;
                let next = states[index].iter().flat_map(State::edges).map(|edge| edge.to.index());
                stack.extend(next.filter(|&next| fates[next] == Fate::Unvisited));
                continue;
            }
            stack.pop();
            let Some(state) = states[index].take() else { continue };
            fates[index] = Fate::DeadEnd;
            if let Some(state) = renumber(state, &fates) {
                fates[index] = Fate::Kept(StateId(arranged.len() as u32));
                arranged.push(state);
            }
        }
        matches!(fates.first(), Some(Fate::Kept(_))).then_some(Self {
            states: arranged,
            horizon,
            stopwatches,
        })
    }
}

/// The state with the new numbers of those that it leads to, unless it is a dead end.
fn renumber<Label>(mut state: State<Label>, fates: &[Fate]) -> Option<State<Label>> {
    let renumbered = |id: StateId| match fates[id.index()] {
        Fate::Kept(new) => Some(new),
        _ => None,
    };
    let follow = |edge: &mut Edge<Label>| renumbered(edge.to).map(|new| edge.to = new);
    match &mut state {
        State::Won => {}
        State::Choice(edges) => {
            edges.retain_mut(|edge| follow(edge).is_some());
            edges.first()?;
        }
        State::Fork { parts, join } => {
            *join = renumbered(*join)?;
            for edge in parts {
                follow(edge)?;
            }
        }
        State::Delay { edge, .. } => follow(edge)?,
        State::Race { actions, endings, .. } => {
            for action in actions {
                follow(&mut action.edge)?;
            }
            for ending in endings {
                follow(&mut ending.edge)?;
            }
        }
    }
    Some(state)
}
