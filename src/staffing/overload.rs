//! More work than people have time for. Counting sees at once what a SAT solver would learn one
//! order of the tasks at a time.
//!
//! Take tasks that all take turns, in the run where each takes its longest. Whatever one person does
//! of them lies end to end, inside that person's shifts and inside the span that the limits leave
//! to all of them. That bounds both the work and the number of tasks for each person. The bounds
//! hold for any such set, so the choice of sets to try can only miss a shortage, never invent one.

use super::cliques::cliques;
use super::group::Restriction;
use super::plan::Overload;
use super::problem::Problem;
use super::slowest::{SlowestRun, UNLIMITED};
use super::turns::{self, FOR_GOOD};
use crate::budget::{Budget, Undecided};
use crate::configuration::Skeleton;
use crate::program::{ORIGIN, RoleId, TaskId, UserId};
use fixedbitset::FixedBitSet;
use std::collections::{BTreeMap, BTreeSet};

/// A task that takes turns with one beside it.
struct Job<'a> {
    task: TaskId,
    duration: i64,
    users: &'a FixedBitSet,
    /// Its earliest start and its latest end, from the origin.
    release: i64,
    deadline: i64,
    /// For each job, how long after this one's start it can end at most.
    reach: Vec<i64>,
}

/// Tasks that are too much for those who may do them, if counting shows some.
pub fn find(
    problem: &Problem,
    skeleton: &Skeleton,
    restrictions: &[Restriction],
    budget: &Budget,
) -> Result<Option<Overload>, Undecided> {
    let workflow = problem.setting.workflow;
    budget.spend(restrictions.len())?;
    let pauses = turns::pauses(workflow, restrictions);
    let (mut tasks, mut lengths) = (BTreeSet::new(), BTreeSet::from([0]));
    for (&[first, second], &pause) in &pauses {
        let is_ordered = workflow.precedes(workflow.task(first).end(), workflow.task(second).start);
        if pause != FOR_GOOD && !is_ordered {
            tasks.extend([first, second]);
            lengths.insert(pause);
        }
    }
    if tasks.is_empty() {
        return Ok(None);
    }
    let jobs = jobs(problem, skeleton, &tasks, budget)?;
    let mut counted = BTreeSet::new();
    for &pause in lengths.iter().rev() {
        budget.spend(jobs.len() * jobs.len())?;
        let counter = Counter { problem, jobs: &jobs, pause, budget };
        for clique in cliques(&taking_turns(&jobs, &pauses, pause), budget)? {
            if counted.insert(clique.clone())
                && let Some(overload) = counter.within(&clique)?
            {
                return Ok(Some(overload));
            }
        }
    }
    Ok(None)
}

fn jobs<'a>(
    problem: &Problem<'a>,
    skeleton: &Skeleton,
    tasks: &BTreeSet<TaskId>,
    budget: &Budget,
) -> Result<Vec<Job<'a>>, Undecided> {
    let (people, workflow) = (problem.setting.people, problem.setting.workflow);
    let run = SlowestRun::new(skeleton);
    let after_origin = run.latest_after(ORIGIN, budget)?;
    let mut jobs = Vec::with_capacity(tasks.len());
    for &id in tasks {
        let task = workflow.task(id);
        let latest = run.latest_after(task.start, budget)?;
        jobs.push(Job {
            task: id,
            duration: run.duration(id),
            users: &people.team(task.team).members,
            release: -latest[ORIGIN as usize],
            deadline: after_origin[task.end() as usize],
            reach: tasks.iter().map(|&other| latest[workflow.task(other).end() as usize]).collect(),
        });
    }
    Ok(jobs)
}

/// For each job, those that the rules or the flow keep at least `pause` from it, if one person does both.
fn taking_turns(jobs: &[Job], pauses: &BTreeMap<[TaskId; 2], i64>, pause: i64) -> Vec<FixedBitSet> {
    let mut apart = vec![FixedBitSet::with_capacity(jobs.len()); jobs.len()];
    for second in 0..jobs.len() {
        for first in 0..second {
            let by_rules = pauses.get(&[jobs[first].task, jobs[second].task]);
            let by_flow = -jobs[first].reach[second].min(jobs[second].reach[first]);
            if by_flow >= pause || by_rules.is_some_and(|&least| least >= pause) {
                apart[first].insert(second);
                apart[second].insert(first);
            }
        }
    }
    apart
}

struct Counter<'a> {
    problem: &'a Problem<'a>,
    jobs: &'a [Job<'a>],
    pause: i64,
    budget: &'a Budget,
}

