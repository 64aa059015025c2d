//! Picking the unusual states out of more runs than can be kept.

use super::stimuli::Value;
use super::{Machine, States};
use crate::simulate::Lanes;

/// A state is rare while a feature that it has was seen in fewer kept states than this.
const SAMPLES_PER_FEATURE: usize = 64;

/// What a state can have.
#[derive(Clone, Copy)]
enum Feature {
    Is(u32, bool),
    IsX(u32),
    /// The first node is x, and the gate that reads it and drives the second is known.
    Masked(u32, u32),
}

impl Feature {
    #[inline(always)]
    fn lanes(self, values: &[Value]) -> Lanes {
        match self {
            Self::Is(node, value) => !values[node as usize].0[usize::from(!value)],
            Self::IsX(node) => values[node as usize].unknown(),
            Self::Masked(pin, output) => values[pin as usize].lost_since(&values[output as usize]),
        }
    }
}

/// The features that are still rare, each with the kept states that have it.
pub(super) struct Rarity(Vec<(Feature, usize)>);

impl Rarity {
    pub fn new(machine: &Machine) -> Self {
        let features = machine.logic.gates.iter().flat_map(|gate| {
            let output = gate.output;
            let masks = gate.fanins.iter().map(move |&pin| Feature::Masked(pin, output));
            masks.chain([
                Feature::Is(output, false),
                Feature::Is(output, true),
                Feature::IsX(output),
            ])
        });
        Self(features.map(|feature| (feature, 0)).collect())
    }

    /// Notes that the states in the `kept` lanes of `values` are kept.
    pub fn count(&mut self, values: &[Value], kept: Lanes) {
        if kept.is_zero() {
            return;
        }
        self.0.retain_mut(|(feature, count)| {
            *count += (feature.lanes(values) & kept).count() as usize;
            *count < SAMPLES_PER_FEATURE
        });
    }

    /// Adds a state for each rare feature to `states`, as far as the lanes of `values` have it.
    pub fn pick(&mut self, values: &[Value], states: &mut States) {
        let (mut kept, with_x) = (Lanes::ZERO, states.lanes_with_x(values));
        for (feature, _) in self.0.iter().take_while(|_| !with_x.is_zero()) {
            let lanes = feature.lanes(values) & with_x;
            if !lanes.is_zero() && (lanes & kept).is_zero() {
                let mut last = 0;
                lanes.for_each_one(|lane| last = lane);
                kept.set(last, true);
            }
        }
        kept.for_each_one(|lane| states.add_one(values, lane));
        self.count(values, kept);
    }
}
