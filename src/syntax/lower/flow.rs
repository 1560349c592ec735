//! The items of a workflow.

use super::Lower;
use crate::calendar::duration::{self, show};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Block, Flow, PointRef, Range, Side};
use crate::syntax::{Node, Rule};

/// What a range is for, which decides the bounds that it may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Task,
    Gap,
    Require,
}

impl Lower<'_> {
    pub(super) fn block(&mut self, node: &Node) -> Block {
        let name = self.named(node);
        let items = node
            .all(Rule::flow_body)
            .flat_map(|body| &body.children)
            .filter_map(|item| self.flow(item))
            .collect();
        Block { name, items, keyword: node.children[0].span, span: node.span }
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
