//! The one sentence that says what may go wrong, and by how much.

use super::context::Context;
use super::forcing::written_limit;
use super::worst_case::WorstCase;
use crate::calendar::duration::show;
use crate::configuration::{Reason, Slot};
use crate::program::{BoundKind, PointId, TaskId};
use crate::source::Span;
use crate::source::text::quote;

pub struct Headline {
    pub message: String,
    /// The place that it is about.
    pub focus: Option<Span>,
}

pub fn headline(context: &Context) -> Headline {
    match context.worst_case {
        Some(worst) => late_by_the_clock(context, worst),
        None => limits_in_conflict(context),
    }
}

fn late_by_the_clock(context: &Context, worst: &WorstCase) -> Headline {
    let (workflow, excess) = (context.workflow, show(worst.comes - worst.due));
    let task_span = workflow.task_at(worst.point).map(|task| workflow.task(task).span);
    let time = context.program.clock.phrase(worst.comes);
    let (limit, focus) = match worst.reason {
        Reason::Closes(task) if context.closes_with_role(task) => {
            let why = why_a_later_shift_fails(context, task).unwrap_or_default();
            (format!("{}{why}", after_the_shift(context, task, worst.comes)), task_span)
        }
        Reason::AtMost(bound) | Reason::AtLeast(bound) => {
            ("too late".to_owned(), bound_span(context, bound))
        }
        _ => ("after the window closes".to_owned(), task_span),
    };
    let event = may_happen(context, worst.point);
    Headline { message: format!("{event} at {time}, {excess} {limit}"), focus }
}

/// The role is not said to be disabled at a time by which it has been enabled again.
fn after_the_shift(context: &Context, task: TaskId, time: i64) -> String {
    let slot = context.slot(task);
    let role =
        slot.role.map_or_else(String::new, |role| quote(&context.program.people.role(role).name));
    let (people, reb) = (&context.program.people, &context.program.reb);
    if let Some(user) = reb.user_of(slot.shift.closed) {
        let user = quote(people.user_name(user));
        return match reb.line_of(slot.shift.closed) {
            Some(line) if reb.is_leave(line) => format!("after {user} goes on leave"),
            Some(_) => format!("after {user} goes off duty"),
            None => format!("after {user} leaves {role}"),
        };
    }
    let reopens =
        |other: &Slot| other.role == slot.role && slot.from() < other.from() && other.from() < time;
    if context.candidates(task).iter().any(reopens) || !reb.posts.is_empty() {
        format!("after its shift as {role} ends")
    } else {
        format!("after {role} is disabled")
    }
}

/// A reader who is told only that a task overruns its shift would give it the next one. This is the
/// end of the sentence if there is a next one, and a limit stands in the way.
fn why_a_later_shift_fails(context: &Context, task: TaskId) -> Option<String> {
    if !context.obstacle.later.iter().any(|miss| miss.task == task) {
        return None;
    }
    let workflow = context.workflow;
    let word =
        |bound: usize| Some(workflow.limit(*workflow.bounds[bound].limits.first()?).kind.word());
    if let Some(forcing) = context.forcing.iter().find(|forcing| forcing.is_later) {
        return Some(format!(", and a later shift may break a `{}`", word(forcing.bound)?));
    }
    // A limit in the conflict matters so only if it ties the shift's opening to earlier work.
    if !context.obstacle.reasons().any(|reason| reason == Reason::Opens(task)) {
        return None;
    }
    let (bound, _) =
        context.obstacle.reasons().find_map(|reason| written_limit(workflow, reason))?;
    Some(format!(", if a `{}` is to be kept", word(bound)?))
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
