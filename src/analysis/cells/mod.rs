//! The area, delay and power of a netlist of standard cells.

mod power;
mod report;

pub(crate) use power::{NetFigures, cell_powers, net_figures};
pub use report::{CellReport, CellRow, NetRow, PathStep};
