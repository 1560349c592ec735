//! The workflow as text. A block has a name if the diagram gives it one or a jump needs one.

use super::names::{Names, clean, spell};
use super::steps::Step;
use super::tree::{self, Block, Item, Label, Part, Rounds, Shape, WORKFLOW};
use crate::import::draft::Draft;
use crate::source::text::shorten;
use rustc_hash::{FxHashMap, FxHashSet};

/// A longer condition is a comment, and not a case's name.
const LONGEST_CONDITION: usize = 40;

pub struct Writer<'a> {
    draft: &'a mut Draft,
    steps: &'a FxHashMap<usize, Step>,
    names: Names,
    rounds: usize,
    /// The blocks that some line names.
    named: FxHashSet<Label>,
    /// The blocks written so far: their names, and those of their cases.
    blocks: FxHashMap<Label, (String, Vec<String>)>,
}

pub fn write_items(
    items: &[Item],
    steps: &FxHashMap<usize, Step>,
    names: Names,
    rounds: usize,
    draft: &mut Draft,
) {
    let mut named = FxHashSet::default();
    find_named(items, None, &mut named);
    Writer { draft, steps, names, rounds, named, blocks: FxHashMap::default() }.items(items, None);
}

/// A jump for the innermost `repeat` needs no name.
fn find_named(items: &[Item], repeat: Option<Label>, named: &mut FxHashSet<Label>) {
    for item in items {
        match item {
            Item::Leave(label) | Item::Again(label) if Some(*label) != repeat => {
                _ = named.insert(*label)
            }
            Item::Block(block) => {
                if let Shape::If(question) = block.shape {
                    named.insert(question.choice);
                }
                for part in &block.parts {
                    find_named(
                        &part.items,
                        if block.is_repeat() { Some(block.label) } else { repeat },
                        named,
                    );
                }
            }
            _ => {}
        }
    }
}

/// A condition without what marks it as an expression.
fn bare(condition: &str) -> String {
    let inside = condition
        .strip_prefix("${")
        .or(condition.strip_prefix("#{"))
        .and_then(|it| it.strip_suffix('}'));
    clean(inside.unwrap_or(condition.trim_start_matches('=')))
}

