//! The numbers that steer the search on standard cells. Costs are in units: the area of the library's
//! smallest gate of two inputs.

use crate::optimize::mapped;
use crate::optimize::rounds::Pace;

#[derive(Clone, Copy)]
pub(super) struct Parameters {
    pub pace: Pace,
    pub search: mapped::Parameters,
    /// At the start and at the end.
    pub temperatures: [f64; 2],
    /// Divided by its readers, what a gate gains: one with few readers is nearly rid of them.
    pub fanout_gain: f32,
    /// The supports that are sought for a gate in one turn, and the bound sets that are tried on each.
    pub attempts: usize,
    pub bound_sets: usize,
    /// The slack over which a path fades from critical, as a share of the longest: at the start, when
    /// it keeps windows from spending the same slack, and at the end, when little should be left over.
    pub smoothings: [f32; 2],
    /// A window counts its delays so many times, since the others on a path spend the same slack.
    pub windows_on_a_path: f32,
    /// What an endpoint with no slack costs, until it has been late.
    pub endpoint_cost: f32,
    /// An endpoint's multiplier grows by the first after a pass that leaves it late, and shrinks by the
    /// second after one that leaves it slack.
    pub multiplier_steps: [f64; 2],
    /// The most passes that mend timing after a round, and the work for each gate in one.
    pub repairs: usize,
    pub repair_work: f64,
    /// A load or slew costs from this share of its limit on, and `limit_cost` at the limit.
    pub limit_margin: f32,
    pub limit_cost: f32,
    /// For power, the share of area in the cost. It keeps quiet logic small.
    pub area_share: f32,
}

pub(super) const PARAMETERS: Parameters = Parameters {
    pace: Pace {
        work_per_gate: 30_000.0,
        small_gates: 700.0,
        max_boost: 1.0,
        least_round_work: 6_000.0,
        rounds_per_root: 0.07,
        work_per_second: 1.5e8,
        whole_gates: 80,
    },
    search: mapped::Parameters {
        cut_window_gates: 800.0,
        bdd_window_gates: 200.0,
        bdd_share: 0.3,
        max_divisors: 60,
    },
    temperatures: [0.19, 0.04],
    fanout_gain: 0.1,
    attempts: 3,
    bound_sets: 6,
    smoothings: [0.06, 0.015],
    windows_on_a_path: 2.0,
    endpoint_cost: 0.1,
    multiplier_steps: [1.7, 1.2],
    repairs: 5,
    repair_work: 500.0,
    limit_margin: 0.96,
    limit_cost: 5.0,
    area_share: 0.2,
};
