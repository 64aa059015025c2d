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

fn env(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub(super) static PARAMETERS: std::sync::LazyLock<Parameters> =
    std::sync::LazyLock::new(|| Parameters {
        pace: Pace {
            work_per_gate: env("WORK", 30_000.0),
            small_gates: 1000.0,
            max_boost: 1.0,
            least_round_work: env("LRW", 6_000.0),
            rounds_per_root: env("RPR", 0.07),
            work_per_second: 2e8,
            whole_gates: 80,
        },
        search: mapped::Parameters {
            cut_window_gates: env("CW", 800.0),
            bdd_window_gates: env("BW", 200.0),
            bdd_share: env("BS", 0.3),
            max_divisors: env("DIV", 60.0) as usize,
        },
        temperatures: [env("T0", 0.25), env("T1", 0.04)],
        fanout_gain: env("FAN", 0.2) as f32,
        attempts: env("ATT", 3.0) as usize,
        bound_sets: env("BND", 6.0) as usize,
        smoothings: [env("S0", 0.015) as f32, env("S1", 0.004) as f32],
        endpoint_cost: env("END", 1.0) as f32,
        multiplier_steps: [env("UP", 2.0), env("DOWN", 1.2)],
        repairs: env("REP", 6.0) as usize,
        repair_work: env("RW", 500.0),
        limit_margin: 0.96,
        limit_cost: 5.0,
        area_share: env("AS", 0.2) as f32,
    });
