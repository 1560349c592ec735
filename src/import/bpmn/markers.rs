//! The marks on an activity that make it run more than once.

use super::diagram::Node;
use super::tree::{Block, Item, Labels, Rounds, Shape};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;

/// The activity's items, in a repeat if it has a loop or multi-instance marker.
pub fn with_marker(
    node: &Node,
    items: Vec<Item>,
    labels: &mut Labels,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Item> {
    let mut around =
        |shape, items| vec![Item::Block(Block::around(shape, labels.fresh(), "", items))];
    let number = |text: &str, warnings: &mut Vec<Diagnostic>| {
        let digits = text.trim().trim_start_matches(['$', '#', '=', '{']).trim_end_matches('}');
        let number: usize = digits.trim().parse().ok()?;
        if (1..=limits::ROUNDS).contains(&number) {
            return Some(number);
        }
        let message = format!("{} has {number} rounds", node.shown());
        let label = format!("a `repeat` has 1 to {}, so its number is assumed", limits::ROUNDS);
        warnings.push(Diagnostic::new(Code::InexactImport, message, node.span(), label));
        None
    };
    if let Some(marker) = node.element.first("standardLoopCharacteristics") {
        let rounds =
            number(marker.get("loopMaximum"), warnings).map_or(Rounds::Assumed, Rounds::AtMost);
        let repeat = around(Shape::Repeat(rounds), items);
        return if marker.is_set("testBefore") { around(Shape::Optional, repeat) } else { repeat };
    }
    let Some(marker) = node.element.first("multiInstanceLoopCharacteristics") else { return items };
    if !marker.is_set("isSequential") {
        let message = format!("the instances of {} run side by side", node.shown());
        let label = "in the program, they are rounds that follow one another";
        warnings.push(Diagnostic::new(Code::InexactImport, message, node.span(), label));
    }
    let may_end_early =
        marker.first("completionCondition").is_some_and(|it| !it.text.trim().is_empty());
    let rounds = match marker.first("loopCardinality").and_then(|it| number(&it.text, warnings)) {
        Some(count) if may_end_early => Rounds::AtMost(count),
        Some(count) => Rounds::Exactly(count),
        None => Rounds::Assumed,
    };
    around(Shape::Repeat(rounds), items)
}
