//! Putting a design into states that random inputs seldom reach, and a real test does.
//!
//! Random inputs leave a controller near its first state, and a register file unwritten. So the registers
//! that a reset decides get random values, and so do some of the words that would stay x.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::simulator::Simulator;
use super::stimuli::{Value, bus_of};
use super::{Machine, WORDS};
use crate::simulate::Lanes;

/// A narrower register is taken as a flag or an address.
const MIN_WORD_BITS: usize = 8;

pub(super) struct Upsets {
    /// The state nodes of the registers that the resets decide.
    decided: Vec<u32>,
    /// The state nodes of the registers that random inputs often leave at x, by word.
    unwritten: Vec<Vec<u32>>,
}

impl Upsets {
    /// `late` has the values of all nodes at the end of a batch of random runs.
    pub fn new(machine: &Machine, decided: &[usize], late: &[Value]) -> Self {
        let mut words: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (at, register) in machine.registers.iter().enumerate() {
            let runs_at_x = late[register.state as usize].unknown().count() as usize;
            if 4 * runs_at_x > Lanes::LANES && decided.binary_search(&at).is_err() {
                words.entry(bus_of(&register.net_name)).or_default().push(register.state);
            }
        }
        let decided = decided.iter().map(|&at| machine.registers[at].state).collect();
        Self { decided, unwritten: words.into_values().collect() }
    }

    pub fn has_unwritten_words(&self) -> bool {
        !self.unwritten.is_empty()
    }

    pub fn apply(&self, simulator: &mut Simulator<WORDS>, rng: &mut Rng) {
        let is_strong = Lanes::counting(1) & Lanes::counting(4);
        for &state in &self.decided {
            let old = simulator.values[state as usize];
            let lanes = Lanes::biased(rng, 0.0625) | is_strong & Lanes::random(rng) | old.unknown();
            simulator.set(state, old.with(lanes, Value::of(Lanes::random(rng))));
        }
        let is_written = Lanes::counting(2) | Lanes::counting(3);
        for word in &self.unwritten {
            // An x in a flag or an address would hide what happens to the data.
            let is_x = Lanes::biased(rng, if word.len() >= MIN_WORD_BITS { 0.5 } else { 0.03125 });
            for &state in word {
                let old = simulator.values[state as usize];
                let known = old.with(is_written & old.unknown(), Value::of(Lanes::random(rng)));
                simulator.set(state, known.with(is_written & is_x, Value::X));
            }
        }
    }
}
