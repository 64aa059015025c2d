//! Verilog: read through Yosys, and written as a structural module.

mod iscas;
mod read;
mod write;

pub(super) use read::read;
pub use write::write_verilog;
