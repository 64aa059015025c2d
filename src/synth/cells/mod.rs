//! Changing a host's netlist of named cells, of which as much as possible stays.

mod emit;
mod improve;
mod logic;
mod rewrite;
mod running;
mod verify;

use std::ffi::CStr;

pub(crate) use improve::improve;
pub(crate) use logic::{Cell, Function, Logic, Net, Refusals, UNDEFINED};
pub(crate) use rewrite::Rewrite;
pub(crate) use running::Register;

/// One thing for the host to do. Nets past the known ones are new wires.
pub(crate) enum Edit {
    /// Remove the cell that drives the net.
    Remove(Net),
    /// Add one of Yosys's gates. Its inputs are `A`, `B` and `S`, as far as it has those.
    Add {
        kind: &'static CStr,
        inputs: Vec<Net>,
        output: Net,
    },
    Connect {
        from: Net,
        to: Net,
    },
    /// Note the probability, entropy and activity of the net.
    Measure(Net, [f64; 3]),
    Log(String),
    Warn(String),
}
