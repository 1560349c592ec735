//! Builds the workflow from its items, and finds what is wrong with its shape.

mod blocks;
mod decisions;
mod draft;
mod finish;
mod items;
mod points;
mod reach;
mod shape;
