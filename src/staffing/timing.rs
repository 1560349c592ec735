//! Judges the choices of a plan that bear on time. Intervals are never choices: given each task's
//! roles, the search for the earliest configuration finds them if they exist.
//!
//! The network counts seconds, and knows no order within one. With each gap's safeguard, only our
//! own moves have to wait for anything. If those orders form no ring, we can keep them by holding a
//! move back within its second: what it waits for is due by then whatever the world does.

use super::minimal::minimal;
use super::{Problem, TimeGap};
use crate::budget::{Budget, Undecided};
use crate::configuration::{Reason, Schedule, Skeleton, Slot, search};
use crate::program::{PointId, RoleId, TaskId, UserId, Workflow};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    Gap(TimeGap),
    /// The task is done by someone with this timetable.
    Hours(TaskId, usize),
}

pub struct Timing<'a> {
    pub problem: Problem<'a>,
    pub budget: &'a Budget,
    skeleton: &'a Skeleton,
    /// The intervals that a set of roles offers. The first are those of the teams.
    pub timetables: Vec<Vec<Slot>>,
    timetable_of: FxHashMap<Vec<RoleId>, usize>,
}

/// An order of the points that keeps to the flow and to the gaps that need one, if there is any.
pub fn event_order(workflow: &Workflow, gaps: &[TimeGap]) -> Option<Vec<PointId>> {
    let predecessors = workflow.predecessors();
    let flow = (0..)
        .zip(&predecessors)
        .flat_map(|(point, earlier)| earlier.iter().map(move |&before| (before, point)));
    let ordered = gaps.iter().filter(|gap| gap.ordered).map(|gap| (gap.anchor, gap.target));
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(flow.chain(ordered));
    petgraph::algo::toposort(&graph, None)
        .ok()
        .map(|order| order.into_iter().map(|node| node.index() as PointId).collect())
}

impl<'a> Timing<'a> {
    pub fn new(
        problem: Problem<'a>,
        skeleton: &'a Skeleton,
        budget: &'a Budget,
    ) -> Result<Self, Undecided> {
        let timetables = problem.setting.candidates(problem.shifts, budget)?;
        Ok(Self { problem, budget, skeleton, timetables, timetable_of: FxHashMap::default() })
    }

    /// The choice that giving the task to the user amounts to.
    pub fn hours(&mut self, task: TaskId, user: UserId) -> Choice {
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
        Choice::Hours(task, *timetable)
    }

    /// A task whose duration the skeleton leaves out ends when we like, so it needs none.
    pub fn safeguard(&self, gap: TimeGap) -> Option<TimeGap> {
        let workflow = self.problem.setting.workflow;
        self.skeleton.link_tasks.binary_search(&workflow.task_at(gap.target)?).ok()?;
        gap.safeguard(workflow)
    }

    /// The earliest configuration under these choices. A task without one has all its team's intervals.
    pub fn schedule(&self, choices: &[Choice]) -> Result<Option<Schedule>, Undecided> {
        let workflow = self.problem.setting.workflow;
        self.budget.spend(16 * workflow.points.len())?;
        let mut candidates: Vec<&[Slot]> =
            workflow.tasks.iter().map(|task| &self.timetables[task.team.index()][..]).collect();
        let mut gaps = Vec::new();
        for &choice in choices {
            match choice {
                Choice::Gap(gap) => {
                    gaps.push(gap);
                    gaps.extend(self.safeguard(gap));
                }
                Choice::Hours(task, timetable) => {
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
        Ok(search(workflow, &skeleton, &candidates, self.budget)?.ok())
    }

    /// Minimal sets of these choices that cannot stand together; none if they all can.
    pub fn conflicts(&self, mut choices: Vec<Choice>) -> Result<Vec<Vec<Choice>>, Undecided> {
        let mut fails = |choices: &[Choice]| -> Result<bool, Undecided> {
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
