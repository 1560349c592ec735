//! Checks a finished plan against the rules and the plain network, using none of the search's shortcuts.

use super::{Plan, Problem, TimeGap, event_order};
use crate::budget::{Budget, Undecided};
use crate::configuration::{Reason, Skeleton};
use crate::policy::{Rule, Users};
use crate::program::PointId;
use crate::stnu::{self, Verdict};
use crate::syntax::ast::Op;
use rustc_hash::FxHashMap;

pub fn holds(problem: &Problem, plan: &Plan, budget: &Budget) -> Result<bool, Undecided> {
    let Problem { setting, shifts, rules } = *problem;
    let (people, workflow) = (setting.people, setting.workflow);
    let staffed = workflow.tasks.iter().zip(&plan.users).zip(&plan.schedule.slots).all(
        |((task, &user), slot)| match user.zip(slot.role) {
            Some((user, role)) => {
                let own = &shifts.by_role[role.index()];
                let is_shift = own
                    .binary_search_by_key(&slot.from(), |shift| shift.from)
                    .is_ok_and(|index| own[index] == slot.shift);
                is_shift
                    && people.team(task.team).roles.contains(&role)
                    && people.role(role).members.contains(user.index())
            }
            None => task.automatic,
        },
    );

    let mut gaps: FxHashMap<(PointId, PointId), Vec<TimeGap>> = FxHashMap::default();
    plan.gaps.iter().for_each(|&gap| gaps.entry((gap.anchor, gap.target)).or_default().push(gap));
    let between =
        |anchor: PointId, target: PointId| gaps.get(&(anchor, target)).into_iter().flatten();
    let user = |point: PointId| workflow.task_at(point).and_then(|task| plan.users[task.index()]);
    let keeps = |rule: &Rule, target: PointId| {
        (user(rule.trigger) == user(target)) != (rule.users == Users::Same)
            || between(rule.trigger, target).any(|gap| gap.high.is_some_and(|high| high < 0))
            || between(rule.constraint.point, target).any(|gap| never_blocks(rule, gap))
    };
    let within_policy =
        rules.iter().all(|rule| rule.targets.iter().all(|&target| keeps(rule, target)));

    let mut skeleton = Skeleton::new(workflow, setting.horizon());
    plan.gaps.iter().flat_map(|gap| gap.edges()).for_each(|edge| skeleton.add(edge, Reason::Plan));
    let (network, _) = skeleton.connect(workflow, &plan.schedule.slots);
    Ok(staffed
        && within_policy
        && event_order(workflow, &plan.gaps).is_some()
        && matches!(stnu::check(&network, budget)?, Verdict::Controllable(())))
}

/// Whether the rule's constraint is false wherever the gap lets the target fall.
fn never_blocks(rule: &Rule, gap: &TimeGap) -> bool {
    let constraint = rule.constraint;
    let (low, high) = (gap.low.unwrap_or(i64::MIN), gap.high.unwrap_or(i64::MAX));
    let clear = [low, high, constraint.seconds.clamp(low, high)]
        .iter()
        .all(|&time| !constraint.blocks(time, Some(0)));
    let point_is_known = constraint.point == crate::program::ORIGIN || low > 0 || gap.ordered;
    clear && (point_is_known || !matches!(constraint.op, Op::Less | Op::LessOrEqual | Op::NotEqual))
}
