//! x
mod budget;
mod diagnostic;
mod limits;
mod source;
mod stnu;
