//! What judging needs to know of a workflow with more than one run, worked out once for all cases.

mod future;
mod layout;
mod openings;
mod readers;
mod stopwatches;

pub use future::{Place, Wanted};
pub use layout::{Layout, Past, Use};
pub use readers::Readers;

use crate::policy::Meaning;
use crate::program::Workflow;
use future::Future;
use openings::Openings;
use stopwatches::Stopwatches;

#[derive(Debug)]
pub struct Chart<'a> {
    pub layout: Layout<'a>,
    pub readers: Readers,
    pub future: Future,
    pub openings: Openings,
    pub stopwatches: Stopwatches,
}

impl<'a> Chart<'a> {
    /// The judge of a straight workflow with starts needs no chart, so for that it has no readers.
    pub fn new(workflow: &'a Workflow, meaning: &Meaning, has_unknown_starts: bool) -> Self {
        let layout = Layout::new(workflow, has_unknown_starts);
        Self {
            readers: if workflow.is_straight && !has_unknown_starts {
                Readers::default()
            } else {
                Readers::new(&layout, meaning)
            },
            future: Future::default(),
            openings: Openings::new(workflow, meaning),
            stopwatches: Stopwatches::default(),
            layout,
        }
    }
}
