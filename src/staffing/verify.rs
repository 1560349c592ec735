//! Checks a finished plan against the rules and the plain network, using none of the search's shortcuts.

use super::gap::{TimeGap, event_order};
use super::plan::Plan;
use super::problem::Problem;
use crate::budget::{Budget, Undecided};
use crate::calendar::Shift;
use crate::configuration::{Reason, Skeleton, Slot};
use crate::policy::{Rule, RuleConstraint, Users};
use crate::program::{PointId, Task, UserId, Workflow};
use crate::stnu::{self, Verdict};
use rustc_hash::FxHashMap;

pub fn holds(problem: &Problem, plan: &Plan, budget: &Budget) -> Result<bool, Undecided> {
    let workflow = problem.setting.workflow;
    for ((task, &user), slot) in workflow.tasks.iter().zip(&plan.users).zip(&plan.schedule.slots) {
        if !is_on_duty(problem, task, user, slot) {
            return Ok(false);
        }
    }
    if !keeps_rules(workflow, problem.rules, plan) || event_order(workflow, &plan.gaps).is_none() {
        return Ok(false);
    }
    let mut skeleton = Skeleton::new(workflow, problem.setting.horizon());
    for edge in plan.gaps.iter().flat_map(|gap| gap.edges()) {
        skeleton.add(edge, Reason::Plan);
    }
    let (network, _) = skeleton.connect(workflow, &plan.schedule.slots);
    Ok(matches!(stnu::check(&network, budget)?, Verdict::Controllable(())))
}

/// Whether the task allows the slot's role, the user has it, and both are enabled throughout.
fn is_on_duty(problem: &Problem, task: &Task, user: Option<UserId>, slot: &Slot) -> bool {
    let (Some(user), Some(role)) = (user, slot.role) else { return task.automatic };
    let (people, shifts) = (problem.setting.people, problem.shifts);
    let covers = |hours: &[Shift]| {
        let begun = &hours[..hours.partition_point(|shift| shift.from <= slot.shift.from)];
        begun.last().is_some_and(|shift| slot.shift.to <= shift.to)
    };
    people.team(task.team).roles.contains(&role)
        && people.role(role).members.contains(user.index())
        && covers(&shifts.by_role[role.index()])
        && shifts.own.of(role, user).is_none_or(|own| covers(shifts.own.hours(own)))
}

fn keeps_rules(workflow: &Workflow, rules: &[Rule], plan: &Plan) -> bool {
    let mut gaps = Gaps { workflow, by_points: FxHashMap::default() };
    for &gap in &plan.gaps {
        gaps.by_points.entry((gap.anchor, gap.target)).or_default().push(gap);
    }
    let user = |point: PointId| workflow.task_at(point).and_then(|task| plan.users[task.index()]);
    for rule in rules {
        for &target in &rule.targets {
            let applies = (user(rule.trigger) == user(target)) == (rule.users == Users::Same);
            if applies
                && !gaps.comes_in_an_earlier_second(target, rule.trigger)
                && !gaps.never_blocks(rule.constraint, target)
            {
                return false;
            }
        }
    }
    true
}

/// What a plan's gaps make certain, once its network is controllable and its orders form no ring.
struct Gaps<'a> {
    workflow: &'a Workflow,
    by_points: FxHashMap<(PointId, PointId), Vec<TimeGap>>,
}

impl Gaps<'_> {
    fn between(&self, anchor: PointId, target: PointId) -> impl Iterator<Item = &TimeGap> {
        self.by_points.get(&(anchor, target)).into_iter().flatten()
    }

    fn comes_in_an_earlier_second(&self, target: PointId, anchor: PointId) -> bool {
        self.between(anchor, target).any(|gap| gap.high.is_some_and(|high| high < 0))
    }

    /// Whether the constraint is false wherever the target may fall.
    fn never_blocks(&self, constraint: RuleConstraint, target: PointId) -> bool {
        let is_clear = |gap: &TimeGap| {
            let (low, high) = (gap.low.unwrap_or(i64::MIN), gap.high.unwrap_or(i64::MAX));
            let times = [low, high, constraint.seconds.clamp(low, high)];
            times.iter().all(|&time| !constraint.blocks(time, Some(0)))
        };
        self.between(constraint.point, target).any(is_clear)
            && (!constraint.waits() || self.is_seen_first(constraint.point, target))
    }

    /// Of a task's two points, only its start can be held back within a second.
    fn is_seen_first(&self, anchor: PointId, target: PointId) -> bool {
        let Some(task) = self.workflow.task_at(target) else { return false };
        self.workflow.precedes(anchor, target)
            || self.between(anchor, target).any(|gap| gap.low.is_some_and(|low| low > 0))
            || self.between(anchor, self.workflow.task(task).start).any(|gap| gap.ordered)
    }
}
