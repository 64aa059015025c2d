//! AND gates in three values: a start that is known wherever the circuit is, and trying a move.

use super::network::Network;
use super::recipe::{MAX_GATES, Recipe};
use super::site::Site;
use super::window::Window;
use crate::circuit::{Circuit, Gate, Graph, Signal};
use crate::optimize::x_guard::{Pool, Sample, WindowValues};
use crate::simulate::{Lanes, Ternary};

#[inline(always)]
fn at<const WORDS: usize>(values: &[Ternary<WORDS>], signal: Signal) -> Ternary<WORDS> {
    values[signal.gate()].inverted_if(signal.is_inverted())
}

/// The graph of `circuit`, with each root known wherever the circuit has it known in `pool`.
///
/// A multiplexer is known while its select is x if both its data agree. As a sum of products it is so
/// only for two zeros, and as a product of sums only for two ones. With the consensus term it is for both.
pub(super) fn start(circuit: &Circuit, pool: &Pool) -> Graph {
    // By gate, whether it has to pass two zeros, and two ones.
    let mut passes = vec![[false; 2]; circuit.gates.len()];
    if circuit.gates.iter().any(|gate| matches!(gate, Gate::Mux(_))) {
        while pool
            .blocks
            .iter()
            .filter(|block| note_losses(circuit, pool, block, &mut passes))
            .count()
            > 0
        {}
    }
    if passes.iter().all(|passes| !passes[1]) {
        return Graph::of(circuit);
    }
    let mut plain = Circuit::new("");
    let variables: Vec<_> = circuit.variables().map(|_| plain.add_input("")).collect();
    let mut copies = Vec::with_capacity(circuit.gates.len());
    for (at, &gate) in circuit.gates.iter().enumerate() {
        copies.push(match (gate, circuit.variable_of_gate(at)) {
            (_, Some(variable)) => variables[variable],
            (Gate::Mux(fanins), _) => {
                let [select, high, low] = fanins.map(|fanin| fanin.through(&copies));
                let invert = passes[at] == [false, true];
                let [high, low] = [high, low].map(|data| data.inverted_if(invert));
                let takes_low =
                    if passes[at] == [true; 2] { plain.or(!select, high) } else { !select };
                let terms = [plain.and(select, high), plain.and(takes_low, low)];
                plain.or_all(&terms).inverted_if(invert)
            }
            _ => plain.copy_gate(gate, |fanin| copies[fanin]),
        });
    }
    let roots: Vec<_> = circuit.roots().map(|root| root.signal.through(&copies)).collect();
    Graph::of_signals(&plain, &roots)
}

/// Adds to `passes` for each multiplexer whose AND gates bring an x to a root, and returns whether any does.
fn note_losses(
    circuit: &Circuit,
    pool: &Pool,
    block: &crate::unknowns::StateBlock,
    passes: &mut [[bool; 2]],
) -> bool {
    let mut exact = vec![Ternary::uniform(Some(false)); circuit.gates.len()];
    pool.values(block)
        .for_each(|(variable, value)| exact[circuit.variable(variable).signal.gate()] = value);
    let mut in_ands = exact.clone();
    for (node, gate) in circuit.gates.iter().enumerate() {
        let value = |values: &[_]| match *gate {
            Gate::And([a, b]) => at(values, a).and(at(values, b)),
            Gate::Xor([a, b]) => at(values, a).select(at(values, !b), at(values, b)),
            Gate::Mux([select, high, low]) => {
                at(values, select).select(at(values, high), at(values, low))
            }
            _ => values[node],
        };
        (exact[node], in_ands[node]) = (value(&exact), value(&in_ands));
        if let (Gate::Mux([select, ..]), false) = (gate, passes[node] == [true; 2]) {
            let passed = usize::from(passes[node][1]);
            let own = &mut in_ands[node].0;
            own[passed] = own[passed] | own[1 - passed] & at(&exact, *select).unknown();
        }
    }
    let mut lost = vec![Lanes::ZERO; circuit.gates.len()];
    circuit.roots().for_each(|root| lost[root.signal.gate()] = !Lanes::ZERO);
    let mut has_changed = false;
    for (node, gate) in circuit.gates.iter().enumerate().rev() {
        let lanes = lost[node] & in_ands[node].lost_since(&exact[node]);
        gate.fanins().iter().for_each(|fanin| lost[fanin.gate()] = lost[fanin.gate()] | lanes);
        if let Gate::Mux([select, ..]) = gate {
            let passed = usize::from(passes[node][1]);
            let lanes = lanes & at(&exact, *select).unknown() & exact[node].0[1 - passed];
            has_changed |=
                !lanes.is_zero() && !std::mem::replace(&mut passes[node][1 - passed], true);
        }
    }
    has_changed
}

/// `whole` is by node of the whole graph. `None` if the window sees no x.
pub(super) fn window_values(
    window: &Window,
    network: &Network,
    whole: &[Sample],
) -> Option<WindowValues> {
    let nodes = [0].iter().chain(&window.outputs).chain(&window.inputs);
    let values = nodes.map(|&node| whole[node]).collect();
    let mut this = WindowValues::new(values, network.capacity() + MAX_GATES)?;
    for gate in network.inputs.end..network.end {
        let [a, b] = network.fanins[gate];
        this.values[gate] = at(&this.values, a).and(at(&this.values, b));
    }
    Some(this)
}

/// Whether `recipe` in place of the site leaves the window's outputs known wherever they were. The trial
/// must then be ended.
#[inline(always)]
pub(super) fn allow(
    window: &mut WindowValues,
    network: &Network,
    site: &Site,
    recipe: &Recipe,
    work: &mut u64,
) -> bool {
    let mut and = |values: &[Sample], [a, b]: [Signal; 2]| {
        *work += WindowValues::WORK_PER_GATE as u64 / 2;
        at(values, a).and(at(values, b))
    };
    for (node, &fanins) in (recipe.first..).zip(recipe.gates()) {
        window.values[node] = and(&window.values, fanins);
    }
    window.try_value(site.gate, at(&window.values, recipe.root));
    if !window.is_changed(site.gate) {
        return true;
    }
    for node in site.transitive_fanout.iter().rev().skip(1).map(|&node| node as usize) {
        let [a, b] = network.fanins[node];
        if !network.is_gate(node) {
            if window.is_lost(node, a.gate()) {
                return false;
            }
        } else if window.is_changed(a.gate()) || window.is_changed(b.gate()) {
            let value = and(&window.values, [a, b]);
            window.try_value(node, value);
        }
    }
    true
}
