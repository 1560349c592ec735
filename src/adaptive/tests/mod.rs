//! Adaptive workflows against trying every move, and what is said of them against what it claims.

mod people;
mod programs;
mod timing;
mod twin;
