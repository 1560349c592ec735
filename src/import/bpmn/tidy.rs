//! Says the same with plainer blocks, as a person would. No label that the diagram gives a case is
//! lost on the way, unless it only says yes or no.

use super::tree::{self, Block, Item, Label, Part, Rounds, Shape, only_comments};
use rustc_hash::FxHashSet;

/// The blocks that a `leave` or an `if` names.
pub fn mentioned(items: &[Item]) -> FxHashSet<Label> {
    let mention = |item: &Item| match item {
        Item::Leave(label) => Some(*label),
        Item::Block(Block { shape: Shape::If(question), .. }) => Some(question.choice),
        _ => None,
    };
    tree::walk(items).filter_map(mention).collect()
}

pub fn tidy(items: Vec<Item>, mentioned: &FxHashSet<Label>) -> Vec<Item> {
    let mut done = Vec::new();
    for item in items {
        let Item::Block(mut block) = item else {
            done.push(item);
            continue;
        };
        for part in &mut block.parts {
            part.items = tidy(std::mem::take(&mut part.items), mentioned);
        }
        let is_mentioned = mentioned.contains(&block.label);
        match block.shape {
            Shape::Parallel => flatten_branches(&mut block, &mut done),
            Shape::Choice if !is_mentioned => make_optional(&mut block),
            Shape::Cycle => make_plain_repeat(&mut block, mentioned),
            _ => {}
        }
        let is_empty = block.parts.iter().all(|part| only_comments(&part.items));
        let is_needless = match block.shape {
            Shape::Choice => is_empty && !is_mentioned && !says_something(&block),
            Shape::Parallel => block.parts.len() < 2,
            Shape::Sequence => is_empty || (block.name.is_empty() && !is_mentioned),
            _ => is_empty,
        };
        if is_needless {
            done.extend(block.parts.into_iter().flat_map(|part| part.items));
        } else {
            done.push(Item::Block(Block::new(block.shape, block.label, &block.name, block.parts)));
        }
    }
    done
}

fn says_something(choice: &Block) -> bool {
    let has_words = |case: &Part| {
        !case.caption.label.is_empty()
            || !case.caption.condition.is_empty()
            || !case.items.is_empty()
    };
    !choice.name.is_empty() || choice.parts.iter().any(has_words)
}

/// The comments of a branch that has nothing else go `before` the block.
fn flatten_branches(parallel: &mut Block, before: &mut Vec<Item>) {
    for mut branch in std::mem::take(&mut parallel.parts) {
        match &mut branch.items[..] {
            [Item::Block(inner)] if inner.shape == Shape::Parallel && inner.name.is_empty() => {
                parallel.parts.append(&mut inner.parts);
            }
            items if only_comments(items) => before.append(&mut branch.items),
            _ => parallel.parts.push(branch),
        }
    }
}

fn make_optional(choice: &mut Block) {
    let Some(skip) = choice.parts.iter().position(|case| case.items.is_empty()) else { return };
    if choice.parts.len() != 2 || only_comments(&choice.parts[1 - skip].items) {
        return;
    }
    let [taken, skipped] =
        [1 - skip, skip].map(|case| choice.parts[case].caption.label.to_lowercase());
    let is_yes =
        matches!(taken.as_str(), "yes" | "y" | "true" | "ja" | "oui" | "sí" | "si" | "sim");
    let is_no =
        matches!(skipped.as_str(), "" | "no" | "n" | "false" | "nein" | "nee" | "non" | "não");
    let [has_condition, skip_has_condition] =
        [1 - skip, skip].map(|case| !choice.parts[case].caption.condition.is_empty());
    let is_skip_wordless = skipped.is_empty() && (has_condition || !skip_has_condition);
    // Otherwise `optional "Approved?"` would read as if its items were for a yes.
    let is_name_safe = choice.name.is_empty() || (taken.is_empty() && has_condition);
    let can_be_optional = if is_yes { is_no } else { is_skip_wordless && is_name_safe };
    if !can_be_optional {
        return;
    }
    if !is_yes && choice.name.is_empty() {
        choice.name = choice.parts[1 - skip].caption.label.clone();
    }
    choice.parts.remove(skip);
    choice.shape = Shape::Optional;
}

/// A body that ends in a wordless decision to go round, and has no other, needs no `again`.
fn make_plain_repeat(cycle: &mut Block, mentioned: &FxHashSet<Label>) {
    let (label, body) = (cycle.label, &mut cycle.parts[0].items);
    let is_again = |item: &Item| matches!(item, Item::Again(to) if *to == label);
    let Some(Item::Block(last)) = body.last() else { return };
    let is_bare = last.shape == Shape::Optional
        && !mentioned.contains(&last.label)
        && last.parts[0].caption.condition.is_empty()
        && matches!(&last.parts[0].items[..], [only] if is_again(only));
    if is_bare && tree::walk(body).filter(|item| is_again(item)).count() == 1 {
        cycle.name = last.name.clone();
        cycle.shape = Shape::Repeat(Rounds::Assumed);
        body.pop();
    }
}