impl Counter<'_> {
    /// Tries the whole clique, then the part of it that only each team can do.
    fn within(&self, clique: &[usize]) -> Result<Option<Overload>, Undecided> {
        let mut parts = vec![clique.to_vec()];
        for &job in clique {
            let team = self.jobs[job].users;
            self.budget.spend(clique.len() * (1 + team.len() / 256))?;
            let mut part = clique.to_vec();
            part.retain(|&other| self.jobs[other].users.is_subset(team));
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        for part in parts {
            if let Some(overload) = self.among(&part)? {
                return Ok(Some(overload));
            }
        }
        Ok(None)
    }

    /// Tries all the jobs, then the longest, those due first, and those that can start last.
    fn among(&self, part: &[usize]) -> Result<Option<Overload>, Undecided> {
        if let Some(overload) = self.count(part)? {
            return Ok(Some(overload));
        }
        let jobs = self.jobs;
        let shortness = |job: usize| -jobs[job].duration;
        let lateness =
            |job: usize| part.iter().map(|&other| jobs[other].reach[job]).max().unwrap_or(0);
        let room = |job: usize| part.iter().map(|&other| jobs[job].reach[other]).max().unwrap_or(0);
        let deadline = |job: usize| jobs[job].deadline;
        let keys: [&dyn Fn(usize) -> i64; 4] = [&shortness, &deadline, &lateness, &room];
        for key in keys {
            let mut sorted: Vec<(i64, usize)> = part.iter().map(|&job| (key(job), job)).collect();
            sorted.sort_unstable();
            let order: Vec<usize> = sorted.iter().map(|&(_, job)| job).collect();
            for size in (2..order.len()).rev() {
                if sorted[size - 1].0 < sorted[size].0
                    && let Some(overload) = self.count(&order[..size])?
                {
                    return Ok(Some(overload));
                }
            }
        }
        Ok(None)
    }

    fn count(&self, set: &[usize]) -> Result<Option<Overload>, Undecided> {
        let (people, workflow) = (self.problem.setting.people, self.problem.setting.workflow);
        self.budget.spend(set.len() * (1 + set.len() / 8 + people.users.len() / 256))?;
        let (mut users, mut roles) = (FixedBitSet::new(), BTreeSet::new());
        let (mut release, mut deadline, mut span) = (UNLIMITED, 0, 0);
        let (mut tasks, mut durations) = (Vec::new(), Vec::new());
        for job in set.iter().map(|&job| &self.jobs[job]) {
            users.union_with(job.users);
            roles.extend(&people.team(workflow.task(job.task).team).roles);
            release = release.min(job.release);
            deadline = deadline.max(job.deadline);
            for &other in set {
                span = span.max(job.reach[other]);
            }
            tasks.push(job.task);
            durations.push(job.duration);
        }
        // With a person for each task, turns are not what is in the way.
        if users.count_ones(..) >= set.len() {
            return Ok(None);
        }
        tasks.sort_unstable();
        durations.sort_unstable();

        let mut total = Capacity::default();
        for user in users.ones() {
            let mut on_duty = Capacity::default();
            for length in self.stretches(user, &roles, release, deadline)? {
                on_duty.add(self.capacity(length, &durations));
            }
            total.add(on_duty.least(self.capacity(span, &durations)));
        }
        let work: i64 = durations.iter().sum();
        let work_with_pauses = work + self.pause * set.len() as i64;
        if work <= total.time
            && work_with_pauses <= total.time_with_pauses
            && set.len() <= total.tasks
        {
            return Ok(None);
        }
        Ok(Some(Overload {
            tasks,
            work,
            pause: self.pause,
            people: users.count_ones(..),
            time: total.time,
            most_tasks: total.tasks,
        }))
    }

    /// The lengths of the user's stretches of duty in these roles, between two times. Shifts that
    /// overlap are one stretch.
    fn stretches(
        &self,
        user: usize,
        roles: &BTreeSet<RoleId>,
        release: i64,
        deadline: i64,
    ) -> Result<Vec<i64>, Undecided> {
        let mut shifts = Vec::new();
        for &role in roles {
            if self.problem.setting.people.role(role).members.contains(user) {
                let own =
                    self.problem.shifts.of_way(self.problem.shifts.way(role, UserId::new(user)));
                shifts.extend(own.iter().map(|own| (own.from.max(release), own.to.min(deadline))));
            }
        }
        self.budget.spend(roles.len() + shifts.len())?;
        shifts.retain(|&(from, to)| from <= to);
        shifts.sort_unstable();
        let mut stretches: Vec<(i64, i64)> = Vec::new();
        for (from, to) in shifts {
            match stretches.last_mut() {
                Some((_, end)) if from < *end => *end = to.max(*end),
                _ => stretches.push((from, to)),
            }
        }
        Ok(stretches.into_iter().map(|(from, to)| to - from).collect())
    }

    /// What one person can do in a stretch of this length. `durations` rise.
    fn capacity(&self, length: i64, durations: &[i64]) -> Capacity {
        let time_with_pauses = length + self.pause;
        let (mut tasks, mut left) = (0, time_with_pauses);
        while tasks < durations.len() && durations[tasks] + self.pause <= left {
            left -= durations[tasks] + self.pause;
            tasks += 1;
        }
        Capacity { time: length, time_with_pauses, tasks }
    }
}

/// Upper bounds on what some people can do.
#[derive(Clone, Copy, Default)]
struct Capacity {
    time: i64,
    /// For tasks that each count with the pause after them. The last pause may run over.
    time_with_pauses: i64,
    tasks: usize,
}

impl Capacity {
    fn add(&mut self, other: Self) {
        self.time = self.time.saturating_add(other.time);
        self.time_with_pauses = self.time_with_pauses.saturating_add(other.time_with_pauses);
        self.tasks += other.tasks;
    }

    fn least(self, other: Self) -> Self {
        Self {
            time: self.time.min(other.time),
            time_with_pauses: self.time_with_pauses.min(other.time_with_pauses),
            tasks: self.tasks.min(other.tasks),
        }
    }
}
