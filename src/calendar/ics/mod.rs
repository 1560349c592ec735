//! iCalendar files (RFC 5545). What bears on an event's times is read, or else is an error.

mod events;
mod lines;
mod reader;
mod recurrence;
mod rules;
mod series;
mod times;
mod values;
mod zones;

#[cfg(test)]
mod tests;

pub use events::Events;
pub use lines::mend_folds;
pub use reader::read;
