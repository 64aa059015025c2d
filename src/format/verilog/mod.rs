//! Verilog: read through Yosys unless it is a netlist of standard cells, and written as a structural module.

pub(super) mod cells;
mod escapes;
mod extent;
mod iscas;
mod locate;
mod outline;
mod read;
mod read_back;
mod write;
mod yosys;

pub(super) use read::read;
pub(super) use read_back::read_back;
pub(super) use write::with_ports;
pub use write::write_verilog;
