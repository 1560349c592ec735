//! Turns a failed search into one minimal conflict, in terms of the program.

use super::search::Miss;
use super::{Configuration, Failure, Reason, Skeleton, Slot};
use crate::budget::{Budget, Undecided};
use crate::program::{ORIGIN, PointId, Workflow};
use crate::stnu::{self, Closure, Conflict, Constraint, Earliest, Edge, Network, Verdict};

#[derive(Debug)]
pub struct Obstacle<'a> {
    /// The constraints in conflict, with the edge of each that is not a duration.
    pub members: Vec<(Reason, Option<Edge>)>,
    /// By how much they overshoot.
    pub excess: i64,
    /// Each task's interval at the time; none if intervals play no part.
    pub slots: Vec<Slot>,
    /// The misses that led to those intervals, and the ones that came after.
    pub earlier: &'a [Miss],
    pub later: &'a [Miss],
}

impl Obstacle<'_> {
    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        self.members.iter().map(|&(reason, _)| reason)
    }
}

impl Skeleton {
    /// Each point's time in these slots if every task starts early and takes its longest; nothing
    /// if the skeleton itself is uncontrollable.
    pub fn worst_times(
        &self,
        workflow: &Workflow,
        slots: &[Slot],
        budget: &Budget,
    ) -> Result<Option<Vec<i64>>, Undecided> {
        let Verdict::Controllable(closure) = Closure::new(&self.network, budget)? else {
            return Ok(None);
        };
        let (mut earliest, (mut floors, _)) = (Earliest::new(&closure), self.clock_bounds());
        for (task, slot) in workflow.tasks.iter().zip(slots) {
            floors[task.start as usize] = floors[task.start as usize].max(slot.from());
        }
        earliest.admit_all(floors.iter().copied(), budget)?;
        Ok(Some((0..floors.len() as PointId).map(|point| earliest.time(point)).collect()))
    }
}

impl Configuration {
    /// The conflict to show for `failure`. There is none if a task has no interval at all.
    pub fn obstacle<'a>(
        &self,
        workflow: &Workflow,
        failure: &'a Failure,
        budget: &Budget,
    ) -> Result<Option<Obstacle<'a>>, Undecided> {
        match failure {
            Failure::NoInterval(_) => Ok(None),
            Failure::Skeleton(conflict) => {
                let (members, excess) = members(
                    &self.skeleton,
                    &self.skeleton.network,
                    &self.skeleton.reasons,
                    conflict.clone(),
                    budget,
                )?;
                Ok(Some(Obstacle { members, excess, slots: Vec::new(), earlier: &[], later: &[] }))
            }
            Failure::Ceiling { point, late, misses } => {
                self.at_ceiling(workflow, (*point, *late), None, (misses, &[]), budget)
            }
            Failure::OutOfIntervals(misses) => {
                // The interval that the task came closest to fitting says most about what to change.
                let task = misses.last().map(|miss| miss.task);
                let own = misses.iter().enumerate().filter(|(_, miss)| Some(miss.task) == task);
                let Some((index, &miss)) = own.min_by_key(|(_, miss)| miss.late) else {
                    return Ok(None);
                };
                self.at_ceiling(
                    workflow,
                    (workflow.task(miss.task).end(), miss.late),
                    Some(miss),
                    (&misses[..index], &misses[index + 1..]),
                    budget,
                )
            }
        }
    }

    /// The conflict that makes `point` late for its ceiling, which is that of `miss` if there is one.
    fn at_ceiling<'a>(
        &self,
        workflow: &Workflow,
        (point, late): (PointId, i64),
        miss: Option<Miss>,
        (earlier, later): (&'a [Miss], &'a [Miss]),
        budget: &Budget,
    ) -> Result<Option<Obstacle<'a>>, Undecided> {
        let mut choice = vec![0; workflow.tasks.len()];
        for miss in earlier {
            choice[miss.task.index()] = miss.missed + 1;
        }
        if let Some(miss) = miss {
            choice[miss.task.index()] = miss.missed;
        }
        let slots: Vec<Slot> = workflow
            .tasks
            .iter()
            .zip(choice)
            .map(|(task, chosen)| self.candidates[task.team.index()][chosen])
            .collect();

        let (whole, reasons) = self.skeleton.connect(workflow, &slots);
        let all = || whole.edges.iter().copied().zip(reasons.iter().copied());
        let is_ceiling = |edge: &Edge| edge.from == ORIGIN && edge.to != ORIGIN;
        let broken = |&(edge, reason): &(Edge, Reason)| {
            is_ceiling(&edge)
                && edge.to == point
                && matches!(reason, Reason::Closes(_)) == miss.is_some()
        };
        let (edges, mut reasons): (Vec<Edge>, Vec<Reason>) =
            all().filter(|(edge, _)| !is_ceiling(edge)).unzip();
        // The origin's own ceiling needs no edge.
        let ceiling = all().filter(broken).min_by_key(|(edge, _)| edge.weight);
        let (mut network, last) = (Network { edges, ..whole }, reasons.len());

        // With the ceiling lifted to one second short, only the worst of the conflicts remains.
        if let Some((edge, reason)) = ceiling {
            network.edges.push(Edge { weight: edge.weight + late - 1, ..edge });
            reasons.push(reason);
        }
        let Verdict::Uncontrollable(worst) = stnu::check(&network, budget)? else {
            return Ok(None);
        };
        if let Some((edge, _)) = ceiling {
            network.edges[last] = edge;
        }
        let (members, excess) = members(
            &self.skeleton,
            &network,
            &reasons,
            Conflict { excess: late, ..worst },
            budget,
        )?;
        Ok(Some(Obstacle { members, excess, slots, earlier, later }))
    }
}

type Members = Vec<(Reason, Option<Edge>)>;

/// `network` has the links of `skeleton`, and an edge for each of `reasons`.
fn members(
    skeleton: &Skeleton,
    network: &Network,
    reasons: &[Reason],
    conflict: Conflict,
    budget: &Budget,
) -> Result<(Members, i64), Undecided> {
    let Conflict { constraints, excess } = stnu::minimize(network, conflict, budget)?;
    let member = |constraint: Constraint| match constraint {
        Constraint::Edge(index) => (reasons[index], Some(network.edges[index])),
        Constraint::Link(link) => (Reason::Duration(skeleton.task_of(link)), None),
    };
    Ok((constraints.into_iter().map(member).collect(), excess))
}
