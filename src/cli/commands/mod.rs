//! One module for each command.

pub mod check;
mod checked;
mod code_scanning;
pub mod compile;
pub mod fmt;
pub mod init;
pub mod network;
pub mod reference;
pub mod replay;
pub mod report;
mod roster;
mod run_log;
pub mod simulate;
pub mod staff;
mod strategy;
mod summary;
pub mod test;
