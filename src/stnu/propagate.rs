//! The least solution of "this value is at least that one plus a gain", kept up as floors rise.
//!
//! A raised value waits in a first-in, first-out queue to push the others, but only once it has been
//! admitted. A caller that admits values in the order of time, and settles after each, has a push
//! backwards absorbed nearby instead of sweeping the whole future again.

use crate::budget::{Budget, Undecided};
use std::collections::VecDeque;

/// The value of something that has no bound yet.
pub const UNBOUNDED: i64 = i64::MIN;

/// `value[to] >= value[from] + gain`, while its switch is on.
#[derive(Clone, Copy, Debug)]
pub struct Push {
    pub from: u32,
    pub to: u32,
    pub gain: i64,
    /// An index into [`Propagation::off`]; one beyond it is always on.
    pub switch: u32,
}

/// The pushes form no cycle of positive gain.
#[derive(Debug)]
pub struct Propagation {
    pushes: Vec<Push>,
    /// Where the pushes from each value start.
    first: Vec<u32>,
    pub off: Vec<bool>,
    pub value: Vec<i64>,
    admitted: Vec<bool>,
    queued: Vec<bool>,
    queue: VecDeque<u32>,
}

impl Propagation {
    pub fn new(size: usize, mut pushes: Vec<Push>) -> Self {
        pushes.sort_by_key(|push| push.from);
        let mut first = vec![0; size + 1];
        for push in &pushes {
            first[push.from as usize + 1] += 1;
        }
        for index in 0..size {
            first[index + 1] += first[index];
        }
        let (value, flags) = (vec![UNBOUNDED; size], vec![false; size]);
        Self {
            pushes,
            first,
            off: Vec::new(),
            value,
            admitted: flags.clone(),
            queued: flags,
            queue: VecDeque::new(),
        }
    }

    pub fn reset(&mut self) {
        self.value.fill(UNBOUNDED);
        self.admitted.fill(false);
        self.queued.fill(false);
        self.queue.clear();
    }

    /// Lets a value push others from now on.
    pub fn admit(&mut self, index: u32) {
        self.admitted[index as usize] = true;
        self.enqueue(index);
    }

    pub fn raise(&mut self, index: u32, floor: i64) {
        if floor > self.value[index as usize] {
            self.value[index as usize] = floor;
            self.enqueue(index);
        }
    }

    fn enqueue(&mut self, index: u32) {
        let at = index as usize;
        if self.admitted[at]
            && self.value[at] != UNBOUNDED
            && !std::mem::replace(&mut self.queued[at], true)
        {
            self.queue.push_back(index);
        }
    }

    /// Carries out all pushes from admitted values, and tells `changed` of each that moved.
    pub fn settle(
        &mut self,
        budget: &Budget,
        mut changed: impl FnMut(u32, i64),
    ) -> Result<(), Undecided> {
        while let Some(index) = self.queue.pop_front() {
            let at = index as usize;
            self.queued[at] = false;
            let (value, pushes) =
                (self.value[at], self.first[at] as usize..self.first[at + 1] as usize);
            budget.spend(pushes.len())?;
            changed(index, value);
            for push in pushes {
                let Push { to, gain, switch, .. } = self.pushes[push];
                if self.off.get(switch as usize) != Some(&true) {
                    self.raise(to, value + gain);
                }
            }
        }
        Ok(())
    }
}
