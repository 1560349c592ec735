//! The workflow that is being made, as blocks and jumps.

/// Names a block, or a place that a jump leads to.
pub type Label = usize;

/// The label of the whole workflow.
pub const WORKFLOW: Label = 0;

#[derive(Default)]
pub struct Labels(Label);

impl Labels {
    pub fn fresh(&mut self) -> Label {
        self.0 += 1;
        self.0
    }
}

#[derive(Clone, Debug)]
pub enum Item {
    /// A task or an `await`, by its index among the diagram's nodes.
    Step(usize),
    Comment(String),
    Block(Block),
    Leave(Label),
    Again(Label),
    /// Where a `Leave` leads, until there is a block that ends there.
    Mark(Label),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    /// The diagram gives no bound.
    Assumed,
    AtMost(usize),
    Exactly(usize),
}

/// Whether that case of that choice was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Question {
    pub choice: Label,
    pub case: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Sequence,
    Choice,
    Optional,
    Parallel,
    /// A cycle of flows: only `Again` goes round.
    Cycle,
    /// The world says after each round whether there is another.
    Repeat(Rounds),
    If(Question),
}

#[derive(Clone, Debug)]
pub struct Block {
    pub shape: Shape,
    pub label: Label,
    /// From the diagram, and perhaps empty.
    pub name: String,
    /// The cases of a choice, the branches of a parallel block, or the one body of any other.
    pub parts: Vec<Part>,
    /// The levels of blocks that it had when it was made, itself among them.
    pub depth: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Part {
    pub caption: Caption,
    pub items: Vec<Item>,
}

/// What the diagram says of a case.
#[derive(Clone, Debug, Default)]
pub struct Caption {
    pub label: String,
    pub condition: String,
    /// Its name if it has no label.
    pub fallback: String,
}

impl Block {
    pub fn new(shape: Shape, label: Label, name: &str, parts: Vec<Part>) -> Self {
        let inner = parts.iter().map(|part| depth(&part.items)).max().unwrap_or(0);
        Self { shape, label, name: name.to_owned(), parts, depth: inner + 1 }
    }

    pub fn around(shape: Shape, label: Label, name: &str, items: Vec<Item>) -> Self {
        Self::new(shape, label, name, vec![Part { caption: Caption::default(), items }])
    }

    pub fn is_repeat(&self) -> bool {
        matches!(self.shape, Shape::Cycle | Shape::Repeat(_))
    }
}

pub fn depth(items: &[Item]) -> usize {
    let depth = |item: &Item| if let Item::Block(block) = item { block.depth } else { 0 };
    items.iter().map(depth).max().unwrap_or(0)
}

/// Every item at any depth, as they are written.
pub fn walk(items: &[Item]) -> impl Iterator<Item = &Item> {
    let mut waiting = vec![items.iter()];
    std::iter::from_fn(move || {
        loop {
            let Some(item) = waiting.last_mut()?.next() else {
                waiting.pop();
                continue;
            };
            if let Item::Block(block) = item {
                waiting.extend(block.parts.iter().rev().map(|part| part.items.iter()));
            }
            return Some(item);
        }
    })
}

pub fn only_comments(items: &[Item]) -> bool {
    items.iter().all(|item| matches!(item, Item::Comment(_)))
}
