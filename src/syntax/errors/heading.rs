//! The rough shape of an item that does not parse, and the fixes that are made from it.

use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::errors::mistake::Mistake;
use crate::syntax::errors::text::{indentation, line_end};
use crate::syntax::{is_comment, tokens};

/// A fix nests each arm in the one before, which must stay within the limit on nesting.
const MOST_ARMS: usize = 16;
const MOST_WORDS: usize = 200;

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The words of an item's first line, up to any brace. There is at least one.
pub struct Heading<'a> {
    pub words: Vec<Word<'a>>,
    pub span: Span,
    pub has_body: bool,
}

impl<'a> Heading<'a> {
    pub fn texts(&self) -> Vec<&'a str> {
        self.words.iter().map(|word| word.text).collect()
    }

    /// Whether it compares or combines values.
    pub fn speaks_of_data(&self) -> bool {
        self.words[1..].iter().any(|word| {
            matches!(word.text, "<" | ">" | "≤" | "≥" | "=" | "≠" | "!" | "(" | "&" | "|")
                || matches!(word.text, "and" | "or" | "not" | "is" | "in")
                || word.text.starts_with(|c: char| c.is_ascii_digit())
                || (word.text.contains('.') && !word.text.starts_with('"'))
        })
    }

    /// Where an item begins that should have been in braces.
    pub fn bare_item(&self) -> Option<usize> {
        if self.has_body {
            return None;
        }
        let begins_item = |word: &Word| {
            matches!(word.text, "task" | "await" | "wait" | "stop" | "again" | "leave")
        };
        Some(1 + self.words[1..].iter().position(begins_item)?)
    }
}

/// The `if` or one `else` of a chain.
pub struct Arm<'a> {
    /// Without the keywords, so empty for a plain `else`.
    pub condition: Vec<Word<'a>>,
    pub body: Span,
}

pub fn span_of(words: &[Word]) -> Option<Span> {
    Some(words.first()?.span.to(words.last()?.span))
}

pub fn not_an_item(word: Word) -> Diagnostic {
    let message = format!("a workflow has no item {}", quote(word.text));
    Diagnostic::new(Code::Syntax, message, word.span, "not an item")
}

impl<'a> Mistake<'a> {
    /// The words from `start` on, comments included.
    pub(super) fn words_from(&self, start: u32) -> impl Iterator<Item = Word<'a>> {
        let start = start as usize;
        tokens(&self.text[start..]).map(move |(bytes, text)| Word {
            text,
            span: self.span(start + bytes.start, start + bytes.end),
        })
    }

    /// The first word after the span that is no comment.
    pub(super) fn word_after(&self, span: Span) -> &'a str {
        self.words_from(span.end).map(|word| word.text).find(|word| !is_comment(word)).unwrap_or("")
    }

    pub(super) fn heading(&self) -> Option<Heading<'a>> {
        let end = line_end(self.text, self.piece.start as usize);
        let belongs = |word: &Word| {
            (word.span.start as usize) < end
                && !matches!(word.text, "{" | "}")
                && !is_comment(word.text)
        };
        let words: Vec<Word> =
            self.words_from(self.piece.start).take(MOST_WORDS).take_while(belongs).collect();
        let span = span_of(&words)?;
        Some(Heading { words, span, has_body: self.word_after(span) == "{" })
    }

    /// The piece as a chain of blocks. Nothing if it is more, or has comments between them.
    pub(super) fn arms(&self) -> Option<Vec<Arm<'a>>> {
        let (mut arms, mut words) = (Vec::new(), Vec::<Word>::new());
        let (mut depth, mut open) = (0usize, self.piece);
        let inside = |word: &Word| word.span.end <= self.piece.end;
        for word in self.words_from(self.piece.start).take_while(inside) {
            match (word.text, depth) {
                ("{", 0) => (depth, open) = (1, word.span),
                ("{", _) => depth += 1,
                ("}", 1) => {
                    let is_chained = arms.is_empty() || words.first()?.text == "else";
                    if !is_chained || words.iter().any(|word| is_comment(word.text)) {
                        return None;
                    }
                    words.retain(|word| !matches!(word.text, "if" | "else" | "then"));
                    arms.push(Arm {
                        condition: std::mem::take(&mut words),
                        body: open.to(word.span),
                    });
                    depth = 0;
                }
                ("}", _) => depth = depth.checked_sub(1)?,
                (_, 0) => words.push(word),
                _ => {}
            }
        }
        let is_whole = depth == 0 && words.iter().all(|word| is_comment(word.text));
        (is_whole && (1..=MOST_ARMS).contains(&arms.len())).then_some(arms)
    }

    /// The items in braces, laid out like the piece: on one line, or each on its own and indented.
    pub(super) fn braced(&self, items: &[String]) -> String {
        if !items.iter().any(|item| item.contains('\n')) {
            return format!("{{ {} }}", items.join(" "));
        }
        let newline = if self.word(self.piece).contains("\r\n") { "\r\n" } else { "\n" };
        let margin = indentation(self.text, self.piece.start as usize);
        let mut text = format!("{{{newline}");
        for item in items {
            for line in format!("{margin}{item}").lines() {
                if !line.is_empty() {
                    text += "  ";
                }
                text += line;
                text += newline;
            }
        }
        text + margin + "}"
    }

    /// Adds the fix, if it mends the item.
    pub(super) fn offer(
        &self,
        mut diagnostic: Diagnostic,
        message: impl Into<String>,
        span: Span,
        text: impl Into<String>,
    ) -> Diagnostic {
        let edits = vec![Edit { span, text: text.into() }];
        if self.is_mended_by(&edits) {
            diagnostic.fixes.push(Fix { message: message.into(), edits });
        }
        diagnostic
    }
}
