//! The ways in for host programs: the C interface, and the Rust half of the Yosys pass.

// The types carry the names that they have in C.
#![allow(non_camel_case_types)]

mod c;
mod yosys;

#[cfg(feature = "python")]
pub(crate) use c::{options::infobdd_options as Options, warnings};
