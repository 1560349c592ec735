//! Says what was wrong with each piece of text that the parser skipped.
//!
//! The piece is parsed again without recovery, which gives the furthest point reached and what
//! could have stood there. A fix is offered only if the parser gets further with it.

use super::tree::{Grammar, Node, Rule, code_bytes};
use super::{is_comment, literal, tokens, words};
use crate::calendar::duration;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::limits;
use crate::source::text::{closest, list, quote};
use crate::source::{FileId, Span};
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

/// What word processors put in place of ASCII signs.
const LOOKALIKES: [(&str, &str); 4] =
    [("“”„‟«»″", "\""), ("‘’‚′", "'"), ("–—−‐‑‒", "-"), ("…", "..")];

pub struct Reporter<'a> {
    text: &'a str,
    file: FileId,
    pub diagnostics: Vec<Diagnostic>,
    /// Skipped text that starts before this offset follows from a mistake already reported.
    quiet_until: usize,
    unclosed: bool,
}

/// How far a parse got, and what it wanted there.
struct Failure {
    at: usize,
    expected: Vec<Rule>,
}

/// A skipped piece, with the text from `start` on which to parse it again.
struct Retry {
    rule: Rule,
    start: usize,
    piece: Span,
}

fn attempt(rule: Rule, text: &str) -> Failure {
    let Err(error) = Grammar::parse(rule, text) else {
        return Failure { at: text.len(), expected: Vec::new() };
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    match error.variant {
        ErrorVariant::ParsingError { positives, .. } => Failure { at, expected: positives },
        ErrorVariant::CustomError { .. } => Failure { at, expected: Vec::new() },
    }
}

/// The word, string or sign at the start of `text`.
fn token_at(text: &str) -> &str {
    let length = [Rule::identifier, Rule::string, Rule::moment, Rule::clock, Rule::duration]
        .into_iter()
        .find_map(|rule| {
            Some(Grammar::parse(rule, &text[..text.floor_char_boundary(512)]).ok()?.as_str().len())
        });
    &text[..length.unwrap_or(text.ceil_char_boundary(1))]
}

impl<'a> Reporter<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        Self { text, file, diagnostics: Vec::new(), quiet_until: 0, unclosed: false }
    }

    /// Reports the mistakes below `node`, and says whether there were any.
    pub fn visit(&mut self, node: &Node) -> bool {
        let mut found = false;
        for index in 0..node.children.len() {
            found |= self.visit_child(node, index);
        }
        found
    }

    pub fn visit_child(&mut self, parent: &Node, index: usize) -> bool {
        let node = &parent.children[index];
        let quiet = self.diagnostics.len() > limits::DIAGNOSTICS
            || (node.span.start as usize) < self.quiet_until;
        if node.rule == Rule::unclosed {
            if !quiet {
                self.report_unclosed(parent, node);
            }
        } else if !node.rule.is_bad() {
            return self.visit(node);
        } else if !quiet {
            let before = index.checked_sub(1).map(|index| &parent.children[index]);
            self.report_skipped(node, before.filter(|before| !before.children.is_empty()));
            self.visit_skipped_body(node);
        }
        true
    }

    fn report_unclosed(&mut self, body: &Node, end: &Node) {
        let (at, place) = (end.span.start as usize, body.span.after());
        let line_end = self.line_end(place.start as usize);
        let mut diagnostic = Diagnostic::new(
            Code::Syntax,
            "this `{` is never closed",
            body.children[0].span,
            "opened here",
        );
        if at < self.text.len() {
            let word = token_at(&self.text[at..]);
            let label =
                format!("{} belongs at the top level, so a `}}` must come before it", quote(word));
            diagnostic = diagnostic.label(self.span(at, at + word.len()), label);
        }
        let fix_at = if line_end <= at { self.span(line_end, line_end) } else { place };
        self.diagnostics.push(diagnostic.fix("close the block with `}`", fix_at, "\n}"));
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
        // The piece may be the broken tail of the item before it.
        let start = node.span.start as usize;
        let mut retry = Retry { rule, start, piece: node.span };
        let mut failure = self.retry(&retry);
        if let Some(before) = before {
            let longer = Retry { start: before.span.start as usize, ..retry };
            let further = self.retry(&longer);
            let same_line = self.line_end(before.span.end as usize) > start;
            if further.at > failure.at
                || (further.at == failure.at && same_line && failure.at == start)
            {
                (retry, failure) = (longer, further);
            }
        }
        if failure.at >= node.span.end as usize
            && self.line_end(node.span.end as usize) > failure.at
        {
            self.quiet_until = self.line_end(failure.at);
        }
        let diagnostic = self.explain(&retry, &failure);
        self.diagnostics.push(diagnostic);
    }

    /// Looks for further mistakes inside the braces of an item whose heading was broken.
    fn visit_skipped_body(&mut self, node: &Node) {
        let piece = &self.text[node.span.range()];
        let headings = [
            "workflow", "parallel", "branch", "sequence", "policy", "template", "roles", "reb",
            "test",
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
            self.visit(&Node::new(body, self.file, node.span.start as usize + brace));
        }
    }

    fn retry(&self, retry: &Retry) -> Failure {
        let failure = attempt(retry.rule, &self.text[retry.start..]);
        Failure { at: retry.start + failure.at, ..failure }
    }

    /// Whether the parser reaches `goal` once `span` is replaced by `text`.
    fn reaches(&self, retry: &Retry, span: Span, text: &str, goal: usize) -> bool {
        let end = self.text.ceil_char_boundary(goal.max(span.end as usize) + 256);
        let Some(head) = self.text.get(retry.start..span.start as usize) else { return false };
        let patched = [head, text, &self.text[span.end as usize..end]].concat();
        attempt(retry.rule, &patched).at + retry.start + span.range().len() >= goal + text.len()
    }

    fn explain(&self, retry: &Retry, failure: &Failure) -> Diagnostic {
        let found = token_at(&self.text[failure.at..]);
        let span = self.span(failure.at, failure.at + found.len());
        let previous = self.previous_token(retry, failure.at);
        if let Some(diagnostic) = self.lookalikes(retry, failure.at) {
            return diagnostic;
        }
        for place in [previous, span] {
            if let Some(diagnostic) = self.wrong_keyword(retry, place, failure.at) {
                return diagnostic;
            }
        }
        let wants_name = failure
            .expected
            .iter()
            .any(|rule| matches!(rule, Rule::name | Rule::member | Rule::role));
        let next_line = self.line_end(previous.end as usize) < failure.at
            && failure.at > retry.piece.start as usize;
        if matches!(found, "choice" | "case" | "repeat") {
            let diagnostic = Diagnostic::new(
                Code::Unsupported,
                format!("`{found}` is not supported yet"),
                span,
                "kept for a later version",
            );
            return match wants_name {
                true => diagnostic.fix("as a name, put it in quotes", span, format!("\"{found}\"")),
                false => diagnostic.help("write one workflow for each path, and check each"),
            };
        }
        if wants_name
            && !next_line
            && literal::is_reserved(found)
            && self.reaches(retry, span, "x", self.line_end(failure.at))
        {
            let message = format!("`{found}` is a keyword, not a name");
            return Diagnostic::new(Code::Syntax, message, span, "a name is expected here").fix(
                "put it in quotes",
                span,
                format!("\"{found}\""),
            );
        }
        if found == "\"" {
            let line = self.span(failure.at, self.line_end(failure.at));
            return Diagnostic::new(
                Code::Syntax,
                "this text has no closing `\"`",
                line,
                "it must end on the same line",
            );
        }
        let number = &self.text[previous.range()];
        if let Some(unit) = duration::unit_meant(found)
            .filter(|_| !next_line && number.starts_with(|c: char| c.is_ascii_digit()))
        {
            let (whole, text) = (previous.to(span), format!("{number}{unit}"));
            let diagnostic = Diagnostic::new(
                Code::Syntax,
                "a duration is one word, with a short unit",
                whole,
                "number and unit stand apart",
            );
            return diagnostic.fix(format!("write {}", quote(&text)), whole, text);
        }
        self.unexpected(retry, failure, (previous, span), next_line)
    }

    /// The general message: what was expected, and what was found.
    fn unexpected(
        &self,
        retry: &Retry,
        failure: &Failure,
        (previous, span): (Span, Span),
        next_line: bool,
    ) -> Diagnostic {
        let found = &self.text[span.range()];
        let at_start = failure.at == retry.piece.start as usize;
        let mut wanted: Vec<String> =
            failure.expected.iter().filter_map(|&rule| words::describe(rule)).collect();
        wanted.dedup();
        let item = match retry.rule {
            Rule::retry_item => {
                "a declaration such as `workflow`, `roles`, `reb`, `policy` or `apply`"
            }
            Rule::retry_role => "a role such as `Clerk: Ana, Ben`, or `load`",
            Rule::retry_event => "`enable` or `disable`",
            Rule::retry_flow => "`task`, `wait`, `parallel`, `sequence` or `require`",
            Rule::retry_statement => "`for all`, `if`, `cannotStart` or `cannotEnd`",
            _ => "a step that starts with `at`",
        };
        let wanted = match (at_start || wanted.is_empty(), retry.start < retry.piece.start as usize)
        {
            (true, true) => "the end of the line".to_owned(),
            (true, false) => item.to_owned(),
            (false, _) => list(wanted, "or"),
        };
        let mut diagnostic = match next_line || found.is_empty() {
            true => Diagnostic::new(
                Code::Syntax,
                format!("expected {wanted} after {}", quote(&self.text[previous.range()])),
                previous.after(),
                "the item stops short here",
            ),
            false => Diagnostic::new(
                Code::Syntax,
                format!("expected {wanted}, found {}", quote(found)),
                span,
                "not expected here",
            ),
        };

        let goal = self.line_end(failure.at).min(retry.piece.end as usize);
        let insertion =
            failure.expected.iter().filter_map(|&rule| words::token(rule)).find(|&token| {
                let common = matches!(
                    token,
                    "," | ":" | "]" | ")" | "=" | "then" | "by" | "during" | "to" | "in" | "all"
                );
                common
                    && self.reaches(
                        retry,
                        previous.after(),
                        &format!(" {token} "),
                        goal.max(failure.at + 1),
                    )
            });
        if matches!(found, "#" | "/" | "%") && !next_line {
            diagnostic =
                diagnostic.help("a comment starts with `//` and runs to the end of the line");
        } else if let Some(token) = insertion {
            let space =
                if token.starts_with(char::is_alphabetic) || token == "=" { " " } else { "" };
            diagnostic = diagnostic.fix(
                format!("add `{token}`"),
                previous.after(),
                format!("{space}{token}"),
            );
        } else if matches!(found, ";" | "," | "=" | "}") && self.reaches(retry, span, " ", goal) {
            diagnostic = diagnostic.fix(format!("remove the `{found}`"), span, "");
        } else if let Some(example) = words::example(token_at(&self.text[retry.start..])) {
            diagnostic = diagnostic.help(format!("the form is `{example}`"));
        }
        diagnostic
    }

    /// A misspelt or wrongly cased keyword at `place`.
    fn wrong_keyword(&self, retry: &Retry, place: Span, failed_at: usize) -> Option<Diagnostic> {
        let word = &self.text[place.range()];
        if !word.starts_with(char::is_alphabetic)
            || words::keywords().any(|keyword| keyword == word)
                && (place.start as usize) < failed_at
        {
            return None;
        }
        let meant = |keyword: &&str| {
            let shortened =
                keyword.len() == 3 && word.starts_with(*keyword) && word.ends_with("day");
            *keyword != word && (shortened || closest(word, [*keyword]).is_some())
        };
        let mut candidates: Vec<&str> = words::keywords().filter(meant).collect();
        candidates.sort_by_key(|keyword| {
            strsim::osa_distance(&word.to_lowercase(), &keyword.to_lowercase())
        });
        let goal =
            if place.start as usize == failed_at { place.end as usize } else { failed_at + 1 };
        // Any word would do where a name is wanted; a keyword must do better than that.
        let helps = |keyword: &&str| {
            self.reaches(retry, place, keyword, goal) && !self.reaches(retry, place, "x", goal)
        };
        let keyword = candidates.into_iter().find(helps)?;
        let message = match keyword.eq_ignore_ascii_case(word) {
            true => format!("keywords are case-sensitive: {} is written `{keyword}`", quote(word)),
            false => format!("expected `{keyword}`, found {}", quote(word)),
        };
        Some(Diagnostic::new(Code::Syntax, message, place, "not a keyword").fix(
            format!("write `{keyword}`"),
            place,
            keyword,
        ))
    }

    /// Typographic quotes or dashes at the point of failure, with all those in the piece mended.
    fn lookalikes(&self, retry: &Retry, at: usize) -> Option<Diagnostic> {
        let plain = |c: char| {
            LOOKALIKES.iter().find(|(signs, _)| signs.contains(c)).map(|&(_, plain)| plain)
        };
        let first = self.text[at..].chars().next().filter(|&c| plain(c).is_some())?;
        let rest = &self.text[at..self.line_end(at).max(retry.piece.end as usize)];
        let mut edits = Vec::new();
        // Inside a quoted name, an apostrophe or a dash is part of the name.
        let mut quoted = self.text[..at]
            .rsplit(['\n', '\r'])
            .next()
            .is_some_and(|line| line.matches('"').count() % 2 == 1);
        for (offset, _) in code_bytes(rest).filter(|&(offset, _)| rest.is_char_boundary(offset)) {
            let sign = rest[offset..].chars().next()?;
            if let Some(text) = plain(sign).filter(|&text| !quoted || text == "\"") {
                quoted ^= text == "\"";
                edits.push(Edit {
                    span: self.span(at + offset, at + offset + sign.len_utf8()),
                    text: text.to_owned(),
                });
            }
        }
        let (text, span) = (plain(first)?, self.span(at, at + first.len_utf8()));
        let message = format!("`{first}` is a word processor's sign; `{text}` is needed here");
        let mut diagnostic =
            Diagnostic::new(Code::Syntax, message, span, format!("looks like `{text}`"))
                .help("use plain quotes and dashes");
        diagnostic.fixes.push(Fix { message: "use plain quotes and dashes".to_owned(), edits });
        Some(diagnostic)
    }

    /// The last word or sign before `at`, leaving comments out.
    fn previous_token(&self, retry: &Retry, at: usize) -> Span {
        let last =
            tokens(&self.text[retry.start..at]).filter(|(_, token)| !is_comment(token)).last();
        last.map_or(self.span(at, at), |(bytes, _)| {
            self.span(retry.start + bytes.start, retry.start + bytes.end)
        })
    }

    /// Where the line that holds `at` ends.
    fn line_end(&self, at: usize) -> usize {
        self.text[at..].find(['\n', '\r']).map_or(self.text.len(), |length| at + length)
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start, end)
    }
}
