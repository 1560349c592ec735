//! The game of a workflow: every situation that its runs come to, and the moves from each.

use super::branches::Branches;
use super::cast::Person;
use super::label::{Label, Pick};
use super::situation::{Phase, Situation, Token};
use super::terms::{Terms, lane_time};
use super::transition::Transition;
use super::watches::{NEVER, Watches};
use super::working_time::Pace;
use crate::budget::{Budget, InternalFault, Undecided};
use crate::configuration::Way;
use crate::game::{Action, Arena, Edge, Ending, FAR, Gap, Seconds, State, StateId};
use crate::limits;
use crate::program::{BlockId, LimitId, ORIGIN, Parallel, PointId, Step, StepId, TaskId};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// What a move takes in memory besides the situation that it leads to, counted in tokens.
const MOVE_SIZE: usize = 16;

struct Builder<'a> {
    terms: &'a Terms<'a>,
    watches: &'a Watches,
    branches: Branches<'a>,
    budget: &'a Budget,
    ids: FxHashMap<Situation, StateId>,
    /// Those that have a number and no state yet, in order.
    waiting: VecDeque<Situation>,
    size: usize,
}

/// The moves from a situation in which time passes.
#[derive(Default)]
struct Moves {
    deadlines: Vec<Gap>,
    actions: Vec<Action<Label>>,
    endings: Vec<Ending<Label>>,
}

pub fn build(terms: &Terms, budget: &Budget) -> Result<Arena<Label>, Undecided> {
    let watches = Watches::new(terms);
    let mut builder = Builder {
        terms,
        watches: &watches,
        branches: Branches::new(terms, &watches),
        budget,
        ids: FxHashMap::default(),
        waiting: VecDeque::new(),
        size: 0,
    };
    let tokens = vec![Token::at(0, BlockId::WORKFLOW)];
    let mut origin = builder.from(&Situation { tokens, ..Situation::default() });
    origin.reach(0, ORIGIN);
    let mut states = vec![State::Choice(vec![builder.edge(origin)?])];
    while let Some(situation) = builder.waiting.pop_front() {
        states.push(builder.state(&situation)?);
    }
    let no_run = InternalFault("a workflow that has a run has none in its game");
    Ok(Arena::arrange(states, terms.hours.horizon, terms.working_time.stopwatches.clone())
        .ok_or(no_run)?)
}

