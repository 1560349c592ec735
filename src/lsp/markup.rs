//! Text that an editor shows beside the code.

use crate::source::text::{printable, shorten};
use crate::source::{Sources, Span};

/// A message as Markdown. What it has in backticks is code; all else is escaped, so that no name
/// can turn into markup.
pub fn markdown(text: &str) -> String {
    let escape = |part: &str| {
        part.chars()
            .flat_map(|c| "\\*_[]<>&#|~!".contains(c).then_some('\\').into_iter().chain([c]))
            .collect::<String>()
    };
    let parts: Vec<&str> = text.split('`').collect();
    let part = |(index, part): (usize, &&str)| {
        if index % 2 == 1 && index + 1 < parts.len() && !part.is_empty() {
            format!("`{part}` ")
        } else {
            escape(part)
        }
    };
    printable(&parts.iter().enumerate().map(part).collect::<String>())
        .replace("`  ", "` ")
        .replace("` ,", "`,")
        .replace("` .", "`.")
}

pub fn code(text: &str) -> String {
    format!("```pol\n{}\n```", printable(&shorten(text, 400)).replace("```", "'''"))
}

/// The comment on the lines just above a declaration.
pub fn comment(sources: &Sources, declaration: Span) -> Option<String> {
    let source = sources.get(declaration.file);
    let above = (0..source.line_of(declaration.start as usize)).rev();
    let mut lines: Vec<&str> = above
        .map_while(|line| source.text[source.line_range(line)].trim().strip_prefix("//"))
        .map(str::trim)
        .take(40)
        .collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join(" "))
}
