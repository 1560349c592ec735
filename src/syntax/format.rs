//! The one canonical layout of a file. Only the space between tokens changes.

use super::tokens::{is_comment, tokens};
use super::tree::{self, Node, Rule};
use crate::budget::InternalFault;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};
use unicode_width::UnicodeWidthStr;

/// Lists and conditions wrap before they pass this column.
const WIDTH: usize = 100;

/// What the layout wants before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    Tight,
    Space,
    /// A space, or a line break if the next `width` columns would not fit.
    Soft {
        width: usize,
    },
    Line,
    /// A line break, and an empty line too if the source has one or `blank` is set.
    Item {
        blank: bool,
    },
}

/// The file laid out, with `newline` between its lines. A file with syntax errors is refused.
pub fn format(text: &str, file: FileId, newline: &str) -> Result<String, Vec<Diagnostic>> {
    let root = tree::parse(text, file).map_err(|diagnostic| vec![*diagnostic])?;
    let mut errors = super::lower::lower(&root, text, file).diagnostics;
    errors.retain(|error| matches!(error.code, Code::Syntax | Code::Unsupported | Code::Limit));
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut printer = Printer { text, out: String::new(), line_start: 0, at: 0, opened: true };
    printer.items(&root.children, 0);
    printer.comments(text.len(), Gap::Item { blank: false }, 0);
    if !printer.out.is_empty() {
        printer.out.push('\n');
    }
    let formatted = printer.out.replace('\n', newline);
    if !tree::parse(&formatted, file)
        .is_ok_and(|again| outline(&again, &formatted) == outline(&root, text))
    {
        let message = "formatting would change this file's meaning, so it was left alone";
        return Err(vec![Diagnostic::internal(InternalFault(message), Span::new(file, 0, 0))]);
    }
    Ok(formatted)
}

/// Every node, token and comment in order: all that formatting must keep.
fn outline<'a>(root: &Node, text: &'a str) -> Vec<(Rule, usize, &'a str)> {
    let (mut outline, mut stack, mut at) = (Vec::new(), vec![root], 0);
    while let Some(node) = stack.pop() {
        stack.extend(node.children.iter().rev());
        if node.children.is_empty() {
            outline.extend(
                comments_in(&text[at..node.span.start as usize])
                    .map(|(_, comment)| (Rule::comment, 0, comment)),
            );
            at = node.span.end as usize;
        }
        outline.push((
            node.rule,
            node.children.len(),
            if node.children.is_empty() { &text[node.span.range()] } else { "" },
        ));
    }
    outline
}

/// The lines of a gap between tokens.
fn lines(gap: &str) -> impl Iterator<Item = &str> {
    gap.split("\r\n").flat_map(|part| part.split(['\n', '\r']))
}

/// The comments in a gap between tokens, each with the number of its line in the gap.
fn comments_in(gap: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(gap)
        .enumerate()
        .filter_map(|(number, line)| Some((number, line[line.find("//")?..].trim_end())))
}

fn is_body(node: &Node) -> bool {
    matches!(
        node.rule,
        Rule::roles_body | Rule::reb_body | Rule::flow_body | Rule::policy_body | Rule::test_body
    )
}

/// The one item in the body of a block, if it has no `else` and no other.
fn lone_item(block: &Node) -> Option<&Node> {
    match &block.child(Rule::flow_body)?.children[..] {
        [_, item, _] if !block.has(Rule::kw_else) => Some(item),
        _ => None,
    }
}

/// Whether two neighbours stand without a space between them.
fn is_tight(parent: Rule, left: &Node, right: &Node) -> bool {
    let opens = matches!(
        left.rule,
        Rule::lparen | Rule::lbracket | Rule::lbrace | Rule::dot | Rule::dots | Rule::dash
    );
    let closes = matches!(
        right.rule,
        Rule::rparen | Rule::rbracket | Rule::rbrace | Rule::comma | Rule::colon | Rule::members
    );
    let binds = matches!(right.rule, Rule::lparen | Rule::dot | Rule::dots)
        || (right.rule == Rule::dash && parent != Rule::priority);
    opens || closes || binds
}

