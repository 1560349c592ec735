//! Judges the choices of a plan that bear on time. Intervals are never choices: given each task's
//! user, the search for the earliest configuration finds them if they exist.
//!
//! The network counts seconds, and knows no order within one. With each gap's safeguard, only our
//! own moves have to wait for anything. If those orders form no ring, we can keep them by holding a
//! move back within its second: what it waits for is due by then whatever the world does.

use super::delays::{Choices, Delays};
use super::gap::{TimeGap, event_order};
use super::group::Group;
use super::minimal::minimal;
use super::problem::Problem;
use crate::budget::{Budget, Undecided};
use crate::calendar::Interval;
use crate::configuration::{Reason, Schedule, Skeleton, Slot, Way, search};
use crate::program::{TaskId, UserId};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimeChoice {
    Gap(TimeGap),
    /// The task is done by someone with this timetable.
    Hours(TaskId, usize),
}

pub struct Scheduler<'a> {
    pub problem: Problem<'a>,
    pub budget: &'a Budget,
    skeleton: &'a Skeleton,
    /// The intervals that each set of ways offers. The first are those of the teams.
    pub timetables: Vec<Vec<Slot>>,
    timetable_of: FxHashMap<Vec<Way>, usize>,
    delays: OnceCell<Delays>,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        problem: Problem<'a>,
        skeleton: &'a Skeleton,
        budget: &'a Budget,
    ) -> Result<Self, Undecided> {
        let timetables = problem.setting.candidates(problem.shifts, budget)?;
        Ok(Self {
            problem,
            budget,
            skeleton,
            timetables,
            timetable_of: FxHashMap::default(),
            delays: OnceCell::new(),
        })
    }

    /// The choice that giving the task to the user amounts to.
    pub fn hours(&mut self, task: TaskId, user: UserId) -> TimeChoice {
        let Problem { setting, shifts, .. } = self.problem;
        let team = setting.people.team(setting.workflow.task(task).team);
        let ways = shifts.ways_of(setting.people, &team.roles, user);
        let timetable = self.timetable_of.entry(ways).or_insert_with_key(|ways| {
            self.timetables.push(shifts.candidates(ways));
            self.timetables.len() - 1
        });
        TimeChoice::Hours(task, *timetable)
    }

    /// The choices that these gaps and a user for each group amount to.
    pub fn choices(
        &mut self,
        groups: &[&Group],
        users: &[UserId],
        gaps: &[TimeGap],
    ) -> Vec<TimeChoice> {
        let mut choices: Vec<TimeChoice> = gaps.iter().copied().map(TimeChoice::Gap).collect();
        for (group, &user) in groups.iter().zip(users) {
            if group.candidates.hours_matter() {
                choices.extend(group.tasks.iter().map(|&task| self.hours(task, user)));
            }
        }
        choices
    }

    /// A task whose duration the skeleton leaves out ends when we like, so it needs none.
    pub fn safeguard(&self, gap: TimeGap) -> Option<TimeGap> {
        let workflow = self.problem.setting.workflow;
        let is_link =
            self.skeleton.link_tasks.binary_search(&workflow.task_at(gap.target)?).is_ok();
        if is_link { gap.safeguard(workflow) } else { None }
    }

    /// The earliest configuration under these choices. A task without one has all its team's intervals.
    pub fn schedule(&self, choices: &[TimeChoice]) -> Result<Option<Schedule>, Undecided> {
        let workflow = self.problem.setting.workflow;
        self.budget.spend(16 * workflow.points.len())?;
        let mut candidates: Vec<&[Slot]> =
            workflow.tasks.iter().map(|task| &self.timetables[task.team.index()][..]).collect();
        let mut gaps = Vec::new();
        for &choice in choices {
            match choice {
                TimeChoice::Gap(gap) => {
                    gaps.push(gap);
                    gaps.extend(self.safeguard(gap));
                }
                TimeChoice::Hours(task, timetable) => {
                    candidates[task.index()] = &self.timetables[timetable]
                }
            }
        }
        if gaps.iter().any(|gap| gap.ordered) && event_order(workflow, &gaps).is_none() {
            return Ok(None);
        }
        let mut skeleton = self.skeleton.clone();
        for edge in gaps.iter().flat_map(|gap| gap.edges()) {
            skeleton.add(edge, Reason::Plan);
        }
        Ok(search(workflow, &skeleton, &candidates, self.budget)?.schedule())
    }

    /// For each task, the part of its slot that the schedule cannot do without: from its first safe
    /// start to its end in the worst case.
    pub fn time_needed(&self, schedule: &Schedule) -> Result<Option<Vec<Interval>>, Undecided> {
        let workflow = self.problem.setting.workflow;
        let windows = schedule.windows(self.budget)?;
        let Some(worst) = self.skeleton.worst_times(workflow, &schedule.slots, self.budget)? else {
            return Ok(None);
        };
        let needed = workflow.tasks.iter().map(|task| Interval {
            from: windows[task.start as usize].earliest,
            to: worst[task.end() as usize],
        });
        Ok(Some(needed.collect()))
    }

    /// Small sets of these choices that cannot stand together; none if they all can.
    pub fn conflicts(
        &self,
        mut choices: Vec<TimeChoice>,
    ) -> Result<Vec<Vec<TimeChoice>>, Undecided> {
        let mut conflicts = Vec::new();
        while let Some(conflict) = self.conflict_of_delays(&choices)? {
            let Some(&last) = conflict.last() else { return Ok(vec![conflict]) };
            choices.retain(|&choice| choice != last);
            conflicts.push(conflict);
        }
        if !conflicts.is_empty() {
            return Ok(conflicts);
        }
        let mut fails = |choices: &[TimeChoice]| -> Result<bool, Undecided> {
            Ok(!choices.is_empty() && self.schedule(choices)?.is_none())
        };
        while fails(&choices)? {
            let conflict = minimal(&choices, &mut fails)?;
            choices.retain(|choice| Some(choice) != conflict.last());
            conflicts.push(conflict);
        }
        Ok(conflicts)
    }

    /// A conflict that shows without the engine, less each choice without which it still shows.
    pub fn conflict_of_delays(
        &self,
        choices: &[TimeChoice],
    ) -> Result<Option<Vec<TimeChoice>>, Undecided> {
        let Some(mut conflict) = self.follow_delays(choices)? else { return Ok(None) };
        for choice in conflict.clone() {
            let Some(index) = conflict.iter().position(|&own| own == choice) else { continue };
            let mut others = conflict.clone();
            others.remove(index);
            if let Some(smaller) = self.follow_delays(&others)? {
                conflict = smaller;
            }
        }
        Ok(Some(conflict))
    }

    fn follow_delays(&self, choices: &[TimeChoice]) -> Result<Option<Vec<TimeChoice>>, Undecided> {
        let workflow = self.problem.setting.workflow;
        let mut numbered =
            Choices { gaps: Vec::new(), intervals: Vec::with_capacity(workflow.tasks.len()) };
        for task in &workflow.tasks {
            numbered.intervals.push((&self.timetables[task.team.index()], None));
        }
        for (number, &choice) in choices.iter().enumerate() {
            match choice {
                TimeChoice::Gap(gap) => numbered.gaps.push((gap, number)),
                TimeChoice::Hours(task, timetable) => {
                    numbered.intervals[task.index()] = (&self.timetables[timetable], Some(number));
                }
            }
        }
        let delays = self.delays.get_or_init(|| Delays::new(workflow, self.skeleton));
        let Some(numbers) = delays.conflict(&numbered, self.budget)? else { return Ok(None) };
        Ok(Some(numbers.into_iter().map(|number| choices[number]).collect()))
    }
}
