//! The stated limits on what is read.

use crate::{Error, Result};

/// The most bytes in a file, after decompression.
pub const MAX_FILE_BYTES: usize = 256 << 20;
/// The most inputs and latches in a circuit.
pub const MAX_INPUTS: usize = 100_000;
/// The most gates in a circuit once its hierarchy is expanded.
pub const MAX_GATES: usize = 10_000_000;
pub(super) const MAX_OUTPUTS: usize = 1_000_000;

/// Fails if `count` of `what` is more than `most`.
/// The most levels of hierarchy.
pub(super) const MAX_DEPTH: usize = 256;

pub(super) fn at_most(count: usize, most: usize, what: &str) -> Result<()> {
    if count <= most {
        return Ok(());
    }
    Err(Error::input(format!("the circuit passes the limit of {most} {what}")))
}

pub(super) fn check_inputs(count: usize) -> Result<()> {
    at_most(count, MAX_INPUTS, "inputs and latches")
}

pub(super) fn check_outputs(count: usize) -> Result<()> {
    at_most(count, MAX_OUTPUTS, "outputs")
}

pub(super) fn check_gates(count: usize) -> Result<()> {
    at_most(count, MAX_GATES, "gates")
}
