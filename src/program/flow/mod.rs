//! Builds the workflow from its items, and finds what is wrong with its shape.

mod blocks;
mod choices;
mod conditionals;
mod draft;
mod finish;
mod items;
mod jumps;
mod points;
mod reach;
mod shape;

#[cfg(test)]
mod tests;

pub use points::owners_of_points;
