//! A diagram whose variables move without swaps.
//!
//! A *scan* computes, read-only, the cost at each position that a variable could move to. A *jump*
//! carries out one move, and touches only the levels that it crosses.

/// `array::map` for a pair. That is left as calls in the hottest loops, and this never is.
macro_rules! each {
    ($pair:expr, |$item:pat_param| $body:expr) => {{
        let [first, second] = $pair;
        [
            {
                let $item = first;
                $body
            },
            {
                let $item = second;
                $body
            },
        ]
    }};
}

mod budget;
mod interaction;
mod jump;
mod kernel;
mod lookahead;
mod pair_table;
mod scan;
mod scan_down;
mod scan_up;
mod sifter;
#[cfg(test)]
mod tests;
mod weights;

pub(crate) use budget::Budget;
pub(crate) use kernel::Kernel;
pub(crate) use scan::{Bound, Stop, Workspace};
pub(crate) use sifter::{
    MAX_DISTANCE, Move, Sifter, below, bound, converge, roughly, sift, sift_while_building,
};
pub(crate) use weights::{activity, blend};