impl<'a> Builder<'a> {
    fn from(&self, situation: &Situation) -> Transition<'a> {
        Transition::new(self.terms, self.watches, situation.clone())
    }

    fn step(&self, token: &Token) -> &'a Step {
        &self.terms.steps.list[token.step]
    }

    fn edge(&mut self, mut transition: Transition) -> Result<Edge<Label>, Undecided> {
        transition.settle();
        if let Some(join) = self.part_that_is_done(&transition.situation)
            && transition.situation.tokens.iter().all(|token| token.waits.is_none())
        {
            transition.situation.tokens = vec![join];
            transition.settle();
        }
        let earliest = transition.earliest_step();
        let places = transition.situation.cast.tidy(&self.terms.duties, earliest);
        let Transition {
            mut situation,
            checks,
            avoids,
            records,
            happenings,
            pick,
            way,
            effort,
            ..
        } = transition;
        if transition.is_dead_end {
            situation = Situation::default();
        }
        let size = MOVE_SIZE + situation.size() + happenings.len();
        self.budget.spend(8 * size + 4 * effort)?;
        self.size += size;
        if self.size > MOVE_SIZE * limits::MOVES {
            return Err(Undecided::TooLarge);
        }
        let next = StateId(self.ids.len() as u32 + 1);
        let to = *self.ids.entry(situation).or_insert_with_key(|situation| {
            self.waiting.push_back(situation.clone());
            next
        });
        Ok(Edge { checks, avoids, records, to, label: Label { happenings, pick, way, places } })
    }

    /// The token before the join, if these are some of a block's branches and all at their ends.
    fn part_that_is_done(&self, situation: &Situation) -> Option<Token> {
        let (join, parallel, branches) = self.join_of(situation.tokens.first()?)?;
        let is_done = |token: &Token| self.join_of(token).is_some_and(|(other, ..)| other == join);
        let is_part = situation.tokens.len() < branches && situation.tokens.iter().all(is_done);
        is_part.then(|| Token::at(join, self.terms.workflow.point(parallel.join).lane))
    }

    /// For a token at the end of a branch: the step of the join, its block, and how many branches that has.
    fn join_of(&self, token: &Token) -> Option<(StepId, Parallel, usize)> {
        let Step::BranchEnd { join } = *self.step(token) else { return None };
        let Step::Join(parallel) = self.terms.steps.list[join] else { return None };
        let workflow = self.terms.workflow;
        Some((join, parallel, workflow.block(workflow.point(parallel.join).block).items.len()))
    }

    fn state(&mut self, situation: &Situation) -> Result<State<Label>, Undecided> {
        let (workflow, steps) = (self.terms.workflow, &self.terms.steps);
        for (index, token) in situation.tokens.iter().enumerate() {
            let ways = steps.ways(workflow, token.step, &situation.memory);
            if ways > 1 {
                let mut edges = Vec::with_capacity(ways);
                for way in 0..ways {
                    let mut transition = self.from(situation);
                    transition.take_step(index, way);
                    edges.push(self.edge(transition)?);
                }
                return Ok(State::Choice(edges));
            }
        }
        match situation.tokens[..] {
            [] => return Ok(State::Choice(Vec::new())),
            [token] if matches!(self.step(&token), Step::Finish) => return Ok(State::Won),
            [token] if token.phase == Phase::Forking => return self.fork(situation, &token),
            _ => {}
        }
        let mut moves = Moves::default();
        for index in 0..situation.tokens.len() {
            self.add_moves(situation, index, &mut moves)?;
        }
        let Moves { deadlines, actions, mut endings } = moves;
        // Alone, a task has started in this very instant, and its start needs no variable.
        if situation.tokens.len() == 1
            && let Some(Ending { gap, edge, .. }) = endings.pop_if(|ending| ending.during.is_none())
        {
            return Ok(State::Delay { length: gap.length(), edge });
        }
        Ok(State::Race { deadlines, actions, endings })
    }

    fn fork(&mut self, situation: &Situation, token: &Token) -> Result<State<Label>, Undecided> {
        let Step::Split { branches, join, .. } = self.step(token) else {
            return Err(InternalFault("a game forks where no block splits").into());
        };
        let mut parts = Vec::new();
        for group in self.branches.groups(branches) {
            let mut transition = self.from(situation);
            transition.spawn(0, &group);
            parts.push(self.edge(transition)?);
        }
        let mut joined = self.from(situation);
        joined.situation.tokens = vec![Token::at(*join, token.lane)];
        Ok(State::Fork { parts, join: self.edge(joined)?.to })
    }

    fn add_moves(
        &mut self,
        situation: &Situation,
        index: usize,
        moves: &mut Moves,
    ) -> Result<(), Undecided> {
        let (workflow, hours, token) =
            (self.terms.workflow, &self.terms.hours, situation.tokens[index]);
        let since = lane_time(token.lane);
        if let Some(waits) = token.waits.filter(|waits| waits.high != FAR) {
            moves.deadlines.push(Gap::at_most(since, waits.high));
        }
        let (mut transition, mut during) = (self.from(situation), None);
        match (self.step(&token), token.phase) {
            (&Step::Task(id), Phase::Before) if self.terms.duties.casting(id).is_some() => {
                return self.add_picks(situation, index, id, moves);
            }
            (&Step::Task(id), Phase::Before) => {
                transition.begin(index, workflow.task(id).start);
                if let Some(paces) = self.terms.working_time.paces(id) {
                    let all = paces.all.iter().map(|pace| (pace.way, pace)).collect();
                    return self.add_paces(transition, index, all, moves);
                }
                during = hours.starts[id.index()].clone();
            }
            (&Step::Task(id), _) => {
                let task = workflow.task(id);
                end_task(&mut transition, index, id, task.end());
                let (low, high, stopwatch) = (task.low(), task.high(), token.stopwatch);
                return self.add_ending(
                    transition,
                    Gap { since, low, high, stopwatch },
                    None,
                    moves,
                );
            }
            (&Step::Await(id), Phase::Before) => transition.begin(index, workflow.event(id).start),
            (&Step::Await(id), _) => {
                let (event, during) = (workflow.event(id), hours.events[id.index()].clone());
                transition.end(index, event.end());
                return self.add_ending(
                    transition,
                    Gap::between(since, event.low(), event.high()),
                    during,
                    moves,
                );
            }
            (Step::Split { parallel, branches, .. }, Phase::Before) => {
                transition.begin(index, parallel.start);
                if parallel.until_split.is_none() && !self.is_an_anchor(parallel.split) {
                    self.split(&mut transition, index, parallel, branches);
                }
            }
            (Step::Split { parallel, branches, .. }, _) => {
                self.keep_range(&mut transition, index, parallel.until_split, moves);
                self.split(&mut transition, index, parallel, branches);
            }
            (Step::Join(parallel), Phase::Before) => self.join(&mut transition, index, parallel),
            (Step::Join(parallel), _) => {
                self.keep_range(&mut transition, index, parallel.until_end, moves);
                transition.end(index, parallel.end);
            }
            _ if self.gather(&mut transition, index) => {}
            _ => return Ok(()),
        }
        moves.actions.push(Action { during, edge: self.edge(transition)? });
        Ok(())
    }

    /// A start of the task for each kind of person who is not sure to be blocked. If all are, one
    /// start that loses stands for them, so that the run is not taken for a dead end of the flow.
    fn add_picks(
        &mut self,
        situation: &Situation,
        index: usize,
        task: TaskId,
        moves: &mut Moves,
    ) -> Result<(), Undecided> {
        let (duties, start) = (&self.terms.duties, self.terms.workflow.task(task).start);
        let before = moves.actions.len();
        for (class, starts) in duties.casting(task).unwrap_or_default() {
            for place in situation.cast.candidates(*class, duties.classes[*class].len()) {
                let mut transition = self.from(situation);
                self.budget.spend(situation.size())?;
                if !transition.judge(place, start) {
                    continue;
                }
                let people = &mut transition.situation.cast.people;
                let alike =
                    people[place..].iter().take_while(|other| **other == people[place]).count();
                if place == people.len() {
                    people.push(Person { class: *class, running: Vec::new(), marks: Vec::new() });
                }
                if duties.personal_ends.contains(&(start + 1)) {
                    people[place].running.push(task);
                }
                transition.pick = Some(Pick { task, class: *class, place, alike });
                transition.begin(index, start);
                transition.fire(place, start);
                if self.terms.workflow.task(task).pausing {
                    let paces = self.terms.paces_of(task, duties.classes[*class][0]);
                    self.add_paces(transition, index, paces, moves)?;
                    continue;
                }
                moves
                    .actions
                    .push(Action { during: Some(starts.clone()), edge: self.edge(transition)? });
            }
        }
        if moves.actions.len() == before {
            let mut transition = self.from(situation);
            transition.checks.push(NEVER);
            transition.begin(index, start);
            transition.situation.cast.lift(duties, start);
            moves.actions.push(Action { during: None, edge: self.edge(transition)? });
        }
        Ok(())
    }

    /// The start of a pausing task, once for each set of shifts that it could go by. With none, a
    /// start that is never open stands for them.
    fn add_paces(
        &mut self,
        started: Transition,
        index: usize,
        paces: Vec<(Way, &Pace)>,
        moves: &mut Moves,
    ) -> Result<(), Undecided> {
        if paces.is_empty() {
            moves.actions.push(Action { during: Some(Arc::default()), edge: self.edge(started)? });
            return Ok(());
        }
        for (way, pace) in paces {
            let mut transition = started.clone();
            transition.situation.tokens[index].stopwatch = pace.stopwatch;
            transition.way = Some(way);
            let during = Some(pace.starts.clone());
            moves.actions.push(Action { during, edge: self.edge(transition)? });
        }
        Ok(())
    }

    /// Two points with no range between them are one move, unless a clause could tell them apart.
    fn is_an_anchor(&self, point: PointId) -> bool {
        self.terms.duties.set_by.contains_key(&point)
    }

    fn join(&self, transition: &mut Transition, index: usize, parallel: &Parallel) {
        transition.reach(index, parallel.join);
        transition.situation.tokens[index].phase = Phase::Within;
        if parallel.until_end.is_none() && !self.is_an_anchor(parallel.end) {
            transition.end(index, parallel.end);
        }
    }

    fn add_ending(
        &mut self,
        transition: Transition,
        gap: Gap,
        during: Option<Arc<Seconds>>,
        moves: &mut Moves,
    ) -> Result<(), Undecided> {
        if during.is_none() {
            let stopwatch = gap.stopwatch.map(|id| self.terms.working_time.stopwatch(id));
            let longest = stopwatch.map_or(gap.high, |stopwatch| stopwatch.longest_for(gap.high));
            self.budget.spend(stopwatch.map_or(0, |stopwatch| stopwatch.periods().len()))?;
            moves.deadlines.push(Gap::at_most(gap.since, longest));
        }
        moves.endings.push(Ending { gap, during, edge: self.edge(transition)? });
        Ok(())
    }

    fn keep_range(
        &self,
        transition: &mut Transition,
        index: usize,
        limit: Option<LimitId>,
        moves: &mut Moves,
    ) {
        let (low, high) = limit.map_or((0, 0), |limit| self.terms.range(limit));
        let since = lane_time(transition.situation.tokens[index].lane);
        transition.check(Gap::between(since, low, high));
        moves.deadlines.push(Gap::at_most(since, high));
    }

    fn split(
        &self,
        transition: &mut Transition,
        index: usize,
        parallel: &Parallel,
        branches: &[(BlockId, StepId)],
    ) {
        transition.reach(index, parallel.split);
        if transition.situation.tokens.len() == 1 && self.branches.groups(branches).len() > 1 {
            transition.situation.tokens[index].phase = Phase::Forking;
        } else {
            transition.spawn(index, branches);
        }
    }

    /// Joins the branches whose first token is at `index`, if all of them are at their ends.
    fn gather(&self, transition: &mut Transition, index: usize) -> bool {
        let tokens = &transition.situation.tokens;
        let Some((step, parallel, branches)) = self.join_of(&tokens[index]) else { return false };
        let is_done = |token: &&Token| self.join_of(token).is_some_and(|(other, ..)| other == step);
        let done = tokens[index..].iter().take_while(is_done).count();
        if done < branches && done < tokens.len() {
            return false;
        }
        for token in index..index + done {
            transition.end_waits(token);
        }
        let lane = self.terms.workflow.point(parallel.join).lane;
        transition.situation.tokens.splice(index..index + done, [Token::at(step, lane)]);
        if done == branches {
            self.join(transition, index, &parallel);
        }
        true
    }
}

/// Whoever started the task ends it.
fn end_task(transition: &mut Transition, index: usize, task: TaskId, end: PointId) {
    let people = &mut transition.situation.cast.people;
    let Some(place) = people.iter().position(|person| person.running.contains(&task)) else {
        return transition.end(index, end);
    };
    people[place].running.retain(|&other| other != task);
    transition.judge(place, end);
    transition.end(index, end);
    transition.fire(place, end);
}
