//! The start of a task that is logged only by its end. Each reading gives it a time in its zone.

use super::finding::Fault;
use super::moves::Mover;
use super::reading::{Reading, Slot};
use super::zone::{FAR, Gap, ONWARDS, sum};

/// Gives a time to a start at which the reading has a token. `length` leads from it to the event.
pub fn start_in_turn(mover: &Mover, reading: &mut Reading, (least, most): Gap) {
    let (token, now) = (reading.state.tokens[mover.token_at_event(reading)], mover.now());
    let (since, (low, high)) = mover.next_time(reading, token);
    let cause = reading.causes.remove(&token.lane);
    let task = mover.engine.workflow.task_at(mover.event.point);
    let source = cause.or(task.map(|task| mover.engine.workflow.task(task).span));
    let to_end = (if low == -FAR { low } else { low + least }, sum(high, most));
    let fits = mover.demand(reading, (since, to_end), (mover.event.point, now), source);
    // If no start fits, that is the one finding, and any start will do for what follows.
    let began = reading.zone.after(now, if fits { (-most, -least) } else { (-FAR, 0) });
    if !reading.zone.narrow(since, began, if fits { (low, high) } else { ONWARDS }) && fits {
        mover.find(reading, Fault::Unfit(mover.event.point), source);
    }
    reading.state.times.insert(Slot::Unseen, began);
}

/// The same for a reading that has no place for the task.
pub fn start_out_of_turn(mover: &Mover, reading: &mut Reading, (least, most): Gap) {
    let began = reading.zone.after(mover.now(), (-most, -least));
    reading.state.times.insert(Slot::Unseen, began);
}
