//! The numbers that steer the search on AND gates.

use crate::optimize::rounds::Pace;

pub(super) struct Parameters {
    pub pace: Pace,
    /// The typical gates of a window: enough for don't-cares, and few enough for small BDDs.
    pub window_gates: f64,
    /// A window whose BDDs are too large is halved. Below this size it loses its context instead.
    pub least_gates_with_context: usize,
    /// Below this size it is left as it is.
    pub least_cut_gates: usize,
    /// What one step of a BDD operation costs, in rows read.
    pub work_per_step: u64,
    /// The share of turns in which a gate is also rebuilt from a chosen support.
    pub support_share: f32,
    /// The most work for sifting, as a share of that of the walk.
    pub sifting_share: f64,
    /// After a counterexample, a gate gets another try.
    pub tries_per_turn: usize,
    /// Under the power objective, what a gate costs beside its pins: enough to break ties.
    pub gate_load: f32,
    /// What it is worth, in gates, to make a gate that is too late one level earlier.
    pub level_worth: f32,
    /// How many covers are followed up as the first link, the second and so on.
    pub branches: [usize; 3],
    /// How much chance adds to the entropy that a link leaves, as a share of that before it.
    pub link_noise: f32,
    /// How much chance may add to an entropy, as a share of it.
    pub support_noise: f32,
    /// What an AND gate counts beside the LUTs, when the target is mapping.
    pub luts_per_and: f64,
    /// In gates: what a gate with several readers costs on top, and what each net read twice saves.
    pub shared_cost: f32,
    pub reuse_gain: f32,
    /// Less than a gate, so that none is added for this alone.
    pub max_gain: f32,
}

pub(super) const PARAMETERS: Parameters = Parameters {
    pace: Pace {
        work_per_gate: 90_000.0,
        small_gates: 3000.0,
        max_boost: 5.0,
        least_round_work: 20_000.0,
        rounds_per_root: 0.02,
        work_per_second: 2e8,
        whole_gates: 1200,
    },
    window_gates: 250.0,
    least_gates_with_context: 120,
    least_cut_gates: 8,
    work_per_step: 20,
    support_share: 0.3,
    sifting_share: 0.25,
    tries_per_turn: 2,
    gate_load: 0.03,
    level_worth: 1.5,
    branches: [4, 2, 1],
    link_noise: 0.4,
    support_noise: 0.3,
    luts_per_and: 0.04,
    shared_cost: 0.6,
    reuse_gain: 0.8,
    max_gain: 0.6,
};
