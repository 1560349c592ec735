//! The concrete tree: pest's pairs, with spans that hold no trailing white space.

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{FileId, Span};
use pest::Parser;
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/pol.pest"]
pub struct Grammar;

#[derive(Clone, Debug)]
pub struct Node {
    pub rule: Rule,
    pub span: Span,
    pub children: Vec<Node>,
}

impl Node {
    /// `base` is the offset in the file of the text that pest was given.
    pub fn new(pair: Pair<Rule>, file: FileId, base: usize) -> Self {
        let (rule, start, mut end) = (pair.as_rule(), pair.as_span().start(), pair.as_span().end());
        if rule.is_bad() {
            end = start + pair.as_str().trim_end().len();
        }
        let children: Vec<Node> =
            pair.into_inner().map(|child| Node::new(child, file, base)).collect();
        let mut span = Span::new(file, base + start, base + end);
        if let Some(last) = children.iter().rfind(|child| child.span.start < child.span.end) {
            span.end = last.span.end;
        }
        Self { rule, span, children }
    }

    pub fn child(&self, rule: Rule) -> Option<&Node> {
        self.all(rule).next()
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = &Node> {
        self.children.iter().filter(move |child| child.rule == rule)
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.child(rule).is_some()
    }

    /// The rule of the first child, which for most nodes is the keyword that says what they are.
    pub fn lead(&self) -> Rule {
        self.children.first().map_or(self.rule, |child| child.rule)
    }
}

impl Rule {
    pub fn is_bad(self) -> bool {
        matches!(
            self,
            Self::bad_item
                | Self::bad_role
                | Self::bad_event
                | Self::bad_flow
                | Self::bad_statement
                | Self::bad_step
        )
    }
}

pub fn parse(text: &str, file: FileId) -> Result<Node, Box<Diagnostic>> {
    let too_deep = |at: usize| {
        Box::new(Diagnostic::limit("levels of nesting", limits::NESTING, Span::new(file, at, at)))
    };
    if let Some(at) = first_too_deep(text) {
        return Err(too_deep(at));
    }
    // The grammar matches any text, so only a later pest's guard of the stack could fail it.
    let root = Grammar::parse(Rule::file, text).ok().and_then(|mut pairs| pairs.next());
    root.map(|pair| Node::new(pair, file, 0)).ok_or_else(|| too_deep(0))
}

/// The offset just past the string, comment or stray escape that starts at `at`, if one does.
pub fn skip_opaque(text: &str, at: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    match bytes[at..] {
        [b'/', b'/', ..] => {
            Some(bytes[at..].iter().position(is_break).map_or(bytes.len(), |length| at + length))
        }
        // An escape outside a string must not start a search for a closing quote.
        [b'\\', b'"' | b'\\', ..] => Some(at + 2),
        [b'"', ..] => {
            let mut end = at + 1;
            loop {
                match bytes.get(end).filter(|byte| !is_break(byte))? {
                    b'"' => return Some(end + 1),
                    b'\\' if matches!(bytes.get(end + 1), Some(b'"' | b'\\')) => end += 2,
                    _ => end += 1,
                }
            }
        }
        _ => None,
    }
}

/// The bytes outside strings and comments, with their offsets.
pub fn code_bytes(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < text.len() {
            match skip_opaque(text, at) {
                Some(end) => at = end,
                None => {
                    at += 1;
                    return Some((at - 1, text.as_bytes()[at - 1]));
                }
            }
        }
        None
    })
}

fn first_too_deep(text: &str) -> Option<usize> {
    let (mut braces, mut parentheses) = (0usize, 0usize);
    for (at, byte) in code_bytes(text) {
        match byte {
            b'{' => braces += 1,
            b'}' => braces = braces.saturating_sub(1),
            b'(' => parentheses += 1,
            b')' => parentheses = parentheses.saturating_sub(1),
            _ => {}
        }
        if braces.max(parentheses) > limits::NESTING {
            return Some(at);
        }
    }
    None
}
