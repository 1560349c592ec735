//! The names in a log, each kept once under a number.

use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Default)]
pub struct Names {
    numbers: FxHashMap<Arc<str>, u32>,
    pub all: Vec<Arc<str>>,
}

impl Names {
    #[inline]
    pub fn number(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let number = self.add(name);
        self.numbers.insert(self.all[number as usize].clone(), number);
        number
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
