//! From labels to names.

use crate::limits;
use crate::source::text::{normalize, on_one_line, printable, shorten};
use crate::syntax::{is_keyword, spell_name};
use rustc_hash::FxHashMap;

/// The text on one line, as names compare, and short enough to be one with some words added.
pub fn clean(label: &str) -> String {
    let line = on_one_line(label);
    normalize(&shorten(&normalize(&printable(&line)), limits::NAME_CHARS - 50)).into_owned()
}

/// The same, or nothing for what a tool made up, such as `Sequence Flow_81` or `Message_0k2x9fe`.
pub fn unless_made_up(label: &str) -> String {
    let label = clean(label);
    for word in
        ["Sequence Flow", "SequenceFlow", "Flow", "Message", "Signal", "Error", "Escalation"]
    {
        if let Some(rest) = label.strip_prefix(word).and_then(|rest| rest.strip_prefix('_'))
            && rest.starts_with(|c: char| c.is_ascii_digit())
            && rest.chars().all(|c| c.is_ascii_alphanumeric())
        {
            return String::new();
        }
    }
    label
}

/// The name as a program writes it. In quotes, no keyword is mistaken for one.
pub fn spell(name: &str) -> String {
    if is_keyword(name) { format!("\"{name}\"") } else { spell_name(name) }
}

/// The names of one namespace, each with the last number that was put after it.
#[derive(Default)]
pub struct Names(FxHashMap<String, usize>);

impl Names {
    /// Whether the name was free.
    pub fn take(&mut self, name: &str) -> bool {
        !self.0.contains_key(name) && self.0.insert(name.to_owned(), 1).is_none()
    }

    /// The name, with a number after it if it is taken.
    pub fn fresh(&mut self, name: &str) -> String {
        let (mut fresh, mut number) = (name.to_owned(), self.0.get(name).copied().unwrap_or(1));
        while !self.take(&fresh) {
            number += 1;
            fresh = format!("{name} {number}");
        }
        self.0.insert(name.to_owned(), number);
        fresh
    }
}
