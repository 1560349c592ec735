//! Runs of an adaptive workflow: a winning strategy against a world that draws lots.

use super::duties::Shown;
use super::label::Label;
use super::names::name_people;
use super::solved::Solved;
use super::staffing::StaffingGame;
use super::story::Story;
use super::terms::Terms;
use crate::budget::{Budget, InternalFault, Undecided};
use crate::game::{
    Arena, Edge, Ending, Length, Players, Position, State, Strategy, Variable, World,
};
use fastrand::Rng;
use rustc_hash::FxHashMap;

/// How the world draws something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Draw {
    Random,
    Shortest,
    Longest,
}

pub struct Simulator<'a> {
    terms: Terms<'a>,
    /// The game that we are judged by, if it is not the one that we play.
    strict: Option<Solved>,
    played: Solved,
    /// For each state, the most work that may still come.
    work_left: Vec<i64>,
}

impl<'a> Simulator<'a> {
    /// One that keeps every policy; nothing if no strategy does.
    pub fn staffed(game: &StaffingGame<'a>, budget: &Budget) -> Result<Option<Self>, Undecided> {
        let terms = game.terms(&game.duties, Shown::None, budget)?;
        let played = terms.solve(budget)?;
        Ok(played.is_won().then(|| Self {
            work_left: work_left(&played.arena),
            terms,
            strict: None,
            played,
        }))
    }

    /// One that keeps the times, and picks among those who are not blocked with no thought for
    /// what follows.
    pub fn free(game: &StaffingGame<'a>, budget: &Budget) -> Result<Self, Undecided> {
        let terms = game.terms(&game.duties, Shown::All, budget)?;
        let played = terms.with_duties(terms.duties.waiving_those_shown()).solve(budget)?;
        if !played.is_won() {
            return Err(InternalFault("a controllable workflow has no strategy").into());
        }
        let strict = Some(terms.solve(budget)?);
        Ok(Self { work_left: work_left(&played.arena), terms, strict, played })
    }

    pub fn run(
        &self,
        durations: Draw,
        cases: Draw,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<Story, Undecided> {
        let (played, strict) =
            (self.played.strategy(0), self.strict.as_ref().unwrap_or(&self.played).strategy(0));
        let mut lottery = Lottery {
            strategy: &strict,
            work_left: &self.work_left,
            durations,
            cases,
            rng: rng.fork(),
            drawn: FxHashMap::default(),
        };
        let play =
            Players { lax: Some(&played), strict: &strict, world: &mut lottery, budget }.play()?;
        let users = name_people(&play, &self.terms, &mut |count| rng.usize(..count));
        Ok(Story::new(&play, &self.terms, &users))
    }
}

fn work_left(arena: &Arena<Label>) -> Vec<i64> {
    let mut work: Vec<i64> = Vec::with_capacity(arena.states.len());
    for state in &arena.states {
        let mut most = state.edges().map(|edge| work[edge.to.index()]).max().unwrap_or(0);
        match state {
            State::Delay { length, .. } => most = most.saturating_add(length.high + 1),
            State::Race { endings, .. } => {
                for ending in endings {
                    most =
                        most.max(work[ending.edge.to.index()].saturating_add(ending.gap.high + 1));
                }
            }
            _ => {}
        }
        work.push(most);
    }
    work
}

struct Lottery<'a> {
    strategy: &'a Strategy<'a, Label>,
    work_left: &'a [i64],
    durations: Draw,
    cases: Draw,
    rng: Rng,
    /// When what is running in each lane is due to end.
    drawn: FxHashMap<Variable, i64>,
}

impl Lottery<'_> {
    fn end(&mut self, start: i64, Length { low, high, stopwatch }: Length) -> i64 {
        let seconds = self.duration(low, high);
        self.strategy.arena.end_of(start, seconds, stopwatch)
    }

    /// Anywhere in the range, its ends more often, and whole minutes in a wide one.
    fn duration(&mut self, low: i64, high: i64) -> i64 {
        match (self.durations, self.rng.u8(..6)) {
            (Draw::Shortest, _) | (Draw::Random, 0) => low,
            (Draw::Longest, _) | (Draw::Random, 1) => high,
            _ => {
                let step = if high - low >= 600 { 60 } else { 1 };
                low + step * self.rng.i64(0..=(high - low) / step)
            }
        }
    }
}

impl World<Label> for Lottery<'_> {
    fn choose(&mut self, edges: &[Edge<Label>], _: &Position) -> usize {
        let work = |&index: &usize| self.work_left[edges[index].to.index()];
        match self.cases {
            Draw::Random => self.rng.usize(..edges.len()),
            Draw::Shortest => (0..edges.len()).min_by_key(work).unwrap_or(0),
            Draw::Longest => (0..edges.len()).max_by_key(work).unwrap_or(0),
        }
    }

    fn delay(&mut self, length: Length, _: &Edge<Label>, position: &Position) -> i64 {
        self.end(position.now, length)
    }

    fn reply(
        &mut self,
        endings: &[Ending<Label>],
        until: i64,
        _: Option<&Edge<Label>>,
        position: &Position,
    ) -> Option<(i64, usize)> {
        let mut first: Option<(i64, usize)> = None;
        for (index, Ending { gap, during, .. }) in endings.iter().enumerate() {
            if !self.drawn.contains_key(&gap.since) {
                let due = self.end(self.strategy.time(gap.since, position), gap.length());
                self.drawn.insert(gap.since, due);
            }
            let due = self.drawn[&gap.since];
            let end = during.as_ref().map_or(Some(due), |during| during.next_from(due));
            if let Some(end) =
                end.filter(|&end| end <= until && first.is_none_or(|(other, _)| end < other))
            {
                first = Some((end, index));
            }
        }
        self.drawn.remove(&endings[first?.1].gap.since);
        first
    }

    fn break_tie(&mut self, count: usize) -> usize {
        self.rng.usize(..count)
    }
}
