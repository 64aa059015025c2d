//! Variable orders read off a circuit's structure: inputs that meet in gates end up close.

use fastrand::Rng;

use crate::circuit::{Circuit, ConeWalker, Signal};

/// Marks the ends of the linked list that an order is assembled in.
const NONE: usize = usize::MAX;

/// A gate with this many readers is taken to steer a whole word.
const CONTROL_READERS: u32 = 16;

/// Depth-first and interleaved orders and their reverses, without repeats. With `rng`, roots and
/// fanins are taken in a disturbed order, so each call gives others.
pub(crate) fn structural_orders(
    circuit: &Circuit,
    roots: &[Signal],
    rng: Option<&mut Rng>,
) -> Vec<Vec<usize>> {
    let is_cut = vec![false; circuit.gates.len()];
    let mut depths = vec![0.0_f32; circuit.gates.len()];
    for (index, gate) in circuit.gates.iter().enumerate() {
        depths[index] =
            gate.fanins().iter().map(|fanin| depths[fanin.gate()] + 1.0).fold(0.0, f32::max);
    }
    if let Some(rng) = rng {
        let noise = rng.f32();
        depths
            .iter_mut()
            .for_each(|depth| *depth = (*depth + 1.0) * (1.0 + 2.0 * noise * rng.f32()));
    }
    let mut roots: Vec<_> = roots.iter().map(|root| root.gate()).collect();
    roots.sort_by(|&a, &b| depths[b].total_cmp(&depths[a]));
    let walks =
        [true, false].map(|interleave| traverse(circuit, &roots, &depths, &is_cut, interleave));
    both_ways(walks, circuit)
}

/// Orders that keep each bit slice of a data path together, if it has control signals. A walk that
/// entered those would meet whole words, one after another, so each is walked as a root of its own.
pub(super) fn sliced_orders(circuit: &Circuit, roots: &[Signal]) -> Vec<Vec<usize>> {
    let cone = ConeWalker::new(circuit).cone(roots.iter().copied());
    let is_control: Vec<_> = (circuit.gates.iter().zip(circuit.reader_counts(&cone)))
        .map(|(gate, readers)| readers >= CONTROL_READERS && !gate.fanins().is_empty())
        .collect();
    if !is_control.contains(&true) {
        return Vec::new();
    }
    // What has the most paths to inputs is the likeliest to see all words at once, and goes first.
    let mut paths = vec![0.0_f32; circuit.gates.len()];
    for &gate in &cone {
        let fanins = uncut_fanins(circuit, gate, &is_control);
        paths[gate] = fanins.map(|fanin| paths[fanin]).sum::<f32>().max(1.0);
    }
    let controls = cone.into_iter().filter(|&gate| is_control[gate]);
    let mut roots: Vec<_> = roots.iter().map(|root| root.gate()).chain(controls).collect();
    roots.sort_by(|&a, &b| paths[b].total_cmp(&paths[a]).then(b.cmp(&a)));
    both_ways([traverse(circuit, &roots, &paths, &is_control, true)], circuit)
}

fn both_ways<const N: usize>(walks: [Vec<usize>; N], circuit: &Circuit) -> Vec<Vec<usize>> {
    let mut orders: Vec<Vec<usize>> = Vec::new();
    for forward in walks {
        // Deep inputs at the bottom first: then a chain of gates shares its nodes.
        for used in [forward.iter().rev().copied().collect(), forward] {
            let order = completed(used, circuit.variable_count());
            if !orders.contains(&order) {
                orders.push(order);
            }
        }
    }
    orders
}

fn uncut_fanins(
    circuit: &Circuit,
    gate: usize,
    is_cut: &[bool],
) -> impl DoubleEndedIterator<Item = usize> {
    circuit.gates[gate].fanins().iter().map(|fanin| fanin.gate()).filter(|&fanin| !is_cut[fanin])
}

/// The variables as a depth-first walk meets them, heaviest fanin first. With `interleave`, a new
/// variable goes right after the latest one that its root has passed, not at the end.
fn traverse(
    circuit: &Circuit,
    roots: &[usize],
    weights: &[f32],
    is_cut: &[bool],
    interleave: bool,
) -> Vec<usize> {
    let head = circuit.variable_count();
    let mut successors = vec![NONE; head + 1];
    // For each finished gate, the variable that the walk stood at, and the root that it was on.
    let mut finished: Vec<Option<(usize, usize)>> = vec![None; circuit.gates.len()];
    let mut tail = head;
    let mut stack = Vec::new();
    for (walk, &root) in roots.iter().enumerate() {
        let mut cursor = tail;
        stack.push((root, false));
        while let Some((gate, fanins_done)) = stack.pop() {
            if let Some((position, earlier_walk)) = finished[gate] {
                if interleave && earlier_walk != walk && gate != 0 {
                    cursor = position;
                    finished[gate] = Some((position, walk));
                }
            } else if let Some(variable) = circuit.variable_of_gate(gate) {
                successors[variable] = std::mem::replace(&mut successors[cursor], variable);
                if cursor == tail {
                    tail = variable;
                }
                cursor = variable;
                finished[gate] = Some((cursor, walk));
            } else if fanins_done {
                finished[gate] = Some((cursor, walk));
            } else {
                stack.push((gate, true));
                let first = stack.len();
                stack.extend(uncut_fanins(circuit, gate, is_cut).rev().map(|fanin| (fanin, false)));
                stack[first..].sort_by(|a, b| weights[a.0].total_cmp(&weights[b.0]));
            }
        }
    }
    let next = |&variable: &usize| Some(successors[variable]).filter(|&next| next != NONE);
    std::iter::successors(next(&head), next).collect()
}

/// `order`, then the variables that it lacks.
fn completed(mut order: Vec<usize>, count: usize) -> Vec<usize> {
    let mut is_missing = vec![true; count];
    order.iter().for_each(|&variable| is_missing[variable] = false);
    order.extend((0..count).filter(|&variable| is_missing[variable]));
    order
}
