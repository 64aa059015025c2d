//! The same circuit with other gates.

use super::{Circuit, ConeWalker, Gate, Latch, Signal};

impl Circuit {
    /// `signals` in AND gates alone, in a circuit that has an input for each variable.
    pub(crate) fn in_ands(&self, signals: &[Signal]) -> (Self, Vec<Signal>) {
        let mut ands = Self::new("");
        let variables: Vec<_> = self.variables().map(|_| ands.add_input("")).collect();
        let signals = self.add_in_ands(&mut ands, &variables, signals);
        (ands, signals)
    }

    /// Adds `signals` to `ands` in AND gates alone, over its `variables`.
    pub(crate) fn add_in_ands(
        &self,
        ands: &mut Self,
        variables: &[Signal],
        signals: &[Signal],
    ) -> Vec<Signal> {
        let mut copies = vec![Signal::FALSE; self.gates.len()];
        self.variables().zip(variables).for_each(|(net, &copy)| copies[net.signal.gate()] = copy);
        let mut gates = ConeWalker::new(self).cone(signals.iter().copied());
        gates.sort_unstable();
        for gate in gates {
            let copy = |signal: Signal| signal.through(&copies);
            copies[gate] = match self.gates[gate] {
                Gate::And([a, b]) => ands.and(copy(a), copy(b)),
                Gate::Xor([a, b]) => ands.mux_in_ands([a, !b, b].map(copy)),
                Gate::Mux(fanins) => ands.mux_in_ands(fanins.map(copy)),
                _ => continue,
            };
        }
        signals.iter().map(|signal| signal.through(&copies)).collect()
    }

    fn mux_in_ands(&mut self, [select, high, low]: [Signal; 3]) -> Signal {
        match (high, low) {
            (Signal::TRUE, _) => self.or(select, low),
            (_, Signal::TRUE) => self.or(!select, high),
            _ => {
                let high = self.and(select, high);
                let low = self.and(!select, low);
                self.or(high, low)
            }
        }
    }

    /// These ports, latches, initial values and clocks around the roots that `build` makes from the
    /// variables.
    pub(crate) fn with_logic(
        &self,
        build: impl FnOnce(&mut Self, &[Signal]) -> Vec<Signal>,
    ) -> Self {
        let mut result = Self::new(self.name());
        let mut variables: Vec<_> =
            self.inputs.iter().map(|input| result.add_input(&input.name)).collect();
        variables
            .extend(self.latches.iter().map(|latch| result.add_latch(&latch.state.name, None)));
        let mut roots = build(&mut result, &variables).into_iter();
        for (output, root) in self.outputs.iter().zip(&mut roots) {
            result.add_output(&output.name, root);
        }
        (result.interface, result.probabilities) =
            (self.interface.clone(), self.probabilities.clone());
        let copies = self.copy_clock_logic(&variables, &mut result);
        result.unmodelled.cells.clone_from(&self.unmodelled.cells);
        result.unmodelled.pins.clone_from(&self.unmodelled.pins);
        result.unmodelled.pins.iter_mut().for_each(|pin| pin.signal = pin.signal.through(&copies));
        for ((latch, original), root) in result.latches.iter_mut().zip(&self.latches).zip(roots) {
            *latch = Latch { state: latch.state.clone(), ..original.clone() };
            latch.next.signal = root;
            latch.control = original
                .control
                .as_ref()
                .map(|control| control.mapped(|signal| signal.through(&copies)));
        }
        result
    }

    /// Gated clocks, asynchronous resets and the pins that are no roots keep their gates, since other
    /// logic could glitch. Returns the copy of each gate.
    fn copy_clock_logic(&self, variables: &[Signal], result: &mut Self) -> Vec<Signal> {
        let clocks = self
            .latches
            .iter()
            .filter_map(|latch| latch.control.as_ref())
            .flat_map(super::Control::signals)
            .chain(self.unmodelled.pins.iter().map(|pin| pin.signal));
        let mut copies = vec![Signal::FALSE; self.gates.len()];
        for gate in ConeWalker::new(self).cone(clocks) {
            copies[gate] = match self.variable_of_gate(gate) {
                Some(variable) => variables[variable],
                None => result.copy_gate(self.gates[gate], |fanin| copies[fanin]),
            };
        }
        copies
    }
}
