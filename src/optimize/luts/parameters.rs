//! The numbers that steer the search on LUTs. Costs are in LUTs.

use crate::optimize::mapped;
use crate::optimize::rounds::Pace;

#[derive(Clone, Copy)]
pub(super) struct Parameters {
    pub pace: Pace,
    pub search: mapped::Parameters,
    /// At the start and at the end.
    pub temperatures: [f64; 2],
    /// A LUT with a free pin can swallow a neighbour later.
    pub pin_cost: f32,
    /// Divided by its readers, what a LUT gains: one with few readers is nearly rid of them.
    pub fanout_gain: f32,
    /// Where a family has logic cells, their share in the objective. The LUTs have the rest.
    pub logic_cell_share: f32,
    /// A dedicated multiplexer is free, but ties up its LUTs.
    pub mux_cost: f32,
    /// What it is worth to make a gate that is too late one LUT earlier.
    pub level_worth: f32,
    /// The supports that are sought for a gate in one turn, and the bound sets that are tried on each.
    pub attempts: usize,
    pub bound_sets: usize,
}

pub(super) const PARAMETERS: Parameters = Parameters {
    pace: Pace {
        work_per_gate: 35_000.0,
        small_gates: 1000.0,
        max_boost: 1.0,
        least_round_work: 20_000.0,
        rounds_per_root: 0.03,
        work_per_second: 2e8,
        whole_gates: 80,
    },
    search: mapped::Parameters {
        cut_window_gates: 800.0,
        bdd_window_gates: 120.0,
        bdd_share: 0.5,
        max_divisors: 60,
    },
    temperatures: [0.23, 0.05],
    pin_cost: 0.1,
    fanout_gain: 0.3,
    logic_cell_share: 0.4,
    mux_cost: 0.05,
    level_worth: 1.5,
    attempts: 3,
    bound_sets: 12,
};
