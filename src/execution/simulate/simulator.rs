//! Lets each point happen as soon as that is safe and somebody is free for it.

use super::run::{DeadEnd, Run, Step};
use crate::budget::{Budget, InternalFault, Undecided};
use crate::calendar::Interval;
use crate::configuration::{Schedule, Shifts};
use crate::execution::engine::Engine;
use crate::execution::history::History;
use crate::policy::When;
use crate::program::{ORIGIN, PointId, PointKind, Task, TaskId, UserId};
use crate::staffing::{Plan, event_order};
use crate::stnu::Dispatcher;
use crate::syntax::ast::Side;
use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Durations {
    /// Anywhere in each task's range, its ends more often
    Random,
    Shortest,
    Longest,
}

pub struct Simulator<'a> {
    engine: &'a Engine<'a>,
    shifts: &'a Shifts,
    schedule: &'a Schedule,
    plan: Option<&'a Plan>,
    dispatcher: Dispatcher<'a>,
    successors: Vec<Vec<PointId>>,
    budget: &'a Budget,
}

/// A run in progress.
struct State {
    now: i64,
    times: Vec<Option<i64>>,
    /// For each point, how many of its predecessors are still to come.
    pending: Vec<usize>,
    /// The points that have none, in order. A task's end comes with the time that nature drew
    /// for it, which the dispatcher is never shown.
    enabled: std::collections::BTreeMap<PointId, Option<i64>>,
    /// Kept up only for a free choice of users.
    history: History,
    steps: Vec<Step>,
}

impl Durations {
    fn draw(self, task: &Task, rng: &mut Rng) -> i64 {
        match (self, rng.u8(..6)) {
            (Self::Shortest, _) | (Self::Random, 0) => task.low(),
            (Self::Longest, _) | (Self::Random, 1) => task.high(),
            _ => {
                let step = if task.high() - task.low() >= 600 { 60 } else { 1 };
                task.low() + step * rng.i64(0..=(task.high() - task.low()) / step)
            }
        }
    }
}

impl<'a> Simulator<'a> {
    /// With a plan, its own schedule replaces the earliest one.
    pub fn new(
        engine: &'a Engine<'a>,
        shifts: &'a Shifts,
        earliest: &'a Schedule,
        plan: Option<&'a Plan>,
        budget: &'a Budget,
    ) -> Result<Self, Undecided> {
        let schedule = plan.map_or(earliest, |plan| &plan.schedule);
        let dispatcher =
            Dispatcher::new(&schedule.closure, &schedule.floors, &schedule.ceilings, budget)?;
        let mut successors = vec![Vec::new(); engine.flow.predecessors.len()];
        for (point, predecessors) in (0..).zip(&engine.flow.predecessors) {
            for &before in predecessors {
                successors[before as usize].push(point);
            }
        }
        Ok(Self { engine, shifts, schedule, plan, dispatcher, successors, budget })
    }

    pub fn run(&mut self, durations: Durations, rng: &mut Rng) -> Result<Run, Undecided> {
        let workflow = self.engine.workflow;
        let pending = self.engine.flow.predecessors.iter().map(Vec::len).collect();
        let (times, enabled) = (vec![None; workflow.points.len()], [(ORIGIN, None)].into());
        let mut state = State {
            now: 0,
            times,
            pending,
            enabled,
            history: History::default(),
            steps: Vec::new(),
        };
        let mut dead_end = None;
        while !state.enabled.is_empty() && dead_end.is_none() {
            let held = self.run_second(&mut state, durations, rng)?;
            dead_end = self.advance(&mut state, &held)?;
        }
        // Within a second, a plan may need one point to be seen before another.
        if let Some(order) = self
            .plan
            .filter(|plan| plan.gaps.iter().any(|gap| gap.ordered))
            .and_then(|plan| event_order(workflow, &plan.gaps))
        {
            let mut rank = vec![0; order.len()];
            for (position, point) in order.into_iter().enumerate() {
                rank[point as usize] = position;
            }
            state.steps.sort_by_key(|step| (step.seconds, rank[step.point as usize]));
        }
        Ok(Run { steps: state.steps, dead_end })
    }

    fn due(&self, state: &State, point: PointId) -> Option<i64> {
        state.enabled[&point].or_else(|| self.dispatcher.ready_at(point, &state.times))
    }

    /// Lets everything happen that can at this second. Returns the points for which nobody is free.
    fn run_second(
        &mut self,
        state: &mut State,
        durations: Durations,
        rng: &mut Rng,
    ) -> Result<Vec<PointId>, Undecided> {
        loop {
            self.budget.spend(state.enabled.len())?;
            let mut due: Vec<PointId> = state
                .enabled
                .keys()
                .copied()
                .filter(|&point| self.due(state, point).is_some_and(|time| time <= state.now))
                .collect();
            // What nature ends is seen before anything is decided.
            due.sort_by_key(|point| state.enabled[point].is_none());
            let mut held: Vec<PointId> = due
                .iter()
                .copied()
                .filter(|&point| self.pick(state, point, None).is_none())
                .collect();
            let before = state.steps.len();
            for point in due {
                match self.pick(state, point, Some(rng)) {
                    None if held.contains(&point) => {}
                    None => held.push(point),
                    Some(user) => {
                        held.retain(|&other| other != point);
                        if held.is_empty()
                            || state.enabled[&point].is_some()
                            || self.can_go_ahead(state, point, &held)?
                        {
                            self.execute(
                                state,
                                Step { point, seconds: state.now, user },
                                durations,
                                rng,
                            );
                        }
                    }
                }
            }
            if state.steps.len() == before {
                return Ok(held);
            }
        }
    }

