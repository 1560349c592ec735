//! What people write in a workflow before they know how it says events, choices and rounds. A fix
//! is offered only if it leaves a well-formed item that may stand there.

mod blocks;
mod conditions;
mod events;
mod jumps;
mod loops;

use super::items::{CHOICE_WORDS, EVENT_WORDS, JUMP_WORDS, LOOP_WORDS};
use super::mistake::{Enclosure, Mistake};
use crate::diagnostic::Diagnostic;
use crate::syntax::tree::Rule;

impl Mistake<'_> {
    pub fn flow_habit(&self) -> Option<Diagnostic> {
        let heading = self.heading()?;
        let word = heading.words[0].text;
        if self.rule == Rule::retry_item {
            return self.adaptive_after_workflow(&heading);
        }
        if self.rule != Rule::retry_flow {
            return None;
        }
        let in_choice = self.around.last() == Some(&Enclosure::Choice);
        // What carries on the line of a task is no attempt at an item.
        let is_tail = self.neighbour.is_some_and(|item| !self.word(item).ends_with('}'));
        match word {
            "if" => self.condition(&heading),
            "else" if !in_choice => self.stray_else(&heading),
            "optional" | "case" => {
                self.missing_braces(&heading).or_else(|| self.case_on_data(&heading))
            }
            "repeat" => self.missing_braces(&heading).or_else(|| self.rounds(&heading)),
            "by" => self.await_by_someone(&heading),
            _ if JUMP_WORDS.contains(&word) && !heading.has_body => self.other_jump(&heading),
            _ if is_tail => None,
            "await" | "wait" => self.event(&heading),
            _ if EVENT_WORDS.contains(&word) && !heading.has_body => self.event(&heading),
            _ if in_choice => self.missing_case(&heading),
            _ if LOOP_WORDS.contains(&word) => Some(self.other_loop(&heading)),
            _ if CHOICE_WORDS.contains(&word) => Some(self.other_choice(&heading)),
            _ => None,
        }
    }
}
