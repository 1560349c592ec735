//! What the sections of the page share.

use crate::analysis::Analysis;
use crate::configuration::Reason;
use crate::program::Workflow;
use crate::source::text::escape_markup as escape;
use rustc_hash::FxHashSet;

pub struct Page<'a> {
    pub analysis: &'a Analysis,
    pub workflow: &'a Workflow,
    /// The parts of the program that make it uncontrollable.
    pub conflict: FxHashSet<Reason>,
}

/// A message as HTML, with what it has in backticks set as code.
pub fn prose(text: &str) -> String {
    let parts = text.split('`').map(escape).enumerate();
    parts
        .map(|(index, part)| if index % 2 == 1 { format!("<code>{part}</code>") } else { part })
        .collect()
}
