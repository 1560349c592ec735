//! Programs made from other tools' files. The `content` says what a file is, and each kind of file
//! has a module that gives a `draft`.

mod activities;
pub mod bpmn;
mod content;
mod draft;
mod from_log;
mod roles;

pub use content::Content;
pub use draft::Draft;
pub use from_log::{Call, UNIT, from_log};
