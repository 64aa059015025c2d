//! Probabilities, entropies, power and path length of a [`Diagram`](crate::Diagram).
//!
//! Inputs are independent, each with its own probability of being 1. Entropies are in bits.

mod conditional;
mod cost;
mod differences;
mod models;
mod precise;
mod root;
mod sweeps;

pub(crate) use crate::chance::Chance;
pub use crate::chance::Probabilities;
pub(crate) use crate::diagram::{node_chances, node_reach};
pub use crate::wide::Wide;
pub use conditional::Measures;
pub(crate) use conditional::Traversal;
pub use cost::{Technology, average_path_length, switched_load};
pub(crate) use models::count_models_over;
pub use models::{Models, count_models};
pub(crate) use root::Cofactors;
pub use root::{Importance, InputMeasures, RootMeasures};
pub(crate) use sweeps::entropy_given_top;
pub use sweeps::{probabilities_bottom_up, probabilities_top_down};
