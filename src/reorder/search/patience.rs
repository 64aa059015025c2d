//! How long a search goes on. Nothing else depends on the effort.

use crate::sifting::Kernel;

/// A gain of this share renews the patience.
const REAL_GAIN: f64 = 0.02;
/// The units of effort that an episode saves by arriving at the best cost on its own.
const CONFIRMATION: u64 = 2;
/// The work for each unit of effort that is too little to be worth saving.
const TRIFLE: u64 = 2_500_000;
/// However often it is renewed, a search takes at most this many times its effort.
const MAX_RENEWALS: u64 = 3;

pub(super) struct Patience {
    /// The work for one unit of effort, and all work so far.
    pub share: u64,
    pub spent: u64,
    /// The episodes that have arrived at the present best cost after the first.
    pub confirmations: u64,
    is_renewable: bool,
    spent_at_gain: u64,
    cost_at_gain: f64,
    first_cost: f64,
}

impl Patience {
    pub fn new(share: u64, cost: f64, is_renewable: bool) -> Self {
        Self {
            share,
            spent: 0,
            confirmations: 0,
            is_renewable,
            spent_at_gain: 0,
            cost_at_gain: cost,
            first_cost: cost,
        }
    }

    pub fn note(&mut self, best_cost: f64) {
        if best_cost < self.cost_at_gain * (1.0 - REAL_GAIN) {
            (self.spent_at_gain, self.cost_at_gain) = (self.spent, best_cost);
        }
    }

    /// Whenever this holds, it holds for any lower `effort` too.
    pub fn is_exhausted(&self, effort: u64) -> bool {
        let whole = self.share.saturating_mul(effort);
        if !self.is_renewable {
            return self.spent >= whole;
        }
        // Where nothing has yet beaten plain sifting, little is likely to.
        // Where it has been beaten by far and few episodes agree, another may do so again.
        let idle = match self.spent - self.spent_at_gain {
            idle if self.spent_at_gain == 0 => 2 * idle,
            idle if self.confirmations < 3 && self.cost_at_gain < 0.88 * self.first_cost => {
                idle / 2
            }
            idle => idle,
        };
        let is_settled = idle + CONFIRMATION * self.confirmations * self.share >= whole;
        let least = TRIFLE.min(self.share / 2).saturating_mul(effort);
        (is_settled && self.spent >= least) || self.spent / MAX_RENEWALS >= whole
    }
}

/// The work for one unit of effort of each of the parts that are to be searched.
pub(super) fn shares(kernels: &[&Kernel]) -> Vec<u64> {
    /// For 1,000 nodes on up to 150 levels.
    const TYPICAL: f64 = 4e6;
    const MOST: f64 = 4e7;
    // A pass of sifting takes about nodes × variables, and the passes needed grow with the variables.
    let appetite =
        |kernel: &&Kernel| 8.0 * kernel.size() as f64 * (kernel.level_count() as f64).powi(2);
    let total = |count: fn(&Kernel) -> usize| {
        kernels.iter().map(|kernel| count(kernel) as f64).sum::<f64>()
    };
    // Square roots only: other powers may round differently from one platform to the next.
    let size = (total(Kernel::size) / 1000.0).sqrt();
    let height = (total(Kernel::level_count) / 150.0).sqrt();
    let ceiling =
        (TYPICAL * size * (size.sqrt() * height.clamp(1.0, size.max(1.0))).max(1.0)).min(MOST);
    let wanted: f64 = kernels.iter().map(appetite).sum();
    // Beside a large part, a small one would not get a single pass by its appetite alone.
    let least_for_a_node = ceiling / 4.0 / total(Kernel::size);
    let share = |kernel: &&Kernel| {
        let least = least_for_a_node * kernel.size() as f64;
        (appetite(kernel) * ceiling / wanted).max(least).min(appetite(kernel)).ceil() as u64
    };
    kernels.iter().map(share).collect()
}
