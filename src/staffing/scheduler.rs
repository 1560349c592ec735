//! Judges the choices of a plan that bear on time. Intervals are never choices: given each task's
//! roles, the search for the earliest configuration finds them if they exist.
//!
//! The network counts seconds, and knows no order within one. With each gap's safeguard, only our
//! own moves have to wait for anything. If those orders form no ring, we can keep them by holding a
//! move back within its second: what it waits for is due by then whatever the world does.

use super::gap::{TimeGap, event_order};
use super::minimal::minimal;
use super::problem::Problem;
use crate::budget::{Budget, Undecided};
use crate::configuration::{Reason, Schedule, Skeleton, Slot, search};
use crate::program::{RoleId, TaskId, UserId};
use rustc_hash::FxHashMap;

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
    /// The intervals that a set of roles offers. The first are those of the teams.
    pub timetables: Vec<Vec<Slot>>,
    timetable_of: FxHashMap<Vec<RoleId>, usize>,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        problem: Problem<'a>,
        skeleton: &'a Skeleton,
        budget: &'a Budget,
    ) -> Result<Self, Undecided> {
        let timetables = problem.setting.candidates(problem.shifts, budget)?;
        Ok(Self { problem, budget, skeleton, timetables, timetable_of: FxHashMap::default() })
    }

    /// The choice that giving the task to the user amounts to.
    pub fn hours(&mut self, task: TaskId, user: UserId) -> TimeChoice {
        let Problem { setting, shifts, .. } = self.problem;
        let team = setting.people.team(setting.workflow.task(task).team);
        let roles = team
            .roles
            .iter()
            .copied()
            .filter(|&role| setting.people.role(role).members.contains(user.index()))
            .collect();
        let timetable = self.timetable_of.entry(roles).or_insert_with_key(|roles| {
            self.timetables.push(shifts.candidates(roles));
            self.timetables.len() - 1
        });
        TimeChoice::Hours(task, *timetable)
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

    /// Minimal sets of these choices that cannot stand together; none if they all can.
    pub fn conflicts(
        &self,
        mut choices: Vec<TimeChoice>,
    ) -> Result<Vec<Vec<TimeChoice>>, Undecided> {
        let mut fails = |choices: &[TimeChoice]| -> Result<bool, Undecided> {
            Ok(!choices.is_empty() && self.schedule(choices)?.is_none())
        };
        let mut conflicts = Vec::new();
        while fails(&choices)? {
            let conflict = minimal(&choices, &mut fails)?;
            choices.retain(|choice| Some(choice) != conflict.last());
            conflicts.push(conflict);
        }
        Ok(conflicts)
    }
}
