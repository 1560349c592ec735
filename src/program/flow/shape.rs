//! What can be told of some items by looking at them.

use crate::syntax::ast::Flow;

/// Whether the items hold no outside event, choice, round, jump or working time.
pub fn is_straight(items: &[Flow]) -> bool {
    items.iter().all(|item| match item {
        Flow::Task { pausing, .. } => pausing.is_none(),
        Flow::Require { of, .. } => of.is_none(),
        Flow::Wait { .. } => true,
        Flow::Parallel { block, .. } | Flow::Branch(block) | Flow::Sequence(block) => {
            is_straight(&block.items)
        }
        _ => false,
    })
}

/// Whether something other than a `wait` stands among the items.
pub fn does_something(item: &Flow) -> bool {
    !matches!(item, Flow::Wait { .. } | Flow::Require { .. })
}

/// Whether every run of the items begins with the same task, `await` or parallel block.
pub fn begins_alike(items: &[Flow]) -> bool {
    match items.iter().find(|item| does_something(item)) {
        Some(Flow::Task { .. } | Flow::Await { .. } | Flow::Parallel { .. }) => true,
        Some(Flow::Sequence(block) | Flow::Branch(block)) => begins_alike(&block.items),
        _ => false,
    }
}

/// Whether every run that comes to the end of the items has done the same thing last, if no jump
/// leads there.
pub fn ends_alike(items: &[Flow]) -> bool {
    match items.iter().rfind(|item| does_something(item)) {
        Some(Flow::Task { .. } | Flow::Await { .. } | Flow::Parallel { .. }) => true,
        Some(Flow::Sequence(block) | Flow::Branch(block)) => {
            !holds_a_jump(&block.items) && ends_alike(&block.items)
        }
        _ => false,
    }
}

fn holds_a_jump(items: &[Flow]) -> bool {
    items.iter().any(|item| match item {
        Flow::Jump { .. } => true,
        Flow::If { then, otherwise, .. } => {
            holds_a_jump(&then.items) || otherwise.iter().any(|arm| holds_a_jump(&arm.items))
        }
        Flow::Sequence(block)
        | Flow::Branch(block)
        | Flow::Choice(block)
        | Flow::Case(block)
        | Flow::Optional(block)
        | Flow::Repeat { block, .. } => holds_a_jump(&block.items),
        _ => false,
    })
}
