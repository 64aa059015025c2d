//! Iterated local search: disturb the order, sift what was disturbed, and keep it or go back.

use fastrand::Rng;

use super::graft::Donor;
use super::kicks::{Kick, Trial};
use crate::Limits;
use crate::sifting::{Budget, Kernel, MAX_DISTANCE};

/// The most that a step may add to the cost, as a share of it.
const TOLERATED_LOSS: f64 = 0.008;
/// What a first turn is taken to gain. A sifted start says little, so this lets most have one.
const FIRST_GAIN: f64 = 0.15;

pub(super) struct Walker {
    pub best: Kernel,
    /// Whether `best` has changed since this was cleared.
    pub has_news: bool,
    pub last_work: u64,
    /// Where the walk stands, once it has begun.
    current: Option<Kernel>,
    rng: Rng,
    /// What the next turn is likely to gain, and the turns in a row that have gained nothing.
    momentum: f64,
    idle_turns: u32,
    /// The work that each kind of kick has had.
    spent: [u64; Kick::SHARES.len()],
}

impl Walker {
    pub fn new(kernel: &Kernel, rng: Rng) -> Self {
        // A copy has none of the spare capacity that large diagrams on the way left behind.
        let best = kernel.clone();
        let momentum = FIRST_GAIN * kernel.cost();
        Self {
            best,
            has_news: true,
            last_work: 0,
            current: None,
            rng,
            momentum,
            idle_turns: 0,
            spent: [0; Kick::SHARES.len()],
        }
    }

    /// The cost that further turns may bring it to. One that has stalled makes way for others.
    pub fn prospect(&self) -> f64 {
        self.best.cost() * (1.0 + 0.01 * f64::from(self.idle_turns)) - 3.0 * self.momentum
    }

    /// Walks until `work` is done.
    pub fn walk(&mut self, work: u64, donors: &[Donor], limits: &Limits) {
        let before = self.best.cost();
        let heat = TOLERATED_LOSS * self.rng.f64();
        let current = self.current.get_or_insert_with(|| self.best.clone());
        let mut trial = Trial::new(current, donors, &mut self.rng, Budget { limits, work });
        while !trial.budget.is_spent(&trial.space) {
            // The kinds of kick share the work, not the number of turns: some cost far more than others.
            let kinds = Kick::SHARES.into_iter().zip(&mut self.spent);
            let ((kick, _), spent) =
                kinds.min_by_key(|((_, share), spent)| **spent / share).expect("there are kicks");
            let began = trial.space.work;
            let threshold = current.cost() * (1.0 + heat * trial.rng.f64()) + current.tolerance();
            // A kick that has begun may run past the end of the turn.
            trial.budget.work = began + work;
            if trial.attempt(kick, current, threshold) {
                std::mem::swap(current, &mut trial.kernel);
                if current.is_better_than(&self.best) {
                    self.best.clone_from(current);
                }
            }
            trial.budget.work = work;
            // Among very many levels, the many small gains matter more than the few large moves.
            let is_taxed = current.level_count() > MAX_DISTANCE && matches!(kick, Kick::Exchange);
            *spent += (trial.space.work - began) * if is_taxed { 4 } else { 1 };
        }
        let gain = before - self.best.cost();
        (self.has_news, self.last_work) = (gain > 0.0, trial.space.work);
        self.momentum = self.momentum.midpoint(gain);
        self.idle_turns = if self.has_news { 0 } else { self.idle_turns + 1 };
    }
}
