//! Modules: gates whose variables reach the rest only through them.
//!
//! Each is built alone, stands in as one variable, and is put back at the end.

use rustc_hash::FxHashMap;

use super::network::{Kind, Network};
use crate::apply::Arena;
use crate::circuit::Signal;
use crate::diagram::{Diagram, Edge, ONE, target};
use crate::stack::with_stack_for;
use crate::union_find::UnionFind;
use crate::{Limits, Result};

/// Some logic, and for each of its variables the gate of a larger network that it stands for.
pub(super) struct Cutout {
    pub network: Network,
    pub leaves: Vec<usize>,
}

/// A network with its outermost modules as variables, and each of those by its gate.
pub(super) struct Split {
    pub skeleton: Cutout,
    pub modules: FxHashMap<usize, Cutout>,
}

pub(super) fn split(network: &Network) -> Split {
    let network = &with_components(&with_groups(network));
    let mut is_module = modules_of(network);
    if let [root] = network.roots[..] {
        is_module[root.gate()] = false;
    }
    let mut seen = vec![false; network.len()];
    let mut copies = vec![Signal::FALSE; network.len()];
    let mut cut_out = |roots: &[Signal], is_skeleton: bool| {
        let stops = |gate: usize| is_skeleton && is_module[gate];
        roots.iter().for_each(|root| seen[root.gate()] = false);
        let gates = network.cone(roots, stops, &mut seen);
        let is_leaf = |&gate: &usize| stops(gate) || network.kind(gate) == Kind::Leaf;
        let mut leaves: Vec<_> = gates.iter().copied().filter(is_leaf).collect();
        leaves.sort_unstable();
        Cutout { network: network.over(&leaves, &gates, roots, &mut copies), leaves }
    };
    let skeleton = cut_out(&network.roots, true);
    let modules = skeleton.leaves.iter().filter(|&&gate| is_module[gate]);
    let modules = modules.map(|&gate| (gate, cut_out(&[Signal::of_gate(gate)], false))).collect();
    Split { skeleton, modules }
}

/// Variables that enter the same ANDs, and always in one polarity, get an AND of their own.
fn with_groups(network: &Network) -> Network {
    // For each variable, its only literal so far, or the constant once it cannot join a group.
    let mut literals = vec![None; network.variables + 1];
    let mut meet = |signal: Signal, is_in_and: bool| {
        if let Some(literal) = literals.get_mut(signal.gate()) {
            let fits = is_in_and && literal.is_none_or(|known| known == signal);
            *literal = Some(if fits { signal } else { Signal::FALSE });
        }
    };
    network.roots.iter().for_each(|&root| meet(root, false));
    for gate in network.logic() {
        network
            .operands(gate)
            .iter()
            .for_each(|&operand| meet(operand, network.kind(gate) == Kind::And));
    }
    let readers = network.readers();
    let mut groups: FxHashMap<&[u32], Vec<Signal>> = FxHashMap::default();
    for literal in literals.into_iter().flatten().filter(|literal| !literal.is_constant()) {
        groups.entry(&readers[literal.gate()]).or_default().push(literal);
    }
    let mut group_of = vec![None; network.variables + 1];
    for group in groups.values().filter(|group| group.len() > 1) {
        group.iter().for_each(|literal| group_of[literal.gate()] = Some(group));
    }
    let mut made = FxHashMap::default();
    network.rebuilt(|result, gate, operands| {
        if network.kind(gate) != Kind::And {
            return result.push(network.kind(gate), operands);
        }
        let mut kept = Vec::new();
        for &operand in operands {
            match group_of.get(operand.gate()).copied().flatten() {
                None => kept.push(operand),
                Some(group) if group[0] != operand => {}
                Some(group) => kept.push(*made.entry(operand).or_insert_with(|| result.and(group))),
            }
        }
        result.and(&kept)
    })
}

/// If the only root is an AND, each connected set of its operands gets an AND of its own.
fn with_components(network: &Network) -> Network {
    let top = match network.roots[..] {
        [root] if network.kind(root.gate()) == Kind::And => root.gate(),
        _ => return network.clone(),
    };
    let mut sets = UnionFind::new(network.len());
    for gate in network.logic().filter(|&gate| gate != top) {
        network.fanins(gate).filter(|&fanin| fanin != 0).for_each(|fanin| sets.join(gate, fanin));
    }
    network.rebuilt(|result, gate, operands| {
        if gate != top {
            return result.push(network.kind(gate), operands);
        }
        let mut sorted: Vec<_> = network
            .fanins(top)
            .map(|fanin| sets.find(fanin))
            .zip(operands.iter().copied())
            .collect();
        sorted.sort_by_key(|&(set, _)| set);
        let components: Vec<_> = (sorted.chunk_by(|a, b| a.0 == b.0))
            .map(|set| result.and(&Vec::from_iter(set.iter().map(|&(_, operand)| operand))))
            .collect();
        result.and(&components)
    })
}

