//! The flags and figures of netlists of standard cells.

use clap::Args;
use infobdd::Error;
use infobdd::cells::{Capacitance, CellReport, CellRow, Environment};
use infobdd::report::figure;
use serde::Serialize;

use crate::args::usage;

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
        let mut environment = Environment::default();
        environment.load = self.load.unwrap_or_default();
        environment.driving_cell = self.driving_cell.clone();
        environment.frequency = frequency;
        environment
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
