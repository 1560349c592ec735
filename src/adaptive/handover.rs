//! Shifts that meet end to end. No task can start in the last minutes of one, until they overlap.

use super::account::Holdup;
use super::search::narrow;
use crate::budget::Undecided;
use crate::calendar::Cause;
use crate::configuration::{Adjustable, Change, End, Shifts};
use crate::program::{Program, Workflow};

/// More ends than this are a rota to be redrawn, and no fix.
const MOST_ENDS: usize = 8;
const LONGEST_OVERLAP: i64 = 4 * 3600;

/// The least overlap that `works`, the same for all these ends. Empty if there is none.
pub fn least_overlap(
    (program, workflow): (&Program, &Workflow),
    ends: &[Adjustable],
    grain: i64,
    works: impl Fn(&[Change]) -> Result<bool, Undecided>,
) -> Result<Vec<Change>, Undecided> {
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
pub fn ends_to_overlap(
    (program, workflow): (&Program, &Workflow),
    shifts: &Shifts,
    holdups: &[Holdup],
) -> Vec<Adjustable> {
    let mut ends = Vec::new();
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
            if !ends.iter().any(|other| part_of(other) == Some(part)) {
                ends.push(what);
            }
            if ends.len() > MOST_ENDS {
                return Vec::new();
            }
        }
    }
    ends.sort_by_key(part_of);
    ends
}

fn part_of(what: &Adjustable) -> Option<usize> {
    match *what {
        Adjustable::OwnPart { part, .. } | Adjustable::CalendarPart { part, .. } => Some(part),
        _ => None,
    }
}