/// Dutuit and Rauzy's test: a walk meets all that lies under a module only while it is inside it.
fn modules_of(network: &Network) -> Vec<bool> {
    #[derive(Clone, Copy, Default)]
    struct Visits {
        first: usize,
        left: usize,
        last: usize,
    }
    let mut visits = vec![Visits::default(); network.len()];
    let mut stack: Vec<_> = network.roots.iter().map(|root| (root.gate(), false)).collect();
    let mut now = 0;
    while let Some((gate, is_done)) = stack.pop() {
        now += 1;
        visits[gate].last = now;
        if is_done {
            visits[gate].left = now;
        } else if visits[gate].first == 0 {
            visits[gate].first = now;
            stack.push((gate, true));
            stack.extend(network.fanins(gate).map(|fanin| (fanin, false)));
        }
    }
    let mut is_module = vec![false; network.len()];
    for gate in network.logic() {
        let below = network.fanins(gate).filter(|&fanin| fanin != 0).map(|fanin| visits[fanin]);
        let first = below.clone().map(|below| below.first).min().unwrap_or(0);
        let last = below.map(|below| below.last).max().unwrap_or(0);
        let own = &mut visits[gate];
        is_module[gate] = own.first < first && last < own.left;
        (own.first, own.last) = (own.first.min(first), own.last.max(last));
    }
    is_module
}

/// What a variable of a skeleton stands for.
pub(super) enum Meaning {
    /// A variable of the whole.
    Variable(usize),
    Module(Built),
}

/// A diagram, and the variable of the whole for each of its own.
pub(super) struct Built {
    pub diagram: Diagram,
    pub variables: Vec<usize>,
}

/// `skeleton` with each variable replaced by its meaning, whose variables take its place in the order.
pub(super) fn expanded(skeleton: Diagram, meanings: &[Meaning], limits: &Limits) -> Result<Built> {
    let mut variables = Vec::new();
    let mut order = vec![0..0; meanings.len()];
    for (meaning, levels) in meanings.iter().zip(&mut order) {
        let first = variables.len();
        match meaning {
            Meaning::Variable(variable) => variables.push(*variable),
            Meaning::Module(module) => {
                variables.extend(module.diagram.order().iter().map(|&own| module.variables[own]))
            }
        }
        *levels = first..variables.len();
    }
    if meanings.iter().all(|meaning| matches!(meaning, Meaning::Variable(_))) {
        return Ok(Built { diagram: skeleton, variables });
    }
    let whole: Vec<_> =
        skeleton.order().iter().flat_map(|&variable| order[variable].clone()).collect();
    let mut arena = Arena::new(&whole, limits);
    arena.allow(limits.nodes() + 2 * whole.len() + limits.nodes() / 2, u64::MAX);
    let roots = with_stack_for(whole.len(), || {
        let mut selects = Vec::new();
        for (meaning, own) in meanings.iter().zip(&order) {
            selects.push(match meaning {
                Meaning::Variable(_) => arena.variable(own.start),
                Meaning::Module(Built { diagram, .. }) => {
                    let inner: Vec<_> =
                        own.clone().map(|variable| arena.variable(variable)).collect();
                    copy(&mut arena, diagram, |level| inner[level])?[0]
                }
            });
        }
        copy(&mut arena, &skeleton, |level| selects[skeleton.order()[level]])
    });
    limits.check()?;
    let mut roots = roots.ok_or_else(|| limits.node_error())?;
    arena.collect(&mut roots);
    if arena.len() > limits.nodes() {
        return Err(limits.node_error());
    }
    Ok(Built { diagram: arena.to_diagram(&roots), variables })
}

/// The roots of `diagram` in `arena`, with the function that `select` gives for each level.
pub(super) fn copy(
    arena: &mut Arena,
    diagram: &Diagram,
    select: impl Fn(usize) -> Edge,
) -> Option<Vec<Edge>> {
    let mut copies = vec![ONE];
    let through = |copies: &[Edge], edge: Edge| copies[target(edge)] ^ (edge & 1);
    for node in &diagram.nodes[1..] {
        let high = through(&copies, node.high);
        let low = through(&copies, node.low);
        copies.push(arena.mux(select(node.level as usize), high, low)?);
    }
    Some(diagram.roots.iter().map(|&root| through(&copies, root)).collect())
}
