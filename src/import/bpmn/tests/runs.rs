//! A program's text as a net. An assumed bound on rounds is taken away, as the diagram has none.

use super::net::Net;
use crate::syntax::ast::{Block, Flow, JumpKind};
use crate::syntax::parse;
use std::collections::HashMap;

struct Open {
    name: String,
    end: usize,
    /// Where the next round begins, if it is a repeat.
    again: Option<usize>,
}

struct Builder<'a> {
    net: Net,
    open: Vec<Open>,
    last: usize,

    text: &'a str,
    /// A place for each case of each choice that an `if` asks for.
    outcomes: HashMap<(String, String), usize>,
    label_of: &'a dyn Fn(&str) -> String,
}

/// `label_of` gives the label of the task with that name.
pub fn net_of(text: &str, label_of: &dyn Fn(&str) -> String) -> Net {
    let mut net = Net::new();
    let last = net.place();
    let mut builder =
        Builder { net, open: Vec::new(), last, text, outcomes: HashMap::new(), label_of };
    builder.items(&parse(text, 0).file.workflows[0].block.items, 0, last);
    builder.net.add(&[last], &[]).empties = builder.outcomes.values().copied().collect();
    builder.net
}

fn name(block: &Block) -> String {
    block.name.as_ref().map_or(String::new(), |name| name.text.clone())
}

impl Builder<'_> {
    fn items(&mut self, items: &[Flow], mut from: usize, to: usize) {
        if items.is_empty() {
            self.net.add(&[from], &[to]);
        }
        for (index, item) in items.iter().enumerate() {
            let next = if index + 1 == items.len() { to } else { self.net.place() };
            self.item(item, from, next);
            from = next;
        }
    }

    fn item(&mut self, item: &Flow, from: usize, to: usize) {
        match item {
            Flow::Task { name, .. } => {
                self.net.add(&[from], &[to]).task = Some((self.label_of)(&name.text))
            }
            Flow::Await { .. } => self.items(&[], from, to),
            Flow::Sequence(block) | Flow::Branch(block) => {
                self.open.push(Open { name: name(block), end: to, again: None });
                self.items(&block.items, from, to);
                self.open.pop();
            }
            Flow::Optional(block) => {
                self.items(&block.items, from, to);
                self.items(&[], from, to);
            }
            Flow::Choice(block) => self.choice(block, from, to),
            Flow::Parallel { block, .. } => {
                let [starts, ends]: [Vec<usize>; 2] =
                    [0, 1].map(|_| block.items.iter().map(|_| self.net.place()).collect());
                self.net.add(&[from], &starts);
                self.net.add(&ends, &[to]);
                for (index, branch) in block.items.iter().enumerate() {
                    self.item(branch, starts[index], ends[index]);
                }
            }
            Flow::Repeat { block, .. } => {
                let (first, last) = (self.net.place(), self.net.place());
                self.items(&[], from, first);
                let before = self.net.transitions.len();
                self.open.push(Open { name: name(block), end: to, again: Some(first) });
                self.items(&block.items, first, last);
                self.open.pop();
                if !self.net.transitions[before..].iter().any(|it| it.gives == [first]) {
                    self.items(&[], last, first);
                }
                self.items(&[], last, to);
            }
            Flow::If { choice, case, then, .. } => {
                let outcome =
                    self.outcomes[&(choice.text.clone(), case.as_ref().unwrap().text.clone())];
                let first = self.net.place();
                self.net.add(&[from, outcome], &[first, outcome]);
                self.net.add(&[from], &[to]).needs_empty = vec![outcome];
                self.items(&then.items, first, to);
            }
            Flow::Jump { kind, target, .. } => {
                let is_meant = |it: &&Open| {
                    target.as_ref().map_or(it.again.is_some(), |name| name.text == it.name)
                };
                let place = match (kind, self.open.iter().rfind(is_meant)) {
                    (JumpKind::Stop, _) => self.last,
                    (JumpKind::Again, block) => block.unwrap().again.unwrap(),
                    (JumpKind::Leave, block) => block.unwrap().end,
                };
                self.items(&[], from, place);
            }
            _ => panic!("no diagram gives {item:?}"),
        }
    }

    fn choice(&mut self, block: &Block, from: usize, to: usize) {
        let written = block.name.as_ref().map(|name| &self.text[name.span.range()]);
        let is_asked = written.is_some_and(|name| self.text.contains(&format!("if {name} =")));
        let outcomes: Vec<usize> =
            block.items.iter().filter(|_| is_asked).map(|_| self.net.place()).collect();
        self.open.push(Open { name: name(block), end: to, again: None });
        for (index, case) in block.items.iter().enumerate() {
            let Flow::Case(case) = case else { panic!("not a case: {case:?}") };
            let mut first = from;
            if is_asked {
                first = self.net.place();
                self.outcomes.insert((name(block), name(case)), outcomes[index]);
                self.net.add(&[from], &[first, outcomes[index]]).empties = outcomes.clone();
            }
            self.items(&case.items, first, to);
        }
        self.open.pop();
    }
}
