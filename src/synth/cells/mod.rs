//! Replacing a host's named cells with the multiplexers of their BDDs.

mod logic;
mod rewrite;
mod running;
mod verify;

pub(crate) use logic::{Cell, Function, Logic, Net, Refusals, UNDEFINED};
pub(crate) use rewrite::Rewrite;
pub(crate) use running::Register;

/// One thing for the host to do. Nets past the known ones are new wires.
pub(crate) enum Edit {
    /// Remove the cell that drives the net.
    Remove(Net),
    /// Add one of Yosys's gates. Its inputs are `A`, `B` and `S`, as far as it has those.
    Add {
        kind: &'static str,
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
