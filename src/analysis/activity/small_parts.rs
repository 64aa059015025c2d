//! Finding the parts of a machine that are small enough for their Markov chains.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::model::Model;
use super::{Figure, chain};
use crate::Limits;
use crate::circuit::{Graph, Signal};
use crate::simulate::{Bits, Machine};

/// In points × nodes: for the whole machine, for one part of it, and for all parts.
const WHOLE_WORK: usize = 1 << 28;
const PART_WORK: usize = 1 << 24;
const ALL_PARTS_WORK: usize = 1 << 27;
const MAX_PART_NODES: usize = 5000;
const SPREADING_PASSES: usize = 8;

/// Fills in the figures of the nodes that depend, over any number of cycles, on little.
pub(super) fn fill(model: &Model, figures: &mut [Option<Figure>], limits: &Limits) {
    let machine = &model.running;
    let count = figures.len();
    let open: Vec<_> = (0..count).filter(|&node| figures[node].is_none()).collect();
    if open.is_empty() || solve(model, &open, figures, &mut WHOLE_WORK.clone()) {
        return;
    }
    // A bit stands for several variables, so counts are too low, and nodes with equal bits are alike.
    let mut supports = vec![Bits::<4>::ZERO; count];
    (1..machine.graph.first_gate).for_each(|node| supports[node].set(node % 251, true));
    for _ in 0..if machine.initial.is_empty() { 1 } else { SPREADING_PASSES } {
        for node in machine.graph.gates().chain(machine.latches()) {
            supports[node] =
                machine.sources(node).fold(supports[node], |bits, source| bits | supports[source]);
        }
    }
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for node in
        open.into_iter().filter(|&node| supports[node].count() as usize <= chain::MAX_LATCHES)
    {
        groups.entry((supports[node].count(), supports[node].0)).or_default().push(node);
    }
    let mut work_left = ALL_PARTS_WORK;
    let mut is_too_large = vec![false; count];
    for nodes in groups.into_values() {
        if work_left < PART_WORK / 16 || limits.check().is_err() {
            break;
        }
        if nodes.iter().any(|&node| machine.sources(node).any(|source| is_too_large[source])) {
            nodes.iter().for_each(|&node| is_too_large[node] = true);
        } else if nodes.iter().any(|&node| figures[node].is_none()) {
            let allowed = PART_WORK.min(work_left);
            let mut work = allowed;
            let is_solved = solve(model, &nodes, figures, &mut work);
            nodes.iter().for_each(|&node| is_too_large[node] = !is_solved);
            work_left -= allowed - work;
        }
    }
}

/// Tries the part that `nodes` depend on.
fn solve(model: &Model, nodes: &[usize], figures: &mut [Option<Figure>], work: &mut usize) -> bool {
    let mut roots = nodes.to_vec();
    let mut variables = Vec::new();
    // A reset may bring in latches and inputs that the running machine does not read.
    let parts = loop {
        let Some(running) = cone(&model.running, &roots, work) else { return false };
        let used = |machine: &Machine, cone: &[usize]| {
            cone[..cone.partition_point(|&node| node < machine.graph.first_gate)].to_vec()
        };
        let before = std::mem::replace(&mut variables, used(&model.running, &running));
        let Some(machine) = &model.resetting else { break (running, None) };
        let Some(resetting) = cone(machine, &variables, work) else { return false };
        if before == variables {
            break (running, Some(part(machine, &resetting)));
        }
        roots.extend(used(machine, &resetting));
    };
    let solved = chain::figures(&part(&model.running, &parts.0), parts.1.as_ref(), work);
    parts
        .0
        .iter()
        .zip(solved.iter().flatten())
        .for_each(|(&node, &figure)| figures[node] = figures[node].or(Some(figure)));
    solved.is_some()
}

/// The constant, `roots` and all that they follow from, ascending, unless that is too much.
fn cone(machine: &Machine, roots: &[usize], work: &mut usize) -> Option<Vec<usize>> {
    let mut stack = [roots, &[0]].concat();
    let mut met = rustc_hash::FxHashSet::default();
    let mut inputs = 0;
    let mut latches = 0;
    while let Some(node) = stack.pop() {
        if met.insert(node) {
            *work = work.checked_sub(64)?;
            inputs += usize::from((1..machine.latches().start).contains(&node));
            latches += usize::from(machine.latches().contains(&node));
            (inputs <= chain::MAX_INPUTS
                && latches <= chain::MAX_LATCHES
                && met.len() <= MAX_PART_NODES)
                .then_some(())?;
            stack.extend(machine.sources(node));
        }
    }
    let mut nodes = Vec::from_iter(met);
    nodes.sort_unstable();
    Some(nodes)
}

/// The machine of a [`cone`], whose nodes are numbered by their place in it.
fn part(machine: &Machine, nodes: &[usize]) -> Machine {
    let numbers: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
    let copy =
        |signal: Signal| Signal::of_gate(numbers[&signal.gate()]).inverted_if(signal.is_inverted());
    let first_latch = machine.latches().start;
    let first_gate = nodes.partition_point(|&node| node < machine.graph.first_gate);
    let (inputs, latches) =
        nodes[1..first_gate].split_at(nodes.partition_point(|&node| node < first_latch) - 1);
    let fanins = nodes.iter().map(|&node| machine.graph.fanins[node].map(copy)).collect();
    Machine {
        graph: Graph {
            fanins,
            first_gate,
            roots: latches.iter().map(|&latch| copy(machine.next_state(latch))).collect(),
        },
        inputs: inputs.iter().map(|input| machine.inputs[input - 1]).collect(),
        initial: latches.iter().map(|latch| machine.initial[latch - first_latch]).collect(),
    }
}
