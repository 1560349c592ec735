//! The run that a conflict speaks of, with a time for each of its tasks.
//!
//! The whole configuration may hold worse conflicts than the one explained. So the times come from
//! the conflict's own constraints, and the headline and the timeline both read them here.

use crate::budget::{Budget, Undecided};
use crate::calendar::Interval;
use crate::configuration::obstacle::Obstacle;
use crate::configuration::{Configuration, Reason, Skeleton};
use crate::program::{ORIGIN, PointId, TaskId, Workflow};
use crate::stnu::Network;
use fixedbitset::FixedBitSet;

#[derive(Debug)]
pub struct WorstCase {
    /// When the tasks of the conflict run, and those before them that fit the same picture.
    pub tasks: Vec<(TaskId, Interval)>,
    /// The point that comes too late, and the limit that it passes.
    pub point: PointId,
    pub reason: Reason,
    pub due: i64,
    pub comes: i64,
}

/// Nothing if the conflict holds at any hour.
pub fn worst_case(
    workflow: &Workflow,
    skeleton: &Skeleton,
    obstacle: &Obstacle,
    budget: &Budget,
) -> Result<Option<WorstCase>, Undecided> {
    let network = Network { points: workflow.points.len(), ..Network::default() };
    let mut conflict =
        Skeleton { network, reasons: Vec::new(), link_tasks: Vec::new(), clock: Vec::new() };
    let mut involved = FixedBitSet::with_capacity(workflow.points.len());
    let mut ceiling = None;
    for &(reason, edge) in &obstacle.members {
        if let Some(edge) = edge {
            conflict.add(edge, reason);
            involved.extend([edge.from as usize, edge.to as usize]);
            if edge.from == ORIGIN && edge.to != ORIGIN {
                ceiling = Some((reason, edge));
            }
        } else if let Reason::Duration(task) = reason
            && let Ok(link) = skeleton.link_tasks.binary_search(&task)
        {
            let link = skeleton.network.links[link];
            conflict.network.links.push(link);
            conflict.link_tasks.push(task);
            involved.extend([link.start as usize, link.end as usize]);
        }
    }
    let Some((reason, ceiling)) = ceiling else { return Ok(None) };
    let Some(times) = conflict.worst_times(workflow, &[], budget)? else { return Ok(None) };
    let agrees = |whole: &Vec<i64>| involved.ones().all(|point| whole[point] == times[point]);
    let whole = skeleton.worst_times(workflow, &obstacle.slots, budget)?.filter(agrees);

    let last = involved.maximum().unwrap_or(0);
    let mut tasks = Vec::new();
    for ((id, task), slot) in workflow.numbered().zip(&obstacle.slots) {
        let (start, end) = (task.start as usize, task.end() as usize);
        let (from, to) = match (involved[start], involved[end], &whole) {
            (true, true, _) => (times[start].min(times[end]), times[end]),
            (true, false, _) => (times[start], times[start] + task.high()),
            (false, true, _) => ((times[end] - task.high()).max(0), times[end]),
            (false, false, Some(whole)) if start < last && whole[end] <= slot.shift.to => {
                (whole[start], whole[end])
            }
            (false, false, _) => continue,
        };
        tasks.push((id, Interval { from, to }));
    }
    let (point, due) = (ceiling.to, ceiling.weight);
    Ok(Some(WorstCase { tasks, point, reason, due, comes: times[point as usize] }))
}

/// How late the task of the search's last miss may end in that interval. The miss itself does not
/// count the work that so late a start puts off.
pub fn late_in_the_last(
    workflow: &Workflow,
    configuration: &Configuration,
    obstacle: &Obstacle,
    budget: &Budget,
) -> Result<Option<i64>, Undecided> {
    let Some(miss) = obstacle.later.last() else { return Ok(None) };
    let (task, mut slots) = (workflow.task(miss.task), obstacle.slots.clone());
    let last = configuration.candidates[task.team.index()][miss.missed];
    slots[miss.task.index()] = last;
    let times = configuration.skeleton.worst_times(workflow, &slots, budget)?;
    Ok(times.map(|times| times[task.end() as usize] - last.shift.to))
}
