//! One module for each command.

pub mod check;
mod checked;
mod code_scanning;
pub mod compile;
mod digest;
mod findings;
pub mod fmt;
pub mod import;
pub mod init;
mod log_file;
pub mod network;
pub mod reference;
pub mod replay;
mod replay_summary;
pub mod report;
mod roster;
mod run_log;
pub mod simulate;
pub mod staff;
mod strategy;
mod summary;
pub mod test;
