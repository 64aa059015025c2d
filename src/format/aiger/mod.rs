//! And-inverter graphs in the AIGER format, up to version 1.9.

mod read;
mod symbols;
mod write;

pub(super) use read::read;
pub use write::{write_aiger, write_aiger_ascii};
