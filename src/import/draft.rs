//! A program as it is being written, with a count of what had to be assumed.

use crate::source::text::printable;
use crate::syntax;
use rustc_hash::FxHashSet;

#[derive(Debug, Default)]
pub struct Draft {
    pub text: String,
    /// What it holds, in words: `3 tasks, 2 roles and 5 users`.
    pub contents: String,
    pub assumptions: usize,
    pub warnings: Vec<String>,
}

impl Draft {
    pub fn line(&mut self, line: &str) {
        self.text += line;
        self.text.push('\n');
    }

    pub fn comment(&mut self, words: &str) {
        self.line(format!("// {}", printable(words)).trim_end());
    }

    /// A comment on the line that follows.
    pub fn assume(&mut self, what: &str) {
        self.assumptions += 1;
        self.comment(&format!("assumed: {what}"));
    }

    /// A line with such a comment at its end.
    pub fn line_assuming(&mut self, line: &str, what: &str) {
        self.text += &format!("{line} ");
        self.assume(what);
    }

    /// Text that cannot be laid out has errors, which compiling it shows.
    pub fn formatted(mut self) -> Self {
        if let Ok(text) = syntax::format(&self.text, 0, "\n") {
            self.text = text;
        }
        self
    }
}

/// The name, with a number after it if it is taken. It is then taken too.
pub fn fresh_name(name: &str, taken: &mut FxHashSet<String>) -> String {
    let (mut fresh, mut number) = (name.to_owned(), 1);
    while !taken.insert(fresh.clone()) {
        number += 1;
        fresh = format!("{name}{}{number}", if name.contains(' ') { " " } else { "" });
    }
    fresh
}
