//! Why no other interval helps, and what the writer may have misunderstood.

use super::context::Context;
use crate::calendar::duration::show;
use crate::configuration::Reason;
use crate::program::{Bound, BoundKind, TaskId};
use crate::source::text::count;
use rustc_hash::FxHashMap;

pub fn notes(context: &Context) -> Vec<String> {
    let reasons = || context.obstacle.reasons();
    let overrunning = reasons().find_map(|reason| match reason {
        Reason::Closes(task) => Some(task),
        _ => None,
    });
    let mut notes = Vec::new();
    if let Some(why) = why_not_later(context, overrunning) {
        notes.push(format!("no later shift helps: {why}"));
    }
    let last_miss: FxHashMap<TaskId, _> =
        context.obstacle.earlier.iter().map(|miss| (miss.task, miss)).collect();
    for reason in reasons() {
        if let Reason::Opens(task) = reason
            && Some(task) != overrunning
            && let Some(miss) = last_miss.get(&task)
        {
            notes.push(format!(
                "{} cannot run any earlier: it may overrun {} by {}",
                context.task_name(task),
                interval(context, task, miss.missed),
                show(miss.late)
            ));
        }
    }
    notes.extend(reasons().filter_map(|reason| likely_slip(context, reason)).take(2));
    notes
}

fn interval(context: &Context, task: TaskId, candidate: usize) -> String {
    let slot = context.candidates(task)[candidate];
    context.program.clock.range(slot.from(), slot.to())
}

/// `overrunning` is the task that may end after its interval, if the conflict has one.
fn why_not_later(context: &Context, overrunning: Option<TaskId>) -> Option<String> {
    if let Some(task) = overrunning {
        let (name, candidates) = (context.task_name(task), context.candidates(task));
        if let Some(last) = context.obstacle.later.last() {
            let shown = candidates.iter().position(|&slot| slot == context.slot(task)).unwrap_or(0);
            return Some(format!(
                "{name} has {} in the window, and may end {} late even in the last, {}",
                count(last.missed - shown, "later shift"),
                show(last.late.max(context.late_in_the_last.unwrap_or(0))),
                interval(context, task, last.missed)
            ));
        }
        if context.closes_with_role(task) {
            let which = if candidates.len() == 1 { "only" } else { "last" };
            return Some(format!("this is the {which} one that {name} has in the window"));
        }
    }
    if context.program.reb.is_empty() {
        None
    } else if context.obstacle.slots.is_empty() {
        Some("these lines conflict at any hour".to_owned())
    } else {
        Some("it would only make this later".to_owned())
    }
}

/// A misunderstanding of the language that would explain this part of the conflict.
fn likely_slip(context: &Context, reason: Reason) -> Option<String> {
    match reason {
        Reason::Closes(task) => longer_than_any_shift(context, task),
        Reason::AtLeast(bound) => misread_require(context, &context.workflow.bounds[bound]),
        _ => None,
    }
}

fn longer_than_any_shift(context: &Context, id: TaskId) -> Option<String> {
    let (program, task) = (context.program, context.workflow.task(id));
    let longest =
        context.candidates(id).iter().map(|slot| slot.shift.to - slot.shift.from).max()?;
    if task.automatic || task.high() <= longest {
        return None;
    }
    let mut note = format!(
        "a task must fit inside one shift, and the longest lasts {}, so split a longer one",
        show(longest)
    );
    if !program.sources.text(task.range.high_span).contains(char::is_alphabetic) {
        let unit = program.units[task.span.file as usize];
        note += &format!("; a bare number here counts {}", show(unit));
    }
    Some(note)
}

fn misread_require(context: &Context, bound: &Bound) -> Option<String> {
    if bound.kind != BoundKind::Require {
        return None;
    }
    if context.workflow.precedes(bound.to, bound.from) && bound.low() >= Some(0) {
        let (first, second) = (context.point_name(bound.to), context.point_name(bound.from));
        return Some(format!(
            "{first} comes before {second} in the flow; are the two points the wrong way round?"
        ));
    }
    let (range, _) = bound.parts[0];
    if range.span != range.low_span {
        return None;
    }
    let written = context.program.sources.text(range.span);
    Some(format!("one duration means exactly that long; a deadline is `[0, {written}]`"))
}
