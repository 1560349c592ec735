//! What each line of the source adds to a conflict.

use super::context::Context;
use crate::calendar::duration::show;
use crate::calendar::{Cause, RoleEvent};
use crate::configuration::{End, Reason, Slot};
use crate::program::{BoundKind, PointId, Program, Task, Workflow};
use crate::source::Span;
use rustc_hash::FxHashSet;

type Label = (Span, String);

/// A label for each line in the conflict, in source order.
pub fn labels(context: &Context) -> Vec<Label> {
    let (program, workflow, members) =
        (context.program, context.workflow, &context.obstacle.members);
    let edges = members.iter().filter_map(|&(_, edge)| edge);
    let (bounded_above, bounded_below): (FxHashSet<PointId>, FxHashSet<PointId>) =
        edges.map(|edge| (edge.to, edge.from)).unzip();
    let (mut labels, mut slot_ends) = (Vec::new(), Vec::new());
    for &(reason, edge) in members {
        match reason {
            Reason::Duration(task) => {
                let task = workflow.task(task);
                let end = task.end();
                let label = duration_label(
                    task,
                    bounded_below.contains(&end),
                    bounded_above.contains(&end),
                );
                labels.push((task.span, label));
            }
            Reason::AtLeast(bound) => labels.extend(bound_labels(workflow, bound, End::Lower)),
            Reason::AtMost(bound) => labels.extend(bound_labels(workflow, bound, End::Upper)),
            Reason::Opens(task) => slot_ends.push((context.slot(task), End::Lower)),
            Reason::Closes(task) if context.closes_with_role(task) => {
                slot_ends.push((context.slot(task), End::Upper));
            }
            Reason::Closes(_) | Reason::Window => {
                if let Some((span, _)) = program.window.and_then(|window| window.written)
                    && let Some(edge) = edge
                {
                    labels.push((span, format!("closes at {}", program.clock.phrase(edge.weight))));
                }
            }
            Reason::Plan => {}
        }
    }
    for &(slot, end) in &slot_ends {
        let both_ends = slot_ends.iter().any(|&other| other.0 == slot && other.1 != end);
        labels.extend(shift_label(program, slot, end, both_ends));
    }
    labels.sort();
    labels
}

/// Labels for the limits that are not in the conflict, but rule out the intervals that avoid it.
pub fn forcing_labels(context: &Context) -> Vec<Label> {
    let mut labels = Vec::new();
    for forcing in context.forcing {
        let name = context.task_name(forcing.task);
        let which = if forcing.is_later { "a later" } else { "an earlier" };
        for (span, limit) in bound_labels(context.workflow, forcing.bound, forcing.end) {
            labels.push((span, format!("{limit}, which keeps {name} from {which} shift")));
        }
    }
    labels
}

/// Labels for the lines that give a bound one of its limits.
pub fn bound_labels(workflow: &Workflow, bound: usize, end: End) -> Vec<Label> {
    let bound = &workflow.bounds[bound];
    if end == End::Upper && bound.parts.is_empty() {
        let word = if bound.kind == BoundKind::Split { "split" } else { "join" };
        return vec![(workflow.point_span(bound.from), format!("its `{word}` takes no time"))];
    }
    let mut labels = Vec::new();
    for &(range, span) in &bound.parts {
        match (end, range.low, range.high) {
            (End::Upper, _, Some(high)) => labels.push((span, format!("at most {}", show(high)))),
            (End::Lower, Some(low), _) if low != 0 || bound.kind == BoundKind::Require => {
                labels.push((span, format!("at least {}", show(low))));
            }
            _ => {}
        }
    }
    labels
}

fn duration_label(task: &Task, may_be_too_short: bool, may_be_too_long: bool) -> String {
    let (low, high) = (show(task.low()), show(task.high()));
    if task.low() == task.high() {
        format!("takes {high}")
    } else if may_be_too_short && may_be_too_long {
        format!("takes {low} to {high}, and nobody knows which in advance")
    } else if may_be_too_short {
        format!("may take only {low}")
    } else {
        format!("may take {high}")
    }
}

/// Nothing for a user's line, which is labelled as an absence.
fn line_of(program: &Program, cause: Cause) -> Option<&RoleEvent> {
    program.reb.line_of(cause).filter(|line| line.user().is_none())
}

/// The label of the line that gives a slot this end. `both_ends` says that the other is in the conflict too.
fn shift_label(program: &Program, slot: Slot, end: End, both_ends: bool) -> Option<Label> {
    let (shift, clock) = (slot.shift, &program.clock);
    let (opening, closing) = (line_of(program, shift.opened), line_of(program, shift.closed));
    let line = if end == End::Lower { opening? } else { closing? };
    let (from, to) = (clock.phrase(shift.from), clock.phrase(shift.to));
    if both_ends && opening.map(|line| line.span) == closing.map(|line| line.span) {
        let length = show(shift.to - shift.from);
        return Some((line.span, format!("enabled for {length}, from {from} to {to}")));
    }
    let label = match end {
        End::Lower if line.enable => format!("enabled from {from}"),
        End::Lower => format!("disabled until {from}"),
        End::Upper if line.enable => format!("enabled until {to}"),
        End::Upper => format!("disabled from {to}"),
    };
    Some((line.span, label))
}
