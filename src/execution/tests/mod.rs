//! The judge against a direct reading of the policies and plain shortest paths, and simulations
//! against the network and the judge.

mod completions;
mod deadlines;
mod examples;
mod faultless;
mod harness;
mod own_hours;
mod policies;
mod readings;
mod samples;
mod shapes;
mod simulations;
mod splits;
mod strategies;
mod ties;
mod twin;
