//! An AND-inverter graph with no duplicate and no unused gate.

use super::{Circuit, ConeWalker, Gate, Signal};
use crate::{Error, Result, graph};

#[derive(Clone)]
pub(crate) struct Graph {
    /// By node: the constant, the variables, and then each gate after its fanins.
    pub fanins: Vec<[Signal; 2]>,
    pub first_gate: usize,
    pub roots: Vec<Signal>,
}

impl Graph {
    /// The logic of the roots of `circuit`.
    pub fn of(circuit: &Circuit) -> Self {
        Self::of_signals(circuit, &circuit.root_signals())
    }

    pub fn of_signals(circuit: &Circuit, signals: &[Signal]) -> Self {
        let (ands, roots) = circuit.in_ands(signals);
        Self::used_part(&ands, &roots).0
    }

    /// Fails unless each gate and root reads only nodes that are set before it.
    pub fn new(fanins: Vec<[Signal; 2]>, first_gate: usize, roots: Vec<Signal>) -> Result<Self> {
        let is_set = |gate: usize| fanins[gate].iter().all(|fanin| fanin.gate() < gate);
        if (first_gate..fanins.len()).all(is_set)
            && roots.iter().all(|root| root.gate() < fanins.len())
        {
            return Ok(Self { fanins, first_gate, roots });
        }
        Err(Error::internal("the logic has a loop, or reads a node that is not set"))
    }

    /// From gates in any order, which may be trivial, equal or unused. Fails if they form a loop or
    /// read a node that is not set.
    pub fn tidied(fanins: &[[Signal; 2]], first_gate: usize, roots: &[Signal]) -> Result<Self> {
        Ok(Self::traced(fanins, first_gate, roots)?.0)
    }

    /// The same, with what each of those nodes has become: the constant if it is unused.
    pub fn traced(
        fanins: &[[Signal; 2]],
        first_gate: usize,
        roots: &[Signal],
    ) -> Result<(Self, Vec<Signal>)> {
        if fanins.iter().flatten().chain(roots).any(|read| read.gate() >= fanins.len()) {
            return Err(Error::internal("the logic reads a node that is not set"));
        }
        let mut ands = Circuit::new("");
        let mut copies = vec![Signal::FALSE; fanins.len()];
        copies[1..first_gate].fill_with(|| ands.add_input(""));
        let reads =
            |node: usize| fanins[node].into_iter().map(Signal::gate).filter(|&gate| gate != 0);
        for node in graph::topological_order(fanins.len(), reads)? {
            if node >= first_gate {
                let [a, b] = fanins[node].map(|fanin| fanin.through(&copies));
                copies[node] = ands.and(a, b);
            }
        }
        let (graph, kept) = Self::used_part(
            &ands,
            &roots.iter().map(|root| root.through(&copies)).collect::<Vec<_>>(),
        );
        Ok((graph, copies.into_iter().map(|copy| copy.through(&kept)).collect()))
    }

    /// The cones of `roots` in a circuit of AND gates, with what each of its gates has become.
    pub fn used_part(ands: &Circuit, roots: &[Signal]) -> (Self, Vec<Signal>) {
        let first_gate = 1 + ands.variable_count();
        let mut copies: Vec<_> = (0..first_gate).map(Signal::of_gate).collect();
        copies.resize(ands.gates.len(), Signal::FALSE);
        let mut fanins = vec![[Signal::FALSE; 2]; first_gate];
        for gate in ConeWalker::new(ands).cone(roots.iter().copied()) {
            if let Gate::And(pair) = ands.gates[gate] {
                copies[gate] = Signal::of_gate(fanins.len());
                fanins.push(pair.map(|fanin| fanin.through(&copies)));
            }
        }
        (
            Self {
                fanins,
                first_gate,
                roots: roots.iter().map(|root| root.through(&copies)).collect(),
            },
            copies,
        )
    }

    /// Adds the gates to `circuit`, over `variables`, and returns the roots.
    pub fn add_to(&self, circuit: &mut Circuit, variables: &[Signal]) -> Vec<Signal> {
        let copies = self.add_nodes_to(circuit, variables);
        self.roots.iter().map(|root| root.through(&copies)).collect()
    }

    /// The same, but returns all nodes.
    pub fn add_nodes_to(&self, circuit: &mut Circuit, variables: &[Signal]) -> Vec<Signal> {
        let mut copies = [&[Signal::FALSE], variables].concat();
        for &[a, b] in &self.fanins[self.first_gate..] {
            copies.push(circuit.and(a.through(&copies), b.through(&copies)));
        }
        copies
    }

    pub fn gates(&self) -> std::ops::Range<usize> {
        self.first_gate..self.fanins.len()
    }

    /// For each node, the gates on the longest path to it.
    pub fn levels(&self) -> Vec<i32> {
        let mut levels = vec![0; self.first_gate];
        for &[a, b] in &self.fanins[self.first_gate..] {
            levels.push(1 + levels[a.gate()].max(levels[b.gate()]));
        }
        levels
    }

    pub fn depth(&self) -> i32 {
        self.levels().into_iter().max().unwrap_or(0)
    }

    /// For each node, the last level at which no root passes `depth`.
    pub fn latest_levels(&self, depth: i32) -> Vec<i32> {
        let mut latest = vec![depth; self.fanins.len()];
        for gate in self.gates().rev() {
            for fanin in self.fanins[gate] {
                latest[fanin.gate()] = latest[fanin.gate()].min(latest[gate] - 1);
            }
        }
        latest
    }

    /// For each node, the pins and roots that it drives.
    pub fn loads(&self) -> Vec<u32> {
        let mut loads = vec![0; self.fanins.len()];
        let pins = self.fanins[self.first_gate..].iter().flatten().chain(&self.roots);
        pins.for_each(|pin| loads[pin.gate()] += 1);
        loads
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_or_an_unset_node_is_an_error() {
        let [a, first, second, missing] = [1, 2, 3, 4].map(Signal::of_gate);
        let nodes = |gates: [[Signal; 2]; 2]| [[[Signal::FALSE; 2]; 2], gates].concat();
        // Two nets, each replaced by a wire from the other.
        let twins = nodes([[second, Signal::TRUE], [first, Signal::TRUE]]);
        let unset = nodes([[a, missing], [first, a]]);
        for (fanins, cause) in [(twins, "loop"), (unset, "not set")] {
            let error = Graph::tidied(&fanins, 2, &[second]).err().unwrap();
            assert!(error.to_string().contains(cause), "{error}");
            assert!(Graph::new(fanins, 2, vec![second]).is_err());
        }
        let unsorted = nodes([[second, Signal::TRUE], [a, a]]);
        assert_eq!(Graph::tidied(&unsorted, 2, &[first]).unwrap().roots, [a]);
    }
}
