//! Telling which inputs act like resets, by how many latches each forces on its own.

use crate::circuit::{Circuit, Graph, Signal};

/// Each pass over the gates tries this many inputs, with both values.
const INPUTS_PER_PASS: usize = 32;

/// For each of `inputs`, the latches whose next state it decides when it is 0, and when it is 1.
pub(super) fn forced_latches(circuit: &Circuit, inputs: &[usize]) -> Vec<[usize; 2]> {
    let next_states: Vec<_> = circuit.latches.iter().map(|latch| latch.next.signal).collect();
    let graph = Graph::of_signals(circuit, &next_states);
    let mut counts = Vec::new();
    for inputs in inputs.chunks(INPUTS_PER_PASS) {
        // For each node, the trials in which it is known to be 0, and to be 1.
        let mut known = vec![[0_u64; 2]; graph.first_gate];
        inputs
            .iter()
            .enumerate()
            .for_each(|(at, input)| known[1 + input] = [1 << (2 * at), 2 << (2 * at)]);
        let sides = |known: &[[u64; 2]], signal: Signal| {
            [0, 1].map(|side| known[signal.gate()][side ^ usize::from(signal.is_inverted())])
        };
        for gate in graph.gates() {
            let [a, b] = graph.fanins[gate].map(|fanin| sides(&known, fanin));
            known.push([a[0] | b[0], a[1] & b[1]]);
        }
        let forced = |trial: usize| {
            graph
                .roots
                .iter()
                .filter(|root| (known[root.gate()][0] | known[root.gate()][1]) >> trial & 1 == 1)
                .count()
        };
        counts.extend((0..inputs.len()).map(|at| [forced(2 * at), forced(2 * at + 1)]));
    }
    counts
}

fn is_called_reset(name: &str) -> bool {
    let name = name.to_lowercase();
    ["rst", "reset", "clr", "clear"].iter().any(|part| name.contains(part))
        && !name.contains("burst")
        && !name.contains("first")
}

/// The value at which the reset `input` is active: that which forces more latches, or failing that
/// what its name suggests.
pub(super) fn active_value(circuit: &Circuit, input: usize) -> bool {
    let ([low, high], name) =
        (forced_latches(circuit, &[input])[0], circuit.variable_name(input).to_lowercase());
    if low == high {
        !(name.ends_with('n')
            || name.ends_with("_b")
            || name.ends_with("_ni")
            || name.starts_with('n'))
    } else {
        high > low
    }
}

/// Those of `inputs` that act like resets, each with its active value and the latches that it forces.
pub(super) fn suspects(circuit: &Circuit, inputs: &[usize]) -> Vec<(usize, bool, usize)> {
    let suspect =
        |(&input, [low, high]): (&usize, [usize; 2])| {
            let most = low.max(high);
            let least = low.min(high);
            // Data decides its latches at both values.
            let acts_so = most - least >= 2 && 2 * (most - least) >= circuit.latch_count();
            (acts_so || (most > least && is_called_reset(circuit.variable_name(input))))
                .then_some((input, high > low, most))
        };
    inputs.iter().zip(forced_latches(circuit, inputs)).filter_map(suspect).collect()
}
