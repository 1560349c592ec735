//! One play that we lose, however well we play it.
//!
//! A lost game has no best moves, so we follow the strategy of a laxer game on the same states,
//! which we win. The world follows that of the strict game, and breaks just what was relaxed.

use super::arena::{Action, Edge, Ending, Gap, State, StateId};
use super::seconds::Seconds;
use super::strategy::{Position, Strategy};
use super::zone::FAR;
use crate::budget::{Budget, Undecided};

pub struct Play<'a, Label> {
    /// In order of time.
    pub moves: Vec<Move<'a, Label>>,
    pub loss: Option<Loss<'a, Label>>,
}

pub struct Move<'a, Label> {
    pub label: &'a Label,
    pub second: i64,
    /// For a move of ours, the first second at which its checks held; otherwise its own.
    pub ready: i64,
}

pub enum Loss<'a, Label> {
    /// The last move broke a check that counts from this second.
    Broke { since: i64 },
    /// The last move came after the horizon.
    Late,
    /// This move can never come, though it was ready at that second.
    Stuck(&'a Label, i64),
}

pub struct Players<'a, Label> {
    /// Without one, we take every action as early as it can be taken.
    pub lax: Option<&'a Strategy<'a, Label>>,
    pub strict: &'a Strategy<'a, Label>,
    /// The world prefers seconds that are multiples of this.
    pub round: i64,
    pub budget: &'a Budget,
}

