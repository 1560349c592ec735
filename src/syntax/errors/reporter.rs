//! Walks the tree, and cuts the text that the parser skipped into one piece for each mistake.

use super::mistake::Mistake;
use super::text::{line_end, token_at};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::text::{closest, quote};
use crate::source::{FileId, Span};
use crate::syntax::tree::{Grammar, Node, Rule, code_bytes};
use crate::syntax::{is_comment, tokens, words};
use pest::Parser;

pub struct Reporter<'a> {
    text: &'a str,
    file: FileId,
    pub diagnostics: Vec<Diagnostic>,
    /// Skipped text that starts before this offset follows from a mistake already reported.
    quiet_until: usize,
    unclosed: bool,
}

impl<'a> Reporter<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        Self { text, file, diagnostics: Vec::new(), quiet_until: 0, unclosed: false }
    }

    /// Reports the mistakes in one child of `parent`, and says whether there were any.
    pub fn visit_child(&mut self, parent: &Node, index: usize) -> bool {
        let node = &parent.children[index];
        let quiet = self.is_full() || (node.span.start as usize) < self.quiet_until;
        match node.rule {
            Rule::unclosed if !quiet => self.report_unclosed(parent, node),
            rule if rule.is_bad() && !quiet => {
                let before = index.checked_sub(1).map(|index| &parent.children[index]);
                self.report_skipped(
                    node,
                    before.filter(|before| !before.children.is_empty()).map(|before| before.span),
                );
            }
            rule if rule.is_bad() || rule == Rule::unclosed => {}
            _ => return self.visit(node),
        }
        true
    }

    fn visit(&mut self, node: &Node) -> bool {
        let mut has_mistakes = false;
        for index in 0..node.children.len() {
            has_mistakes |= self.visit_child(node, index);
        }
        has_mistakes
    }

    fn is_full(&self) -> bool {
        self.diagnostics.len() > limits::DIAGNOSTICS
    }

    fn indentation(&self, at: usize) -> usize {
        let line =
            &self.text[self.text[..at].rfind(['\n', '\r']).map_or(0, |before| before + 1)..at];
        line.len() - line.trim_start().len()
    }

    /// The block inside `body` whose `}` is indented less than its `{`: it took the one meant for
    /// the block around it.
    fn overrun_block<'n>(&self, body: &'n Node) -> Option<&'n Node> {
        let last = &body.children[body.children.len().checked_sub(2)?];
        let inner = last
            .children
            .last()
            .filter(|inner| inner.lead() == Rule::lbrace && inner.rule != Rule::task_list)?;
        let is_outdented = self.indentation(inner.span.end as usize - 1)
            < self.indentation(inner.span.start as usize);
        is_outdented.then(|| self.overrun_block(inner).unwrap_or(inner))
    }

    fn report_unclosed(&mut self, body: &Node, end: &Node) {
        let (at, inner) = (end.span.start as usize, self.overrun_block(body));
        let open = inner.unwrap_or(body);
        let mut diagnostic = Diagnostic::new(
            Code::Syntax,
            "this `{` is never closed",
            open.children[0].span,
            "opened here",
        );
        if at < self.text.len() && inner.is_none() {
            let word = token_at(&self.text[at..]);
            let label =
                format!("{} belongs at the top level, so a `}}` must come before it", quote(word));
            diagnostic = diagnostic.label(Span::new(self.file, at, at + word.len()), label);
        }
        // An inner block ends where its items cease to be indented.
        let depth = self.indentation(open.span.start as usize);
        let mut items = open.children[1..open.children.len() - 1].iter();
        let last = items
            .by_ref()
            .take_while(|item| {
                inner.is_none() || self.indentation(item.span.start as usize) > depth
            })
            .last()
            .unwrap_or(&open.children[0])
            .span;
        let after_comment = line_end(self.text, last.end as usize);
        let is_comment_only = tokens(&self.text[last.end as usize..after_comment])
            .all(|(_, token)| is_comment(token));
        let place = if is_comment_only {
            Span::new(self.file, after_comment, after_comment)
        } else {
            last.after()
        };
        self.diagnostics.push(diagnostic.fix(
            "close the block with `}`",
            place,
            format!("\n{}}}", " ".repeat(depth.min(limits::NESTING))),
        ));
        (self.unclosed, self.quiet_until) = (true, at + 1);
    }

    fn report_skipped(&mut self, node: &Node, mut before: Option<Span>) {
        let rule = match node.rule {
            // After a block that was closed too early, the rest of it lands at the top level.
            Rule::bad_item if self.unclosed && self.text[node.span.range()].ends_with('}') => {
                return;
            }
            Rule::bad_item => Rule::retry_item,
            Rule::bad_role => Rule::retry_role,
            Rule::bad_event => Rule::retry_event,
            Rule::bad_flow => Rule::retry_flow,
            Rule::bad_statement => Rule::retry_statement,
            _ => Rule::retry_step,
        };
        let mut rest = node.span;
        while rest.start < rest.end && !self.is_full() {
            let mut mistake = Mistake::locate(self.text, rule, rest, before.take());
            let next = self.next_item(rest, mistake.at);
            mistake.piece.end = next.map_or(rest.end, |(end, _)| end as u32);
            // Recovery began again at the very word that was wrong, so the rest of its line means nothing.
            if mistake.at >= rest.end as usize
                && line_end(self.text, rest.end as usize) > mistake.at
            {
                self.quiet_until = line_end(self.text, mistake.at);
            }
            self.diagnostics.push(mistake.explain());
            self.visit_skipped_body(mistake.piece);
            rest.start = next.map_or(rest.end, |(_, start)| start as u32);
        }
    }

    /// Skipped text may hold several items that start with no known keyword. Such an item begins a
    /// line after the mistake, outside brackets, and is indented no further. Gives the end of the
    /// item before it, and its start.
    fn next_item(&self, skipped: Span, mistake: usize) -> Option<(usize, usize)> {
        let base = skipped.start as usize;
        let (mut depth, mut last, own) = (0usize, (base, ""), self.indentation(base));
        for (bytes, token) in
            tokens(&self.text[skipped.range()]).filter(|(_, token)| !is_comment(token))
        {
            let (start, is_word) =
                (base + bytes.start, token.starts_with(|c: char| c.is_alphabetic() || c == '#'));
            let begins_line = self.text[last.0..start].contains(['\n', '\r']);
            if depth == 0
                && start > mistake
                && begins_line
                && is_word
                && last.1 != ","
                && !words::continues_an_item(token)
                && !words::is_keyword(last.1)
                && self.indentation(start) <= own
            {
                return Some((last.0, start));
            }
            depth = match token {
                "{" => depth + 1,
                "}" => depth.saturating_sub(1),
                _ => depth,
            };
            last = (base + bytes.end, token);
        }
        None
    }

    /// Looks for further mistakes inside the braces of an item whose heading was broken.
    fn visit_skipped_body(&mut self, span: Span) {
        let piece = &self.text[span.range()];
        let headings = [
            "workflow", "parallel", "branch", "sequence", "policy", "template", "roles", "reb",
            "test", "adaptive", "choice", "case", "optional", "repeat",
        ];
        let rule = match closest(token_at(piece), headings) {
            Some("policy" | "template") => Rule::policy_body,
            Some("roles") => Rule::roles_body,
            Some("reb") => Rule::reb_body,
            Some("test") => Rule::test_body,
            Some(_) => Rule::flow_body,
            None => return,
        };
        let Some((brace, _)) = code_bytes(piece).find(|&(_, byte)| byte == b'{') else { return };
        if let Some(body) =
            Grammar::parse(rule, &piece[brace..]).ok().and_then(|mut pairs| pairs.next())
        {
            self.visit(&Node::new(body, self.file, span.start as usize + brace));
        }
    }
}
