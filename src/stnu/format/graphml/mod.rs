//! CSTNU Tool's GraphML.

mod read;
mod write;
mod xml;

pub use read::read;
pub use write::write;
