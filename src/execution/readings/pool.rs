//! A set of readings in which none says what another does.

use super::effort::{Effort, Overflow};
use super::reading::Reading;
use crate::ids::BlockId;
use crate::limits;
use crate::program::{BlockKind, Memory, Workflow};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The most readings of which each is compared with every other.
const COMPARED: usize = 64;

#[derive(Default)]
pub struct Pool {
    /// A reading that is alone needs no hash.
    only: Option<Reading>,
    /// By the hash of their state, in the order in which those first came.
    groups: Vec<Vec<Reading>>,
    by_hash: FxHashMap<u64, usize>,
    count: usize,
}

impl Pool {
    /// The reading must have forgotten what it can.
    pub fn add(&mut self, reading: Reading, effort: &Effort) -> Result<(), Overflow> {
        if let Some(first) = self.only.take() {
            self.merge(first, effort)?;
        } else if self.groups.is_empty() {
            self.only = Some(reading);
            return Ok(());
        }
        self.merge(reading, effort)
    }

    fn merge(&mut self, mut reading: Reading, effort: &Effort) -> Result<(), Overflow> {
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
        match self.only {
            Some(reading) => vec![reading],
            None => self.groups.into_iter().flatten().collect(),
        }
    }
}

/// Drops each reading that differs from another only in having used up more rounds that are
/// optional. Every fault in a repeat adds such a reading, and it allows nothing that the other does not.
pub fn drop_later_rounds(workflow: &Workflow, readings: &mut Vec<Reading>) {
    if readings.len() > COMPARED {
        return;
    }
    let is_optional = |block: BlockId| matches!(workflow.block(block).kind, BlockKind::Repeat { rounds, .. } if rounds.at_most);
    let mut memories: Vec<Memory> =
        readings.iter_mut().map(|it| std::mem::take(&mut it.state.past.memory)).collect();
    for at in (0..readings.len()).rev() {
        let covers = |(other, memory): (&Reading, &Memory)| {
            memory.has_done_fewer_rounds(&memories[at], is_optional)
                && other.state == readings[at].state
                && other.faults() <= readings[at].faults()
                && other.missed.is_superset(&readings[at].missed)
                && other.zone.includes(&readings[at].zone)
        };
        if readings.iter().zip(&memories).any(covers) {
            readings.remove(at);
            memories.remove(at);
        }
    }
    for (reading, memory) in readings.iter_mut().zip(memories) {
        reading.state.past.memory = memory;
    }
}
