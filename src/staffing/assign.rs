//! Solves a colouring: each hard part by the cheapest method that settles it, and the easy groups last.

use super::colouring::Colouring;
use super::group::{Assignment, Group, Outcome, Restriction, rivals};
use super::scheduler::Scheduler;
use super::{cliques, encode, greedy, reduce, rota, stand_in};
use crate::budget::{Budget, Undecided};
use crate::program::{BlockId, TaskId, UserId, Workflow};
use fixedbitset::FixedBitSet;

/// How many of a group's users are taken in turn.
const NEAR: usize = 32;

/// A user for each task that people do.
pub fn assign(
    colouring: Colouring,
    scheduler: &mut Scheduler,
    budget: &Budget,
) -> Result<Outcome<Option<UserId>, TaskId>, Undecided> {
    let workflow = scheduler.problem.setting.workflow;
    let (mut groups, mut restrictions) = reduce::merge_tasks(colouring, budget)?;
    if let Some(group) = hopeless_group(&groups, &restrictions) {
        return Ok(Outcome::Stuck(groups[group].tasks.clone()));
    }
    let rivals = rivals(groups.len(), &restrictions);
    let deferred = stand_in::defer(&scheduler.problem, &mut groups, &mut restrictions, budget)?;
    let (mut aside, mut is_deferred) = (Vec::new(), vec![false; groups.len()]);
    for own in &deferred {
        is_deferred[own.group] = true;
        if own.kinds.is_empty() {
            aside.push(own.group);
        }
    }
    let (mut chosen, mut gaps) = (vec![None; groups.len()], Vec::new());
    for part in reduce::independent_parts(&groups, restrictions, &aside) {
        let members: Vec<&Group> = part.groups.iter().map(|&group| &groups[group]).collect();
        match assign_part(&members, &part.restrictions, scheduler, budget)? {
            Outcome::Assigned(assignment) => {
                for (&group, user) in part.groups.iter().zip(assignment.users) {
                    chosen[group] = Some(user);
                }
                gaps.extend(assignment.gaps);
            }
            Outcome::Stuck(stuck) => {
                let mut tasks = Vec::new();
                for member in stuck {
                    if !is_deferred[part.groups[member]] {
                        tasks.extend(&members[member].tasks);
                    }
                }
                return Ok(Outcome::Stuck(tasks));
            }
        }
    }
    let stand_ins: Vec<_> = deferred.iter().map(|own| chosen[own.group].take()).collect();
    let mut previous = None;
    for (own, stand_in) in deferred.iter().zip(stand_ins).rev() {
        let group = &groups[own.group];
        let users = own.kind_of(stand_in).unwrap_or(&group.candidates.easy);
        let taken = rivals[own.group].iter().filter_map(|&rival| chosen[rival]).collect();
        previous = free_user(workflow, group, users, taken, previous);
        chosen[own.group] = previous;
    }
    let mut users = vec![None; workflow.tasks.len()];
    for (group, user) in groups.iter().zip(chosen) {
        for task in &group.tasks {
            users[task.index()] = user;
        }
    }
    Ok(Outcome::Assigned(Assignment { users, gaps }))
}

/// A group that must differ from itself, or that nobody may do.
fn hopeless_group(groups: &[Group], restrictions: &[Restriction]) -> Option<usize> {
    for restriction in restrictions {
        if restriction.is_within_one_group() && restriction.is_absolute() {
            return Some(restriction.pair[0]);
        }
    }
    groups.iter().position(|group| group.candidates.allowed.is_clear())
}

/// A user for each group of one part.
fn assign_part(
    groups: &[&Group],
    restrictions: &[Restriction],
    scheduler: &mut Scheduler,
    budget: &Budget,
) -> Result<Outcome<UserId, usize>, Undecided> {
    let apart = cliques::apart(groups.len(), restrictions, budget)?;
    if let Some(users) = greedy::colour(groups, restrictions, budget)? {
        return Ok(Outcome::Assigned(Assignment { users, gaps: Vec::new() }));
    }
    let cliques = cliques::cliques(&apart, budget)?;
    for clique in &cliques {
        if !cliques::has_enough_users(clique, groups, budget)? {
            return Ok(Outcome::Stuck(clique.clone()));
        }
    }
    if let Some(assignment) = rota::draw_up(groups, restrictions, &apart, scheduler)? {
        return Ok(Outcome::Assigned(assignment));
    }
    let order = cliques::search_order(&apart, &cliques[0]);
    encode::solve(groups, restrictions, &order, scheduler, budget)
}

/// One of `users` who is not `taken`. Tasks that may overlap go to different people
/// where that costs nothing, so a task in a branch takes someone after the `previous` one.
fn free_user(
    workflow: &Workflow,
    group: &Group,
    users: &FixedBitSet,
    mut taken: Vec<UserId>,
    previous: Option<UserId>,
) -> Option<UserId> {
    taken.sort_unstable();
    let free = || users.ones().map(UserId::new).filter(|user| taken.binary_search(user).is_err());
    let in_branch = workflow.point(workflow.task(group.tasks[0]).start).lane != BlockId::WORKFLOW;
    if in_branch && let Some(user) = free().take(NEAR).find(|&user| Some(user) > previous) {
        return Some(user);
    }
    free().next()
}
