//! The absences behind a conflict: those that make a task wait for its interval, or cut that short.

use super::context::Context;
use crate::calendar::Interval;
use crate::configuration::{Absence, Reason, Shifts};

/// Of a long conflict, only so many intervals are looked at.
const MOST_INTERVALS: usize = 8;

/// Those that end an interval come first.
pub fn absences(context: &Context, shifts: &Shifts) -> Vec<Absence> {
    let people = &context.program.people;
    let (mut closing, mut opening) = (Vec::new(), Vec::new());
    for reason in context.obstacle.reasons() {
        let (Reason::Opens(task) | Reason::Closes(task)) = reason else { continue };
        let (slot, slots) = (context.slot(task), context.candidates(task));
        let roles = &people.team(context.workflow.task(task).team).roles;
        if shifts.own.count_in(roles) == 0 {
            continue;
        }
        let place = slots.partition_point(|other| other.from() < slot.from());
        if reason == Reason::Opens(task) {
            let before = place.checked_sub(1).map_or(0, |last| slots[last].shift.to);
            // Where two overlap, neither covers both the second before the overlap and the one after.
            let period = if before < slot.from() {
                Interval { from: before, to: slot.from() }
            } else {
                Interval { from: slot.from() - 1, to: before + 1 }
            };
            opening.push((roles, slots, period));
        } else {
            let next = slots.get(place + 1).map_or(shifts.anytime().shift.to, |next| next.from());
            let period = if slot.shift.to < next {
                Interval { from: slot.shift.to, to: next }
            } else {
                Interval { from: next - 1, to: slot.shift.to + 1 }
            };
            closing.push((roles, slots, period));
        }
    }
    let mut absences = Vec::new();
    for (roles, slots, period) in closing.into_iter().chain(opening).take(MOST_INTERVALS) {
        absences.extend(shifts.absences(people, roles, slots, period));
    }
    absences
}
