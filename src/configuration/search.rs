//! The earliest controllable configuration, as a least fixed point.
//!
//! Every task begins in its first interval. Points are taken in workflow order, and a task moves
//! on only when it might end too late where it is. Moving only raises floors, so each move is
//! forced in every controllable configuration, and none is ever undone.

use super::shifts::Slot;
use super::skeleton::Skeleton;
use crate::budget::{Budget, Undecided};
use crate::program::{PointId, PointKind, TaskId, Workflow};
use crate::stnu::{Closure, Conflict, Earliest, Verdict, Window};
use crate::syntax::ast::Side;

/// A controllable configuration.
#[derive(Debug)]
pub struct Schedule {
    /// For each task.
    pub slots: Vec<Slot>,
    pub closure: Closure,
    /// For each point, its slot included.
    pub floors: Vec<i64>,
    pub ceilings: Vec<Option<i64>>,
}

impl Schedule {
    /// When each point can happen in an execution that is certain to succeed.
    pub fn windows(&self, budget: &Budget) -> Result<Vec<Window>, Undecided> {
        self.closure.windows(&self.floors, &self.ceilings, budget)
    }
}

/// A task might end `late` seconds after its candidate `missed`, so it went on to the next.
#[derive(Clone, Copy, Debug)]
pub struct Miss {
    pub task: TaskId,
    pub missed: usize,
    pub late: i64,
}

#[derive(Debug)]
pub enum Failure {
    /// The skeleton is uncontrollable at any hour.
    Skeleton(Conflict),
    NoInterval(TaskId),
    /// The last miss was of a task's last candidate.
    OutOfIntervals(Vec<Miss>),
    /// After these misses, a point might come `late` seconds after a ceiling of the skeleton.
    Ceiling {
        point: PointId,
        late: i64,
        misses: Vec<Miss>,
    },
}

#[derive(Debug)]
pub enum Outcome {
    Found(Box<Schedule>),
    Failed(Failure),
}

impl Outcome {
    pub fn is_found(&self) -> bool {
        matches!(self, Self::Found(_))
    }

    pub fn schedule(self) -> Option<Schedule> {
        match self {
            Self::Found(schedule) => Some(*schedule),
            Self::Failed(_) => None,
        }
    }
}

/// `candidates` holds each task's intervals, with starts and ends both increasing.
pub fn search(
    workflow: &Workflow,
    skeleton: &Skeleton,
    candidates: &[&[Slot]],
    budget: &Budget,
) -> Result<Outcome, Undecided> {
    let closure = match Closure::new(&skeleton.network, budget)? {
        Verdict::Controllable(closure) => closure,
        Verdict::Uncontrollable(conflict) => {
            return Ok(Outcome::Failed(Failure::Skeleton(conflict)));
        }
    };
    if let Some(task) = candidates.iter().position(|slots| slots.is_empty()) {
        return Ok(Outcome::Failed(Failure::NoInterval(TaskId::new(task))));
    }
    let (mut floors, mut ceilings) = skeleton.clock_bounds();
    let mut earliest = Earliest::new(&closure);
    let mut choice = vec![0; candidates.len()];
    let (mut misses, mut moved) = (Vec::new(), Vec::new());

    for (point, kind) in (0..).zip(workflow.points.iter().map(|point| point.kind)) {
        earliest.admit(point, floors[point as usize]);
        if let PointKind::Task(task, Side::Start) = kind {
            earliest.raise(point, candidates[task.index()][0].from());
        }
        loop {
            earliest.settle(budget, |point, _| moved.push(point))?;
            let Some(point) = moved.pop() else { break };
            let time = earliest.time(point);
            // A missed interval is dealt with before a ceiling, as the more telling reason.
            if let PointKind::Task(task, Side::End) = workflow.points[point as usize].kind
                && let slots = candidates[task.index()]
                && time > slots[choice[task.index()]].shift.to
            {
                let next = slots.partition_point(|slot| slot.shift.to < time);
                let missed = slots[next - 1].shift;
                misses.push(Miss {
                    task,
                    missed: next - 1,
                    late: time.max(missed.from + workflow.task(task).high()) - missed.to,
                });
                let Some(slot) = slots.get(next) else {
                    return Ok(Outcome::Failed(Failure::OutOfIntervals(misses)));
                };
                if misses.len() > crate::limits::DERIVED_EDGES {
                    return Err(Undecided::TooLarge);
                }
                choice[task.index()] = next;
                earliest.raise(workflow.task(task).start, slot.from());
                moved.push(point);
            } else if let Some(late @ 1..) = ceilings[point as usize].map(|ceiling| time - ceiling)
            {
                return Ok(Outcome::Failed(Failure::Ceiling { point, late, misses }));
            }
        }
    }

    let slots: Vec<Slot> =
        candidates.iter().zip(choice).map(|(slots, chosen)| slots[chosen]).collect();
    for (task, slot) in workflow.tasks.iter().zip(&slots) {
        let (start, end) = (task.start as usize, task.end() as usize);
        floors[start] = floors[start].max(slot.from());
        ceilings[end] = ceilings[end].into_iter().chain(slot.to()).min();
    }
    Ok(Outcome::Found(Box::new(Schedule { slots, closure, floors, ceilings })))
}