    /// Whether a point may happen now although others are held back, which it might have to follow.
    fn can_go_ahead(
        &mut self,
        state: &mut State,
        point: PointId,
        held: &[PointId],
    ) -> Result<bool, Undecided> {
        let now = state.now;
        state.times[point as usize] = Some(now);
        let safe = self.dispatcher.is_safe(
            &state.times,
            now + 1,
            |other| now + i64::from(held.contains(&other)),
            self.budget,
        );
        state.times[point as usize] = None;
        safe
    }

    /// The members of the task's roles who are enabled throughout its slot. Where people have hours
    /// of their own, it is enough that they are for as long as the task may take from its start.
    fn candidates(&self, task: TaskId, state: &State) -> Vec<UserId> {
        let (people, written) = (&self.engine.program.people, self.engine.workflow.task(task));
        let (roles, mut period) =
            (&people.team(written.team).roles, self.schedule.slots[task.index()].period());
        if self.shifts.own.count_in(roles) > 0 {
            let from = state.times[written.start as usize].unwrap_or(state.now);
            period = Interval { from, to: from + written.high() };
        }
        self.shifts.on_duty(people, roles, period).ones().map(UserId::new).collect()
    }

    /// Who does the point, if it needs anyone: at random, or the first. Nothing if all are blocked.
    fn pick(&self, state: &State, point: PointId, rng: Option<&mut Rng>) -> Option<Option<UserId>> {
        let workflow = self.engine.workflow;
        let Some(task) = workflow.task_at(point).filter(|&task| !workflow.task(task).automatic)
        else {
            return Some(None);
        };
        if let Some(plan) = self.plan {
            return Some(plan.users[task.index()]);
        }
        let mut users = self.candidates(task, state);
        if let Some(rng) = rng {
            rng.shuffle(&mut users);
        }
        users.into_iter().map(Some).find(|&user| {
            !Step { point, seconds: state.now, user }.is_blocked(self.engine, &state.history)
        })
    }

    fn execute(&self, state: &mut State, step: Step, durations: Durations, rng: &mut Rng) {
        state.times[step.point as usize] = Some(step.seconds);
        state.enabled.remove(&step.point);
        state.steps.push(step);
        if self.plan.is_none() {
            step.enter(self.engine, &mut state.history);
        }
        for &next in &self.successors[step.point as usize] {
            state.pending[next as usize] -= 1;
            if state.pending[next as usize] == 0 {
                state.enabled.insert(
                    next,
                    match self.engine.workflow.points[next as usize].kind {
                        PointKind::Task(task, Side::End) => Some(
                            step.seconds + durations.draw(self.engine.workflow.task(task), rng),
                        ),
                        _ => None,
                    },
                );
            }
        }
    }

    /// Moves the clock to the next time at which anything can change, unless that is too late.
    fn advance(
        &mut self,
        state: &mut State,
        held: &[PointId],
    ) -> Result<Option<DeadEnd>, Undecided> {
        let (engine, now) = (self.engine, state.now);
        let mut changes = Vec::new();
        for prohibition in held.iter().flat_map(|&point| engine.policies.targeting(point)) {
            if let When::While(constraint) = prohibition.when
                && let Some(time) = state.history.time(constraint.point)
            {
                changes.extend([time + constraint.seconds, time + constraint.seconds + 1]);
            }
        }
        let next = state
            .enabled
            .keys()
            .filter_map(|&point| self.due(state, point))
            .chain(changes)
            .filter(|&time| time > now)
            .min();
        let Some(&first) = held.first() else {
            state.now = next
                .or(state.enabled.is_empty().then_some(now))
                .ok_or(InternalFault("a simulated run came to a halt with nobody blocked"))?;
            return Ok(None);
        };

        // A task that nobody may end cannot run past its longest duration.
        let longest = |&point: &PointId| {
            let task = engine.workflow.task(engine.workflow.task_at(point)?);
            Some((state.times[task.start as usize]? + task.high(), point))
        };
        let overdue = held.iter().filter_map(longest).min();
        let mut is_safe = |time: i64| {
            Ok::<bool, Undecided>(
                overdue.is_none_or(|(limit, _)| time <= limit)
                    && self.dispatcher.is_safe(&state.times, time, |_| time, self.budget)?,
            )
        };
        let (mut safe, mut unsafe_at) = (now, next.unwrap_or(now + 1000 * crate::limits::DURATION));
        let deadline = match (is_safe(unsafe_at)?, next) {
            (true, Some(next)) => {
                state.now = next;
                return Ok(None);
            }
            (true, None) => None,
            (false, _) => {
                while unsafe_at - safe > 1 {
                    let middle = safe + (unsafe_at - safe) / 2;
                    if is_safe(middle)? {
                        safe = middle;
                    } else {
                        unsafe_at = middle;
                    }
                }
                Some(safe)
            }
        };
        // Of several that are held back, the one to name is the one that cannot wait.
        let mut point =
            overdue.filter(|&(limit, _)| Some(limit) == deadline).map_or(first, |(_, point)| point);
        if held.len() > 1 && overdue.is_none() {
            for &other in held {
                let delay = |each: PointId| safe + i64::from(each == other);
                if !self.dispatcher.is_safe(&state.times, safe + 1, delay, self.budget)? {
                    point = other;
                    break;
                }
            }
        }
        let block = |user: UserId| {
            let step = Step { point, seconds: safe, user: Some(user) };
            Some((user, step.blocking_rule(engine, &state.history)?))
        };
        let blocked = engine.workflow.task_at(point).map_or(Vec::new(), |task| {
            self.candidates(task, state).into_iter().filter_map(block).collect()
        });
        Ok(Some(DeadEnd { point, deadline, blocked }))
    }
}
