//! The names in a log, each kept once under a number. A log may have millions of cases, so the names
//! share one string, and the table holds their hashes and does not point at them.

use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(Default)]
pub struct Names {
    text: String,
    /// Where each lies in the text.
    spans: Vec<(usize, usize)>,
    /// By hash. A name whose hash is taken has the next that is free.
    numbers: FxHashMap<u32, u32>,
}

impl Names {
    #[inline]
    pub fn number(&mut self, name: &str) -> u32 {
        let mut hash = FxBuildHasher.hash_one(name.as_bytes()) as u32;
        while let Some(&number) = self.numbers.get(&hash) {
            if self.get(number) == name {
                return number;
            }
            hash = hash.wrapping_add(1);
        }
        let number = self.add(name);
        self.numbers.insert(hash, number);
        number
    }

    /// A new number, even if another has the same name.
    pub fn add(&mut self, name: &str) -> u32 {
        self.spans.push((self.text.len(), self.text.len() + name.len()));
        self.text.push_str(name);
        self.spans.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, number: u32) -> &str {
        let (start, end) = self.spans[number as usize];
        &self.text[start..end]
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// In the order of their numbers.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.spans.iter().map(|&(start, end)| &self.text[start..end])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_whose_hashes_collide_stay_apart() {
        // So many are all but sure to have some that collide in 32 bits.
        let mut rng = fastrand::Rng::with_seed(0);
        let all: Vec<String> = (0..200_000).map(|at| format!("{}-{at}", rng.u64(..))).collect();
        let mut names = Names::default();
        for (number, name) in (0..).zip(&all).chain((0..).zip(&all)) {
            assert_eq!(names.number(name), number);
        }
    }
}
