//! The words of the item that holds a mistake, as far as its line goes.

use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::source::Span;
use crate::syntax::errors::heading::Word;
use crate::syntax::errors::items::whole_items;
use crate::syntax::errors::mistake::Mistake;
use crate::syntax::errors::text::{indentation, line_end};
use crate::syntax::{is_comment, words};
use std::ops::Range;

const MOST_WORDS: usize = 200;

pub struct Line<'m, 'a> {
    pub mistake: &'m Mistake<'a>,
    /// At least one.
    words: Vec<Word<'a>>,
}

impl<'m, 'a> Line<'m, 'a> {
    pub fn of(mistake: &'m Mistake<'a>) -> Option<Self> {
        let begun = mistake.neighbour.filter(|item| !mistake.word(*item).ends_with('}'));
        let end = line_end(mistake.text, mistake.piece.start as usize);
        let mut words: Vec<Word> = Vec::new();
        for word in mistake.words_from(begun.unwrap_or(mistake.piece).start).take(MOST_WORDS) {
            // The next item on the line is not its business, unless a lone word stands before it.
            let is_next = word.span.start >= mistake.piece.end
                && matches!(word.text, "task" | "wait" | "require" | "enable" | "disable")
                && words.len() > 1;
            if word.span.start as usize >= end || matches!(word.text, "{" | "}") || is_next {
                break;
            }
            if !is_comment(word.text) {
                words.push(word);
            }
        }
        (!words.is_empty()).then_some(Self { mistake, words })
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Empty past the end.
    pub fn text(&self, index: usize) -> &'a str {
        self.words.get(index).map_or("", |word| word.text)
    }

    /// Whether the word is one of these, in any case.
    pub fn is(&self, index: usize, words: &[&str]) -> bool {
        words.iter().any(|word| word.eq_ignore_ascii_case(self.text(index)))
    }

    pub fn is_number(&self, index: usize) -> bool {
        self.text(index).starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn is_name(&self, index: usize) -> bool {
        let word = self.text(index);
        words::is_plain_word(word) || (word.len() > 2 && word.starts_with('"'))
    }

    /// The first of these words after the line's first.
    pub fn find(&self, words: &[&str]) -> Option<usize> {
        (1..self.len()).find(|&index| words.contains(&self.text(index)))
    }

    /// The place of some words; for none, the end of the word before.
    pub fn span(&self, words: Range<usize>) -> Span {
        let last = self.words[words.end.clamp(1, self.len()) - 1].span;
        if words.start < words.end.min(self.len()) {
            self.words[words.start].span.to(last)
        } else {
            last.after()
        }
    }

    pub fn written(&self, words: Range<usize>) -> &'a str {
        self.mistake.word(self.span(words))
    }

    /// A line break, and the line's own indentation.
    pub fn new_line(&self) -> String {
        let start = self.words[0].span.start as usize;
        format!("{}{}", self.line_ending(), indentation(self.mistake.text, start))
    }

    pub fn line_ending(&self) -> &'static str {
        if self.mistake.text.contains("\r\n") { "\r\n" } else { "\n" }
    }

    /// Whether the file has `import` and this module.
    pub fn imports(&self, module: &str) -> bool {
        self.mistake.words_from(0).any(|word| word.text == module)
    }

    pub fn error(
        &self,
        words: Range<usize>,
        message: impl Into<String>,
        label: &str,
    ) -> Diagnostic {
        Diagnostic::new(Code::Syntax, message, self.span(words), label)
    }

    /// The line with each of these runs of words replaced. They are in order.
    pub fn with(&self, changes: &[(Range<usize>, String)]) -> String {
        let (mut text, mut at) = (String::new(), self.words[0].span.start as usize);
        for (words, new) in changes {
            let span = self.span(words.clone());
            let kept = self.mistake.text.get(at..span.start as usize).unwrap_or("");
            text += if new.is_empty() { kept.trim_end() } else { kept };
            text += new;
            at = span.end as usize;
        }
        text + self.mistake.text.get(at..self.span(0..self.len()).end as usize).unwrap_or("")
    }

    /// Adds the fix that writes the line anew, if that leaves well-formed items.
    pub fn offer(
        &self,
        mut error: Diagnostic,
        message: impl Into<String>,
        text: String,
    ) -> Diagnostic {
        let (span, message) = (self.span(0..self.len()), message.into());
        error.help.get_or_insert_with(|| message.clone());
        if text != self.mistake.word(span) && whole_items(self.mistake.rule, &text).is_some() {
            error.fixes.push(Fix { message, edits: vec![Edit { span, text }] });
        }
        error
    }
}
