//! Circuits out: the optimiser, and the multiplexers of a diagram.

pub(crate) mod cells;
mod clusters;
mod multiplexers;

pub use crate::optimize::{
    Cost, CostFigure, MaxArea, MaxDelay, MaxDepth, NetlistCost, OptimizeOptions, Optimized,
    OptimizedNetlist, Target, XCheck, netlist_cost, optimize, optimize_netlist,
};
pub use multiplexers::multiplexers;
