//! What can be folded: blocks in braces, and runs of comment lines.

use crate::source::Source;
use crate::syntax::{is_comment, tokens};
use lsp_types::{FoldingRange, FoldingRangeKind};

fn fold(first: usize, last: usize, kind: Option<FoldingRangeKind>) -> FoldingRange {
    FoldingRange { start_line: first as u32, end_line: last as u32, kind, ..Default::default() }
}

pub fn folds(source: &Source) -> Vec<FoldingRange> {
    let (mut folds, mut open, mut comments) = (Vec::new(), Vec::new(), Vec::new());
    for (bytes, token) in tokens(&source.text) {
        let line = source.line_of(bytes.start);
        if token == "{" {
            open.push(line);
        } else if token == "}"
            && let Some(first) = open.pop()
            && first + 1 < line
        {
            folds.push(fold(first, line - 1, None));
        } else if is_comment(token)
            && source.text[source.line_range(line).start..bytes.start].trim().is_empty()
        {
            comments.push(line);
        }
    }
    for run in comments.chunk_by(|line, next| line + 1 == *next) {
        if let &[first, .., last] = run {
            folds.push(fold(first, last, Some(FoldingRangeKind::Comment)));
        }
    }
    folds.sort_by_key(|fold| fold.start_line);
    folds
}
