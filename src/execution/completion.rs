//! A task that is logged only by its end. It began at some time that its duration allows, and a
//! finding is given only if no such time is free of one.

use super::engine::Engine;
use super::event::TaskEvent;
use super::history::History;
use super::policies::Binding;
use super::roles;
use super::violation::Violation;
use crate::calendar::FAR;
use crate::policy::When;
use crate::program::{Order, PointId, Task};

/// The least and the most seconds on the clock from its start to its end.
pub fn length(task: &Task) -> (i64, i64) {
    (task.low(), if task.pausing { FAR } else { task.high() })
}

/// The latest start asks the least of a role's hours.
pub fn judge_role(engine: &Engine, event: &TaskEvent, origin: Option<i64>) -> Option<Violation> {
    let task = engine.workflow.task(event.task);
    let at_the_end = roles::judge(engine, event, None, origin);
    if at_the_end.is_some() || task.pausing || task.low() == 0 {
        return at_the_end;
    }
    roles::judge(engine, event, Some(event.seconds - task.low()), origin)
}

/// Whether a start that the log lacks may have come in another order than the ends show, so that
/// the binding does not block. The flow settles the order of all that do not run side by side.
/// `is_whole` says that the event stands for its own start.
pub fn may_escape(
    engine: &Engine,
    history: &History,
    (event, is_whole): (&TaskEvent, bool),
    binding: Binding,
) -> bool {
    let (workflow, task) = (engine.workflow, engine.workflow.task(event.task));
    let is_beside =
        |point: PointId| workflow.order_as_written(point, binding.target) == Order::Concurrent;
    let is_own_start = is_whole && binding.target == task.start;
    if is_own_start && is_beside(binding.trigger) {
        let earliest = event.seconds - length(task).1;
        if history.time(binding.trigger).is_none_or(|triggered| earliest <= triggered) {
            return true;
        }
    }
    let When::While(constraint) = engine.policies.meaning.prohibition(binding.id).when else {
        return false;
    };
    let point = constraint.point;
    is_beside(point)
        && match workflow.task_at(point) {
            Some(other) => point == workflow.task(other).start && history.time(point).is_none(),
            None => is_own_start,
        }
}
