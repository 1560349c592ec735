//! Rules against a direct reading of their policies, and safeness against the paper's Algorithm 1.

mod adaptive;
mod examples;
pub mod programs;
mod properties;
pub mod reading;
pub mod walk;
