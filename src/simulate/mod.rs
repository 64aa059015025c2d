//! Simulating many patterns at once, one in each bit of a vector register.

mod every_pattern;
mod program;
mod runs;
mod ternary;
mod vector;

pub(crate) use crate::bits::Bits;
pub(crate) use every_pattern::{MAX_TRIED_VARIABLES, Tally, Trial};
pub(crate) use program::{Machine, Program};
pub(crate) use runs::{Meter, Runs};
pub(crate) use ternary::{Covers, Ternary, TernaryLogic};
pub(crate) use vector::vectorised;

/// One bit for each of 512 runs or patterns.
pub(crate) type Lanes = Bits<8>;
