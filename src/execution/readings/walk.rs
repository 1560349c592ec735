//! Takes readings to a goal by the moves that no log holds: decisions, `await`s, splits and joins.
//!
//! Only the branches that the goal needs are moved. The readings that have come least far go first,
//! so all that pass through one place meet there and merge, and choices in a row cost their sum.

use super::effort::Overflow;
use super::finding::Fault;
use super::moves::{Mover, Need};
use super::pool::Pool;
use super::reading::{Reading, Slot, Token};
use super::schedule::with_next_time;
use super::working_time::measure_all;
use super::zone::{ONWARDS, Time};
use crate::execution::chart::Wanted;
use crate::ids::BlockId;
use crate::program::{PointId, Step, Steps};
use smallvec::SmallVec;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A token stands at the point of the event.
    Event,
    /// The branch with this point, which runs beside the event's, has come to the event's time.
    Present(PointId),
    /// This lane has made the decisions that stand before its next point.
    Decided(BlockId),
    Finish,
    /// No token can move without an event.
    Standstill,
}

pub struct Walked {
    pub arrived: Vec<Reading>,
    /// The furthest point at which a reading stopped for want of an event.
    pub lacking: Option<PointId>,
}

struct Walk<'a> {
    mover: &'a Mover<'a>,
    goal: Goal,
    /// By how far they have come.
    waiting: BTreeMap<Vec<usize>, Pool>,
    arrived: Pool,
    fewest_skipped: usize,
    lacking: Option<PointId>,
}

pub fn walk(mover: &Mover, readings: Vec<Reading>, goal: Goal) -> Result<Walked, Overflow> {
    let mut walk = Walk {
        mover,
        goal,
        waiting: BTreeMap::new(),
        arrived: Pool::default(),
        fewest_skipped: usize::MAX,
        lacking: None,
    };
    let (mut next, mut readings) = (readings, Vec::new());
    loop {
        // A reading that is alone has none to merge with.
        std::mem::swap(&mut next, &mut readings);
        if readings.len() != 1 || !walk.waiting.is_empty() {
            for reading in readings {
                walk.waiting
                    .entry(progress(mover, &reading))
                    .or_default()
                    .add(reading, mover.effort)?;
            }
            let Some((_, pool)) = walk.waiting.pop_first() else { break };
            readings = pool.into_readings();
        }
        for reading in readings.drain(..) {
            mover.effort.spend(reading.weight())?;
            walk.move_on(reading, &mut next)?;
        }
        measure_all(mover, &mut next)?;
        for reading in &mut next {
            reading.forget(mover.chart);
        }
    }
    let mut arrived = walk.arrived.into_readings();
    arrived.retain(|reading| reading.skipped.len() == walk.fewest_skipped);
    Ok(Walked { arrived, lacking: walk.lacking })
}

/// A key that grows with every move.
fn progress(mover: &Mover, reading: &Reading) -> Vec<usize> {
    let (past, mut key) = (&reading.state.past, Vec::new());
    for token in &reading.state.tokens {
        for &(repeat, first) in &mover.chart.layout.repeats[token.place.step] {
            let rounds = Steps::rounds_done(repeat, &past.memory) as usize;
            key.extend([first, 2 * rounds + usize::from(!past.spare_rounds.contains(&repeat))]);
        }
        key.extend([token.place.step, usize::from(token.place.is_within)]);
    }
    key
}

