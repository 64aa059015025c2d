//! Making logic smaller or lower in power.
//!
//! One engine runs rounds. Each round divides the logic into windows and anneals them side by side,
//! and the [checker](crate::equivalence) proves the chain of rounds. A folder for each technology
//! proposes replacements and prices them.

mod bdds;
mod cells;
mod checkpoints;
mod cost;
mod design;
mod entropy;
mod gates;
mod luts;
mod mapped;
mod mapper;
mod netlist;
mod options;
mod partition;
mod rounds;
mod statistics;
mod technology;
mod workload;

pub use cost::{CostFigure, NetlistCost};
pub(crate) use design::Design;
pub use gates::{Cost, Optimized, optimize};
pub(crate) use gates::{ands_of, optimize_with, switched_load_of};
pub use netlist::{OptimizedNetlist, netlist_cost, optimize_netlist};
pub use options::{MaxArea, MaxDelay, MaxDepth, OptimizeOptions, Target};
pub(crate) use workload::Samples;
