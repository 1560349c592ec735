//! Walks the tree, and cuts the text that the parser skipped into one piece for each mistake.

use super::items::{body_after, may_open_an_item, whole_items};
use super::mistake::{Enclosure, Mistake};
use super::text::{begins_a_line, indentation, line_end, token_at};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::text::quote;
use crate::source::{FileId, Span};
use crate::syntax::tree::{Grammar, Node, Rule, code_bytes};
use crate::syntax::{is_comment, tokens, words};
use pest::Parser;

pub struct Reporter<'a> {
    text: &'a str,
    file: FileId,
    pub diagnostics: Vec<Diagnostic>,
    /// Words that an item took as names by mistake, such as the keyword that begins the next line.
    pub taken_as_names: Vec<Span>,
    /// Skipped text that starts before this offset follows from a mistake already reported.
    quiet_until: usize,
    unclosed: bool,
    around: Vec<Enclosure>,
}

fn enclosure(node: &Node) -> Option<Enclosure> {
    Some(match node.rule {
        Rule::choice => Enclosure::Choice,
        Rule::parallel => Enclosure::Parallel,
        Rule::repeat => Enclosure::Repeat { at_most: node.child(Rule::rounds)?.has(Rule::kw_most) },
        Rule::case | Rule::branch | Rule::sequence | Rule::optional | Rule::conditional => {
            Enclosure::Other
        }
        _ => return None,
    })
}