struct Printer<'a> {
    text: &'a str,
    out: String,
    line_start: usize,
    /// How much of the source has been printed.
    at: usize,
    /// Nothing has been printed since a block, or the file, opened.
    opened: bool,
}

impl Printer<'_> {
    fn new_line(&mut self, blank: bool, indent: usize) {
        if !self.out.is_empty() {
            self.out.push_str(if blank && !self.opened { "\n\n" } else { "\n" });
        }
        self.line_start = self.out.len();
        self.out.push_str(&"  ".repeat(indent));
    }

    /// Prints the comments up to `end`. Returns whether there were any, and whether an empty line is due.
    fn comments(&mut self, end: usize, gap: Gap, indent: usize) -> (bool, bool) {
        let between = &self.text[self.at..end];
        let (keep_blanks, mut blank) =
            (matches!(gap, Gap::Item { .. }), gap == Gap::Item { blank: true });
        let (mut any, mut last) = (false, 0);
        for (line, comment) in comments_in(between) {
            if line == 0 && self.at > 0 {
                self.out.push(' ');
            } else {
                self.new_line(
                    std::mem::take(&mut blank) || (keep_blanks && line > last + 1),
                    indent,
                );
                self.opened = false;
            }
            self.out.push_str(comment);
            (any, last) = (true, line);
        }
        (any, blank || (keep_blanks && lines(between).count() > last + 2))
    }

    /// Prints a token. `indent` applies if it starts a line.
    fn token(&mut self, node: &Node, gap: Gap, indent: usize) {
        let (commented, blank) = self.comments(node.span.start as usize, gap, indent);
        let too_wide = |width: usize| self.out[self.line_start..].width() + 1 + width > WIDTH;
        match gap {
            Gap::Tight if !commented => {}
            Gap::Space if !commented => self.out.push(' '),
            Gap::Soft { width } if !commented && !too_wide(width) => self.out.push(' '),
            _ => self.new_line(blank, indent),
        }
        self.out.push_str(&self.text[node.span.range()]);
        (self.at, self.opened) = (node.span.end as usize, false);
    }

    fn items(&mut self, items: &[Node], indent: usize) {
        let are_short_cases = items.iter().all(|item| self.is_short_case(item, indent));
        let stands_apart = |item: &Node| indent == 0 && item.children.iter().any(is_body);
        for (index, item) in items.iter().enumerate().filter(|(_, item)| item.rule != Rule::EOI) {
            let blank = index > 0 && (stands_apart(item) || stands_apart(&items[index - 1]));
            match item.rule {
                Rule::statement => self.statement(item, indent),
                _ if are_short_cases || self.is_short_jump(item, indent) => {
                    self.block_on_one_line(item, indent);
                }
                _ => self.node(item, Gap::Item { blank }, indent, indent),
            }
        }
    }

    /// A choice whose cases are all this short reads best as a table, with a case on each line.
    fn is_short_case(&self, item: &Node, indent: usize) -> bool {
        let holds_little = match lone_item(item) {
            Some(inner) => !inner.has(Rule::flow_body),
            None => item.child(Rule::flow_body).is_some_and(|body| body.children.len() == 2),
        };
        item.rule == Rule::case && holds_little && self.fits_on_a_line(item, indent)
    }

    /// `if Refused { stop }`.
    fn is_short_jump(&self, item: &Node, indent: usize) -> bool {
        matches!(item.rule, Rule::case | Rule::optional | Rule::conditional)
            && lone_item(item).is_some_and(|inner| inner.rule == Rule::jump)
            && self.fits_on_a_line(item, indent)
    }

    fn fits_on_a_line(&self, block: &Node, indent: usize) -> bool {
        let inside_braces = 2;
        2 * indent + self.width(block) + inside_braces <= WIDTH
            && !tokens(&self.text[block.span.range()]).any(|(_, token)| is_comment(token))
    }

    fn block_on_one_line(&mut self, block: &Node, indent: usize) {
        let mut gap = Gap::Item { blank: false };
        for part in &block.children {
            match &part.children[..] {
                [open, item, close] if is_body(part) => {
                    for inner in [open, item, close] {
                        self.node(inner, Gap::Space, indent, indent);
                    }
                }
                _ => self.node(part, gap, indent, indent),
            }
            gap = Gap::Space;
        }
    }

    /// Prints a node whose item is indented by `base`. `indent` applies if it starts a line.
    fn node(&mut self, node: &Node, gap: Gap, indent: usize, base: usize) {
        match &node.children[..] {
            [] => self.token(node, gap, indent),
            [open, items @ .., close] if is_body(node) => {
                self.token(open, gap, base);
                self.opened = true;
                self.items(items, base + 1);
                let (commented, _) =
                    self.comments(close.span.start as usize, Gap::Item { blank: false }, base + 1);
                self.at = close.span.start as usize;
                self.token(
                    close,
                    if items.is_empty() && !commented { Gap::Tight } else { Gap::Line },
                    base,
                );
            }
            children => {
                self.node(&children[0], gap, indent, base);
                for pair in children.windows(2) {
                    // What only a comment can push to the next line lines up with its item.
                    let lines_up = matches!(pair[1].rule, Rule::kw_else | Rule::kw_workflow);
                    let indent = if lines_up { base } else { base + 2 };
                    self.node(&pair[1], self.between(node.rule, &pair[0], &pair[1]), indent, base);
                }
            }
        }
    }

    fn between(&self, parent: Rule, left: &Node, right: &Node) -> Gap {
        let wraps = matches!(left.rule, Rule::kw_and | Rule::kw_or)
            || matches!(
                right.rule,
                Rule::clause | Rule::from | Rule::until | Rule::timezone | Rule::overrides
            )
            || (left.rule == Rule::comma
                && !matches!(
                    parent,
                    Rule::range | Rule::window | Rule::predicate | Rule::prohibition
                ));
        if is_tight(parent, left, right) {
            Gap::Tight
        } else if wraps {
            Gap::Soft { width: self.width(right) }
        } else {
            Gap::Space
        }
    }

    /// The columns that a node takes on one line.
    fn width(&self, node: &Node) -> usize {
        match &node.children[..] {
            [] => self.text[node.span.range()].width(),
            children => {
                let spaces = children
                    .windows(2)
                    .filter(|pair| !is_tight(node.rule, &pair[0], &pair[1]))
                    .count();
                spaces + children.iter().map(|child| self.width(child)).sum::<usize>()
            }
        }
    }

    /// A quantifier shares its line with what follows; each `then` and `else` ends one, except before a
    /// final prohibition that fits.
    fn statement(&mut self, statement: &Node, base: usize) {
        let (mut gap, mut indent) = (Gap::Item { blank: false }, base);
        let mut open_ifs = Vec::new();
        for (index, part) in statement.children.iter().enumerate() {
            let next = statement.children.get(index + 1).map(|next| next.rule);
            if part.rule == Rule::kw_else {
                indent = open_ifs.pop().unwrap_or(base);
                gap = if is_body(&statement.children[index - 1]) { Gap::Space } else { Gap::Line };
            }
            self.node(part, gap, indent, indent);
            if part.rule == Rule::guard {
                open_ifs.push(indent);
            }
            gap = match (part.rule, next) {
                (Rule::quantifier, _)
                | (_, Some(Rule::policy_body))
                | (Rule::kw_else, Some(Rule::guard)) => Gap::Space,
                (_, Some(Rule::prohibition)) if !statement.has(Rule::kw_else) => {
                    Gap::Soft { width: self.width(&statement.children[index + 1]) }
                }
                _ => Gap::Line,
            };
            indent += usize::from(gap != Gap::Space);
        }
    }
}
