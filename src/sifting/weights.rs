//! Each objective as a sum over nodes, kept current across jumps.

use std::ops::RangeInclusive;

use super::Kernel;
use crate::diagram::{Diagram, Edge, is_complemented, target};
use crate::diagram::{node_chances, node_reach};
use crate::objective::Objective;

/// Added for each node under the weighted objectives, so that ties go to the smaller diagram.
pub(super) const NODE_TIE_BREAK: f64 = 1e-7;

pub(crate) fn activity(probability: f64) -> f64 {
    2.0 * probability * (1.0 - probability)
}

pub(crate) fn blend(input: f64, low: f64, high: f64) -> f64 {
    low + input * (high - low)
}

/// The switched load of the three pins of a multiplexer, given their probabilities.
pub(super) fn pin_load(input: f64, low: f64, high: f64) -> f64 {
    activity(input) + activity(low) + activity(high)
}

impl Kernel {
    pub(super) fn input(&self, level: usize) -> f64 {
        self.problem.inputs.get(self.order[level])
    }

    /// The probability behind `edge`, when the objective is power.
    #[inline(always)]
    pub(super) fn probability(&self, edge: Edge) -> f64 {
        // A subtraction from 0 or 1, since a branch on the complement bit cannot be predicted.
        (f64::from(is_complemented(edge)) - self.weights[target(edge)]).abs()
    }

    /// The switched load of a node's pins, when the objective is power.
    #[inline(always)]
    pub(super) fn load(&self, input: f64, low: Edge, high: Edge) -> f64 {
        pin_load(input, self.weights[target(low)], self.weights[target(high)])
    }

    /// Sets all weights and costs; the nodes are numbered as in `diagram`.
    pub(super) fn weigh(&mut self, diagram: &Diagram) {
        let inputs = &self.problem.inputs;
        let levels = self.level_count();
        self.weights = match self.objective() {
            Objective::Size => Vec::new(),
            Objective::Power => {
                node_chances(diagram, inputs).iter().map(|chance| chance.one).collect()
            }
            Objective::Path => node_reach(diagram, inputs, levels),
        };
        self.level_costs = (0..levels).map(|level| self.sum_level(level)).collect();
        self.cost = self.level_costs.iter().sum();
    }

    /// Leaves each node of `window` with only the reach that it gets from above the window.
    pub(super) fn before_jump(&mut self, window: RangeInclusive<usize>) {
        if self.objective() == Objective::Path {
            for level in window.clone().rev() {
                self.pass_reach(level, *window.end(), -1.0);
            }
        }
    }

    pub(super) fn after_jump(&mut self, window: RangeInclusive<usize>) {
        match self.objective() {
            Objective::Size => {}
            Objective::Power => {
                window.clone().rev().for_each(|level| self.update_probabilities(level))
            }
            Objective::Path => {
                window.clone().for_each(|level| self.pass_reach(level, *window.end(), 1.0))
            }
        }
        for level in window {
            let cost = self.sum_level(level);
            self.cost += cost - std::mem::replace(&mut self.level_costs[level], cost);
            self.level_of[self.order[level]] = level;
        }
    }

    fn update_probabilities(&mut self, level: usize) {
        let input = self.input(level);
        for &member in &self.levels[level] {
            let node = self.nodes[member as usize];
            self.weights[member as usize] =
                blend(input, self.probability(node.low), self.probability(node.high));
        }
    }

    /// Adds `sign` times the reach that `level` passes to nodes down to `last`.
    fn pass_reach(&mut self, level: usize, last: usize, sign: f64) {
        let input = self.input(level);
        for &member in &self.levels[level] {
            let node = self.nodes[member as usize];
            let reach = sign * self.weights[member as usize];
            for (child, share) in [(target(node.low), 1.0 - input), (target(node.high), input)] {
                let inside = self.nodes[child].level as usize <= last;
                self.weights[child] += f64::from(inside) * reach * share;
            }
        }
    }

    fn sum_level(&self, level: usize) -> f64 {
        let members = self.levels[level].iter().map(|&member| member as usize);
        let width = members.len() as f64;
        let weight: f64 = match self.objective() {
            Objective::Size => return width,
            Objective::Power => {
                let input = self.input(level);
                members
                    .map(|member| self.load(input, self.nodes[member].low, self.nodes[member].high))
                    .sum()
            }
            Objective::Path => members.map(|member| self.weights[member]).sum(),
        };
        weight + width * NODE_TIE_BREAK
    }
}
