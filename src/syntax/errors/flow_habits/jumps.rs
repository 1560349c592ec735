//! Jumps in other words: `break`, `continue`, `goto`, `exit`.

use crate::diagnostic::Diagnostic;
use crate::syntax::errors::heading::{Heading, not_an_item};
use crate::syntax::errors::mistake::{Enclosure, Mistake};

impl Mistake<'_> {
    pub(super) fn other_jump(&self, heading: &Heading) -> Option<Diagnostic> {
        let keyword = heading.words[0];
        if self.word_after(keyword.span) == "(" {
            return None;
        }
        // No jump crosses out of a parallel block.
        let mut reachable =
            self.around.iter().rev().take_while(|&&block| block != Enclosure::Parallel);
        let (meant, has_target, help) = match keyword.text {
            "break" => (
                "leave",
                reachable.any(|block| matches!(block, Enclosure::Repeat { .. })),
                "`leave` goes on after the repeat, and `leave Name` after any block around it",
            ),
            "continue" | "goto" => (
                "again",
                reachable.any(|&block| block == Enclosure::Repeat { at_most: true }),
                "to go back, put the items in `repeat at most 3 times { … }` and write `again`; \
                 to skip ahead, `leave` a block",
            ),
            _ => ("stop", !self.around.contains(&Enclosure::Parallel), "`stop` ends the run"),
        };
        let diagnostic = not_an_item(keyword).help(help);
        if !has_target || self.word_after(keyword.span) != "}" {
            return Some(diagnostic);
        }
        Some(self.offer(diagnostic, format!("write `{meant}`"), keyword.span, meant))
    }
}
