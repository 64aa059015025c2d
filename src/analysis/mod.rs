//! Figures for a whole circuit.

pub mod activity;
pub(crate) mod cells;
mod cones;
mod given;
mod on_cudd;
mod roots;
mod tried;

pub use cones::{Cone, Cones, measure_cones, measure_cones_widely};
pub use given::entropy_given;
