//! What the engine asks of a technology: AND gates, LUTs or standard cells.

use std::ops::Range;

use fastrand::Rng;

use super::rounds::{Pace, Round};
use super::statistics::Statistics;
use crate::Result;
use crate::circuit::Signal;
use crate::equivalence::Miter;
use crate::simulate::TernaryLogic;

/// Lower is better: how far a bound is passed, and then the objective.
pub(super) type Rank = (i32, f64);

/// Combinational logic. Its nodes are constants and variables, and then each gate after its fanins.
pub(super) trait Logic: Clone {
    const FIRST_VARIABLE: usize;

    fn gates(&self) -> Range<usize>;

    /// The node that each root reads.
    fn root_nodes(&self) -> impl Iterator<Item = usize>;

    /// Its constants and gates, to be simulated in three values.
    fn ternary(&self) -> TernaryLogic;

    fn fanins(&self, gate: usize) -> impl Iterator<Item = usize>;

    /// Both in one miter, with the pairs of signals that must be equal. `None` if their roots do not
    /// pair up.
    fn miter(&self, later: &Self) -> Option<(Miter, Vec<(Signal, Signal)>)>;
}

pub(super) trait Technology {
    type Logic: Logic;

    fn pace(&self) -> &Pace;

    /// The temperature of the first hot round and of the last, given the work for each gate.
    fn temperatures(&self, work: f64) -> [f64; 2];

    /// The logic after one round on `logic`.
    fn round(
        &mut self,
        logic: &Self::Logic,
        round: &Round,
        rng: &mut Rng,
        statistics: &mut Statistics,
    ) -> Result<Self::Logic>;

    fn rank(&self, logic: &Self::Logic) -> Rank;

    /// Whether `logic` may be the result, where the rank alone does not say. `least` is the best so far.
    fn allows(&self, logic: &Self::Logic, rank: Rank, least: Rank) -> bool;
}
