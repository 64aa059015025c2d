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
mod flat;
mod gates;
mod luts;
mod mapped;
mod mapper;
mod netlist;
mod options;
mod partition;
mod protected;
mod rounds;
mod statistics;
mod technology;
mod workload;
mod x_attempts;
mod x_guard;

pub use cost::{CostFigure, NetlistCost};
pub(crate) use design::{Design, Request, Solution};
pub use gates::{Cost, Optimized, optimize};
pub(crate) use gates::{Emitter, ands_of, switched_load_of};
pub use netlist::{OptimizedNetlist, netlist_cost, optimize_netlist};
pub use options::{MaxArea, MaxDelay, MaxDepth, OptimizeOptions, Target};
pub(crate) use protected::Protected;
use workload::Samples;
use x_attempts::{bench, without_new_x};

pub use crate::unknowns::XCheck;
