//! The JSON netlists that Yosys writes and nextpnr reads.

mod read;
mod syntax;
mod write;

pub(super) use read::modules;
pub(super) use write::edited;
