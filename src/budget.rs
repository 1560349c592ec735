//! Lets a long search stop early, by a count of steps or at a signal from outside.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// The signal was raised: a timeout, or a newer edit.
    Stopped,
    /// The steps ran out.
    Spent,
    /// The search would need more memory than the limits allow.
    TooLarge,
    /// The search broke a promise of its own. This must reach the user: see [`if_decided`].
    Internal(InternalFault),
}

/// A bug in polc, with what went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InternalFault(pub &'static str);

impl From<InternalFault> for Undecided {
    fn from(fault: InternalFault) -> Self {
        Self::Internal(fault)
    }
}

/// The answer of a search that its caller can do without. Unlike `.ok()`, it keeps a fault.
pub fn if_decided<T>(outcome: Result<T, Undecided>) -> Result<Option<T>, InternalFault> {
    match outcome {
        Ok(answer) => Ok(Some(answer)),
        Err(Undecided::Stopped | Undecided::Spent | Undecided::TooLarge) => Ok(None),
        Err(Undecided::Internal(fault)) => Err(fault),
    }
}

/// Raised by whoever owns the clock; the compiler itself never reads one.
#[derive(Clone, Debug, Default)]
pub struct Signal {
    is_raised: Arc<AtomicBool>,
    /// The states of games that have been looked at, for a display of progress.
    states: Arc<AtomicU64>,
}

impl Signal {
    pub fn raise(&self) {
        self.is_raised.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.is_raised.load(Ordering::Relaxed)
    }

    pub fn states(&self) -> u64 {
        self.states.load(Ordering::Relaxed)
    }
}

/// Steps left to spend. A step is roughly one edge looked at.
#[derive(Debug)]
pub struct Budget {
    left: Cell<u64>,
    steps: u64,
    signal: Signal,
}

impl Budget {
    pub fn unlimited() -> Self {
        Self::until(Signal::default())
    }

    pub fn until(signal: Signal) -> Self {
        Self { left: Cell::new(u64::MAX), steps: u64::MAX, signal }
    }

    /// A budget of its own that stops at the same signal.
    pub fn with_steps(&self, steps: u64) -> Self {
        Self { left: Cell::new(steps), steps, signal: self.signal.clone() }
    }

    pub fn signal(&self) -> &Signal {
        &self.signal
    }

    pub fn count_a_state(&self) {
        self.signal.states.fetch_add(1, Ordering::Relaxed);
    }

    pub fn spent(&self) -> u64 {
        self.steps - self.left.get()
    }

    pub fn spend(&self, steps: usize) -> Result<(), Undecided> {
        if self.signal.is_raised() {
            return Err(Undecided::Stopped);
        }
        let left = self.left.get().checked_sub(steps as u64);
        self.left.set(left.unwrap_or(0));
        left.map(drop).ok_or(Undecided::Spent)
    }
}
