//! The power of one instance, from how often its pins are 1 and change. Pins are taken as independent.

use super::{CellType, Energy};
use crate::netlist::Direction;
use crate::table::{self, Table};

/// What happens at a pin.
#[derive(Clone, Copy, Default)]
pub(crate) struct PinState {
    pub probability: f32,
    /// Changes per cycle.
    pub toggles: f32,
    pub slew: f32,
    /// That of its net.
    pub capacitance: f32,
}

impl CellType {
    /// How likely `table` is to hold, given the `probability` of each pin.
    fn chance(&self, table: Table, probability: &impl Fn(usize) -> f32) -> f32 {
        fn of_first(table: Table, chances: &[f32]) -> f32 {
            let Some((&top, rest)) = chances.split_last().filter(|_| table != 0 && table != !0)
            else {
                return (table & 1) as f32;
            };
            let [low, high] = [false, true]
                .map(|value| of_first(table::cofactor(table, rest.len(), value), rest));
            low + top * (high - low)
        }
        let chance = |&(pin, is_inverted): &(usize, bool)| {
            if is_inverted { 1.0 - probability(pin) } else { probability(pin) }
        };
        of_first(table, &self.variables.iter().map(chance).collect::<arrayvec::ArrayVec<_, 6>>())
    }

    /// In watts.
    pub fn leakage(&self, probability: impl Fn(usize) -> f32) -> f32 {
        let terms =
            self.leakages.iter().map(|&(table, watts)| (self.chance(table, &probability), watts));
        let (total, sum) = terms
            .fold((0.0, 0.0), |sums, (chance, watts)| (sums.0 + chance, sums.1 + chance * watts));
        sum / f32::max(total, 1e-6)
    }

    /// How likely it is that `energy` of `pin` is spent when its cause changes.
    pub fn share(&self, pin: usize, energy: &Energy, probability: impl Fn(usize) -> f32) -> f32 {
        let variable = self.variables.iter().position(|variable| variable.0 == energy.cause);
        let passes = self.pins[pin]
            .table
            .zip(variable)
            .map_or(!0, |(table, at)| table ^ table::flipped(table, at));
        self.chance(energy.condition & passes, &probability)
    }

    /// The internal energy of a cycle. An output's changes are put down to its inputs by how often each
    /// changes while the others let that through.
    pub fn internal_energy(&self, states: &[PinState]) -> f32 {
        let mut sum = 0.0;
        for (at, pin) in self.pins.iter().enumerate().filter(|pin| states[pin.0].toggles > 0.0) {
            let mut shares = 0.0;
            let mut weighted = 0.0;
            for energy in &pin.energies {
                let cause = &states[energy.cause];
                let share = self.share(at, energy, |pin| states[pin].probability);
                let share = if pin.direction == Direction::Input {
                    share
                } else {
                    share * cause.toggles + 1e-9
                };
                let [rise, fall] = energy.grid.at(cause.slew, states[at].capacitance).values;
                shares += share;
                weighted += share * (rise + fall) / 2.0;
            }
            sum += states[at].toggles * weighted
                / f32::max(shares, if pin.direction == Direction::Input { 1.0 } else { 1e-12 });
        }
        sum
    }
}
