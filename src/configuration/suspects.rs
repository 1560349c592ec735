//! Which numbers a repair should try: those of a conflict, and then all the rest.

use super::change::{Adjustable, End};
use super::obstacle::Obstacle;
use super::shifts::Slot;
use super::skeleton::Reason;
use crate::calendar::{Cause, When};
use crate::diagnostic::Diagnostic;
use crate::program::{Bound, Program, RoleId, Workflow};

/// Every number that is written in the program and could change, but for those in users' lines.
pub fn every_adjustable(program: &Program, workflow: &Workflow) -> Vec<Adjustable> {
    let mut all = Vec::new();
    for line in program.reb.events.iter().filter(|line| line.role().is_some()) {
        let When::During(parts) = &line.when else { continue };
        for &part in parts {
            for end in [End::Upper, End::Lower] {
                all.push(Adjustable::CalendarPart { part, end, enables: line.enable });
            }
        }
    }
    all.push(Adjustable::Window);
    for bound in &workflow.bounds {
        all.extend(limits_of(bound, End::Upper));
        all.extend(limits_of(bound, End::Lower));
    }
    all.extend(workflow.numbered().map(|(task, _)| Adjustable::TaskDuration(task)));
    all
}

/// The numbers in the users' lines that a diagnostic labels. A named calendar is not theirs to change.
pub fn in_own_lines(program: &Program, diagnostic: &Diagnostic) -> Vec<Adjustable> {
    let mut found = Vec::new();
    for (line, written) in program.reb.events.iter().enumerate() {
        let (Some(_), When::During(parts)) = (written.user(), &written.when) else { continue };
        if diagnostic.labels.iter().all(|label| label.span != written.span) {
            continue;
        }
        for &part in parts {
            let (inner, outer) = (program.reb.parts[part].span, written.span);
            if inner.file == outer.file && outer.start <= inner.start && inner.end <= outer.end {
                found.extend([End::Upper, End::Lower].map(|end| Adjustable::OwnPart {
                    line,
                    part,
                    end,
                }));
            }
        }
    }
    found
}

/// The numbers behind a conflict, the most natural to change first.
pub fn in_conflict(program: &Program, workflow: &Workflow, obstacle: &Obstacle) -> Vec<Adjustable> {
    let mut reasons: Vec<Reason> = obstacle.reasons().collect();
    reasons.sort_by_key(|reason| match reason {
        Reason::AtMost(_) => 0,
        Reason::Closes(_) | Reason::Window => 1,
        Reason::AtLeast(_) => 2,
        Reason::Opens(_) => 3,
        Reason::Duration(_) | Reason::Plan => 4,
    });
    let mut found = Vec::new();
    for reason in reasons {
        found.extend(match reason {
            Reason::AtLeast(bound) => limits_of(&workflow.bounds[bound], End::Lower),
            Reason::AtMost(bound) => limits_of(&workflow.bounds[bound], End::Upper),
            Reason::Duration(task) => vec![Adjustable::TaskDuration(task)],
            Reason::Window | Reason::Plan => vec![Adjustable::Window],
            Reason::Opens(task) => extending(program, obstacle.slots[task.index()], End::Lower),
            Reason::Closes(task) => extending(program, obstacle.slots[task.index()], End::Upper),
        });
    }
    found
}

fn limits_of(bound: &Bound, end: End) -> Vec<Adjustable> {
    bound.limits.iter().map(|&limit| Adjustable::Limit { limit, end }).collect()
}

/// The ways to move one end of a slot outwards.
fn extending(program: &Program, slot: Slot, end: End) -> Vec<Adjustable> {
    let (cause, seconds) = match end {
        End::Lower => (slot.shift.opened, slot.shift.from),
        End::Upper => (slot.shift.closed, slot.shift.to),
    };
    if cause == Cause::Window {
        return vec![Adjustable::Window];
    }
    if program.reb.user_of(cause).is_some() {
        return Vec::new();
    }
    let mut ways = Vec::new();
    // A line that an earlier change added is not in the text.
    if let Cause::Part { event, part } = cause
        && let Some(line) = program.reb.events.get(event as usize)
        && (part as usize) < program.reb.parts.len()
    {
        // A shift closes where a break begins, and opens where one ends.
        let end = match (line.enable, end) {
            (true, _) => end,
            (false, End::Lower) => End::Upper,
            (false, End::Upper) => End::Lower,
        };
        ways.push(Adjustable::CalendarPart { part: part as usize, end, enables: line.enable });
    }
    if let Some(role) = slot.role
        && let Some(origin) = program.clock.origin
    {
        ways.extend(overtime(program, role, origin + seconds, end));
    }
    ways
}

/// There is none for a role with no `enable` line: it is enabled by default, which a first one would end.
pub fn overtime(program: &Program, role: RoleId, at: i64, end: End) -> Option<Adjustable> {
    let has_line = program.reb.lines_of(role).any(|line| line.enable);
    has_line.then_some(Adjustable::Overtime { role, at, end })
}
