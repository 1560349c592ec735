//! Takes out each jump to where the flow goes anyway, and gives each that remains a block to leave.

use super::tree::{self, Block, Item, Label, Shape, WORKFLOW};
use crate::limits;
use rustc_hash::FxHashMap;

/// Items without a mark, or nothing if they would nest too deeply.
pub fn settle(mut items: Vec<Item>) -> Option<Vec<Item>> {
    drop_idle(&mut items, Some(WORKFLOW), &mut FxHashMap::default());
    let mut uses = FxHashMap::default();
    for item in tree::walk(&items) {
        if let Item::Leave(label) = item {
            *uses.entry(*label).or_default() += 1;
        }
    }
    close_blocks(items, &uses)
}

/// `next` is the label of the place after the items, if it has one. Going backwards meets each mark
/// before the jumps to it, so that marks in one place become the `same`.
fn drop_idle(items: &mut Vec<Item>, mut next: Option<Label>, same: &mut FxHashMap<Label, Label>) {
    let mut kept = Vec::new();
    while let Some(mut item) = items.pop() {
        match &mut item {
            Item::Mark(label) => {
                if let Some(next) = next {
                    same.insert(*label, next);
                    continue;
                }
                next = Some(*label);
                kept.push(item);
                continue;
            }
            Item::Leave(label) => {
                *label = same.get(label).copied().unwrap_or(*label);
                if next == Some(*label) {
                    continue;
                }
            }
            Item::Block(block) => {
                let after = match block.shape {
                    Shape::Sequence => Some(block.label),
                    Shape::Parallel | Shape::Repeat(_) => None,
                    _ => next,
                };
                for part in &mut block.parts {
                    drop_idle(&mut part.items, after, same);
                }
            }
            _ => {}
        }
        next = None;
        kept.push(item);
    }
    items.extend(kept.into_iter().rev());
}

/// The block for a mark begins with the first item that jumps there.
fn close_blocks(items: Vec<Item>, uses: &FxHashMap<Label, usize>) -> Option<Vec<Item>> {
    let mut done: Vec<Item> = Vec::new();
    for item in items {
        match item {
            Item::Mark(label) => {
                let (mut start, mut missing) = (done.len(), uses.get(&label).copied().unwrap_or(0));
                while missing > 0 && start > 0 {
                    start -= 1;
                    let inside = tree::walk(&done[start..=start]);
                    missing -=
                        inside.filter(|it| matches!(it, Item::Leave(to) if *to == label)).count();
                }
                match &mut done[start..] {
                    [] => {}
                    [Item::Block(only)]
                        if only.is_repeat()
                            || matches!(only.shape, Shape::Choice | Shape::Sequence) =>
                    {
                        let own = only.label;
                        redirect(only, label, own);
                    }
                    _ => {
                        let block =
                            Block::around(Shape::Sequence, label, "", done.split_off(start));
                        if block.depth > 3 * limits::NESTING {
                            return None;
                        }
                        done.push(Item::Block(block));
                    }
                }
            }
            Item::Block(mut block) => {
                for part in &mut block.parts {
                    part.items = close_blocks(std::mem::take(&mut part.items), uses)?;
                }
                done.push(Item::Block(Block::new(
                    block.shape,
                    block.label,
                    &block.name,
                    block.parts,
                )));
            }
            _ => done.push(item),
        }
    }
    Some(done)
}

fn redirect(block: &mut Block, from: Label, to: Label) {
    for item in block.parts.iter_mut().flat_map(|part| &mut part.items) {
        match item {
            Item::Leave(label) if *label == from => *label = to,
            Item::Block(inner) => redirect(inner, from, to),
            _ => {}
        }
    }
}
