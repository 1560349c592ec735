//! A quick proof that a whole case of a straight workflow has no finding.
//!
//! Most cases of most logs do each task once, in turn, by one person. With all their times at hand,
//! nothing need be kept from event to event: each limit and each prohibition is one comparison.
//! Whatever this cannot prove is left to the judge, so it may fail on a case that is right.

use super::engine::Engine;
use super::event::{Act, Actor, TaskEvent};
use super::roles;
use super::timing::Range;
use crate::policy::{Users, When};
use crate::program::{ORIGIN, PointId};

/// Passes over the splits and joins in which their ranges must settle.
const PASSES: usize = 8;

/// It keeps its memory from case to case.
#[derive(Default)]
pub struct Proof {
    /// For each point: the number of its event from 1, or that of the last event before it.
    turns: Vec<usize>,
    actors: Vec<Actor>,
    times: Vec<Range>,
    /// The points of parallel blocks.
    unlogged: Vec<PointId>,
}

impl Proof {
    /// The events are in order of time. `adopted_origin` is as for a case.
    pub fn holds<'e>(
        &mut self,
        engine: &Engine,
        events: impl Iterator<Item = Option<TaskEvent<'e>>>,
        adopted_origin: Option<i64>,
    ) -> bool {
        self.take(engine, events, adopted_origin)
            && self.keeps_the_flow(engine)
            && self.keeps_the_limits(engine)
            && self.keeps_the_policies(engine)
    }

    /// Whether each point comes at most once, and each end is its starter's, in their hours.
    fn take<'e>(
        &mut self,
        engine: &Engine,
        events: impl Iterator<Item = Option<TaskEvent<'e>>>,
        adopted_origin: Option<i64>,
    ) -> bool {
        let points = engine.workflow.points.len();
        self.turns.clear();
        self.turns.resize(points, 0);
        self.actors.resize(points, Actor::Nobody);
        self.times.clear();
        self.times.resize(points, Range::ANY);
        if adopted_origin.is_none() {
            self.times[ORIGIN as usize] = Range::at(0);
        }
        for (turn, event) in (1..).zip(events) {
            let Some(event) = event.filter(|event| event.act != Act::Resume) else { return false };
            let task = engine.workflow.task(event.task);
            let (point, start) = (task.point(event.act.side()) as usize, task.start as usize);
            if std::mem::replace(&mut self.turns[point], turn) != 0 {
                return false;
            }
            (self.actors[point], self.times[point]) = (event.actor, Range::at(event.seconds));
            let started = self.times[start].low;
            if event.act == Act::End
                && (self.turns[start] == 0
                    || self.actors[start] != event.actor
                    || !(task.low()..=task.high()).contains(&(event.seconds - started))
                    || roles::judge(engine, &event, Some(started), adopted_origin).is_some())
            {
                return false;
            }
        }
        true
    }

    /// The flow leads only to higher numbers.
    fn keeps_the_flow(&mut self, engine: &Engine) -> bool {
        self.unlogged.clear();
        for (point, before) in (0..).zip(&engine.flow.predecessors).skip(1) {
            let last = before.iter().map(|&it| self.turns[it as usize]).max().unwrap_or(0);
            if engine.limits.is_unlogged(point) {
                self.turns[point as usize] = last;
                self.unlogged.push(point);
            } else if self.turns[point as usize] <= last {
                return false;
            }
        }
        true
    }

    /// Limits bound differences, so ranges that are not empty and narrow no further have times that fit.
    fn keeps_the_limits(&mut self, engine: &Engine) -> bool {
        for (point, limits) in engine.limits.to_logged.iter().enumerate().skip(1) {
            for limit in limits {
                let allowed = self.times[limit.other as usize].plus(limit.gap);
                self.times[point].narrow(allowed);
                if self.times[point].low > self.times[point].high {
                    return false;
                }
            }
        }
        for _ in 0..PASSES {
            let mut has_changed = false;
            for &point in &self.unlogged {
                for limit in &engine.limits.to_unlogged[point as usize] {
                    let allowed = self.times[limit.other as usize].plus(limit.gap);
                    has_changed |= self.times[point as usize].narrow(allowed);
                    if self.times[point as usize].low > self.times[point as usize].high {
                        return false;
                    }
                }
            }
            if !has_changed {
                return true;
            }
            self.unlogged.reverse();
        }
        false
    }

    /// It goes by who fired each trigger, and leaves scopes and overrides, which only free people, to the judge.
    fn keeps_the_policies(&self, engine: &Engine) -> bool {
        let workflow = engine.workflow;
        for prohibition in &engine.policies.meaning.prohibitions {
            let trigger = *prohibition.triggers(workflow).start() as usize;
            for &target in &prohibition.targets {
                let (turn, now) = (self.turns[target as usize], self.times[target as usize].low);
                let is_same = self.actors[trigger] == self.actors[target as usize];
                if self.turns[trigger] >= turn || is_same != (prohibition.users == Users::Same) {
                    continue;
                }
                let When::While(constraint) = prohibition.when else { return false };
                let point = constraint.point as usize;
                let time = match constraint.point {
                    ORIGIN => Some(0),
                    _ => (self.turns[point] < turn).then_some(self.times[point].low),
                };
                if engine.limits.is_unlogged(constraint.point) || constraint.blocks(now, time) {
                    return false;
                }
            }
        }
        true
    }
}
