//! Some gates of mapped logic as a problem of their own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Mapped, Node};
use crate::optimize::technology::Logic;

pub(in crate::optimize) struct Window {
    /// The gates, from the nets that they read to those that are read from outside.
    pub logic: Mapped,
    /// The whole logic's node behind each gate, each variable and each root of `logic`.
    pub gates: Vec<usize>,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    /// By output, the pins outside that read it.
    pub outer_loads: Vec<u32>,
    /// The inputs as functions of variables that are taken to be independent.
    pub context: Mapped,
}

impl Window {
    /// The window of the ascending `gates`. `loads` count all readers, the staying cells too. Up to
    /// `room` gates behind it tell which values its inputs can take together.
    pub fn new(whole: &Mapped, loads: &[u32], gates: &[usize], room: usize) -> Self {
        let mut inner = FxHashMap::default();
        gates
            .iter()
            .flat_map(|&gate| whole.fanins(gate))
            .for_each(|fanin| *inner.entry(fanin).or_insert(0) += 1);
        let outer = |gate: &usize| loads[*gate] - inner.get(gate).copied().unwrap_or(0);
        let outputs: Vec<_> = gates.iter().copied().filter(|gate| outer(gate) > 0).collect();
        let (logic, inputs) = extract(whole, gates, &outputs);
        let context = extract(whole, &gates_behind(whole, &inputs, room), &inputs).0;
        let outer_loads = outputs.iter().map(outer).collect();
        Self { logic, gates: gates.to_vec(), inputs, outputs, outer_loads, context }
    }

    /// Appends the gates of `logic` to the whole logic's `nodes`, and makes the outputs wires from them.
    pub fn put_back(&self, logic: &Mapped, nodes: &mut Vec<Node>) {
        let gates = (nodes.len()..).take(logic.gates().len());
        let copies: Vec<_> = [0, 1]
            .into_iter()
            .chain(self.inputs.iter().copied())
            .chain(gates)
            .map(|node| node as u32)
            .collect();
        nodes.extend(
            logic.gates().map(|gate| logic.nodes[gate].renumbered(|fanin| copies[fanin as usize])),
        );
        self.gates.iter().for_each(|&gate| nodes[gate] = Node::wire(0));
        for (&output, &root) in self.outputs.iter().zip(&logic.roots) {
            nodes[output] = Node::wire(copies[root as usize]);
        }
    }
}

/// The ascending `gates` as logic with `roots`, and the node behind each of its variables.
fn extract(whole: &Mapped, gates: &[usize], roots: &[usize]) -> (Mapped, Vec<usize>) {
    let mut leaves: Vec<_> =
        gates.iter().flat_map(|&gate| whole.fanins(gate)).chain(roots.iter().copied()).collect();
    leaves.sort_unstable();
    leaves.dedup();
    leaves.retain(|leaf| *leaf >= Mapped::FIRST_VARIABLE && gates.binary_search(leaf).is_err());
    let all = || [0, 1].iter().chain(&leaves);
    let numbers: FxHashMap<_, _> = all().chain(gates).copied().zip(0..).collect();
    let mut nodes: Vec<_> =
        all().map(|&leaf| whole.nodes[leaf].rebuilt(Node::INPUT, 0, &[])).collect();
    let first_gate = nodes.len();
    nodes.extend(
        gates.iter().map(|&gate| whole.nodes[gate].renumbered(|fanin| numbers[&(fanin as usize)])),
    );
    (Mapped { nodes, first_gate, roots: roots.iter().map(|root| numbers[root]).collect() }, leaves)
}

/// At most `room` gates in the cones of `inputs`, ascending: first those that add few variables.
fn gates_behind(whole: &Mapped, inputs: &[usize], room: usize) -> Vec<usize> {
    let mut is_met: FxHashSet<_> = inputs.iter().copied().collect();
    let mut leaves = inputs.to_vec();
    let mut gates = Vec::new();
    let mut most_new = 1;
    while gates.len() < room && most_new <= crate::table::MAX_VARIABLES {
        let before = gates.len();
        for leaf in std::mem::take(&mut leaves).into_iter().filter(|&leaf| leaf >= whole.first_gate)
        {
            if gates.len() < room
                && whole.fanins(leaf).filter(|fanin| !is_met.contains(fanin)).count() <= most_new
            {
                gates.push(leaf);
                leaves.extend(whole.fanins(leaf).filter(|&fanin| is_met.insert(fanin)));
            } else {
                leaves.push(leaf);
            }
        }
        most_new = if gates.len() > before { 1 } else { most_new + 1 };
    }
    gates.sort_unstable();
    gates
}