impl<'a, Label> Players<'a, Label> {
    pub fn play(&self) -> Result<Play<'a, Label>, Undecided> {
        self.play_until(&mut Position::start(self.strict.arena), None)
    }

    fn play_until(
        &self,
        position: &mut Position,
        goal: Option<StateId>,
    ) -> Result<Play<'a, Label>, Undecided> {
        let mut play = Play { moves: Vec::new(), loss: None };
        while play.loss.is_none() && Some(position.state) != goal {
            self.budget.spend(1)?;
            let now = position.now;
            match self.strict.arena.state(position.state) {
                State::Won => break,
                State::Choice(edges) => {
                    let loses =
                        |edge: &&Edge<Label>| !self.strict.wins(edge, position).contains(now);
                    let Some(edge) = edges.iter().find(loses).or(edges.first()) else { break };
                    self.take(edge, now, now, position, &mut play);
                }
                State::Fork { parts, join } => self.fork(parts, *join, position, &mut play)?,
                State::Delay { low, high, edge } => {
                    let possible = Seconds::between(now + low, now + high);
                    let second = self.latest_loss(edge, &possible, position).unwrap_or(now + high);
                    self.take(edge, second, second, position, &mut play);
                }
                State::Race { actions, endings, .. } => {
                    self.race(actions, endings, position, &mut play)
                }
            }
        }
        Ok(play)
    }

    fn take(
        &self,
        edge: &'a Edge<Label>,
        second: i64,
        ready: i64,
        position: &mut Position,
        play: &mut Play<'a, Label>,
    ) {
        play.moves.push(Move { label: &edge.label, second, ready });
        let is_broken = |gap: &&Gap| !self.strict.keeping(&[**gap], position).contains(second);
        if let Some(gap) = edge.checks.iter().find(is_broken) {
            play.loss = Some(Loss::Broke { since: self.strict.time(gap.since, position) });
        } else if second > self.strict.arena.horizon {
            play.loss = Some(Loss::Late);
        }
        position.take(edge, second);
    }

    fn fork(
        &self,
        parts: &'a [Edge<Label>],
        join: StateId,
        position: &mut Position,
        play: &mut Play<'a, Label>,
    ) -> Result<(), Undecided> {
        let (mut moves, mut last) = (Vec::new(), position.now);
        let mut first_loss: Option<(Play<'a, Label>, i64)> = None;
        for edge in parts {
            let mut inner = position.clone();
            inner.take(edge, position.now);
            let mut part = self.play_until(&mut inner, Some(join))?;
            last = last.max(inner.now);
            if part.loss.is_none() || first_loss.as_ref().is_some_and(|(_, at)| *at <= inner.now) {
                moves.append(&mut part.moves);
            } else if let Some((mut later, _)) = first_loss.replace((part, inner.now)) {
                moves.append(&mut later.moves);
            }
        }
        // The move that loses stays the last.
        if let Some((mut part, at)) = first_loss {
            moves.retain(|other| other.second <= at);
            moves.append(&mut part.moves);
            play.loss = part.loss;
        }
        moves.sort_by_key(|each| each.second);
        play.moves.append(&mut moves);
        (position.state, position.now) = (join, last);
        Ok(())
    }

    /// The last of these seconds at which the edge makes us lose, a round one if there is any.
    fn latest_loss(
        &self,
        edge: &Edge<Label>,
        seconds: &Seconds,
        position: &Position,
    ) -> Option<i64> {
        let losing = seconds.minus(&self.strict.wins(edge, position));
        for period in losing.periods().iter().rev() {
            let round = period.to - period.to.rem_euclid(self.round);
            if round >= period.from {
                return Some(round);
            }
        }
        losing.last()
    }

    /// The action that we take unless the world moves first, and when.
    fn plan(&self, position: &Position) -> Option<(i64, usize)> {
        let ours = self.lax.unwrap_or(self.strict);
        let State::Race { actions, .. } = ours.arena.state(position.state) else { return None };
        let earliest = |(index, action): (usize, &Action<Label>)| {
            let mut seconds = ours.allows(action, position);
            if self.lax.is_some() {
                seconds = seconds.intersection(&ours.wins(&action.edge, position));
            }
            Some((seconds.first()?, index))
        };
        actions.iter().enumerate().filter_map(earliest).min()
    }

    fn ready(&self, action: &Action<Label>, position: &Position) -> i64 {
        let lows =
            action.edge.checks.iter().map(|gap| self.strict.time(gap.since, position) + gap.low);
        lows.fold(position.now, i64::max)
    }

    /// The world lets us move if that loses, and otherwise gets in first, as late as it can.
    fn race(
        &self,
        actions: &'a [Action<Label>],
        endings: &'a [Ending<Label>],
        position: &mut Position,
        play: &mut Play<'a, Label>,
    ) {
        let due = |(index, ending)| Some((self.strict.forced(ending, position)?, index));
        let forced = endings.iter().enumerate().filter_map(due).min();
        let planned =
            self.plan(position).filter(|&(second, _)| forced.is_none_or(|(due, _)| second <= due));
        let until = planned.or(forced).map_or(FAR, |(second, _)| second);
        let wins = |(second, index): (i64, usize)| {
            self.strict.wins(&actions[index].edge, position).contains(second)
        };
        let mut reply = None;
        if planned.is_none_or(wins) {
            for (index, ending) in endings.iter().enumerate() {
                let seconds = self.strict.may_end(ending, position);
                let seconds = seconds.intersection(&Seconds::between(0, until));
                let loss = self.latest_loss(&ending.edge, &seconds, position);
                reply = reply.max(loss.map(|second| (second, index)));
            }
        }
        if let (None, Some((second, index))) = (reply, planned) {
            let ready = self.ready(&actions[index], position).min(second);
            self.take(&actions[index].edge, second, ready, position, play);
        } else if let Some((second, index)) = reply.or(forced) {
            self.take(&endings[index].edge, second, second, position, play);
        } else if let Some(action) = actions.first() {
            play.loss = Some(Loss::Stuck(&action.edge.label, self.ready(action, position)));
        } else if let Some(ending) = endings.first() {
            let due = self.strict.time(ending.gap.since, position) + ending.gap.high;
            play.loss = Some(Loss::Stuck(&ending.edge.label, due));
        } else {
            play.loss = Some(Loss::Late);
        }
    }
}