impl Walk<'_> {
    /// The token that must move first: of those that can, the nearest to the goal among the blocks.
    fn token_to_move(&self, reading: &Reading) -> Option<usize> {
        let (mover, tokens) = (self.mover, &reading.state.tokens);
        let (layout, workflow) = (&mover.chart.layout, mover.engine.workflow);
        let can_move = |&index: &usize| mover.need(tokens[index]) != Need::OtherBranches;
        let point = match self.goal {
            Goal::Event => mover.event.point,
            Goal::Present(point) => point,
            Goal::Decided(lane) => {
                let index = tokens.iter().position(|token| token.lane == lane)?;
                let ends_branch = matches!(mover.step(tokens[index]), Step::BranchEnd { .. });
                return (mover.need(tokens[index]) == Need::Nothing && !ends_branch)
                    .then_some(index);
            }
            Goal::Finish => return (0..tokens.len()).find(can_move),
            Goal::Standstill => {
                let is_free = |it: &Token| matches!(mover.need(*it), Need::Nothing | Need::Time(_));
                return tokens.iter().position(is_free);
            }
        };
        if !reading.has_ahead(mover.chart, &[layout.last_use(point, BlockId::WORKFLOW)]) {
            return None;
        }
        let nearness = |block: BlockId| {
            workflow.block(workflow.common_block(block, workflow.point(point).block)).depth
        };
        let candidates = (0..tokens.len()).rev().filter(can_move);
        let index = candidates.max_by_key(|&index| nearness(tokens[index].lane))?;
        let is_needed = self.goal == Goal::Event
            || nearness(tokens[index].lane) > nearness(workflow.point(mover.event.point).block);
        is_needed.then_some(index)
    }

    fn arrive(&mut self, mut reading: Reading) -> Result<(), Overflow> {
        if !self.mover.can_complete(&reading, Wanted::Any)? {
            return Ok(());
        }
        reading.forget(self.mover.chart);
        self.fewest_skipped = self.fewest_skipped.min(reading.skipped.len());
        self.arrived.add(reading, self.mover.effort)
    }

    fn move_on(&mut self, mut reading: Reading, next: &mut Vec<Reading>) -> Result<(), Overflow> {
        let (mover, is_to_event) = (self.mover, self.goal == Goal::Event);
        let Some(index) = self.token_to_move(&reading) else {
            return if is_to_event { Ok(()) } else { self.arrive(reading) };
        };
        let token = reading.state.tokens[index];
        match mover.need(token) {
            Need::Nothing => {
                let ways = self.ways_worth_taking(&reading, token);
                for (mut reading, way) in std::iter::repeat_n(reading, ways.len()).zip(ways) {
                    if mover.take(&mut reading, index, way) {
                        next.push(reading);
                    }
                }
            }
            Need::Event(point) if is_to_event && point == mover.event.point => {
                self.arrive(reading)?
            }
            Need::Event(_) if matches!(self.goal, Goal::Present(_)) => self.arrive(reading)?,
            Need::Event(_) if mover.is_lenient && reading.skipped.len() < self.fewest_skipped => {
                reading.state.times.remove(&Slot::Next(token.lane));
                let (since, gap) = mover.next_time(&mut reading, token);
                let time = reading.zone.after(since, gap);
                mover.pass(&mut reading, index, time, true);
                next.push(reading);
            }
            Need::Event(point) => self.lacking = self.lacking.max(Some(point)),
            Need::Time(point) => {
                if is_to_event && point == mover.event.point {
                    self.arrive(reading.clone())?;
                }
                self.pass_unlogged(reading, (index, point), next)?;
            }
            Need::NoMore if !is_to_event => self.arrive(reading)?,
            Need::NoMore | Need::OtherBranches => {}
        }
        Ok(())
    }

    /// An outcome that begins with another task leads to the event only if that task is left out,
    /// which is worse than an outcome that begins with the event's own. Nor does it help to leave
    /// a repeat after which the event cannot come.
    fn ways_worth_taking(&self, reading: &Reading, token: Token) -> SmallVec<[usize; 4]> {
        let (mover, layout) = (self.mover, &self.mover.chart.layout);
        let all = 0..layout.ways(token.place.step, &reading.state.past);
        let outcomes = match (self.goal, mover.step(token)) {
            (Goal::Event, Step::Choose { outcomes, .. }) => outcomes,
            (Goal::Event, &Step::RoundEnd { done, .. })
                if all.len() > 1
                    && layout.last_use(mover.event.point, BlockId::WORKFLOW).step < done =>
            {
                return all.skip(1).collect();
            }
            _ => return all.collect(),
        };
        let own = layout.steps.last_of_point[mover.event.point as usize];
        if mover.is_lenient && (layout.has_again || !outcomes.contains(&own)) {
            return all.collect();
        }
        let is_other_task = |step| step != own && matches!(layout.steps.list[step], Step::Task(_));
        all.filter(|&way| !is_other_task(outcomes[way])).collect()
    }

    fn pass_unlogged(
        &mut self,
        reading: Reading,
        (index, point): (usize, PointId),
        next: &mut Vec<Reading>,
    ) -> Result<(), Overflow> {
        let (mover, token) = (self.mover, reading.state.tokens[index]);
        // An `await` that follows no `wait` starts with the point before it.
        let comes_at_once = matches!(mover.step(token), Step::Await(_))
            && !token.place.is_within
            && reading.time(Slot::Next(token.lane)).is_none();
        let may_be_to_come = matches!(self.goal, Goal::Present(_)) && !comes_at_once;
        let last = (self.goal == Goal::Event).then_some(mover.event.seconds);
        for (mut reading, time) in with_next_time(mover, reading, token, last)? {
            if may_be_to_come {
                self.leave_to_come(reading.clone(), (index, point), time)?;
                if !reading.zone.narrow(time, mover.now(), ONWARDS) {
                    continue;
                }
            }
            mover.pass(&mut reading, index, time, false);
            if self.needs_only_the_earliest(token) {
                let onwards = reading.zone.after(time, ONWARDS);
                reading.state.times.insert(Slot::Last(token.lane), onwards);
            }
            next.push(reading);
        }
        Ok(())
    }

    /// Whether a token ends an `await` after which any later time would do as well. The reading
    /// that comes first then stands for all the others.
    fn needs_only_the_earliest(&self, token: Token) -> bool {
        let mover = self.mover;
        let is_past_all_awaits = match self.goal {
            Goal::Event => !mover.chart.layout.is_unlogged(mover.event.point),
            Goal::Present(_) | Goal::Decided(_) | Goal::Standstill => false,
            Goal::Finish => true,
        };
        is_past_all_awaits
            && token.place.is_within
            && matches!(mover.step(token), Step::Await(_))
            && !mover.chart.readers.tells_early[token.place.step + 1]
    }

    /// The reading in which a token's next point comes after the event.
    fn leave_to_come(
        &mut self,
        mut reading: Reading,
        (index, point): (usize, PointId),
        mut time: Time,
    ) -> Result<(), Overflow> {
        let (mover, lane) = (self.mover, reading.state.tokens[index].lane);
        if !reading.zone.narrow(mover.now(), time, ONWARDS) {
            // It is overdue, but the log may yet say that it came late.
            let cause = reading.causes.get(&lane).copied();
            mover.find(&mut reading, Fault::Unfit(point), cause);
            time = reading.zone.after(mover.now(), ONWARDS);
        }
        reading.state.times.insert(Slot::Next(lane), time);
        self.arrive(reading)
    }
}
