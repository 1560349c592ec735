//! A whole log in memory, in a form that is small and quick to sort.

use crate::execution::event::Act;
use crate::execution::log::Time;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A row, with its names as numbers.
#[derive(Clone, Copy)]
pub struct Entry {
    pub time: Time,
    pub line: usize,
    pub case: u32,
    pub user: u32,
    pub task: u32,
    pub act: Act,
}

/// A whole log, in the order of the file.
#[derive(Default)]
pub struct Entries {
    pub all: Vec<Entry>,
    pub cases: Names,
    pub users: Names,
    pub tasks: Names,
}

#[derive(Default)]
pub struct Names {
    numbers: FxHashMap<Rc<str>, u32>,
    pub all: Vec<Rc<str>>,
    /// Neighbouring rows often share a name, which then needs no look-up.
    last: u32,
}

impl Names {
    pub fn number(&mut self, name: &str) -> u32 {
        if self.all.get(self.last as usize).is_none_or(|last| **last != *name) {
            self.last = self.numbers.get(name).copied().unwrap_or_else(|| {
                let (name, number): (Rc<str>, _) = (name.into(), self.all.len() as u32);
                self.all.push(name.clone());
                self.numbers.insert(name, number);
                number
            });
        }
        self.last
    }
}
