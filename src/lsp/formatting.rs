//! Formatting a document as `polc fmt` does.

use super::positions::range;
use crate::source::Source;
use crate::syntax;
use lsp_types as lsp;

/// One edit that covers just what changes. A file with syntax errors gets none.
pub fn edits(source: &Source) -> Option<Vec<lsp::TextEdit>> {
    let (old, new) = (&source.text, syntax::format(&source.text, 0, source.newline()).ok()?);
    if *old == new {
        return Some(Vec::new());
    }
    let same = |(a, b): &(&str, &str)| a == b;
    let head: usize = old
        .split_inclusive('\n')
        .zip(new.split_inclusive('\n'))
        .take_while(same)
        .map(|(line, _)| line.len())
        .sum();
    let tail: usize = old[head..]
        .split_inclusive('\n')
        .rev()
        .zip(new[head..].split_inclusive('\n').rev())
        .take_while(same)
        .map(|(line, _)| line.len())
        .sum();
    let edit = lsp::TextEdit::new(
        range(source, head..old.len() - tail),
        new[head..new.len() - tail].to_owned(),
    );
    Some(vec![edit])
}
