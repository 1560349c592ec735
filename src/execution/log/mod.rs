//! Event logs in CSV, JSON Lines and XES, gzipped or not.
//!
//! `read` tells the format and yields each `record` as it is written. `choice` says which of its
//! cells is which of the `fields`, and `rows` passes on a `row` of those. A monitor takes the rows
//! as they come; a file is loaded `whole`.

mod choice;
mod fields;
mod names;
mod plain_xes;
mod read;
mod record;
mod relay;
mod row;
mod rows;
mod time;
mod traces;
mod unpack;
mod whole;
mod xes;

pub use fields::{Columns, Options};
pub use read::read;
pub use row::{HEADER, Remark, Row, Transition, guard};
pub use time::{DateOrder, Time, Times};
pub use unpack::TooLarge;
pub use whole::{BACKWARDS, Entry, Latest, Log, NO_STARTS};
