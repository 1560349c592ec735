//! A workflow's STNU, written down limit by limit, for twins that must share no code with the skeleton.

use crate::configuration::{Reason, Slot};
use crate::program::{ORIGIN, PointId, Workflow};
use crate::stnu::{Edge, Link, Network};

/// The network with each task in its slot, and the reason for each edge. Links are in the tasks' order.
pub fn plain_network(
    workflow: &Workflow,
    horizon: Option<i64>,
    slots: &[Slot],
) -> (Network, Vec<Reason>) {
    let points = workflow.points.len();
    let (mut links, mut edges, mut reasons) = (Vec::new(), Vec::new(), Vec::new());
    let mut at_most = |from: PointId, to: PointId, limit: Option<i64>, reason: Reason| {
        if let Some(weight) = limit {
            edges.push(Edge { from, to, weight });
            reasons.push(reason);
        }
    };
    for (index, bound) in workflow.bounds.iter().enumerate() {
        at_most(bound.to, bound.from, bound.low().map(|low| -low), Reason::AtLeast(index));
        at_most(bound.from, bound.to, bound.high(), Reason::AtMost(index));
    }
    for ((id, task), slot) in workflow.numbered().zip(slots) {
        links.push(Link { start: task.start, end: task.end(), low: task.low(), high: task.high() });
        at_most(task.start, ORIGIN, Some(-slot.from()), Reason::Opens(id));
        at_most(ORIGIN, task.end(), slot.to(), Reason::Closes(id));
    }
    for point in (0..points as PointId).rev() {
        at_most(ORIGIN, point, horizon, Reason::Window);
    }
    (Network { points, edges, links, origin: Some(ORIGIN) }, reasons)
}
