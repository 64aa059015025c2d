//! Advice on the cells of Yosys that a netlist cannot hold.

use crate::Error;

/// Cells that drive nothing.
pub(super) const WITHOUT_EFFECT: [&str; 10] = [
    "$assert",
    "$assume",
    "$cover",
    "$live",
    "$fair",
    "$check",
    "$print",
    "$scopeinfo",
    "$specify2",
    "$specify3",
];

/// The error for a cell that is neither one of these nor defined in the file.
pub(super) fn unknown_cell(cell_type: &str) -> Error {
    let remedy = match cell_type {
        "$tribuf" => "run `tribuf -logic; techmap` in Yosys",
        _ if cell_type.starts_with("$mem") => "run `memory; techmap` in Yosys",
        _ if cell_type.starts_with('$') && !cell_type.starts_with("$paramod") => {
            "run `techmap` in Yosys"
        }
        _ => {
            "add its `.model` to the file, or load its definition in Yosys (`read_verilog` or `read_liberty`) and run `flatten; techmap`"
        }
    };
    Error::input(format!(
        "unknown cell {}; {remedy} before `write_blif`",
        crate::error::quoted(cell_type)
    ))
}
