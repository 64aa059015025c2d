//! Static timing analysis: of FPGAs by fixed delays for each clock, and of standard cells by their tables.

mod clocked;
mod criticality;
mod design;
mod environment;
mod nldm;

pub(crate) use clocked::Time;
pub(crate) use criticality::Criticality;
pub(crate) use design::{Endpoint, TimedDesign, Timing};
pub use environment::{Capacitance, Environment};
pub(crate) use nldm::{Load, NetTiming};
