//! A program from a BPMN 2.0 diagram. `stages` runs these in order:
//!
//! 1. `encoding`, `xml`, `processes` and `reader` give a `diagram`, and `left_out` prunes it.
//! 2. `lower` makes a `graph` of each scope. `structure` folds its `parallel` parts, and `nest` writes
//!    the rest as a `tree` of blocks. If that fails, `soundness` looks for the reason.
//! 3. `jumps` and `tidy` make the tree plain.
//! 4. `roles`, `timetables`, `timers`, `durations` and `steps` fill it in, and the `writer` writes it.

mod branch;
mod diagram;
mod durations;
mod encoding;
mod forks;
mod graph;
mod jumps;
mod layout;
mod left_out;
mod length;
mod lower;
mod markers;
mod names;
mod nest;
mod order;
mod parallel;
mod performers;
mod processes;
mod reader;
mod refusal;
mod roles;
mod soundness;
mod stages;
mod steps;
mod structure;
mod tidy;
mod timers;
mod timetables;
mod tree;
mod writer;
mod xml;

#[cfg(test)]
mod tests;

pub use stages::{Outcome, Request, import};
