//! Event-driven simulation of a machine from power-up, with zero delay and a run in each lane.

use super::Machine;
use crate::simulate::{Bits, Ternary, vectorised};

/// Registers that clock or reset each other get this many turns to settle.
const MAX_TURNS: usize = 64;

pub(super) struct Simulator<'a, const WORDS: usize> {
    pub machine: &'a Machine,
    /// By node.
    pub values: Vec<Ternary<WORDS>>,
    /// By node, the gates that read it and the registers that react to it. Registers are numbered on
    /// from the gates, starting at a multiple of 64.
    readers: Vec<Vec<u32>>,
    /// A bit for each gate and register whose inputs have changed.
    pending: Vec<u64>,
    /// By register, its clock when it last reacted.
    clocks: Vec<Ternary<WORDS>>,
}

impl<'a, const WORDS: usize> Simulator<'a, WORDS> {
    /// All inputs are x, and so are the registers that have no initial value.
    pub fn new(machine: &'a Machine) -> Self {
        let mut readers = vec![Vec::new(); machine.node_count];
        for (at, gate) in (0..).zip(&machine.logic.gates) {
            gate.fanins.iter().for_each(|&fanin| readers[fanin as usize].push(at));
        }
        let first_register = machine.logic.gates.len().next_multiple_of(64);
        for (at, register) in (first_register as u32..).zip(&machine.registers) {
            let data = (!register.is_edge).then_some(register.next);
            let pins = register.forced.into_iter().flatten().chain(data).chain([register.clock]);
            pins.for_each(|pin| readers[pin as usize].push(at));
        }
        Self {
            machine,
            values: vec![Ternary::X; machine.node_count],
            readers,
            pending: vec![0; (first_register + machine.registers.len()).div_ceil(64)],
            clocks: Vec::new(),
        }
    }

    /// Starts again, with these `inputs` and no clock edge. Without `has_initial_values`, all registers are x.
    pub fn power_up(
        &mut self,
        inputs: impl Iterator<Item = (u32, Ternary<WORDS>)>,
        has_initial_values: bool,
    ) {
        let machine = self.machine;
        self.values.fill(Ternary::X);
        inputs.for_each(|(node, value)| self.values[node as usize] = value);
        for register in machine.registers.iter().filter(|_| has_initial_values) {
            self.values[register.state as usize] = Ternary::uniform(register.initial);
        }
        machine.logic.simulate(&mut self.values);
        let clocks = machine.registers.iter().map(|register| self.values[register.clock as usize]);
        self.clocks = clocks.collect();
        self.pending.fill(0);
        let first = machine.logic.gates.len().next_multiple_of(64);
        (first..first + machine.registers.len())
            .for_each(|at| self.pending[at / 64] |= 1 << (at % 64));
        self.settle();
    }

    #[inline(always)]
    pub fn set(&mut self, node: u32, value: Ternary<WORDS>) {
        let old = std::mem::replace(&mut self.values[node as usize], value);
        if !differing(&old, &value).is_zero() {
            for &reader in &self.readers[node as usize] {
                self.pending[reader as usize / 64] |= 1 << (reader % 64);
            }
        }
    }

    /// Takes the changes through the gates, and through the registers that they clock or force.
    pub fn settle(&mut self) {
        let logic = &self.machine.logic;
        let gate_words = logic.gates.len().div_ceil(64);
        let mut updates = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..MAX_TURNS {
                    for word in 0..self.pending.len() {
                        while self.pending[word] != 0 {
                            let at = 64 * word + self.pending[word].trailing_zeros() as usize;
                            self.pending[word] &= self.pending[word] - 1;
                            match logic.gates.get(at) {
                                Some(gate) => {
                                    self.set(gate.output, logic.evaluate(gate, &self.values))
                                }
                                None => updates.extend(self.react(at - 64 * gate_words)),
                            }
                        }
                    }
                    if updates.is_empty() {
                        break;
                    }
                    for (node, value) in updates.drain(..) {
                        self.set(node, value);
                    }
                }
            },
        );
    }

    /// A register's state and its new value, if that differs.
    #[inline(always)]
    fn react(&mut self, at: usize) -> Option<(u32, Ternary<WORDS>)> {
        let register = &self.machine.registers[at];
        let value = |node: u32| self.values[node as usize];
        let (clock, old) = (value(register.clock), value(register.state));
        let earlier = std::mem::replace(&mut self.clocks[at], clock);
        let mut loads = clock;
        if register.is_edge {
            let changes = Ternary::of(differing(&earlier, &clock));
            loads = clock.and(earlier.inverted_if(true)).and(changes);
        }
        let mut new = loads.select(value(register.next), old);
        if let Some([is_active, forced]) = register.forced {
            new = value(is_active).select(value(forced), new);
        }
        (!differing(&old, &new).is_zero()).then_some((register.state, new))
    }
}

#[inline(always)]
fn differing<const WORDS: usize>(a: &Ternary<WORDS>, b: &Ternary<WORDS>) -> Bits<WORDS> {
    (a.0[0] ^ b.0[0]) | (a.0[1] ^ b.0[1])
}
