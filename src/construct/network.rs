//! Logic as the builder sees it: no names, and gates of any width.

use crate::circuit::{Circuit, ConeWalker, Gate, Signal};
use crate::diagram::{Diagram, Levelled, is_complemented, target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The constant 0, which is gate 0, or a variable.
    Leaf,
    And,
    Xor,
    /// Select, then the values for select = 1 and select = 0.
    Mux,
    AtMostOne,
}

/// The constant, the variables, and then each gate after its operands.
#[derive(Clone)]
pub(crate) struct Network {
    pub variables: usize,
    pub roots: Vec<Signal>,
    kinds: Vec<Kind>,
    /// Where each gate's operands start, and where the last ones end.
    starts: Vec<u32>,
    operands: Vec<Signal>,
}

impl Network {
    pub(super) fn new(variables: usize) -> Self {
        let kinds = vec![Kind::Leaf; variables + 1];
        let starts = vec![0; variables + 2];
        Self { variables, roots: Vec::new(), kinds, starts, operands: Vec::new() }
    }

    /// The cones of `roots` as they are, in depth-first order.
    pub fn of(circuit: &Circuit, roots: &[Signal]) -> Self {
        let mut network = Self::new(circuit.variable_count());
        let mut copies = vec![Signal::FALSE; circuit.gates.len()];
        for gate in ConeWalker::new(circuit).cone(roots.iter().copied()) {
            let copy = |signal: Signal| signal.through(&copies);
            copies[gate] = match circuit.gates[gate] {
                Gate::And(fanins) => network.push(Kind::And, &fanins.map(copy)),
                Gate::Xor(fanins) => network.push(Kind::Xor, &fanins.map(copy)),
                Gate::Mux(fanins) => network.push(Kind::Mux, &fanins.map(copy)),
                _ => circuit.variable_of_gate(gate).map_or(Signal::FALSE, Self::variable),
            };
        }
        network.roots = roots.iter().map(|root| root.through(&copies)).collect();
        network
    }

    /// A multiplexer for each node of `diagram`.
    pub fn of_diagram(diagram: &Diagram) -> Self {
        let mut network = Self::new(diagram.order().len());
        let mut copies = vec![Signal::TRUE];
        let copy =
            |copies: &[Signal], edge| copies[target(edge)].inverted_if(is_complemented(edge));
        for node in diagram.inner_nodes() {
            let select = Self::variable(diagram.variable_of(&node));
            let operands = [select, copy(&copies, node.high), copy(&copies, node.low)];
            copies.push(network.push(Kind::Mux, &operands));
        }
        network.roots = diagram.roots.iter().map(|&root| copy(&copies, root)).collect();
        network.swept()
    }

    pub(super) fn variable(variable: usize) -> Signal {
        Signal::of_gate(variable + 1)
    }

    pub(super) fn variable_of(&self, gate: usize) -> Option<usize> {
        (1..=self.variables).contains(&gate).then(|| gate - 1)
    }

    /// The number of gates, leaves included.
    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The gates that are not leaves.
    pub(super) fn logic(&self) -> std::ops::Range<usize> {
        self.variables + 1..self.len()
    }

    pub(super) fn kind(&self, gate: usize) -> Kind {
        self.kinds[gate]
    }

    pub(super) fn operands(&self, gate: usize) -> &[Signal] {
        &self.operands[self.starts[gate] as usize..self.starts[gate + 1] as usize]
    }

    pub(super) fn fanins(&self, gate: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.operands(gate).iter().map(|operand| operand.gate())
    }

    pub(super) fn push(&mut self, kind: Kind, operands: &[Signal]) -> Signal {
        crate::memory::reserve(&mut self.operands, operands.len(), 4);
        self.operands.extend_from_slice(operands);
        self.starts.push(self.operands.len() as u32);
        self.kinds.push(kind);
        Signal::of_gate(self.len() - 1)
    }

    pub(super) fn and(&mut self, operands: &[Signal]) -> Signal {
        match operands {
            [] => Signal::TRUE,
            &[only] => only,
            _ => self.push(Kind::And, operands),
        }
    }

    /// How many operands and roots each gate is.
    pub(super) fn reader_counts(&self) -> Vec<u32> {
        let mut readers = vec![0; self.len()];
        self.operands.iter().chain(&self.roots).for_each(|signal| readers[signal.gate()] += 1);
        readers
    }

    /// The gates that read each gate, ascending.
    pub(super) fn readers(&self) -> Vec<Vec<u32>> {
        let mut readers = vec![Vec::new(); self.len()];
        for gate in self.logic() {
            self.fanins(gate).for_each(|fanin| readers[fanin].push(gate as u32));
        }
        readers
    }

