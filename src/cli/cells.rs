//! The flags and figures of netlists of standard cells.

use crate::Error;
use crate::cells::{Capacitance, CellReport, CellRow, Environment};
use crate::report::figure;
use clap::Args;
use serde::Serialize;

use crate::cli::args::usage;

#[derive(Args)]
#[command(next_help_heading = "Ports of standard cells")]
pub struct PortArgs {
    /// The load on each output, such as 5fF or 0.005pF [default: 0]
    #[arg(long, value_name = "CAPACITANCE", requires = "liberty")]
    load: Option<Capacitance>,
    /// The cell that drives each input [default: an ideal source]
    #[arg(long, value_name = "CELL", requires = "liberty")]
    driving_cell: Option<String>,
}

impl PortArgs {
    pub fn environment(&self, frequency: f64) -> Environment {
        Environment {
            load: self.load.unwrap_or_default(),
            driving_cell: self.driving_cell.clone(),
            frequency,
        }
    }
}

pub fn unused_library() -> Error {
    usage(
        "--liberty is for Verilog or Yosys JSON that is mapped to the library's cells, and this holds none of them",
    )
}

/// In watts.
#[derive(Serialize)]
pub struct Power {
    pub total: f64,
    switching: f64,
    internal: f64,
    leakage: f64,
    logic: f64,
}

impl Power {
    pub fn of(report: &CellReport) -> Self {
        let CellRow {
            switching_power: switching,
            internal_power: internal,
            leakage_power: leakage,
            ..
        } = report.total;
        Self {
            total: report.total.power(),
            switching,
            internal,
            leakage,
            logic: report.logic.power(),
        }
    }

    pub fn text(&self) -> String {
        let [total, switching, internal, leakage] =
            [self.total, self.switching, self.internal, self.leakage].map(figure);
        format!("{total} W: {switching} switching, {internal} internal, {leakage} leakage")
    }
}