impl<'a> Reporter<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        Self {
            text,
            file,
            diagnostics: Vec::new(),
            taken_as_names: Vec::new(),
            quiet_until: 0,
            unclosed: false,
            around: Vec::new(),
        }
    }

    /// Reports the mistakes in one child of `parent`, and says whether there were any.
    pub fn visit_child(&mut self, parent: &Node, index: usize) -> bool {
        let node = &parent.children[index];
        let quiet = self.is_full() || (node.span.start as usize) < self.quiet_until;
        match node.rule {
            Rule::unclosed if !quiet => self.report_unclosed(parent, node),
            rule if rule.is_bad() && !quiet => {
                let before = index.checked_sub(1).map(|index| &parent.children[index]);
                self.report_skipped(node, before.filter(|before| !before.children.is_empty()));
            }
            rule if rule.is_bad() || rule == Rule::unclosed => {}
            _ => return self.visit(node),
        }
        true
    }

    fn visit(&mut self, node: &Node) -> bool {
        let (depth, mut has_mistakes) = (self.around.len(), false);
        self.around.extend(enclosure(node));
        for index in 0..node.children.len() {
            has_mistakes |= self.visit_child(node, index);
        }
        self.around.truncate(depth);
        has_mistakes
    }

    fn is_full(&self) -> bool {
        self.diagnostics.len() > limits::DIAGNOSTICS
    }

    fn indentation(&self, at: usize) -> usize {
        indentation(self.text, at).len()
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

    fn report_skipped(&mut self, node: &Node, before: Option<&Node>) {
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
        let reported = self.diagnostics.len();
        if let Some(before) = before
            && let Some(keyword) = self.keyword_taken_as_name(rule, before, node)
        {
            self.taken_as_names.push(keyword);
            self.report_pieces(rule, before.span.to(node.span), None, true);
        }
        if self.diagnostics.len() == reported {
            self.report_pieces(rule, node.span, before.map(|before| before.span), false);
        }
    }

    /// The last word of `item`, if it begins the line on which `skipped` goes on, and is a keyword there.
    fn keyword_taken_as_name(&self, rule: Rule, item: &Node, skipped: &Node) -> Option<Span> {
        let last = std::iter::successors(Some(item), |node| node.children.last()).last()?.span;
        let is_taken = last.start > item.span.start
            && may_open_an_item(rule, &self.text[last.range()])
            && begins_a_line(self.text, last.start as usize)
            && line_end(self.text, last.end as usize) > skipped.span.start as usize;
        is_taken.then_some(last)
    }

    /// Reports one mistake for each item in `rest`. After the first, some may turn out to have none.
    fn report_pieces(
        &mut self,
        rule: Rule,
        mut rest: Span,
        mut before: Option<Span>,
        mut may_be_whole: bool,
    ) {
        while rest.start < rest.end && !self.is_full() {
            let mut mistake = Mistake::locate(self.text, rule, rest, before);
            let next = self.next_item(rule, rest, mistake.at);
            let piece = Span { end: next.map_or(rest.end, |(end, _)| end as u32), ..rest };
            if let Some(start) = self.item_on_next_line(rule, piece)
                && mistake.at > start
            {
                mistake = Mistake::locate(&self.text[..start], rule, rest, before);
            }
            (mistake.piece, mistake.around) = (piece, self.around.clone());
            if !(may_be_whole && self.visit_whole_items(rule, piece)) {
                self.report(&mistake, rest.end as usize);
            }
            rest.start = next.map_or(rest.end, |(_, start)| start as u32);
            (before, may_be_whole) = (None, true);
        }
    }

    /// `resumed` is where the parser went on after the skipped text.
    fn report(&mut self, mistake: &Mistake, resumed: usize) {
        // Recovery began again at the very word that was wrong, so the rest of its line means nothing.
        if mistake.at >= resumed && line_end(self.text, resumed) > mistake.at {
            self.quiet_until = line_end(self.text, mistake.at);
        }
        if let Some(diagnostic) = mistake.hours_habit() {
            // The start of the line may have parsed, with a word such as `two` taken for a name.
            self.taken_as_names.extend(mistake.neighbour);
            self.diagnostics.push(diagnostic);
        } else {
            self.diagnostics.push(mistake.explain());
        }
        self.visit_skipped_bodies(mistake.rule, mistake.piece);
    }

    /// Says whether the piece is well-formed, but for its bodies.
    fn visit_whole_items(&mut self, rule: Rule, piece: Span) -> bool {
        let Some(items) = whole_items(rule, &self.text[piece.range()]) else { return false };
        for (offset, item) in items {
            self.visit(&Node::new(item, self.file, piece.start as usize + offset));
        }
        true
    }

    /// Where the first word after the piece starts, if it begins both a line and an item.
    fn item_on_next_line(&self, rule: Rule, piece: Span) -> Option<usize> {
        let end = piece.end as usize;
        let (bytes, word) = tokens(&self.text[end..]).find(|(_, token)| !is_comment(token))?;
        let start = end + bytes.start;
        (may_open_an_item(rule, word) && begins_a_line(self.text, start)).then_some(start)
    }

    /// Skipped text may hold several items. The next begins a line, outside braces, and is indented
    /// no further. Unless it starts with a keyword, it does not come before the mistake. Gives the end of the
    /// item before it, and its start.
    fn next_item(&self, rule: Rule, skipped: Span, mistake: usize) -> Option<(usize, usize)> {
        let base = skipped.start as usize;
        let (mut depth, mut last_end, mut last) = (0usize, base, "");
        let own_indentation = self.indentation(base);
        for (bytes, token) in tokens(&self.text[skipped.range()]) {
            if is_comment(token) {
                continue;
            }
            let start = base + bytes.start;
            if depth == 0
                && self.text[last_end..start].contains(['\n', '\r'])
                && self.indentation(start) <= own_indentation
            {
                let is_keyword =
                    may_open_an_item(rule, token) && !matches!(last, "adaptive" | "else");
                let is_other_word = start >= mistake
                    && token.starts_with(|c: char| c.is_alphabetic() || c == '#')
                    && !words::continues_an_item(token)
                    && last != ","
                    && !words::is_keyword(last);
                if is_keyword || is_other_word {
                    return Some((last_end, start));
                }
            }
            match token {
                "{" => depth += 1,
                "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            (last_end, last) = (base + bytes.end, token);
        }
        None
    }

    /// Looks for further mistakes inside the braces of an item whose heading was broken.
    fn visit_skipped_bodies(&mut self, retry: Rule, span: Span) {
        let piece = &self.text[span.range()];
        let Some(rule) = body_after(retry, token_at(piece)) else { return };
        let mut at = 0;
        self.around.push(Enclosure::Other);
        while let Some((length, _)) = code_bytes(&piece[at..]).find(|&(_, byte)| byte == b'{')
            && let Ok(mut pairs) = Grammar::parse(rule, &piece[at + length..])
            && let Some(body) = pairs.next()
        {
            let start = at + length;
            at = start + body.as_span().end();
            self.visit(&Node::new(body, self.file, span.start as usize + start));
        }
        self.around.pop();
    }
}
