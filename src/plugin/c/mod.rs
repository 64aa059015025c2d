//! The C interface. `include/infobdd.h` is generated from these files, comments included.
//!
//! Pointers arrive as optional references, so null is always noticed. The functions that are
//! `unsafe` take strings or arrays, which the caller has to terminate or size as the header says.

#![allow(clippy::missing_safety_doc)]

mod activity;
mod circuit;
mod host;
mod measures;
mod netlist;
mod optimize;
pub(super) mod options;
mod result;
pub(super) mod status;
pub(crate) mod warnings;
