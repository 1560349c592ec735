//! Text that an editor shows beside the code.

use crate::source::text::{printable, shorten};
use crate::source::{Sources, Span};
use lsp_types::{MarkupContent, MarkupKind};

#[derive(Clone, Copy)]
pub enum Markup {
    Markdown,
    Plain,
}

impl Markup {
    pub fn content(self, paragraphs: &[String]) -> MarkupContent {
        let kind = match self {
            Self::Markdown => MarkupKind::Markdown,
            Self::Plain => MarkupKind::PlainText,
        };
        MarkupContent { kind, value: paragraphs.join("\n\n") }
    }

    /// A message, whose names are in backticks.
    pub fn prose(self, text: &str) -> String {
        match self {
            Self::Markdown => markdown(text),
            Self::Plain => printable(text).into_owned(),
        }
    }

    pub fn code_block(self, text: &str) -> String {
        let text = printable(&shorten(text, 400)).into_owned();
        match self {
            Self::Markdown => format!("```pol\n{}\n```", text.replace("```", "'''")),
            Self::Plain => text,
        }
    }

    /// An item of a list: a name and some code, and a message on the next line.
    pub fn item(self, name: &str, code: &str, text: &str) -> String {
        let text = self.prose(text);
        match self {
            Self::Markdown => format!("- **{name}** {} \n  {text}", markdown(&format!("`{code}`"))),
            Self::Plain => format!("- {name}: {}\n  {text}", printable(code)),
        }
    }
}

/// What the text has in backticks is code; all else is escaped, so that no name can turn into markup.
fn markdown(text: &str) -> String {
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
