//! The limits on the work of judging one event.

use crate::execution::violation::{Violation, ViolationKind};
use crate::limits;
use crate::source::Span;

/// Why an event cannot be judged in full.
#[derive(Clone, Copy, Debug)]
pub enum Overflow {
    Readings,
    Steps,
    /// The schedule written here passes the limit on occurrences.
    Schedule(Span),
}

impl Overflow {
    pub fn violation(self) -> Violation {
        let advice = "log its `await`s, or put each `if` closer to its choice";
        let (why, source) = match self {
            Self::Readings => {
                (format!("it can be read in more than {} ways; {advice}", limits::READINGS), None)
            }
            Self::Steps => {
                let most = limits::READING_STEPS;
                (format!("its readings take more than {most} steps for one event; {advice}"), None)
            }
            Self::Schedule(span) => {
                let most = limits::OCCURRENCES;
                (format!("a calendar has more than {most} occurrences around it"), Some(span))
            }
        };
        let message = format!("cannot judge the order and the times of this case: {why}");
        Violation::new(ViolationKind::Limit, message, source)
    }
}

#[derive(Default)]
pub struct Effort(std::cell::Cell<usize>);

impl Effort {
    pub fn spend(&self, steps: usize) -> Result<(), Overflow> {
        self.0.set(self.0.get() + steps);
        if self.0.get() > limits::READING_STEPS { Err(Overflow::Steps) } else { Ok(()) }
    }
}
