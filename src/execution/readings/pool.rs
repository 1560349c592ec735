//! A set of readings in which none says what another does.

use super::effort::{Effort, Overflow};
use super::reading::Reading;
use crate::limits;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(Default)]
pub struct Pool {
    /// By the hash of their state, in the order in which those first came.
    groups: Vec<Vec<Reading>>,
    by_hash: FxHashMap<u64, usize>,
    count: usize,
}

impl Pool {
    /// The reading must have forgotten what it can.
    pub fn add(&mut self, mut reading: Reading, effort: &Effort) -> Result<(), Overflow> {
        let hash = FxBuildHasher.hash_one(&reading.state);
        let index = *self.by_hash.entry(hash).or_insert(self.groups.len());
        if index == self.groups.len() {
            self.groups.push(Vec::new());
        }
        let (group, mut at) = (&mut self.groups[index], 0);
        while let Some(other) = group.get(at) {
            effort.spend(reading.weight())?;
            at += 1;
            if other.state != reading.state {
                continue;
            }
            if other.faults() <= reading.faults() && other.zone.includes(&reading.zone) {
                return Ok(());
            }
            if other.faults() == reading.faults()
                && let Some(union) = reading.zone.union(&other.zone)
            {
                reading.zone = union;
            } else if other.faults() < reading.faults() || !reading.zone.includes(&other.zone) {
                continue;
            }
            group.remove(at - 1);
            self.count -= 1;
            at = 0;
        }
        group.push(reading);
        self.count += 1;
        if self.count > limits::READINGS { Err(Overflow::Readings) } else { Ok(()) }
    }

    pub fn into_readings(self) -> Vec<Reading> {
        self.groups.into_iter().flatten().collect()
    }
}
