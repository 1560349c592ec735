//! Finds most conflicts among a plan's choices without the controllability engine, by following
//! one delay to the next until a limit is passed or a task has no interval left.
//!
//! Each point has two times. It cannot come before its *sure* time in any run, nor before its
//! *slowest* time in the run where every task takes its longest. A task whose end has a sure time
//! must start late enough even if it is quick. A task whose slowest end misses an interval must take
//! a later one. Every such step is forced, so a conflict found here is real. Some are not found,
//! and only the engine can accept a set of choices.

use super::gap::TimeGap;
use crate::budget::{Budget, Undecided};
use crate::configuration::{Skeleton, Slot};
use crate::program::{ORIGIN, PointId, TaskId, Workflow};
use crate::stnu::Edge;
use std::collections::VecDeque;

/// Gaps that contradict one another push their points later for ever. After this many delays for
/// each time, the question is left to the engine.
const MOST_DELAYS: usize = 12;

fn sure(point: PointId) -> usize {
    2 * point as usize
}

fn slowest(point: PointId) -> usize {
    2 * point as usize + 1
}

/// One time is at least `gain` after another.
#[derive(Clone, Copy)]
struct Push {
    from: usize,
    to: usize,
    gain: i64,
}

fn pushes_of(edge: Edge) -> [Push; 2] {
    [sure, slowest].map(|time| Push {
        from: time(edge.to),
        to: time(edge.from),
        gain: -edge.weight,
    })
}

/// What holds whatever is chosen.
pub struct Delays {
    /// By the time that pushes.
    pushes: Vec<Vec<Push>>,
    /// For each time that is a task's slowest end, the task and its sure start.
    ends: Vec<Option<(TaskId, usize)>>,
}

/// The choices to judge. Each comes with a number by which a conflict names it.
pub struct Choices<'a> {
    pub gaps: Vec<(TimeGap, usize)>,
    /// For each task, its intervals, and the choice that gave it those.
    pub intervals: Vec<(&'a [Slot], Option<usize>)>,
}

/// Why a time was raised: an earlier delay, a choice, or both.
#[derive(Clone, Copy)]
struct Delay {
    after: Option<usize>,
    choice: Option<usize>,
}

impl Delays {
    pub fn new(workflow: &Workflow, skeleton: &Skeleton) -> Self {
        let mut pushes = vec![Vec::new(); 2 * skeleton.network.points];
        let mut add = |push: Push| pushes[push.from].push(push);
        for point in 0..skeleton.network.points as PointId {
            add(Push { from: sure(point), to: slowest(point), gain: 0 });
        }
        let clock = skeleton.clock.iter().map(|(edge, _)| edge);
        for &edge in skeleton.network.edges.iter().chain(clock) {
            for push in pushes_of(edge) {
                add(push);
            }
        }
        for link in &skeleton.network.links {
            add(Push { from: sure(link.end), to: sure(link.start), gain: -link.low });
            add(Push { from: sure(link.start), to: sure(link.end), gain: link.low });
            add(Push { from: slowest(link.end), to: slowest(link.start), gain: -link.high });
            add(Push { from: slowest(link.start), to: slowest(link.end), gain: link.high });
        }
        let mut ends = vec![None; pushes.len()];
        for (id, task) in workflow.numbered() {
            ends[slowest(task.end())] = Some((id, sure(task.start)));
        }
        Self { pushes, ends }
    }

    /// The numbers of some choices that cannot stand together, in rising order, if this finds any.
    pub fn conflict(
        &self,
        choices: &Choices,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Undecided> {
        let mut chosen: Vec<(Push, usize)> = Vec::new();
        for &(gap, choice) in &choices.gaps {
            chosen.extend(gap.edges().flat_map(pushes_of).map(|push| (push, choice)));
        }
        chosen.sort_unstable_by_key(|&(push, choice)| (push.from, choice));

        let mut times = Times::new(self.pushes.len());
        let mut conflict = None;
        while let Some(from) = times.next() {
            let (time, after) = (times.values[from], times.last_delay[from]);
            if from == slowest(ORIGIN) && time > 0 {
                conflict = Some(times.choices_behind(Delay { after, choice: None }));
                break;
            }
            for push in &self.pushes[from] {
                times.raise(push.to, time + push.gain, Delay { after, choice: None });
            }
            let first = chosen.partition_point(|(push, _)| push.from < from);
            for &(push, choice) in chosen[first..].iter().take_while(|(push, _)| push.from == from)
            {
                times.raise(push.to, time + push.gain, Delay { after, choice: Some(choice) });
            }
            if let Some((task, start)) = self.ends[from] {
                let (slots, choice) = choices.intervals[task.index()];
                let missed = slots.partition_point(|slot| slot.shift.to < time);
                let delay = Delay { after: if missed > 0 { after } else { None }, choice };
                let Some(slot) = slots.get(missed) else {
                    conflict = Some(times.choices_behind(delay));
                    break;
                };
                times.raise(start, slot.from(), delay);
            }
        }
        budget.spend(self.pushes.len() / 2 + chosen.len() + times.delays.len() / 2)?;
        Ok(conflict)
    }
}

/// Times are let in one by one, in the order of the flow, so that each settles before it pushes far.
struct Times {
    values: Vec<i64>,
    last_delay: Vec<Option<usize>>,
    delays: Vec<Delay>,
    admitted: usize,
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
}

impl Times {
    fn new(count: usize) -> Self {
        Self {
            values: vec![0; count],
            last_delay: vec![None; count],
            delays: Vec::with_capacity(2 * count),
            admitted: 0,
            waiting: VecDeque::new(),
            is_waiting: vec![false; count],
        }
    }

    /// The next time that has yet to push the others.
    fn next(&mut self) -> Option<usize> {
        if self.delays.len() > MOST_DELAYS * self.values.len() {
            return None;
        }
        if let Some(time) = self.waiting.pop_front() {
            self.is_waiting[time] = false;
            return Some(time);
        }
        if self.admitted == self.values.len() {
            return None;
        }
        self.admitted += 1;
        Some(self.admitted - 1)
    }

    fn raise(&mut self, time: usize, value: i64, delay: Delay) {
        if value <= self.values[time] {
            return;
        }
        self.values[time] = value;
        self.last_delay[time] = Some(self.delays.len());
        self.delays.push(delay);
        if time < self.admitted && !self.is_waiting[time] {
            self.is_waiting[time] = true;
            self.waiting.push_back(time);
        }
    }

    fn choices_behind(&self, mut delay: Delay) -> Vec<usize> {
        let mut choices = Vec::from_iter(delay.choice);
        while let Some(earlier) = delay.after {
            delay = self.delays[earlier];
            choices.extend(delay.choice);
        }
        choices.sort_unstable();
        choices.dedup();
        choices
    }
}
