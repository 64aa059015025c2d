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
    /// The cost of a LUT that has no slack, and of less as it has more. Placement makes any path that
    /// is nearly critical a candidate for the slowest.
    pub criticality_cost: f32,
    /// The supports that are sought for a gate in one turn, and the bound sets that are tried on each.
    pub attempts: usize,
    pub bound_sets: usize,
}

fn env(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub(super) static PARAMETERS: std::sync::LazyLock<Parameters> =
    std::sync::LazyLock::new(|| Parameters {
        pace: Pace {
            work_per_gate: env("WORK", 100_000.0),
            small_gates: 1000.0,
            max_boost: 1.0,
            least_round_work: env("LRW", 20_000.0),
            rounds_per_root: env("RPR", 0.05),
            work_per_second: 2e8,
            whole_gates: 80,
        },
        search: mapped::Parameters {
            cut_window_gates: env("CW", 400.0),
            bdd_window_gates: env("BW", 120.0),
            bdd_share: env("BS", 0.5),
            max_divisors: env("DIV", 48.0) as usize,
        },
        temperatures: [env("T0", 0.23), env("T1", 0.03)],
        pin_cost: env("PIN", 0.08) as f32,
        fanout_gain: env("FAN", 0.3) as f32,
        logic_cell_share: env("LC", 0.4) as f32,
        mux_cost: env("MUX", 0.05) as f32,
        level_worth: 1.5,
        criticality_cost: env("CRIT", 0.0) as f32,
        attempts: env("ATT", 3.0) as usize,
        bound_sets: env("BND", 8.0) as usize,
    });
