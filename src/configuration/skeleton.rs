//! The workflow as an STNU, before any task is tied to an interval.

use super::shifts::Slot;
use crate::ids::LinkId;
use crate::program::{Bound, BoundKind, ORIGIN, PointId, TaskId, Workflow};
use crate::stnu::{Edge, Link, Network};

/// The part of the program that an edge or a link stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    /// The lower or the upper limit of one of the workflow's bounds.
    AtLeast(usize),
    AtMost(usize),
    Duration(TaskId),
    /// The task starts inside its interval, or ends inside it.
    Opens(TaskId),
    Closes(TaskId),
    Window,
    /// A staffing plan keeps a rule by it.
    Plan,
}

/// Points have the workflow's numbers.
#[derive(Clone, Debug)]
pub struct Skeleton {
    /// Nothing in it touches the origin.
    pub network: Network,
    /// For each of its edges.
    pub reasons: Vec<Reason>,
    /// For each of its links, the task whose duration it is, in rising order.
    pub link_tasks: Vec<TaskId>,
    /// The edges that touch the origin: floors and ceilings on the clock.
    pub clock: Vec<(Edge, Reason)>,
}

impl Skeleton {
    /// A `require` whose lower limit the flow already ensures gets no edge for it. Such an edge
    /// would change no verdict, but would lead every search of the check far into the future.
    pub fn new(workflow: &Workflow, horizon: Option<i64>) -> Self {
        let is_implied = |bound: &Bound| {
            bound.kind == BoundKind::Require
                && workflow.least_gap(bound.from, bound.to) >= bound.low()
        };
        Self::relaxed(
            workflow,
            horizon,
            &|reason| !matches!(reason, Reason::AtLeast(bound) if is_implied(&workflow.bounds[bound])),
        )
    }

    /// A limit or a duration that is not `kept` is left out, though the flow keeps its order.
    pub fn relaxed(
        workflow: &Workflow,
        horizon: Option<i64>,
        kept: &dyn Fn(Reason) -> bool,
    ) -> Self {
        let network = Network { points: workflow.points.len(), ..Network::default() };
        let mut skeleton =
            Self { network, reasons: Vec::new(), link_tasks: Vec::new(), clock: Vec::new() };
        for (id, task) in workflow.numbered() {
            if kept(Reason::Duration(id)) {
                let link =
                    Link { start: task.start, end: task.end(), low: task.low(), high: task.high() };
                skeleton.network.links.push(link);
                skeleton.link_tasks.push(id);
            } else {
                skeleton.add(
                    Edge { from: task.end(), to: task.start, weight: 0 },
                    Reason::Duration(id),
                );
            }
        }
        for (index, bound) in workflow.bounds.iter().enumerate() {
            let order = (bound.kind != BoundKind::Require).then_some(0);
            if let Some(low) = if kept(Reason::AtLeast(index)) { bound.low() } else { order } {
                skeleton.add(
                    Edge { from: bound.to, to: bound.from, weight: -low },
                    Reason::AtLeast(index),
                );
            }
            if let Some(high) = bound.high()
                && kept(Reason::AtMost(index))
            {
                skeleton.add(
                    Edge { from: bound.from, to: bound.to, weight: high },
                    Reason::AtMost(index),
                );
            }
        }
        // The flow leads from every point to the last one.
        if let Some(weight) = horizon {
            skeleton.add(
                Edge { from: ORIGIN, to: workflow.points.len() as PointId - 1, weight },
                Reason::Window,
            );
        }
        skeleton
    }

    pub fn task_of(&self, link: LinkId) -> TaskId {
        self.link_tasks[link.index()]
    }

    pub fn add(&mut self, edge: Edge, reason: Reason) {
        if edge.from == ORIGIN || edge.to == ORIGIN {
            self.clock.push((edge, reason));
        } else {
            self.network.edges.push(edge);
            self.reasons.push(reason);
        }
    }

    /// Each point's floor and ceiling, shifts aside.
    pub fn clock_bounds(&self) -> (Vec<i64>, Vec<Option<i64>>) {
        let (mut floors, mut ceilings) =
            (vec![0; self.network.points], vec![None; self.network.points]);
        ceilings[ORIGIN as usize] = Some(0);
        for &(Edge { from, to, weight }, _) in &self.clock {
            if to == ORIGIN {
                floors[from as usize] = floors[from as usize].max(-weight);
            } else {
                ceilings[to as usize] =
                    Some(ceilings[to as usize].map_or(weight, |known: i64| known.min(weight)));
            }
        }
        (floors, ceilings)
    }

    /// The whole network, origin included, with each task tied to its slot; and each edge's reason.
    pub fn connect(&self, workflow: &Workflow, slots: &[Slot]) -> (Network, Vec<Reason>) {
        let mut edges = self.clock.clone();
        for ((id, task), slot) in workflow.numbered().zip(slots) {
            if slot.from() > 0 {
                let floor = Edge { from: task.start, to: ORIGIN, weight: -slot.from() };
                edges.push((floor, Reason::Opens(id)));
            }
            if let Some(weight) = slot.to() {
                edges.push((Edge { from: ORIGIN, to: task.end(), weight }, Reason::Closes(id)));
            }
        }
        let (mut network, mut reasons) =
            (Network { origin: Some(ORIGIN), ..self.network.clone() }, self.reasons.clone());
        network.edges.extend(edges.iter().map(|&(edge, _)| edge));
        reasons.extend(edges.iter().map(|&(_, reason)| reason));
        (network, reasons)
    }
}
