//! The ways in which timing can keep a rule, and the order of events that they need.

use crate::calendar::{Clock, duration};
use crate::policy::Rule;
use crate::program::{ORIGIN, PointId, Workflow};
use crate::source::text::quote;
use crate::stnu::Edge;
use crate::syntax::ast::Op;

/// A gap in time that satisfies a rule: `target - anchor` lies between the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TimeGap {
    pub anchor: PointId,
    pub target: PointId,
    pub low: Option<i64>,
    pub high: Option<i64>,
    /// If both fall in the same second, the anchor must still come first, as the constraint
    /// blocks until it has happened.
    pub ordered: bool,
}

impl TimeGap {
    /// "`start(B)` comes at least 2h1s after `end(A)`".
    pub fn sentence(self, workflow: &Workflow, clock: &Clock) -> String {
        let ([by_length, by_time], seconds) = match (self.low, self.high) {
            (Some(low), Some(_)) => (["exactly", "at"], low),
            (Some(low), None) => (["at least", "no earlier than"], low),
            (None, high) => (["at most", "no later than"], high.unwrap_or(0)),
        };
        let (target, anchor) =
            (quote(&workflow.point_name(self.target)), quote(&workflow.point_name(self.anchor)));
        match (self.anchor, seconds) {
            (ORIGIN, _) => format!("{target} comes {by_time} {}", clock.phrase(seconds)),
            (_, 0) => format!("{target} comes {by_time} {anchor}"),
            (_, ..0) => format!("{target} comes before {anchor}"),
            _ => format!("{target} comes {by_length} {} after {anchor}", duration::show(seconds)),
        }
    }

    /// The gap that we must keep as well, if this one orders something before a task's end.
    ///
    /// The world may end a task before any move of ours, so the anchor must come before the task
    /// could end at all: in an earlier second, or, if it may take no time, before its start.
    pub fn safeguard(self, workflow: &Workflow) -> Option<Self> {
        let task = workflow.task(workflow.task_at(self.target)?);
        if !self.ordered || self.target != task.end() || workflow.precedes(self.anchor, self.target)
        {
            return None;
        }
        Some(if task.low() == 0 {
            Self { target: task.start, high: None, ..self }
        } else {
            Self { low: Some(1), high: None, ordered: false, ..self }
        })
    }

    pub fn edges(self) -> impl Iterator<Item = Edge> {
        let low = self.low.map(|low| Edge { from: self.target, to: self.anchor, weight: -low });
        low.into_iter().chain(self.high.map(|weight| Edge {
            from: self.anchor,
            to: self.target,
            weight,
        }))
    }
}

/// The gaps that would satisfy a rule on a target, and that the order of the flow leaves open.
pub fn gaps(rule: &Rule, target: PointId, workflow: &Workflow) -> impl Iterator<Item = TimeGap> {
    let (anchor, seconds) = (rule.constraint.point, rule.constraint.seconds);
    let gap = |low: Option<i64>, high: Option<i64>| TimeGap {
        anchor,
        target,
        low,
        high,
        ordered: rule.constraint.waits() && low == Some(0),
    };
    let [first, second] = match rule.constraint.op {
        Op::LessOrEqual => [Some(gap(Some(seconds + 1), None)), None],
        Op::Less => [Some(gap(Some(seconds), None)), None],
        Op::Greater => [Some(gap(None, Some(seconds))), None],
        Op::GreaterOrEqual => [Some(gap(None, Some(seconds - 1))), None],
        Op::Equal => [Some(gap(Some(seconds + 1), None)), Some(gap(None, Some(seconds - 1)))],
        Op::NotEqual => [Some(gap(Some(seconds), Some(seconds))), None],
    };
    let beforehand =
        TimeGap { anchor: rule.trigger, target, low: None, high: Some(-1), ordered: false };
    [first, second, Some(beforehand)].into_iter().flatten().filter(move |gap| {
        let leads = |from: PointId, to: PointId| workflow.least_gap(from, to).is_some();
        let too_late = gap.high.is_some_and(|high| high < 0) && leads(gap.anchor, target);
        let too_early =
            (gap.ordered || gap.low.is_some_and(|low| low > 0)) && leads(target, gap.anchor);
        !too_late && !too_early
    })
}

/// An order of the points that keeps to the flow and to the gaps that need one, if there is any.
pub fn event_order(workflow: &Workflow, gaps: &[TimeGap]) -> Option<Vec<PointId>> {
    let predecessors = workflow.predecessors();
    let flow = (0..)
        .zip(&predecessors)
        .flat_map(|(point, earlier)| earlier.iter().map(move |&before| (before, point)));
    let ordered = gaps.iter().filter(|gap| gap.ordered).map(|gap| (gap.anchor, gap.target));
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(flow.chain(ordered));
    petgraph::algo::toposort(&graph, None)
        .ok()
        .map(|order| order.into_iter().map(|node| node.index() as PointId).collect())
}
