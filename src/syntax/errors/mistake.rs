//! One mistake. The skipped piece is parsed again without recovery, which gives the furthest point
//! reached and what could have stood there.

use super::items::whole_items;
use super::text::{line_end, token_at};
use crate::diagnostic::{Code, Diagnostic, Edit};
use crate::source::Span;
use crate::source::text::{list, quote};
use crate::syntax::tree::{Grammar, Rule};
use crate::syntax::{is_comment, tokens, words};
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

/// A block of a workflow, as far as it bears on what may be written inside.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Enclosure {
    Choice,
    Parallel,
    Repeat { at_most: bool },
    Other,
}

pub struct Mistake<'a> {
    pub text: &'a str,
    /// Parses two items of the kind that belongs here.
    pub rule: Rule,
    pub piece: Span,
    /// Where to parse from: the piece, or the item before it if the piece is that item's broken tail.
    pub start: usize,
    /// How far the parser got, and what it wanted there.
    pub at: usize,
    pub expected: Vec<Rule>,
    /// A good item on the same line, just before the piece.
    pub neighbour: Option<Span>,
    /// The blocks around the piece, the innermost last.
    pub around: Vec<Enclosure>,
}

fn attempt(rule: Rule, text: &str) -> (usize, Vec<Rule>) {
    let Err(error) = Grammar::parse(rule, text) else { return (text.len(), Vec::new()) };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    match error.variant {
        ErrorVariant::ParsingError { positives, .. } => (at, positives),
        ErrorVariant::CustomError { .. } => (at, Vec::new()),
    }
}

impl<'a> Mistake<'a> {
    pub fn locate(text: &'a str, rule: Rule, piece: Span, before: Option<Span>) -> Self {
        let neighbour =
            before.filter(|before| line_end(text, before.end as usize) > piece.start as usize);
        let from = |start: u32| {
            let (length, expected) = attempt(rule, &text[start as usize..]);
            Self {
                text,
                rule,
                piece,
                start: start as usize,
                at: start as usize + length,
                expected,
                neighbour,
                around: Vec::new(),
            }
        };
        let alone = from(piece.start);
        match before.map(|before| from(before.start)) {
            Some(joined)
                if joined.at > alone.at || (joined.at == alone.at && neighbour.is_some()) =>
            {
                joined
            }
            _ => alone,
        }
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.piece.file, start, end)
    }

    pub fn word(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// The token at which the parser stopped.
    pub fn found(&self) -> Span {
        self.span(self.at, self.at + token_at(&self.text[self.at..]).len())
    }

    /// The token before that.
    pub fn previous(&self) -> Span {
        let last =
            tokens(&self.text[self.start..self.at]).filter(|(_, token)| !is_comment(token)).last();
        last.map_or(self.span(self.at, self.at), |(bytes, _)| {
            self.span(self.start + bytes.start, self.start + bytes.end)
        })
    }

    /// Whether the item stops at the end of a line, and the parser stumbled only over what follows.
    pub fn stops_short(&self) -> bool {
        self.at == self.text.len()
            || (line_end(self.text, self.previous().end as usize) < self.at
                && self.at > self.piece.start as usize)
    }

    /// The end of the mistake's line, or of the piece if that comes first.
    pub fn goal(&self) -> usize {
        line_end(self.text, self.at).min(self.piece.end as usize)
    }

    /// Whether the parser reaches `goal` once `span` is replaced by `text`.
    pub fn reaches(&self, span: Span, text: &str, goal: usize) -> bool {
        let end = self.text.ceil_char_boundary(goal.max(span.end as usize) + 256);
        let Some(head) = self.text.get(self.start..span.start as usize) else { return false };
        let patched = [head, text, &self.text[span.end as usize..end]].concat();
        attempt(self.rule, &patched).0 + self.start + span.range().len() >= goal + text.len()
    }

    /// Whether the edits, which are in order, leave nothing but well-formed items here.
    pub fn is_mended_by(&self, edits: &[Edit]) -> bool {
        let (mut patched, mut at) = (String::new(), self.start);
        for edit in edits {
            patched += self.text.get(at..edit.span.start as usize).unwrap_or("");
            patched += &edit.text;
            at = edit.span.end as usize;
        }
        patched += self.text.get(at..self.piece.end as usize).unwrap_or("");
        whole_items(self.rule, &patched).is_some()
    }

    pub fn explain(&self) -> Diagnostic {
        let recognised = self.lookalikes().or_else(|| self.flow_habit()).or_else(|| self.slip());
        recognised.unwrap_or_else(|| self.suggest(self.general()))
    }

    /// What was expected, and what was found.
    fn general(&self) -> Diagnostic {
        // Only a user's line may go on with `in`, and need not.
        let is_due = |rule: &&Rule| (self.rule, **rule) != (Rule::retry_event, Rule::kw_in);
        let mut wanted: Vec<String> =
            self.expected.iter().filter(is_due).filter_map(|&rule| words::describe(rule)).collect();
        wanted.dedup();
        let item = match self.rule {
            Rule::retry_item => {
                "a declaration such as `workflow`, `roles`, `reb`, `policy` or `apply`"
            }
            Rule::retry_role => "a role such as `Clerk: Ana, Ben`, or `load`",
            Rule::retry_event => "`enable` or `disable`",
            Rule::retry_flow => {
                "an item such as `task`, `wait`, `await`, `choice`, `repeat`, \
                 `parallel` or `require`"
            }
            Rule::retry_statement => "`for all`, `if`, `cannotStart` or `cannotEnd`",
            _ => "a step that starts with `at`",
        };
        let wanted = if self.at != self.piece.start as usize && !wanted.is_empty() {
            list(wanted, "or")
        } else if self.neighbour.is_some() {
            "the end of the line".to_owned()
        } else {
            item.to_owned()
        };
        let (previous, found) = (self.previous(), self.found());
        if self.stops_short() {
            let message = format!("expected {wanted} after {}", quote(self.word(previous)));
            let label = "the item stops short here";
            return Diagnostic::new(Code::Syntax, message, previous.after(), label);
        }
        let message = format!("expected {wanted}, found {}", quote(self.word(found)));
        Diagnostic::new(Code::Syntax, message, found, "not expected here")
    }
}
