//! Exact signal probabilities and Shannon information measures of circuits, variable orders that
//! make their BDDs small or low in power, the [`activity`] of sequential circuits, and an
//! [optimiser](synth::optimize) that uses them.
//!
//! ```
//! use infobdd::measure::{Measures, Probabilities};
//! use infobdd::reorder::{Options, reorder};
//! use infobdd::{Bdds, Limits, Start, format, synth};
//!
//! // Or `format::read_file`, for BLIF, bench, PLA, AIGER, Verilog, DDDMP, CNF and fault trees.
//! let circuit = format::parse_expression("(a | b | c) & (a & x | b & y | c & z)")?;
//! let limits = Limits::default();
//! let mut bdds = Bdds::build(&circuit, &Start::File, &limits)?;
//!
//! // Every conditional probability of the first output, from one pass.
//! let (diagram, inputs) = (bdds.snapshot(), Probabilities::default());
//! let f = Measures::new(&diagram, &inputs).root(0);
//! assert_eq!(f.probability, 37.0 / 64.0);
//! for input in &f.inputs {
//!     let name = circuit.variable_name(input.variable);
//!     println!("{name} tells {:.4} of {:.4} bits", input.mutual_information, f.entropy);
//! }
//!
//! // A smaller order, and the circuit with one multiplexer per node.
//! let outcome = reorder(&mut bdds, &Options::default(), &limits)?;
//! assert_eq!((outcome.initial_size, outcome.size), (15, 7));
//! let muxes = synth::multiplexers(&circuit, &bdds.snapshot())?;
//! print!("{}", format::write_blif(&muxes));
//! # Ok::<(), infobdd::Error>(())
//! ```
//!
//! Data flows one way. [`mod@format`] reads a [`Circuit`]; [`Bdds`] holds its roots;
//! [`reorder`] changes their order; and a [`Diagram`] is the flat copy that [`measure`], [`synth`]
//! and [`report`] work on. Variables and roots go by their position in the circuit.

#![warn(missing_docs)]
#![deny(unsafe_op_in_unsafe_fn, unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

#[cfg(test)]
extern crate self as infobdd;

mod analysis;
mod apply;
mod base;
mod circuit;
#[doc(hidden)]
pub mod cli;
mod construct;
#[allow(unsafe_code)]
pub mod cudd;
mod diagram;
pub mod equivalence;
pub mod format;
mod library;
pub mod measure;
mod netlist;
mod optimize;
#[allow(unsafe_code)]
mod plugin;
#[cfg(feature = "python")]
mod python;
pub mod reorder;
pub mod report;
mod sifting;
mod simulate;
pub mod synth;
mod timing;
mod unknowns;

use base::{
    bits, chance, error, figure, graph, limits, memory, net_activity, objective, parallel, stack,
    table, union_find, wide,
};

/// Netlists of standard cells: their area, delay and power.
pub mod cells {
    pub use crate::analysis::cells::{CellReport, CellRow, NetRow, PathStep};
    pub use crate::timing::{Capacitance, Environment};
}

pub use analysis::{Cone, Cones, activity, measure_cones, measure_cones_widely};
pub use circuit::{Circuit, Net, Signal, Subject};
pub use construct::{Bdds, Engine, Start};
pub use diagram::Diagram;
pub use error::{Error, ErrorKind, Result};
pub use limits::Limits;
