//! Static timing analysis.

mod clocked;

pub(crate) use clocked::Time;
