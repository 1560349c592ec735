//! Finds the mistakes in the text that the parser skipped, each once.

mod flow_habits;
mod heading;
mod hours_habits;
mod items;
mod mistake;
mod reporter;
mod slips;
mod suggest;
mod text;

#[cfg(test)]
mod tests;

pub use reporter::Reporter;
