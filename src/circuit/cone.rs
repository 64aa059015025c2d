//! The gates that given signals depend on.

use super::{Circuit, Gate, Signal};
use crate::union_find::UnionFind;

/// Some cones as a combinational circuit of their own, with one output for each.
pub(crate) struct Extract {
    pub circuit: Circuit,
    /// The original variable behind each input, ascending.
    pub variables: Vec<usize>,
    /// The original gate behind each gate.
    pub sources: Vec<usize>,
}

impl Circuit {
    /// How many pins of the gates in `cone` read each gate.
    pub(crate) fn reader_counts(&self, cone: &[usize]) -> Vec<u32> {
        let mut readers = vec![0; self.gates.len()];
        for fanin in cone.iter().flat_map(|&gate| self.gates[gate].fanins()) {
            readers[fanin.gate()] += 1;
        }
        readers
    }

    /// The most variables in one set of roots that share gates or variables.
    pub(crate) fn most_connected_variables(&self) -> usize {
        let mut sets = UnionFind::new(self.gates.len());
        let mut counts = vec![0; self.gates.len()];
        for gate in ConeWalker::new(self).cone(self.roots().map(|root| root.signal)) {
            self.gates[gate]
                .fanins()
                .iter()
                .filter(|fanin| !fanin.is_constant())
                .for_each(|fanin| sets.join(gate, fanin.gate()));
        }
        self.variables().for_each(|variable| counts[sets.find(variable.signal.gate())] += 1);
        counts.into_iter().max().unwrap_or(0)
    }
}

/// Walks cones without recursion, each in time that does not depend on the rest of the circuit.
pub(crate) struct ConeWalker<'a> {
    circuit: &'a Circuit,
    visited_in: Vec<u32>,
    walk: u32,
}

impl<'a> ConeWalker<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Self { circuit, visited_in: vec![0; circuit.gates.len()], walk: 0 }
    }

    /// The gates under `roots`, variables included, each after its fanins.
    pub fn cone(&mut self, roots: impl IntoIterator<Item = Signal>) -> Vec<usize> {
        self.walk += 1;
        let mut gates = Vec::new();
        let mut stack = Vec::new();
        for root in roots {
            stack.push((root.gate(), false));
            while let Some((gate, fanins_done)) = stack.pop() {
                if fanins_done {
                    gates.push(gate);
                } else if gate != 0 && !self.contains(gate) {
                    self.visited_in[gate] = self.walk;
                    stack.push((gate, true));
                    let fanins = self.circuit.gates[gate].fanins();
                    stack.extend(fanins.iter().rev().map(|fanin| (fanin.gate(), false)));
                }
            }
        }
        gates
    }

    /// Whether the latest cone holds `gate`.
    pub fn contains(&self, gate: usize) -> bool {
        self.visited_in[gate] == self.walk
    }

    pub fn extract(&mut self, roots: &[Signal]) -> Extract {
        let source = self.circuit;
        let mut gates = self.cone(roots.iter().copied());
        gates.sort_unstable();
        let mut variables: Vec<_> =
            gates.iter().filter_map(|&gate| source.variable_of_gate(gate)).collect();
        variables.sort_unstable();

        let mut part = Circuit::new(source.name.clone());
        let mut copies = rustc_hash::FxHashMap::from_iter([(0, Signal::FALSE)]);
        let mut sources = vec![0];
        for &variable in &variables {
            let net = source.variable(variable);
            sources.push(net.signal.gate());
            copies.insert(net.signal.gate(), part.add_input(net.name.clone()));
        }
        for gate in gates {
            if !matches!(source.gates[gate], Gate::Input(_) | Gate::Latch(_)) {
                let copy = part.copy_gate(source.gates[gate], |fanin| copies[&fanin]);
                copies.insert(gate, copy);
                sources.resize(part.gates.len(), gate);
            }
        }
        for root in roots {
            part.add_output("", copies[&root.gate()].inverted_if(root.is_inverted()));
        }
        part.stored_order = (source.stored_order.as_ref()).map(|order| {
            order.iter().filter_map(|variable| variables.binary_search(variable).ok()).collect()
        });
        Extract { circuit: part, variables, sources }
    }
}
