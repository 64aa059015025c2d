//! Some gates of the graph as a problem of their own.

use rustc_hash::FxHashMap;

use super::schedule::{Position, Schedule};
use crate::circuit::Graph;
use crate::circuit::Signal;

pub(super) struct Window {
    /// The gates, from the nets that they read to those that are read from outside.
    pub logic: Graph,
    /// The whole graph's node behind each variable and each root of `logic`.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    /// The level of each input, and the last that each output should have.
    pub arrivals: Vec<i32>,
    pub deadlines: Vec<i32>,
    /// Those of the outputs, and then of the inputs.
    pub positions: Vec<Position>,
    /// The inputs as functions of the nodes `sources`, which are taken to be independent.
    pub context: Graph,
    pub sources: Vec<usize>,
}

impl Window {
    /// The window of the ascending `gates`. `loads` are those of `graph`. Up to `room` gates behind
    /// it tell which values its inputs can take together.
    pub fn new(
        graph: &Graph,
        loads: &[u32],
        schedule: &Schedule,
        gates: &[usize],
        room: usize,
    ) -> Self {
        let mut inner_loads = FxHashMap::default();
        for fanin in gates.iter().flat_map(|&gate| graph.fanins[gate]) {
            *inner_loads.entry(fanin.gate()).or_insert(0) += 1;
        }
        let is_read = |gate: &usize| loads[*gate] > inner_loads.get(gate).copied().unwrap_or(0);
        let outputs: Vec<_> = gates.iter().copied().filter(is_read).collect();
        let (logic, inputs) = extract(graph, gates, &outputs);
        let (context, sources) = extract(graph, &gates_behind(graph, &inputs, room), &inputs);
        Self {
            logic,
            arrivals: inputs.iter().map(|&input| schedule.arrival(input)).collect(),
            deadlines: outputs.iter().map(|&output| schedule.deadline(output)).collect(),
            positions: outputs.iter().chain(&inputs).map(|&net| schedule.position(net)).collect(),
            inputs,
            outputs,
            context,
            sources,
        }
    }

    /// Appends the gates of `logic` to those of the whole graph, and has the outputs read them.
    pub fn put_back(&self, logic: &Graph, fanins: &mut Vec<[Signal; 2]>) {
        let inputs = self.inputs.iter().map(|&input| Signal::of_gate(input));
        let mut copies: Vec<_> = [Signal::FALSE].into_iter().chain(inputs).collect();
        copies.extend((fanins.len()..).take(logic.gates().len()).map(Signal::of_gate));
        let copy = |gate: usize| logic.fanins[gate].map(|fanin| fanin.through(&copies));
        fanins.extend(logic.gates().map(copy));
        for (&output, root) in self.outputs.iter().zip(&logic.roots) {
            fanins[output] = [root.through(&copies), Signal::TRUE];
        }
    }
}

/// The ascending `gates` as a graph with `roots`, and the node behind each of its variables.
fn extract(graph: &Graph, gates: &[usize], roots: &[usize]) -> (Graph, Vec<usize>) {
    let read = gates.iter().flat_map(|&gate| graph.fanins[gate]).map(Signal::gate);
    let mut leaves: Vec<_> = read.chain(roots.iter().copied()).collect();
    leaves.sort_unstable();
    leaves.dedup();
    leaves.retain(|leaf| gates.binary_search(leaf).is_err());
    let numbers: FxHashMap<_, _> = leaves.iter().chain(gates).copied().zip(1..).collect();
    let copy = |node: usize| Signal::of_gate(numbers[&node]);
    let mut fanins = vec![[Signal::FALSE; 2]; 1 + leaves.len()];
    fanins.extend(gates.iter().map(|&gate| {
        graph.fanins[gate].map(|fanin| copy(fanin.gate()).inverted_if(fanin.is_inverted()))
    }));
    let roots = roots.iter().map(|&root| copy(root)).collect();
    (Graph { fanins, first_gate: 1 + leaves.len(), roots }, leaves)
}

/// At most `room` gates in the cones of `inputs`, ascending: those where the cones soon meet.
fn gates_behind(graph: &Graph, inputs: &[usize], room: usize) -> Vec<usize> {
    let mut is_met: rustc_hash::FxHashSet<_> = inputs.iter().copied().collect();
    let mut leaves = inputs.to_vec();
    let mut gates = Vec::new();
    // A gate with at most one new fanin adds no variable.
    let mut most_new = 1;
    while gates.len() < room && most_new <= 2 {
        let before = gates.len();
        let mut next = Vec::new();
        for leaf in leaves {
            let fanins = graph.fanins[leaf].map(Signal::gate);
            let new = fanins.iter().filter(|fanin| !is_met.contains(fanin)).count();
            if leaf >= graph.first_gate && new <= most_new && gates.len() < room {
                gates.push(leaf);
                next.extend(fanins.into_iter().filter(|&fanin| is_met.insert(fanin)));
            } else if leaf >= graph.first_gate {
                next.push(leaf);
            }
        }
        (leaves, most_new) = (next, if gates.len() > before { 1 } else { most_new + 1 });
    }
    gates.sort_unstable();
    gates
}
