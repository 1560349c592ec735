//! The world at its worst: it keeps us in positions that we lose, and takes as long as it can.

use super::arena::{Edge, Ending, Length};
use super::play::World;
use super::seconds::Seconds;
use super::strategy::{Position, Strategy};

pub struct Hostile<'a, Label> {
    pub strategy: &'a Strategy<'a, Label>,
    /// It prefers seconds that are multiples of this.
    pub round: i64,
}

impl<Label> Hostile<'_, Label> {
    /// The last of these seconds at which the edge makes us lose, a round one if there is any.
    fn latest_loss(
        &self,
        edge: &Edge<Label>,
        seconds: &Seconds,
        position: &Position,
    ) -> Option<i64> {
        let losing = seconds.minus(&self.strategy.wins(edge, position));
        for period in losing.periods().iter().rev() {
            let round = period.to - period.to.rem_euclid(self.round);
            if round >= period.from {
                return Some(round);
            }
        }
        losing.last()
    }
}

impl<Label> World<Label> for Hostile<'_, Label> {
    fn choose(&mut self, edges: &[Edge<Label>], position: &Position) -> usize {
        let loses = |edge: &Edge<Label>| !self.strategy.wins(edge, position).contains(position.now);
        edges.iter().position(loses).unwrap_or(0)
    }

    fn delay(&mut self, length: Length, edge: &Edge<Label>, position: &Position) -> i64 {
        let possible = self.strategy.arena.ends_of(position.now, length);
        self.latest_loss(edge, &possible, position).or(possible.last()).unwrap_or(position.now)
    }

    /// It lets us move if that loses, and otherwise gets in first.
    fn reply(
        &mut self,
        endings: &[Ending<Label>],
        until: i64,
        planned: Option<&Edge<Label>>,
        position: &Position,
    ) -> Option<(i64, usize)> {
        if planned.is_some_and(|edge| !self.strategy.wins(edge, position).contains(until)) {
            return None;
        }
        let mut reply = None;
        for (index, ending) in endings.iter().enumerate() {
            let seconds =
                self.strategy.may_end(ending, position).intersection(&Seconds::between(0, until));
            let loss = self.latest_loss(&ending.edge, &seconds, position);
            reply = reply.max(loss.map(|second| (second, index)));
        }
        reply
    }
}
