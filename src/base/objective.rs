//! What orders and circuits are chosen for.

use crate::error::named;

/// The figure to minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The number of nodes.
    #[default]
    Size,
    /// The [`switched_load`](crate::measure::switched_load).
    Power,
    /// The [`average_path_length`](crate::measure::average_path_length).
    Path,
}

impl Objective {
    /// Every objective.
    pub const ALL: &[Self] = &[Self::Size, Self::Power, Self::Path];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "size",
            Self::Power => "power",
            Self::Path => "path",
        }
    }
}

named!(Objective, "objective");
