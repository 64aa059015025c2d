//! Pricing the recipes for a site, and keeping the best.

use fastrand::Rng;

use super::network::Network;
use super::parameters::PARAMETERS;
use super::recipe::{MAX_GATES, Recipe};
use super::signatures::{Block, Signatures};
use super::site::Site;
use super::tangle;
use crate::circuit::Signal;
use crate::optimize::Target;

/// What the moves work on.
pub(super) struct Candidates<'a> {
    pub network: &'a Network,
    pub site: &'a Site,
    pub signatures: &'a mut Signatures,
    pub rng: &'a mut Rng,
    /// Roughly the rows that the moves have read.
    pub work: usize,
    pub best: Option<Recipe>,
    pub target: Target,
    /// The toggles of each node under the power objective, and otherwise nothing.
    toggles: &'a [f32],
    /// The most that a recipe may cost.
    ceiling: f32,
    /// How much chance adds to a price, and the lowest price so far with it.
    noise: f32,
    best_score: f32,
}

impl<'a> Candidates<'a> {
    /// Takes recipes that cost at most `tolerance` more than the site does now.
    #[inline(always)]
    pub fn new(
        network: &'a Network,
        site: &'a Site,
        signatures: &'a mut Signatures,
        toggles: &'a [f32],
        rng: &'a mut Rng,
        tolerance: f32,
    ) -> Self {
        let noise = if toggles.is_empty() { 0.9 + tolerance } else { tolerance };
        let mut this = Self {
            network,
            site,
            signatures,
            rng,
            work: 0,
            best: None,
            target: Target::Ands,
            toggles,
            ceiling: 0.0,
            noise,
            best_score: f32::MAX,
        };
        this.ceiling = tolerance
            + this.kept_cost(site.keeps[site.gate])
            + this.lateness(network.levels[site.gate]);
        if !toggles.is_empty() {
            this.ceiling += toggles[site.gate] * network.loads[site.gate] as f32;
        }
        this
    }

    /// The most gates that a recipe could have and still be taken.
    pub fn most_gates(&self) -> usize {
        let most =
            if self.toggles.is_empty() { self.ceiling as usize } else { self.site.mffc.len() + 1 };
        most.min(MAX_GATES).min(self.network.room())
    }

    pub fn recipe(&self, root: Signal) -> Recipe {
        Recipe::new(self.network.capacity(), root)
    }

    #[inline(always)]
    fn kept_cost(&self, mut kept: u64) -> f32 {
        if self.toggles.is_empty() {
            return kept.count_ones() as f32;
        }
        let mut cost = 0.0;
        while kept != 0 {
            let [a, b] =
                self.network.fanins[self.site.mffc[kept.trailing_zeros() as usize] as usize];
            cost += PARAMETERS.gate_load + self.toggles[a.gate()] + self.toggles[b.gate()];
            kept &= kept - 1;
        }
        cost
    }

    fn lateness(&self, level: i32) -> f32 {
        PARAMETERS.level_worth * (level - self.site.required).max(0) as f32
    }

    /// Considers a recipe that is right under all patterns.
    #[inline(always)]
    pub fn consider(&mut self, recipe: &Recipe) {
        self.work += 16;
        let mut levels = [0; MAX_GATES];
        let mut kept = 0;
        let mut read =
            |levels: &[i32], signal: Signal| match signal.gate().checked_sub(recipe.first) {
                Some(new) => levels[new],
                None => {
                    kept |= self.site.keeps[signal.gate()];
                    self.network.levels[signal.gate()]
                }
            };
        for (index, &[a, b]) in recipe.gates().iter().enumerate() {
            levels[index] = 1 + read(&levels, a).max(read(&levels, b));
        }
        let level = read(&levels, recipe.root);
        if level > self.site.latest_allowed
            || !self.network.may_replace(self.site.gate, recipe.root.gate())
        {
            return;
        }
        let mut cost = self.kept_cost(kept) + self.lateness(level);
        cost += if self.toggles.is_empty() {
            recipe.gates().len() as f32
        } else {
            self.switched_load(recipe)
        };
        if self.target == Target::Mapping && self.toggles.is_empty() && cost <= self.ceiling + 1.0 {
            cost += tangle::change(self.network, self.site, recipe, kept);
            self.work += 24;
        }
        let score = cost + self.noise * self.rng.f32();
        if cost <= self.ceiling && score < self.best_score {
            (self.best, self.best_score) = (Some(*recipe), score);
        }
    }

    /// That of the new pins, and of those that read the site.
    #[inline(always)]
    fn switched_load(&mut self, recipe: &Recipe) -> f32 {
        let mut rates = [0.0; MAX_GATES];
        let rate = |rates: &[f32], signal: Signal| match signal.gate().checked_sub(recipe.first) {
            Some(new) => rates[new],
            None => self.toggles[signal.gate()],
        };
        let mut load = 0.0;
        for (index, &[a, b]) in recipe.gates().iter().enumerate() {
            for rows in self.signatures.sampled() {
                rows[recipe.first + index] = Block::at(rows, a) & Block::at(rows, b);
            }
            rates[index] = self.signatures.toggles(recipe.first + index);
            load += PARAMETERS.gate_load + rate(&rates, a) + rate(&rates, b);
        }
        self.work += 16 * recipe.gates().len();
        load + rate(&rates, recipe.root) * self.network.loads[self.site.gate] as f32
    }
}
