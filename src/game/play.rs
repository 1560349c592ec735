//! One play of a game.
//!
//! We follow the strategy of a *lax* game that we win, and are judged by a *strict* one on the same
//! states. Where the two are the same, that is a winning play. A lost game has no best moves, so to
//! show how it is lost, the lax game eases one demand just enough, and the world breaks just that.

use super::arena::{Action, Edge, Ending, Length, State, StateId};
use super::seconds::Seconds;
use super::strategy::{Position, Strategy};
use super::zone::FAR;
use crate::budget::{Budget, Undecided};

pub struct Play<'a, Label> {
    /// Each after the one that it follows, but the parts of a fork one after another.
    pub moves: Vec<Move<'a, Label>>,
    /// The earliest, with the index of the move at or after which it comes.
    pub loss: Option<(Loss<'a, Label>, usize)>,
}

pub struct Move<'a, Label> {
    pub label: &'a Label,
    pub second: i64,
    /// For a move of ours, the first second at which its checks allowed it; otherwise its own.
    pub ready: i64,
    /// The index of the move that led to its state.
    pub follows: Option<usize>,
}

pub enum Loss<'a, Label> {
    /// The move broke a check that counts from this second.
    Broke { since: i64 },
    /// The move came after the horizon.
    Late,
    /// The next move can never come, though it was ready at that second.
    Stuck(&'a Label, i64),
}

/// The other side. Our moves never depend on what it has in mind.
pub trait World<Label> {
    /// The index of the edge that it takes.
    fn choose(&mut self, edges: &[Edge<Label>], position: &Position) -> usize;

    /// The second at which it takes the edge of a delay.
    fn delay(&mut self, length: Length, edge: &Edge<Label>, position: &Position) -> i64;

    /// The second and the index of an ending that it takes by `until`. That is when we take the
    /// action `planned`, or else when it must move.
    fn reply(
        &mut self,
        endings: &[Ending<Label>],
        until: i64,
        planned: Option<&Edge<Label>>,
        position: &Position,
    ) -> Option<(i64, usize)>;

    /// Which of so many equally good moves of ours is taken.
    fn break_tie(&mut self, _count: usize) -> usize {
        0
    }
}

pub struct Players<'a, Label> {
    /// Without one, we take every action as early as it can be taken.
    pub lax: Option<&'a Strategy<'a, Label>>,
    pub strict: &'a Strategy<'a, Label>,
    pub world: &'a mut dyn World<Label>,
    pub budget: &'a Budget,
}

/// A position, and the move that led to it.
#[derive(Clone)]
struct Line {
    position: Position,
    last: Option<usize>,
    is_lost: bool,
}

