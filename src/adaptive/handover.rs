//! Shifts that meet end to end. No task can start in the last minutes of one, until they overlap.

use super::account::Holdup;
use super::search::narrow;
use crate::budget::Undecided;
use crate::calendar::Cause;
use crate::configuration::{Adjustable, Change, End, Shifts};
use crate::program::{Program, Workflow};
use std::collections::BTreeMap;

/// More ends than this are a rota to be redrawn, and no fix.
const MOST_ENDS: usize = 8;
const LONGEST_OVERLAP: i64 = 4 * 3600;

/// The least overlap that `works`, the same at each handover behind the holdups. Empty if there is none.
pub fn least_overlap(
    (program, workflow): (&Program, &Workflow),
    (shifts, holdups): (&Shifts, &[Holdup]),
    grain: i64,
    works: impl Fn(&[Change]) -> Result<bool, Undecided>,
) -> Result<Vec<Change>, Undecided> {
    let ends = ends_to_overlap((program, workflow), shifts, holdups);
    let room = ends.iter().map(|what| what.leeway(program, workflow, LONGEST_OVERLAP).most).min();
    let step = if grain == 1 { 1 } else { 5 * 60 };
    let changes = |steps: i64| -> Vec<Change> {
        ends.iter().map(|&what| Change { what, by: steps * step }).collect()
    };
    let most = room.unwrap_or(0).min(LONGEST_OVERLAP) / step;
    if most == 0 || !works(&changes(most))? {
        return Ok(Vec::new());
    }
    Ok(changes(narrow((0, most), 0, &mut |steps| works(&changes(steps)))?))
}

/// If one of the tasks waited only for the next shift to take over: the end of each shift of those
/// tasks at which another begins.
fn ends_to_overlap(
    (program, workflow): (&Program, &Workflow),
    shifts: &Shifts,
    holdups: &[Holdup],
) -> Vec<Adjustable> {
    let mut by_part = BTreeMap::new();
    for holdup in holdups {
        let (Some(before), Some(next)) = (holdup.before, holdup.next) else { continue };
        if !holdup.is_cut_off() || next.from() > before.shift.to {
            continue;
        }
        let roles = &program.people.team(workflow.task(holdup.task).team).roles;
        for pair in shifts.slots(&program.people, roles).windows(2) {
            let Cause::Part { event, part } = pair[0].shift.closed else { continue };
            let (line, part, end) = (event as usize, part as usize, End::Upper);
            if pair[1].from() > pair[0].shift.to || !program.reb.events[line].enable {
                continue;
            }
            let what = match program.reb.events[line].user() {
                Some(_) => Adjustable::OwnPart { line, part, end },
                None => Adjustable::CalendarPart { part, end, enables: true },
            };
            by_part.entry(part).or_insert(what);
            if by_part.len() > MOST_ENDS {
                return Vec::new();
            }
        }
    }
    by_part.into_values().collect()
}
