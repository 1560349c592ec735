//! The items of a workflow.

use super::Lower;
use crate::calendar::duration::{self, show};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::text::quote;
use crate::syntax::ast::{Block, Flow, JumpKind, PointRef, Range, Rounds, Side};
use crate::syntax::{Node, Rule};

/// What a range is for, which decides the bounds that it may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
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
            && matches!(self.text(name), "max" | "maximum" | "upto" | "up_to" | "atmost" | "most")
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
                Flow::Task { name, range: self.range(node, Use::Task), roles, span }
            }
            Rule::wait => Flow::Wait { range: self.range(node, Use::Gap)?, span },
            Rule::parallel => {
                let [split, join] = [Rule::split, Rule::join]
                    .map(|rule| self.once(node, rule).and_then(|part| self.range(part, Use::Gap)));
                Flow::Parallel { block: self.block(node), split, join }
            }
            Rule::branch => Flow::Branch(self.block(node)),
            Rule::sequence => Flow::Sequence(self.block(node)),
            Rule::require => {
                let (from, to) = (self.point(&node.children[1])?, self.point(&node.children[3])?);
                Flow::Require { from, to, range: self.range(node, Use::Require)?, span }
            }
            Rule::outside => Flow::Await {
                name: self.named(node)?,
                range: self.range(node, Use::Await),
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

    fn range(&mut self, parent: &Node, purpose: Use) -> Option<Range> {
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

        let invalid = |message: &str, at: &Node, label: &str| {
            Diagnostic::new(Code::InvalidRange, message, at.span, label)
        };
        let problem = match (range.low, range.high) {
            (None, _) if !self.text(first).starts_with('-') => invalid("a range cannot start at infinity", first, "the lower bound"),
            (_, None) if self.text(last).starts_with('-') => invalid("a range cannot end at minus infinity", last, "the upper bound"),
            (None | Some(..0), _) if purpose != Use::Require => {
                invalid("this duration cannot be negative", first, "below zero").help("only a `require` takes a negative range")
            }
            (_, None) if purpose == Use::Task => invalid("a task needs a longest duration", last, "no upper bound")
                .help("give the longest that it may take; without one, nothing after it can be guaranteed"),
            (_, None) if purpose == Use::Await => invalid("an `await` needs a longest duration", last, "no upper bound")
                .help("give the longest that it may take; for an arrival at any hour, a week is enough: `[0, 7d]`"),
            (Some(low), Some(high)) if low > high => {
                let unit = self.text(last).trim_start_matches(|c: char| !c.is_alphabetic());
                let bare = !self.text(first).contains(char::is_alphabetic);
                let with_unit = format!("{}{unit}", self.text(first));
                let swapped = format!("[{}, {}]", self.text(last), self.text(first));
                let problem = invalid("this range is empty", node, &format!("{} is more than {}", show(low), show(high)));
                match duration::parse(&with_unit, self.file.unit) {
                    Ok(meant) if bare && meant <= high => problem.fix(format!("each bound needs its own unit: write `{with_unit}`"), first.span, with_unit),
                    _ => problem.fix("put the lower bound first", node.span, swapped),
                }
            }
            _ => return Some(range),
        };
        self.diagnostics.push(problem);
        None
    }
}