    /// This network with each gate made anew by `make`, which gets the copies of its operands.
    pub(super) fn rebuilt(
        &self,
        mut make: impl FnMut(&mut Self, usize, &[Signal]) -> Signal,
    ) -> Self {
        let mut result = Self::new(self.variables);
        let mut copies: Vec<_> = (0..=self.variables).map(Signal::of_gate).collect();
        let mut operands = Vec::new();
        for gate in self.logic() {
            operands.clear();
            operands.extend(self.operands(gate).iter().map(|operand| operand.through(&copies)));
            copies.push(make(&mut result, gate, &operands));
        }
        result.roots = self.roots.iter().map(|root| root.through(&copies)).collect();
        result.swept()
    }

    /// The roots that read `variable`.
    pub fn roots_reading(&self, variable: usize) -> Vec<Signal> {
        let mut reads: Vec<_> = (0..=self.variables).map(|gate| gate == variable + 1).collect();
        self.logic().for_each(|gate| reads.push(self.fanins(gate).any(|fanin| reads[fanin])));
        self.roots.iter().copied().filter(|root| reads[root.gate()]).collect()
    }

    /// The cones of `roots` over their own variables, and this network's variable for each of those.
    pub fn cones_of(&self, roots: &[Signal]) -> (Self, Vec<usize>) {
        let gates = self.cone(roots, |_| false, &mut vec![false; self.len()]);
        let leaves: Vec<_> = gates.iter().copied().filter(|&gate| gate <= self.variables).collect();
        let cones = self.over(&leaves, &gates, roots, &mut vec![Signal::FALSE; self.len()]);
        (cones, leaves.into_iter().map(|gate| gate - 1).collect())
    }

    /// Only the gates that the roots need, in depth-first order, which keeps few of them open.
    pub(super) fn swept(&self) -> Self {
        let leaves: Vec<_> = (1..=self.variables).collect();
        let gates = self.cone(&self.roots, |_| false, &mut vec![false; self.len()]);
        self.over(&leaves, &gates, &self.roots, &mut vec![Signal::FALSE; self.len()])
    }

    /// The gates under `roots` that are not yet `seen`, down to the leaves and to those where
    /// `stops` holds, each after its operands.
    pub(super) fn cone(
        &self,
        roots: &[Signal],
        stops: impl Fn(usize) -> bool,
        seen: &mut [bool],
    ) -> Vec<usize> {
        let mut gates = Vec::new();
        let mut stack: Vec<_> = roots.iter().rev().map(|root| (root.gate(), false)).collect();
        while let Some((gate, is_done)) = stack.pop() {
            if is_done {
                gates.push(gate);
            } else if gate != 0 && !std::mem::replace(&mut seen[gate], true) {
                stack.push((gate, true));
                if !stops(gate) {
                    stack.extend(self.fanins(gate).rev().map(|fanin| (fanin, false)));
                }
            }
        }
        gates
    }

    /// A network of the logic among `gates`, with a variable for each of `leaves`. `copies` is
    /// scratch memory that holds the constant for all of these.
    pub(super) fn over(
        &self,
        leaves: &[usize],
        gates: &[usize],
        roots: &[Signal],
        copies: &mut [Signal],
    ) -> Self {
        let mut result = Self::new(leaves.len());
        let mut operands = Vec::new();
        leaves.iter().enumerate().for_each(|(at, &leaf)| copies[leaf] = Self::variable(at));
        for &gate in gates {
            if copies[gate] == Signal::FALSE {
                operands.clear();
                operands.extend(self.operands(gate).iter().map(|operand| operand.through(copies)));
                copies[gate] = result.push(self.kind(gate), &operands);
            }
        }
        result.roots = roots.iter().map(|root| root.through(copies)).collect();
        gates.iter().chain(leaves).for_each(|&gate| copies[gate] = Signal::FALSE);
        result
    }

    /// Each AND merged with those that only it reads.
    pub(super) fn widened(&self) -> Self {
        let readers = self.reader_counts();
        let mut is_inner = vec![false; self.len()];
        for gate in self.logic().filter(|&gate| self.kind(gate) == Kind::And) {
            for operand in self.operands(gate).iter().filter(|operand| !operand.is_inverted()) {
                let fanin = operand.gate();
                is_inner[fanin] = self.kind(fanin) == Kind::And && readers[fanin] == 1;
            }
        }
        // An inner gate is copied as it is, and opened by the outermost one.
        let mut is_open = vec![false; self.variables + 1];
        self.rebuilt(|result, gate, operands| {
            let mut stack = Vec::from_iter(operands.iter().rev().copied());
            let mut flat = Vec::new();
            while let Some(operand) = stack.pop() {
                if is_open[operand.gate()] && !is_inner[gate] {
                    stack.extend(result.operands(operand.gate()).iter().rev());
                } else {
                    flat.push(operand);
                }
            }
            is_open.push(is_inner[gate]);
            result.push(self.kind(gate), &flat)
        })
    }
}
