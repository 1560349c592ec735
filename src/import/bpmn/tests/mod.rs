//! `twin` compares a diagram's token `game` with the `runs` of its program, each as a `net`.

mod drawing;
mod examples;
mod game;
mod net;
mod quirks;
mod random;
mod runs;
mod twin;
