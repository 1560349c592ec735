//! The fix that lets tasks pause, for those that are longer than any shift or are cut off by one.

use crate::adaptive::Account;
use crate::budget::InternalFault;
use crate::configuration::{Setting, Shifts};
use crate::diagnostic::{Edit, Fix};
use crate::program::{TaskId, Workflow};
use crate::source::text::{list, quote};
use rustc_hash::FxHashMap;

/// How many of the tasks that a losing run saw cut off are tried.
const MOST_TRIED: usize = 2;

/// Adds the fix to the others if it `works`. For a task that fits no shift, it comes first, and is
/// mentioned even if it is not enough.
pub fn offer(
    (fixes, notes): (&mut Vec<Fix>, &mut Vec<String>),
    (setting, shifts): (&Setting, &Shifts),
    account: Option<&Account>,
    works: impl Fn(&Fix) -> Result<bool, InternalFault>,
) -> Result<(), InternalFault> {
    let (workflow, too_long) = (setting.workflow, longer_than_any_shift(setting, shifts));
    let mut tasks = too_long.clone();
    let mut cut_off = account.map_or(Vec::new(), |account| account.holdups.clone());
    cut_off.retain(|it| it.is_cut_off() && !workflow.task(it.task).pausing);
    cut_off.sort_by_key(|holdup| -holdup.length());
    let suspects = cut_off.iter().map(|holdup| Some(holdup.task)).take(MOST_TRIED);
    for suspect in std::iter::once(None).chain(suspects) {
        if suspect.map_or(tasks.is_empty(), |task| tasks.contains(&task)) {
            continue;
        }
        tasks.extend(suspect);
        tasks.sort_unstable();
        let fix = letting_pause(workflow, &tasks);
        if works(&fix)? {
            fixes.insert(if too_long.is_empty() { fixes.len() } else { 0 }, fix);
            return Ok(());
        }
    }
    if !too_long.is_empty() {
        notes.push(format!(
            "`pausing` after its range lets a task span several shifts; add it to {} and check again, as more must change",
            names(workflow, &too_long)
        ));
    }
    Ok(())
}

/// The tasks that somebody has shifts for, but none that is long enough.
fn longer_than_any_shift(setting: &Setting, shifts: &Shifts) -> Vec<TaskId> {
    let (mut tasks, mut longest) = (Vec::new(), FxHashMap::default());
    for (id, task) in setting.workflow.numbered().filter(|(_, task)| !task.pausing) {
        let longest = longest.entry(task.team).or_insert_with(|| {
            let slots = shifts.slots(setting.people, &setting.people.team(task.team).roles);
            let lengths = slots.iter().map(|slot| slot.shift.to - slot.shift.from);
            lengths.max().filter(|_| slots.len() > 1)
        });
        if longest.is_some_and(|longest| longest < task.high()) {
            tasks.push(id);
        }
    }
    tasks
}

fn names(workflow: &Workflow, tasks: &[TaskId]) -> String {
    list(tasks.iter().map(|&task| quote(&workflow.task(task).name)), "and")
}

fn letting_pause(workflow: &Workflow, tasks: &[TaskId]) -> Fix {
    let edit = |&task: &TaskId| Edit {
        span: workflow.task(task).range.span.after(),
        text: " pausing".to_owned(),
    };
    let message = format!("let {} pause between shifts", names(workflow, tasks));
    Fix { message, edits: tasks.iter().map(edit).collect() }
}
