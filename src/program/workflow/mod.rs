//! The checked workflow: a tree of blocks, the runs that it has, and the order of its points.

mod bounds;
mod compile;
mod explore;
mod memory;
mod model;
mod order;
mod runs;
mod steps;
mod tree;

#[cfg(test)]
mod tests;

pub use explore::{Explored, explore};
pub use memory::Memory;
pub use model::{Bound, BoundKind, Workflow};
pub use order::Order;
pub use runs::Runs;
pub use steps::{Happening, Step, StepId, Steps};
pub use tree::{
    Await, Block, BlockKind, CountedHours, FlowPoint, Item, Jump, Limit, LimitKind, ORIGIN,
    Parallel, PointId, PointKind, Task,
};
