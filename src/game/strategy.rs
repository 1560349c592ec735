//! What a solution says of one position: when each move wins.

use super::arena::{Action, Arena, Edge, Ending, Gap, Opening, State, StateId, Variable};
use super::seconds::Seconds;
use super::solve::Solution;
use super::zone::FAR;
use crate::calendar::Interval;
use rustc_hash::FxHashMap;

/// A state, the clock, and the times recorded so far.
#[derive(Clone, Debug)]
pub struct Position {
    pub state: StateId,
    pub now: i64,
    times: FxHashMap<Variable, i64>,
}

impl Position {
    pub fn start<Label>(arena: &Arena<Label>) -> Self {
        Self { state: arena.start(), now: 0, times: FxHashMap::default() }
    }

    pub fn take<Label>(&mut self, edge: &Edge<Label>, second: i64) {
        (self.state, self.now) = (edge.to, second);
        for &variable in &edge.records {
            self.times.insert(variable, second);
        }
    }
}

/// A solved game, with one value for all its parameters.
pub struct Strategy<'a, Label> {
    pub arena: &'a Arena<Label>,
    pub solution: &'a Solution,
    pub parameter: i64,
}

impl<Label> Strategy<'_, Label> {
    pub fn time(&self, variable: Variable, position: &Position) -> i64 {
        if variable == Variable::ORIGIN {
            return 0;
        }
        position.times.get(&variable).copied().unwrap_or(self.parameter)
    }

    /// The seconds from now on at which all the gaps hold.
    pub fn keeping(&self, gaps: &[Gap], position: &Position) -> Seconds {
        let (mut from, mut to) = (position.now, FAR);
        for gap in gaps {
            let since = self.time(gap.since, position);
            let holds = match self.arena.stopwatch(gap.stopwatch) {
                Some(stopwatch) => stopwatch.within(since, gap.low, gap.high),
                None if gap.high == FAR => Interval { from: since + gap.low, to: FAR },
                None => Interval { from: since + gap.low, to: since + gap.high },
            };
            (from, to) = (from.max(holds.from), to.min(holds.to));
        }
        Seconds::between(from, to)
    }

    /// The seconds from now on at which an edge's checks hold.
    pub fn passes(&self, edge: &Edge<Label>, position: &Position) -> Seconds {
        let mut seconds = self.keeping(&edge.checks, position);
        for &gap in &edge.avoids {
            seconds = seconds.minus(&self.keeping(&[gap], position));
        }
        seconds
    }

    /// The seconds at which we win in a state, if these variables take the time on the clock.
    fn winning(&self, state: StateId, records: &[Variable], position: &Position) -> Seconds {
        let mut times = vec![Some(0), None];
        for &variable in &self.solution.spaces[state.index()].variables {
            times.push((!records.contains(&variable)).then(|| self.time(variable, position)));
        }
        let zones = self.solution.winning[state.index()].zones();
        let ranges = zones.filter_map(|zone| zone.free_range(&times));
        Seconds::new(ranges.map(|(from, to)| Interval { from, to }))
    }

    /// The seconds from now on at which taking the edge leaves us a winning position.
    pub fn wins(&self, edge: &Edge<Label>, position: &Position) -> Seconds {
        self.winning(edge.to, &edge.records, position).intersection(&self.passes(edge, position))
    }

    /// Until when we can wait and still win; nothing if we have lost already.
    pub fn last_safe_second(&self, position: &Position) -> Option<i64> {
        let winning = self.winning(position.state, &[], position);
        let holds_now =
            |period: &&Interval| period.from <= position.now && position.now <= period.to;
        Some(winning.periods().iter().find(holds_now)?.to)
    }

    /// The seconds at which an action can be taken at all.
    pub fn allows(&self, action: &Action<Label>, position: &Position) -> Seconds {
        let seconds = self.passes(&action.edge, position);
        let seconds = seconds.intersection(&Seconds::between(0, self.arena.horizon));
        match &action.during {
            Some(during) => seconds.intersection(during),
            None => seconds,
        }
    }

    /// The seconds at which the world can still take an ending. It must by the last, if it is
    /// [`forced`](Self::forced) at all.
    pub fn may_end(&self, ending: &Ending<Label>, position: &Position) -> Seconds {
        let start = self.time(ending.gap.since, position);
        let first = position.now.max(start + ending.gap.low);
        let mut seconds = Seconds::between(first, self.forced(ending, position).unwrap_or(FAR));
        if ending.gap.stopwatch.is_some() {
            seconds = seconds.intersection(&self.arena.ends_of(start, ending.gap.length()));
        }
        match &ending.during {
            Some(during) => seconds.intersection(during),
            None => seconds,
        }
    }

    pub fn forced(&self, ending: &Ending<Label>, position: &Position) -> Option<i64> {
        let Gap { since, high, stopwatch, .. } = ending.gap;
        let due = position.now.max(self.arena.end_of(self.time(since, position), high, stopwatch));
        match &ending.during {
            _ if due == FAR => None,
            Some(during) => during.next_from(due),
            None => Some(due),
        }
    }

    /// If play begins with one move of the world's and nothing else: the seconds at which that can
    /// come, and those of them that leave us no winning strategy.
    pub fn opening(&self) -> Option<Opening<'_, Label>> {
        let (mut position, mut is_lost) = (Position::start(self.arena), false);
        let (edge, possible) = loop {
            match self.arena.state(position.state) {
                State::Choice(edges) if edges.len() == 1 => {
                    is_lost |= !self.passes(&edges[0], &position).contains(0);
                    position.take(&edges[0], 0);
                }
                State::Delay { length, edge } => break (edge, self.arena.ends_of(0, *length)),
                State::Race { actions, endings, .. }
                    if actions.is_empty() && endings.len() == 1 =>
                {
                    break (&endings[0].edge, self.may_end(&endings[0], &position));
                }
                _ => return None,
            }
        };
        let winning = if is_lost { Seconds::default() } else { self.wins(edge, &position) };
        Some(Opening { state: position.state, edge, losing: possible.minus(&winning), possible })
    }
}
