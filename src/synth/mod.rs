//! Circuits out: the optimiser, and the multiplexers of a diagram.

pub(crate) mod cells;
mod clusters;
mod multiplexers;

pub use crate::optimize::{Cost, MaxDepth, OptimizeOptions, Optimized, Target, optimize};
pub use multiplexers::multiplexers;
