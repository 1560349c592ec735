//! The names in a log, each kept once under a number.

use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Names {
    numbers: FxHashMap<Arc<str>, u32>,
    pub all: Vec<Arc<str>>,
    /// Neighbouring rows often share a name, which then needs no look-up.
    last: u32,
}

impl Names {
    #[inline]
    pub fn number(&mut self, name: &str) -> u32 {
        if self.all.get(self.last as usize).is_none_or(|last| **last != *name) {
            self.last = self.numbers.get(name).copied().unwrap_or_else(|| {
                let number = self.add(name);
                self.numbers.insert(self.all[number as usize].clone(), number);
                number
            });
        }
        self.last
    }

    /// A new number, even if another has the same name.
    pub fn add(&mut self, name: &str) -> u32 {
        self.all.push(name.into());
        self.all.len() as u32 - 1
    }

    pub fn get(&self, number: u32) -> &str {
        &self.all[number as usize]
    }
}
