//! What a run must remember of its past, besides where it is.

use crate::ids::BlockId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    /// How many rounds of a repeat are over.
    RoundsDone,
    /// The latest outcome of a choice, while some `if` may still ask for it.
    Outcome,
    /// For an open block with points of its own: 1 once something in it has started, and 0 until then.
    HasBegun,
}

/// Runs with the same memory at the same step have the same future.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Memory(Vec<(BlockId, Fact, u32)>);

impl Memory {
    fn find(&self, block: BlockId, fact: Fact) -> Result<usize, usize> {
        self.0.binary_search_by_key(&(block, fact), |&(block, fact, _)| (block, fact))
    }

    pub fn get(&self, block: BlockId, fact: Fact) -> Option<u32> {
        Some(self.0[self.find(block, fact).ok()?].2)
    }

    pub fn set(&mut self, block: BlockId, fact: Fact, value: u32) {
        match self.find(block, fact) {
            Ok(index) => self.0[index].2 = value,
            Err(index) => self.0.insert(index, (block, fact, value)),
        }
    }

    pub fn remove(&mut self, block: BlockId, fact: Fact) -> Option<u32> {
        let index = self.find(block, fact).ok()?;
        Some(self.0.remove(index).2)
    }

    pub fn keep_outcomes(&mut self, is_needed: impl Fn(BlockId) -> bool) {
        self.0.retain(|&(block, fact, _)| fact != Fact::Outcome || is_needed(block));
    }

    /// Whether the two differ, and only in that this has done fewer rounds of repeats that pass the test.
    pub fn has_done_fewer_rounds(
        &self,
        other: &Self,
        is_counted: impl Fn(BlockId) -> bool,
    ) -> bool {
        let mut all = self.0.iter().chain(&other.0);
        self != other
            && all.all(|&(block, fact, _)| {
                let (own, theirs) = (self.get(block, fact), other.get(block, fact));
                own == theirs || (fact == Fact::RoundsDone && own < theirs && is_counted(block))
            })
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }
}