impl<'a, Label> Players<'a, Label> {
    pub fn play(mut self) -> Result<Play<'a, Label>, Undecided> {
        let mut play = Play { moves: Vec::new(), loss: None };
        let mut line =
            Line { position: Position::start(self.strict.arena), last: None, is_lost: false };
        self.play_until(None, &mut line, &mut play)?;
        Ok(play)
    }

    fn play_until(
        &mut self,
        goal: Option<StateId>,
        line: &mut Line,
        play: &mut Play<'a, Label>,
    ) -> Result<(), Undecided> {
        while !line.is_lost && Some(line.position.state) != goal {
            self.budget.spend(1)?;
            let now = line.position.now;
            match self.strict.arena.state(line.position.state) {
                State::Won => break,
                State::Choice(edges) => {
                    let edge = &edges[self.world.choose(edges, &line.position)];
                    self.take(edge, (now, now), line, play);
                }
                State::Fork { parts, join } => {
                    let (split, mut latest) = (line.clone(), now);
                    let mut is_lost = false;
                    for edge in parts {
                        *line = split.clone();
                        self.take(edge, (now, now), line, play);
                        self.play_until(Some(*join), line, play)?;
                        (latest, is_lost) =
                            (latest.max(line.position.now), is_lost || line.is_lost);
                    }
                    (line.position.now, line.is_lost) = (latest, is_lost);
                }
                State::Delay { length, edge } => {
                    let second = self.world.delay(*length, edge, &line.position);
                    self.take(edge, (second, second), line, play);
                }
                State::Race { actions, endings, .. } => self.race(actions, endings, line, play),
            }
        }
        Ok(())
    }

    fn take(
        &self,
        edge: &'a Edge<Label>,
        (ready, second): (i64, i64),
        line: &mut Line,
        play: &mut Play<'a, Label>,
    ) {
        play.moves.push(Move { label: &edge.label, second, ready, follows: line.last });
        line.last = Some(play.moves.len() - 1);
        if !self.strict.passes(edge, &line.position).contains(second) {
            let is_broken =
                |gap: &&_| !self.strict.keeping(&[**gap], &line.position).contains(second);
            let broken = edge.checks.iter().find(is_broken);
            let since = broken.map_or(second, |gap| self.strict.time(gap.since, &line.position));
            play.lose(Loss::Broke { since }, line);
        } else if second > self.strict.arena.horizon {
            play.lose(Loss::Late, line);
        }
        line.position.take(edge, second);
    }

    /// The action that we take unless the world moves first, and when: the earliest that wins the
    /// lax game, and that the strict one allows if any such can be waited for.
    fn plan(&mut self, strict: &[Action<Label>], position: &Position) -> Option<(i64, usize)> {
        let ours = self.lax.unwrap_or(self.strict);
        let State::Race { actions, .. } = ours.arena.state(position.state) else { return None };
        let safe = Seconds::between(
            0,
            if self.lax.is_some() { ours.last_safe_second(position)? } else { FAR },
        );
        let mut options = Vec::new();
        for (index, action) in actions.iter().enumerate() {
            let mut seconds = ours.allows(action, position).intersection(&safe);
            if self.lax.is_some() {
                seconds = seconds.intersection(&ours.wins(&action.edge, position));
            }
            let allowed =
                seconds.intersection(&self.strict.passes(&strict[index].edge, position)).first();
            options.extend(
                allowed.or(seconds.first()).map(|second| ((allowed.is_none(), second), index)),
            );
        }
        let &(best, _) = options.iter().min()?;
        options.retain(|&(rank, _)| rank == best);
        Some((best.1, options[self.world.break_tie(options.len())].1))
    }

    fn ready(&self, action: &Action<Label>, position: &Position) -> i64 {
        let mut ready = position.now;
        for gap in &action.edge.checks {
            let since = self.strict.time(gap.since, position);
            let first = self.strict.arena.end_of(since, gap.low, gap.stopwatch);
            ready = ready.max(if first == FAR { self.strict.arena.horizon } else { first });
        }
        ready
    }

    fn race(
        &mut self,
        actions: &'a [Action<Label>],
        endings: &'a [Ending<Label>],
        line: &mut Line,
        play: &mut Play<'a, Label>,
    ) {
        let position = &line.position;
        let due = |(index, ending)| Some((self.strict.forced(ending, position)?, index));
        let forced = endings.iter().enumerate().filter_map(due).min();
        let planned = self
            .plan(actions, position)
            .filter(|&(second, _)| forced.is_none_or(|(due, _)| second <= due));
        let until = planned.or(forced).map_or(FAR, |(second, _)| second);
        let reply = self.world.reply(
            endings,
            until,
            planned.map(|(_, index)| &actions[index].edge),
            position,
        );
        if let (None, Some((second, index))) = (reply, planned) {
            let ready = self.ready(&actions[index], position).min(second);
            self.take(&actions[index].edge, (ready, second), line, play);
        } else if let Some((second, index)) = reply.or(forced) {
            self.take(&endings[index].edge, (second, second), line, play);
        } else if let Some(action) = actions.first() {
            play.lose(Loss::Stuck(&action.edge.label, self.ready(action, position)), line);
        } else if let Some(ending) = endings.first() {
            let due = self.strict.time(ending.gap.since, position) + ending.gap.high;
            play.lose(Loss::Stuck(&ending.edge.label, due), line);
        } else {
            play.lose(Loss::Late, line);
        }
    }
}

impl<'a, Label> Play<'a, Label> {
    fn second_of(&self, (loss, index): &(Loss<Label>, usize)) -> i64 {
        if let Loss::Stuck(_, ready) = loss { *ready } else { self.moves[*index].second }
    }

    fn lose(&mut self, loss: Loss<'a, Label>, line: &mut Line) {
        let loss = (loss, line.last.unwrap_or(0));
        if self.loss.as_ref().is_none_or(|known| self.second_of(&loss) < self.second_of(known)) {
            self.loss = Some(loss);
        }
        line.is_lost = true;
    }

    /// The indices of the moves in order of time, up to the loss if there is one.
    pub fn in_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.moves.len()).collect();
        let losing = self.loss.as_ref().map(|&(_, index)| index);
        order.sort_by_key(|&index| (self.moves[index].second, Some(index) == losing));
        if let Some(loss) = &self.loss {
            order.retain(|&index| self.moves[index].second <= self.second_of(loss));
        }
        order
    }
}
