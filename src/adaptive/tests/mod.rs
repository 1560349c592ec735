//! Adaptive workflows against trying every move, and what is said of them against what it claims.

mod answers;
mod crowds;
mod people;
mod plays;
mod programs;
mod timing;
mod twin;
