//! The choice of users as a colouring of tasks: the exact problem, and two that leave time out.

use super::demand::Demand;
use super::gap::{TimeGap, gaps};
use super::group::{Candidates, Restriction};
use super::problem::Problem;
use super::scheduler::{Scheduler, TimeChoice};
use crate::budget::Undecided;
use crate::calendar::{Interval, Shift};
use crate::configuration::{Schedule, Shifts, Slot, holds};
use crate::program::{People, RoleId};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

/// Gaps are tried one by one beforehand while their number times the number of points is below this.
const PROBES: usize = 400_000;
/// Beyond this, a rule that can be kept in several ways is not worth trying: seldom do all fail.
const THOROUGH_PROBES: usize = 40_000;

pub struct Colouring {
    /// For each task that people do.
    pub candidates: Vec<Option<Candidates>>,
    /// Between tasks.
    pub restrictions: Vec<Restriction>,
}

fn restriction(demand: &Demand, gaps: Vec<TimeGap>) -> Restriction {
    Restriction { pair: demand.tasks.map(|task| task.index()), users: demand.users, gaps }
}

/// The members who have every slot of the timetable in one of these roles.
fn always_there(
    people: &People,
    shifts: &Shifts,
    roles: &[RoleId],
    timetable: &[Slot],
) -> FixedBitSet {
    let has_every_slot = |hours: &[Shift]| timetable.iter().all(|slot| holds(hours, slot.period()));
    let mut users = FixedBitSet::with_capacity(people.users.len());
    for &role in roles.iter().filter(|role| has_every_slot(&shifts.by_role[role.index()])) {
        let mut members = people.role(role).members.clone();
        for (user, own) in shifts.own.in_role(role) {
            if !has_every_slot(shifts.own.hours(own)) {
                members.remove(user.index());
            }
        }
        users.union_with(&members);
    }
    users
}

impl Colouring {
    /// Its solutions are all the plans.
    pub fn exact(scheduler: &Scheduler, demands: &[Demand]) -> Result<Self, Undecided> {
        let Problem { setting, shifts, rules } = scheduler.problem;
        let (people, workflow) = (setting.people, setting.workflow);
        let mut teams = Vec::new();
        for (team, timetable) in people.teams.iter().zip(&scheduler.timetables) {
            scheduler
                .budget
                .spend(team.roles.len() * (timetable.len() + people.users.len() / 256))?;
            scheduler.budget.spend(shifts.own.count_in(&team.roles))?;
            let (allowed, easy) = (
                Rc::new(team.members.clone()),
                always_there(people, shifts, team.roles.as_slice(), timetable),
            );
            teams.push(if easy == *allowed {
                Candidates::all_easy(allowed)
            } else {
                Candidates { allowed, easy: Rc::new(easy) }
            });
        }
        let mut candidates = Vec::with_capacity(workflow.tasks.len());
        for task in &workflow.tasks {
            candidates.push((!task.automatic).then(|| teams[task.team.index()].clone()));
        }
        scheduler.budget.spend(4 * demands.len())?;
        let mut restrictions = Vec::with_capacity(demands.len());
        for demand in demands {
            let gaps = gaps(&rules[demand.rule as usize], demand.target, workflow).collect();
            restrictions.push(restriction(demand, gaps));
        }
        Ok(Self { candidates, restrictions })
    }

    /// Each of its solutions is a plan: tasks keep their earliest times, and no rule may apply.
    pub fn stricter(
        scheduler: &Scheduler,
        earliest: &Schedule,
        demands: &[Demand],
    ) -> Result<Self, Undecided> {
        let Problem { setting, shifts, .. } = scheduler.problem;
        let (people, workflow) = (setting.people, setting.workflow);
        scheduler.budget.spend(demands.len() + workflow.tasks.len())?;
        let needed = if shifts.own.is_empty() { None } else { scheduler.time_needed(earliest)? };
        let mut members: FxHashMap<_, Rc<FixedBitSet>> = FxHashMap::default();
        let mut candidates = Vec::with_capacity(workflow.tasks.len());
        for (index, (task, slot)) in workflow.tasks.iter().zip(&earliest.slots).enumerate() {
            let mut roles = people.team(task.team).roles.clone();
            let period: Interval = needed.as_ref().map_or(slot.period(), |needed| needed[index]);
            roles.retain(|role| holds(&shifts.by_role[role.index()], period));
            let limited = shifts.own.count_in(&roles);
            scheduler.budget.spend(limited / 16)?;
            let users = members
                .entry((roles, (limited > 0).then_some(period)))
                .or_insert_with_key(|(roles, _)| Rc::new(shifts.on_duty(people, roles, period)));
            candidates.push((!task.automatic).then(|| Candidates::all_easy(users.clone())));
        }
        let restrictions = demands.iter().map(|demand| restriction(demand, Vec::new())).collect();
        Ok(Self { candidates, restrictions })
    }

    /// Each plan is one of its solutions: hours are ignored, and so is each rule that timing might keep.
    pub fn laxer(&self) -> Self {
        let anytime = |own: &Candidates| Candidates::all_easy(own.allowed.clone());
        let absolute = self.restrictions.iter().filter(|restriction| restriction.is_absolute());
        Self {
            candidates: self.candidates.iter().map(|own| own.as_ref().map(anytime)).collect(),
            restrictions: absolute.map(|own| Restriction { gaps: Vec::new(), ..*own }).collect(),
        }
    }

    pub fn needs_timing(&self) -> bool {
        !self.restrictions.iter().all(Restriction::is_absolute)
            || self.candidates.iter().flatten().any(Candidates::hours_matter)
    }

    /// Drops the gaps that fail even alone, which turns many a timed rule into a plain one.
    /// Says whether it did that to any.
    pub fn drop_impossible_gaps(&mut self, scheduler: &Scheduler) -> Result<bool, Undecided> {
        let points = scheduler.problem.setting.workflow.points.len();
        let mut probed: Vec<&mut Restriction> = self.restrictions.iter_mut().collect();
        let cost = |probed: &[&mut Restriction]| {
            points * probed.iter().map(|own| own.gaps.len()).sum::<usize>()
        };
        if cost(&probed) > THOROUGH_PROBES {
            probed.retain(|restriction| restriction.gaps.len() == 1);
        }
        if cost(&probed) > PROBES {
            return Ok(false);
        }
        let mut made_plain = false;
        let mut possible: FxHashMap<TimeGap, bool> = FxHashMap::default();
        for restriction in probed {
            for &gap in &restriction.gaps {
                if let Entry::Vacant(entry) = possible.entry(gap) {
                    entry.insert(scheduler.schedule(&[TimeChoice::Gap(gap)])?.is_some());
                }
            }
            let was_timed = !restriction.is_absolute();
            restriction.gaps.retain(|gap| possible[gap]);
            made_plain |= was_timed && restriction.is_absolute();
        }
        Ok(made_plain)
    }
}
