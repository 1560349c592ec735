//! The items of a workflow.

use super::Lower;
use crate::calendar::duration::{self, show};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{Block, Flow, JumpKind, PointRef, Range, Rounds, Side};
use crate::syntax::{Node, Rule};

/// What a range is for, which decides the bounds that it may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Task,
    Await,
    Gap,
    Require,
}

impl Lower<'_> {
    pub(super) fn block(&mut self, node: &Node) -> Block {
        let name = self.named(node);
        let items = node.child(Rule::flow_body).map_or(Vec::new(), |body| self.items(body));
        let keyword = node.child(Rule::kw_workflow).unwrap_or(&node.children[0]).span;
        let last = node.children.iter().take_while(|child| child.rule != Rule::flow_body).last();
        let heading = keyword.to(last.map_or(keyword, |last| last.span));
        Block { name, items, keyword, heading, span: node.span }
    }

    fn items(&mut self, body: &Node) -> Vec<Flow> {
        body.children.iter().filter_map(|item| self.flow(item)).collect()
    }

    fn conditional(&mut self, node: &Node) -> Option<Flow> {
        let names = self.names(node);
        let question = names.last()?.span;
        let mut names = names.into_iter();
        let mut arms = Vec::new();
        for (keyword, body) in
            [Rule::kw_if, Rule::kw_else].into_iter().zip(node.all(Rule::flow_body))
        {
            let keyword = node.child(keyword)?.span;
            let span = keyword.to(body.span);
            let heading = if arms.is_empty() { keyword.to(question) } else { keyword };
            arms.push(Block { name: None, items: self.items(body), keyword, heading, span });
        }
        let mut arms = arms.into_iter();
        let (choice, case) = (names.next()?, names.next());
        Some(Flow::If { choice, case, then: arms.next()?, otherwise: arms.next() })
    }

    /// A number that cannot stand is reported, and counts as 1.
    fn rounds(&mut self, repeat: &Node) -> Option<Rounds> {
        let node = repeat.child(Rule::rounds)?;
        let (number, at_most) = (node.child(Rule::number)?, node.has(Rule::kw_most));
        let mut count = self.number(number).unwrap_or(1);
        if count == 0 {
            let message = "a `repeat` has at least one round";
            let diagnostic = Diagnostic::new(Code::InvalidRange, message, number.span, "none");
            self.diagnostics
                .push(diagnostic.help("for items that may be left out, use `optional`"));
            count = 1;
        } else if count > limits::ROUNDS as i64 {
            self.diagnostics.push(Diagnostic::limit("rounds", limits::ROUNDS, number.span));
            count = 1;
        }
        if let Some(name) = repeat.child(Rule::name)
            && !at_most
            && matches!(
                self.text(name).to_lowercase().as_str(),
                "max" | "maximum" | "upto" | "up_to" | "atmost" | "most"
            )
        {
            let message = format!(
                "this repeat is named {}, and has exactly {count} rounds",
                quote(self.text(name))
            );
            let diagnostic =
                Diagnostic::new(Code::SimilarNames, message, name.span, "taken as its name");
            self.warnings.push(diagnostic.fix("write `at most`", name.span, "at most"));
        }
        Some(Rounds { count: count as u32, at_most, span: number.span })
    }

    fn flow(&mut self, node: &Node) -> Option<Flow> {
        let span = node.span;
        Some(match node.rule {
            Rule::task => {
                let name = self.named(node)?;
                let roles =
                    node.all(Rule::name).skip(1).filter_map(|role| self.name(role)).collect();
                let pausing = node.child(Rule::kw_pausing).map(|word| word.span);
                Flow::Task { name, range: self.range(node, Purpose::Task), pausing, roles, span }
            }
            Rule::wait => Flow::Wait { range: self.range(node, Purpose::Gap)?, span },
            Rule::parallel => {
                let [split, join] = [Rule::split, Rule::join].map(|rule| {
                    self.once(node, rule).and_then(|part| self.range(part, Purpose::Gap))
                });
                Flow::Parallel { block: self.block(node), split, join }
            }
            Rule::branch => Flow::Branch(self.block(node)),
            Rule::sequence => Flow::Sequence(self.block(node)),
            Rule::require => {
                let (from, to) = (self.point(&node.children[1])?, self.point(&node.children[3])?);
                let of = node
                    .child(Rule::counted)
                    .map(|clause| (self.schedule(&clause.children[1]), clause.span));
                if let Some(zone) =
                    node.child(Rule::counted).and_then(|it| it.child(Rule::timezone))
                {
                    let message = "only a line of the `reb` has a zone of its own";
                    let error = Diagnostic::new(Code::Syntax, message, zone.span, "not here");
                    self.diagnostics
                        .push(error.help("give a role those hours, and count them with `of ROLE`"));
                    return None;
                }
                let (range, point_spans) =
                    (self.range(node, Purpose::Require)?, [1, 3].map(|at| node.children[at].span));
                Flow::Require { from, to, point_spans, range, of, span }
            }
            Rule::outside => Flow::Await {
                name: self.named(node)?,
                range: self.range(node, Purpose::Await),
                during: node.child(Rule::schedule).map(|schedule| self.schedule(schedule)),
                span,
            },
            Rule::choice => Flow::Choice(self.block(node)),
            Rule::case => Flow::Case(self.block(node)),
            Rule::optional => Flow::Optional(self.block(node)),
            Rule::conditional => self.conditional(node)?,
            Rule::repeat => Flow::Repeat { rounds: self.rounds(node)?, block: self.block(node) },
            Rule::jump => {
                let kind = match node.lead() {
                    Rule::kw_again => JumpKind::Again,
                    Rule::kw_leave => JumpKind::Leave,
                    _ => JumpKind::Stop,
                };
                Flow::Jump { kind, target: self.named(node), span }
            }
            _ => return None,
        })
    }

    pub(super) fn point(&mut self, node: &Node) -> Option<PointRef> {
        let side = match node.lead() {
            Rule::kw_origin => return Some(PointRef::Origin),
            Rule::kw_start => Side::Start,
            Rule::kw_split => Side::Split,
            Rule::kw_join => Side::Join,
            _ => Side::End,
        };
        Some(PointRef::Of(side, self.named(node)?))
    }

    fn range(&mut self, parent: &Node, purpose: Purpose) -> Option<Range> {
        let node = parent.child(Rule::range)?;
        let (first, last) = match &node.children[..] {
            [_, low, _, high, _] => (low, high),
            single => (single.first()?, single.first()?),
        };
        let mut bound = |bound: &Node| {
            if bound.rule == Rule::infinity { Some(None) } else { self.duration(bound).map(Some) }
        };
        let low = bound(first);
        let high = if first.span == last.span { low } else { bound(last) };
        let range = Range {
            low: low?,
            high: high?,
            span: node.span,
            low_span: first.span,
            high_span: last.span,
        };

        if let Some(problem) = self.bad_bound(range, purpose).or_else(|| self.empty_range(range)) {
            self.diagnostics.push(problem);
            return None;
        }
        Some(range)
    }

    fn bad_bound(&self, range: Range, purpose: Purpose) -> Option<Diagnostic> {
        let Range { low, high, low_span, high_span, .. } = range;
        let is_negative = |bound: Span| self.text[bound.range()].starts_with('-');
        let invalid = |message: &str, bound: Span, label: &str| {
            Diagnostic::new(Code::InvalidRange, message, bound, label)
        };
        if low.is_none() && !is_negative(low_span) {
            return Some(invalid("a range cannot start at infinity", low_span, "the lower bound"));
        }
        if high.is_none() && is_negative(high_span) {
            let message = "a range cannot end at minus infinity";
            return Some(invalid(message, high_span, "the upper bound"));
        }
        if low.is_none_or(|low| low < 0) && purpose != Purpose::Require {
            let problem = invalid("this duration cannot be negative", low_span, "below zero");
            return Some(problem.help("only a `require` takes a negative range"));
        }
        let (item, why) = match (high, purpose) {
            (None, Purpose::Task) => ("a task", "without one, nothing after it can be guaranteed"),
            (None, Purpose::Await) => {
                ("an `await`", "`[0, 7d]` covers an arrival at any hour of the first week")
            }
            _ => return None,
        };
        let problem =
            invalid(&format!("{item} needs a longest duration"), high_span, "no upper bound");
        Some(problem.help(format!("give the longest that it may take; {why}")))
    }

    fn empty_range(&self, range: Range) -> Option<Diagnostic> {
        let (low, high) = (range.low?, range.high?);
        if low <= high {
            return None;
        }
        let label = format!("{} is more than {}", show(low), show(high));
        let problem = Diagnostic::new(Code::InvalidRange, "this range is empty", range.span, label);
        let [first, last] = [range.low_span, range.high_span].map(|span| &self.text[span.range()]);
        let unit = last.trim_start_matches(|c: char| !c.is_alphabetic());
        let with_unit = format!("{first}{unit}");
        if !first.contains(char::is_alphabetic)
            && duration::parse(&with_unit, self.file.unit).is_ok_and(|meant| meant <= high)
        {
            let message = format!("each bound needs its own unit: write `{with_unit}`");
            return Some(problem.fix(message, range.low_span, with_unit));
        }
        Some(problem.fix("put the lower bound first", range.span, format!("[{last}, {first}]")))
    }
}
