//! The one sentence that says what may go wrong, and by how much.

use super::context::Context;
use crate::calendar::duration::show;
use crate::configuration::Reason;
use crate::program::{BoundKind, ORIGIN, PointId};
use crate::source::Span;
use crate::source::text::quote;
use crate::stnu::Edge;

pub struct Headline {
    pub message: String,
    /// The place that it is about.
    pub focus: Option<Span>,
}

pub fn headline(context: &Context) -> Headline {
    for &(reason, edge) in &context.obstacle.members {
        if let Some(edge) = edge
            && edge.from == ORIGIN
            && edge.to != ORIGIN
        {
            return late_by_the_clock(context, reason, edge);
        }
    }
    limits_in_conflict(context)
}

fn late_by_the_clock(context: &Context, reason: Reason, ceiling: Edge) -> Headline {
    let (workflow, excess) = (context.workflow, context.obstacle.excess);
    let task_span = workflow.task_at(ceiling.to).map(|task| workflow.task(task).span);
    let (limit, focus) = match reason {
        Reason::Closes(task) if context.closes_with_role(task) => {
            let name = |role| quote(&context.program.people.role(role).name);
            let role = context.slot(task).role.map_or_else(String::new, name);
            (format!("after {role} is disabled"), task_span)
        }
        Reason::AtMost(bound) | Reason::AtLeast(bound) => {
            ("too late".to_owned(), bound_span(context, bound))
        }
        _ => ("after the window closes".to_owned(), task_span),
    };
    let (event, time) =
        (may_happen(context, ceiling.to), context.program.clock.phrase(ceiling.weight + excess));
    Headline { message: format!("{event} at {time}, {} {limit}", show(excess)), focus }
}

fn limits_in_conflict(context: &Context) -> Headline {
    let (bounds, excess) = (&context.workflow.bounds, context.obstacle.excess);
    let (mut upper, mut lower) = (Vec::new(), Vec::new());
    for reason in context.obstacle.reasons() {
        match reason {
            Reason::AtMost(bound) => upper.push(bound),
            Reason::AtLeast(bound) => lower.push(bound),
            _ => {}
        }
    }
    let is_require = |&bound: &usize| bounds[bound].kind == BoundKind::Require;
    let required = upper.iter().chain(&lower).copied().find(is_require);
    let focus = required.or(upper.first().copied()).and_then(|bound| bound_span(context, bound));

    if let [only] = upper[..] {
        let (bound, over) = (&bounds[only], show(excess));
        let (from, to) = (context.point_name(bound.from), context.point_name(bound.to));
        if lower.contains(&only) {
            let message = format!(
                "the time from {from} to {to} may vary by {over} more than its range allows"
            );
            return Headline { message, focus };
        }
        if let Some(high @ 0..) = bound.high()
            && !lower.iter().any(is_require)
        {
            let (event, reached) = (may_happen(context, bound.to), show(high + excess));
            let message = format!("{event} {reached} after {from}, {over} more than is allowed");
            return Headline { message, focus };
        }
    }
    let message = format!(
        "these times cannot all be kept: in the worst case they are missed by {}",
        show(excess)
    );
    Headline { message, focus }
}

/// "`A` may end", or "`join(B)` may come".
fn may_happen(context: &Context, point: PointId) -> String {
    match context.workflow.task_at(point) {
        Some(task) if context.workflow.task(task).start == point => {
            format!("{} may have to start", context.task_name(task))
        }
        Some(task) => format!("{} may end", context.task_name(task)),
        None => format!("{} may come", context.point_name(point)),
    }
}

fn bound_span(context: &Context, bound: usize) -> Option<Span> {
    context.workflow.bounds[bound].parts.first().map(|&(_, span)| span)
}
