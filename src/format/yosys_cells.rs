//! Yosys's flip-flops and latches in a netlist, and advice on its other cells.

use super::named_nets::{Function, NamedNets, NetId};
use crate::circuit::cells::mux_tree;
use crate::circuit::storage::{Forced, Storage};
use crate::circuit::{Initial, Signal};
use crate::{Error, Result};

impl Storage<'_> {
    /// Adds a plain latch, with enable, set and reset folded into its next state.
    pub(super) fn add_to(
        &self,
        netlist: &mut NamedNets,
        line: usize,
        initial: Initial,
        port: impl Fn(&str) -> Result<NetId>,
    ) -> Result<()> {
        let (state, mut next) = (port("Q")?, port("D")?);
        for (control, is_active_high, forced) in self.overrides() {
            let value = match forced {
                Forced::Held => state,
                Forced::Loaded => port("AD")?,
                Forced::Constant(true) => {
                    netlist.derive(line, &[], Function::Gate(|_, _| Signal::TRUE))?
                }
                Forced::Constant(false) => {
                    netlist.derive(line, &[], Function::Gate(|_, _| Signal::FALSE))?
                }
            };
            let [low, high] = if is_active_high { [next, value] } else { [value, next] };
            next = netlist.derive(line, &[low, high, port(control)?], Function::Gate(mux_tree))?;
        }
        match self.clock() {
            Some((clock, trigger)) => netlist.drive(
                line,
                state,
                &[next, port(clock)?],
                Function::Latch(initial, Some(trigger)),
            ),
            None => netlist.drive(line, state, &[next], Function::Latch(initial, None)),
        }
    }
}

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
        _ if cell_type.starts_with("$_SR_") => {
            "run `dfflegalize -cell $_DLATCHSR_PPP_ 01 t:$_SR_*` in Yosys"
        }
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
