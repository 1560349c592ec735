//! What each rule asks of a plan: two tasks' users must relate in some way, or the times must.

use super::problem::Problem;
use crate::budget::{Budget, InternalFault, Undecided};
use crate::policy::{Rule, Users};
use crate::program::{PointId, TaskId};

/// A rule and one of its targets. It applies if the users of the two tasks are related as `users`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    pub rule: u32,
    pub target: PointId,
    pub tasks: [TaskId; 2],
    pub users: Users,
}

impl Demand {
    pub fn policy(&self, rules: &[Rule]) -> usize {
        rules[self.rule as usize].policy
    }
}

pub fn demands(problem: &Problem, budget: &Budget) -> Result<Vec<Demand>, Undecided> {
    let workflow = problem.setting.workflow;
    let mut demands = Vec::new();
    for (index, rule) in (0..).zip(problem.rules) {
        budget.spend(4 * rule.targets.len())?;
        for &target in &rule.targets {
            let [Some(first), Some(second)] =
                [rule.trigger, target].map(|point| workflow.task_at(point))
            else {
                return Err(InternalFault("a rule concerns a point that is not a task's").into());
            };
            let tasks = [first, second];
            if rule.users == Users::Same || tasks[0] != tasks[1] {
                demands.push(Demand { rule: index, target, tasks, users: rule.users });
            }
        }
    }
    Ok(demands)
}