impl Writer<'_> {
    fn items(&mut self, items: &[Item], repeat: Option<Label>) {
        for (index, item) in items.iter().enumerate() {
            match item {
                Item::Step(step) => self.step(&self.steps[step]),
                Item::Comment(words) => self.draft.comment(words),
                Item::Block(block) => self.block(block, "sequence", &items[index + 1..], repeat),
                Item::Leave(WORKFLOW) => self.draft.line("stop"),
                Item::Leave(label) => self.jump("leave", *label, repeat),
                Item::Again(label) => self.jump("again", *label, repeat),
                Item::Mark(_) => {}
            }
        }
    }

    fn step(&mut self, step: &Step) {
        for comment in &step.comments {
            self.draft.comment(comment);
        }
        match &step.assumed {
            Some(assumed) => self.draft.line_assuming(&step.line, assumed),
            None => self.draft.line(&step.line),
        }
    }

    fn jump(&mut self, word: &str, label: Label, repeat: Option<Label>) {
        let name = if Some(label) == repeat { "" } else { &self.blocks[&label].0 };
        self.draft.line(&format!("{word} {name}"));
    }

    fn first_name(&self, items: &[Item]) -> Option<String> {
        tree::walk(items).find_map(|item| match item {
            Item::Step(step) => Some(self.steps[step].name.clone()),
            Item::Block(block) if block.shape == Shape::Sequence && !block.name.is_empty() => {
                Some(block.name.clone())
            }
            _ => None,
        })
    }

    /// As it is written, or empty. `rest` are the items after the block.
    fn name(&mut self, block: &Block, rest: &[Item]) -> String {
        if !block.name.is_empty() {
            return spell(&self.names.fresh(&block.name));
        } else if !self.named.contains(&block.label) {
            return String::new();
        }
        let short = |name: Option<String>| name.map(|name| shorten(&name, 60).into_owned());
        let name = match (
            block.shape,
            short(self.first_name(&block.parts[0].items)),
            short(self.first_name(rest)),
        ) {
            (Shape::Choice, ..) => "Decision".to_owned(),
            (Shape::Sequence, _, Some(next)) => format!("Before {next}"),
            (Shape::Sequence, Some(first), _) => format!("From {first}"),
            (Shape::Sequence, ..) => "Part".to_owned(),
            (_, Some(first), _) => format!("Rounds of {first}"),
            _ => "Rounds".to_owned(),
        };
        spell(&self.names.fresh(&name))
    }

    /// `word` is what a sequence is called here.
    fn block(&mut self, block: &Block, word: &str, rest: &[Item], mut repeat: Option<Label>) {
        let name = self.name(block, rest);
        if let Shape::Optional = block.shape {
            self.condition(&block.parts[0].caption.condition);
        }
        match block.shape {
            Shape::Sequence => self.draft.line(&format!("{word} {name} {{")),
            Shape::Choice => self.draft.line(&format!("choice {name} {{")),
            Shape::Optional => self.draft.line(&format!("optional {name} {{")),
            Shape::Parallel => self.draft.line(&format!("parallel {name} {{")),
            Shape::Cycle | Shape::Repeat(Rounds::Assumed) => {
                let heading = format!("repeat {name} at most {} times {{", self.rounds);
                self.draft.line_assuming(&heading, "the number of rounds");
            }
            Shape::Repeat(Rounds::AtMost(most)) => {
                self.draft.line(&format!("repeat {name} at most {most} times {{"))
            }
            Shape::Repeat(Rounds::Exactly(count)) => {
                self.draft.line(&format!("repeat {name} {count} times {{"))
            }
            Shape::If(question) => {
                let (choice, cases) = &self.blocks[&question.choice];
                self.draft.line(&format!("if {choice} = {} {{", cases[question.case]));
            }
        }
        let cases =
            if block.shape == Shape::Choice { self.case_names(&block.parts) } else { Vec::new() };
        self.blocks.insert(block.label, (name, cases.clone()));
        if block.is_repeat() {
            repeat = Some(block.label);
        }
        for (index, part) in block.parts.iter().enumerate() {
            match (block.shape, &part.items[..]) {
                (Shape::Choice, items) => {
                    if spell(&bare(&part.caption.condition)) != cases[index] {
                        self.condition(&part.caption.condition);
                    }
                    self.part(&format!("case {}", cases[index]), items, repeat);
                }
                (Shape::Parallel, [Item::Block(only)]) => self.block(only, "branch", &[], repeat),
                (Shape::Parallel, items @ [_, _, ..]) => self.part("branch", items, repeat),
                (_, items) => self.items(items, repeat),
            }
        }
        self.draft.line("}");
    }

    fn condition(&mut self, condition: &str) {
        if !condition.is_empty() {
            self.draft.comment(&format!("when: {}", shorten(condition, 200)));
        }
    }

    fn part(&mut self, heading: &str, items: &[Item], repeat: Option<Label>) {
        self.draft.line(&format!("{heading} {{"));
        self.items(items, repeat);
        self.draft.line("}");
    }

    /// By the flow's label, or else its condition, or else what happens first in the case.
    fn case_names(&self, cases: &[Part]) -> Vec<String> {
        let (mut taken, mut names) = (Names::default(), Vec::new());
        for Part { caption, items } in cases {
            let condition =
                Some(bare(&caption.condition)).filter(|it| it.chars().count() <= LONGEST_CONDITION);
            let last_resort = match items.last() {
                Some(Item::Again(_)) => "Again",
                Some(Item::Leave(WORKFLOW)) => "Stop",
                Some(Item::Leave(_)) => "Skip",
                Some(Item::Comment(words)) => words.split_once(": ").map_or("Continue", |it| it.1),
                _ => "Continue",
            };
            let given = [
                Some(caption.label.clone()),
                condition,
                Some(caption.fallback.clone()),
                self.first_name(items),
            ];
            let name = given.into_iter().flatten().find(|name| !name.is_empty());
            names.push(spell(&taken.fresh(name.as_deref().unwrap_or(last_resort))));
        }
        names
    }
}
