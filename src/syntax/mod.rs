//! From text to a syntax tree, with every mistake that can be told apart; and the formatter.

pub mod ast;
mod errors;
mod format;
mod literal;
mod lower;
mod tokens;
mod tree;
mod words;

#[cfg(test)]
mod tests;

pub use format::format;
pub use literal::{moment, spell_name, unquote};
pub use lower::Parsed;
pub use tokens::{is_comment, tokens};
pub use tree::{Node, Rule};
pub use words::is_keyword;

use crate::source::FileId;

pub fn parse(text: &str, file: FileId) -> Parsed {
    match tree::parse(text, file) {
        Ok(root) => lower::lower(&root, text, file),
        Err(diagnostic) => {
            let file = ast::File { timing_damaged: true, unread: true, ..ast::File::default() };
            Parsed { file, diagnostics: vec![*diagnostic] }
        }
    }
}
