//! The search for a plan: two quick colourings that leave time out and a count of the work, then the exact one.

use super::assign::assign;
use super::colouring::Colouring;
use super::crowd::Crowds;
use super::demand::{Demand, demands};
use super::gap::TimeGap;
use super::group::{Assignment, Outcome};
use super::plan::{Answer, NoPlan, Plan};
use super::problem::Problem;
use super::scheduler::{Scheduler, TimeChoice};
use super::{overload, verify};
use crate::budget::{Budget, InternalFault, Undecided, if_decided};
use crate::configuration::Skeleton;
use crate::program::{TaskId, UserId};

/// The steps allowed for finding a plan that needs no timing, and again for counting, before the full search begins.
const QUICK_STEPS: u64 = 400_000;

impl Problem<'_> {
    /// A plan that has been checked independently, unless no fixed plan exists.
    pub fn plan(&self, budget: &Budget) -> Result<Answer, Undecided> {
        let skeleton = Skeleton::new(self.setting.workflow, self.setting.horizon());
        let answer = solve(*self, &skeleton, demands(self, budget)?, budget)?;
        // A plan that fails its check is a fault in the search, and must never count as a yes.
        if let Answer::Plan(plan) = &answer
            && !verify::holds(self, plan, budget)?
        {
            return Err(InternalFault("the plan that was found fails its check").into());
        }
        Ok(answer)
    }
}

/// Looks for a plan that meets these demands within this skeleton, which may both be relaxed.
pub fn solve(
    problem: Problem,
    skeleton: &Skeleton,
    demands: Vec<Demand>,
    budget: &Budget,
) -> Result<Answer, Undecided> {
    if let Some(crowds) = Crowds::find(problem, |_| true, budget)? {
        let mut depth = 1;
        while let Some(sample) = crowds.sample(depth, budget)? {
            let answer =
                among_all(problem.with_people(&sample), skeleton, demands.clone(), budget)?;
            if answer.is_plan() {
                return Ok(answer);
            }
            if depth == 1 {
                let pooled = crowds.pooled(problem.setting.workflow.tasks.len(), budget);
                let answer = pooled.and_then(|pooled| {
                    among_all(pooled.problem(problem), skeleton, demands.clone(), budget)
                });
                if let Some(answer @ Answer::NoPlan(_)) = if_decided(answer)? {
                    return Ok(answer);
                }
            }
            depth *= 2;
        }
    }
    among_all(problem, skeleton, demands, budget)
}

/// The same, with every user given a chance.
pub fn among_all(
    problem: Problem,
    skeleton: &Skeleton,
    demands: Vec<Demand>,
    budget: &Budget,
) -> Result<Answer, Undecided> {
    let mut scheduler = Scheduler::new(problem, skeleton, budget)?;
    let Some(earliest) = scheduler.schedule(&[])? else {
        let tasks = problem.setting.workflow.numbered().map(|(task, _)| task).collect();
        return Ok(Answer::NoPlan(NoPlan { tasks, timed: true, demands, overload: None }));
    };
    let mut exact = Colouring::exact(&scheduler, &demands)?;
    let timed = exact.needs_timing();
    if timed {
        let size = (demands.len() + skeleton.network.points) as u64;
        let quick = budget.with_steps(QUICK_STEPS + 40 * size);
        let stricter = Colouring::stricter(&scheduler, &earliest, &demands)?;
        if let Some(Outcome::Assigned(found)) =
            if_decided(assign(stricter, &mut scheduler, &quick))?
        {
            return complete(found, &mut scheduler);
        }
        let counting = budget.with_steps(QUICK_STEPS + 40 * size);
        let overload = overload::find(&problem, skeleton, &exact.restrictions, &counting);
        if let Some(overload) = if_decided(overload)?.flatten() {
            let tasks = overload.tasks.clone();
            return Ok(Answer::NoPlan(NoPlan { tasks, timed, demands, overload: Some(overload) }));
        }
        let made_plain = exact.drop_impossible_gaps(&scheduler)?;
        // With time left out, more users are alike, so a shortage of them is much quicker to prove.
        if let Outcome::Stuck(tasks) = assign(exact.laxer(), &mut scheduler, budget)? {
            return Ok(Answer::NoPlan(NoPlan {
                tasks,
                timed: made_plain,
                demands,
                overload: None,
            }));
        }
    }
    match assign(exact, &mut scheduler, budget)? {
        Outcome::Assigned(found) => complete(found, &mut scheduler),
        Outcome::Stuck(tasks) => {
            Ok(Answer::NoPlan(NoPlan { tasks, timed, demands, overload: None }))
        }
    }
}

/// Gives the users their shifts, and the gaps their safeguards.
fn complete(
    Assignment { users, mut gaps }: Assignment<Option<UserId>>,
    scheduler: &mut Scheduler,
) -> Result<Answer, Undecided> {
    let mut choices: Vec<TimeChoice> = gaps.iter().copied().map(TimeChoice::Gap).collect();
    for (task, &user) in users.iter().enumerate() {
        if let Some(user) = user {
            choices.push(scheduler.hours(TaskId::new(task), user));
        }
    }
    let schedule = scheduler
        .schedule(&choices)?
        .ok_or(InternalFault("the users that were chosen have no schedule"))?;
    let safeguards: Vec<TimeGap> =
        gaps.iter().filter_map(|&gap| scheduler.safeguard(gap)).collect();
    gaps.extend(safeguards);
    gaps.sort_unstable();
    gaps.dedup();
    Ok(Answer::Plan(Box::new(Plan { users, gaps, schedule })))
}
