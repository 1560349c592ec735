//! What the tests of several modules share: seeds, a compiler for text, and random programs.

mod generator;
mod network;
pub mod own_hours;
pub mod process;
pub mod runs;

pub use generator::{Generator, pick};
pub use network::plain_network;

use crate::analysis::{self, Analysis, Compiled, Staffing, Timing};
use crate::budget::Budget;
use crate::source::decode;
use fastrand::Rng;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// `POLC_CASES` multiplies the number of random cases, for a longer run by hand.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let factor = std::env::var("POLC_CASES").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(|seed| (seed, Rng::with_seed(seed)))
}

pub fn no_files() -> HashMap<PathBuf, String> {
    HashMap::new()
}

/// It may load `holidays.ics`.
pub fn compiled(text: &str) -> Compiled {
    let holidays = include_str!("../../tests/programs/holidays.ics").to_owned();
    compiled_among(text, &HashMap::from([("holidays.ics".into(), holidays)]))
}

/// The first stage, for a program that loads `staff.csv`.
pub fn compile_with_staff(text: &str, staff_list: &str) -> Analysis {
    let files = HashMap::from([("staff.csv".into(), staff_list.to_owned())]);
    Analysis::new(compiled_among(text, &files), Timing::Skipped, Staffing::Skipped)
}

fn compiled_among(text: &str, files: &HashMap<PathBuf, String>) -> Compiled {
    analysis::compile(Path::new("test.pol"), decode(text.into()), files, None, &Budget::unlimited())
}

/// The first stage alone.
pub fn compile(text: &str) -> Analysis {
    Analysis::new(compiled(text), Timing::Skipped, Staffing::Skipped)
}

/// The first two stages, without repairs.
pub fn configure(text: &str) -> Analysis {
    let compiled = compiled(text);
    let timing = analysis::control(&compiled, &Budget::unlimited());
    Analysis::new(compiled, timing, Staffing::Skipped)
}

/// All three stages, with `explaining` steps for saying why there is no plan.
pub fn staff(text: &str, explaining: u64) -> Analysis {
    let (compiled, budget) = (compiled(text), Budget::unlimited());
    let timing = analysis::control(&compiled, &budget);
    let staffing = analysis::staff(
        &compiled,
        &timing,
        &compiled.program.people,
        &no_files(),
        &budget,
        explaining,
    );
    Analysis::new(compiled, timing, staffing)
}

pub fn codes(analysis: &Analysis) -> Vec<&'static str> {
    analysis.diagnostics.iter().map(|diagnostic| diagnostic.code.name()).collect()
}

/// Every way to pick one item from each list.
pub fn combinations<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |all, list| {
        all.iter()
            .flat_map(|so_far| {
                list.iter().map(move |item| [&so_far[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}
