//! Event logs in CSV, JSON Lines and XES, read a row at a time and never ahead.

mod read;
mod row;
mod time;
mod xes;

pub use read::read;
pub use row::{COLUMNS, Row, guard};
pub use time::{DateOrder, Stamp, Time, Times};
