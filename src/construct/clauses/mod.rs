//! Simplifying a root that is a conjunction of clauses, whatever file it came from.

mod propagation;

use rustc_hash::FxHashSet;

use super::modules::copy;
use super::network::{Kind, Network};
use crate::apply::{Arena, ZERO};
use crate::circuit::Signal;
use crate::diagram::{Diagram, Edge, ONE, inverse};
use crate::stack::with_stack_for;
use crate::{Limits, Result};
use propagation::Clause;

/// Fewer literals that exclude each other are left as clauses.
const LEAST_GROUP: usize = 4;

/// A root as a core, and the variables that the core does not need since they follow from it.
pub(super) struct Simplified {
    pub core: Network,
    /// For each leaf, the constant or literal that it equals.
    values: Vec<Signal>,
    is_inverted: bool,
}

impl Simplified {
    /// `None` unless the only root is an AND or an OR, mostly of clauses or products.
    pub fn of(network: &Network) -> Option<Self> {
        let [root] = network.roots[..] else { return None };
        let mut clauses = Vec::new();
        let mut others = Vec::new();
        let mut budget = 64 * network.len() + 1_000_000;
        for term in terms(network, Signal::of_gate(root.gate()), &mut budget)? {
            let literals = terms(network, !term, &mut budget)?;
            if literals.iter().all(|literal| network.kind(literal.gate()) == Kind::Leaf) {
                clauses.push(literals.into_iter().map(|literal| !literal).collect());
            } else {
                others.push(term);
            }
        }
        if clauses.len() <= others.len() {
            return None;
        }
        let leaves = network.variables + 1;
        let values = propagation::simplify(&mut clauses, leaves).unwrap_or_else(|| {
            (clauses, others) = (vec![Vec::new()], Vec::new());
            (0..leaves).map(Signal::of_gate).collect()
        });
        let mut core = Network::new(network.variables);
        let mut copies = values.clone();
        for gate in network.logic() {
            let operands: Vec<_> =
                network.operands(gate).iter().map(|operand| operand.through(&copies)).collect();
            copies.push(core.push(network.kind(gate), &operands));
        }
        let mut terms: Vec<_> = others.iter().map(|term| term.through(&copies)).collect();
        for group in take_exclusive_groups(&mut clauses, leaves) {
            terms.push(core.push(Kind::AtMostOne, &group));
        }
        for clause in clauses {
            terms.push(!core.and(&Vec::from_iter(clause.into_iter().map(|literal| !literal))));
        }
        core.roots = vec![core.and(&terms)];
        Some(Self { core: core.swept(), values, is_inverted: root.is_inverted() })
    }

    /// The whole root, given the diagram of the core. Each variable goes below the one that it equals.
    pub fn restored(&self, core: &Diagram, limits: &Limits) -> Result<Diagram> {
        let levels = inverse(core.order());
        let mut order = core.order().to_vec();
        order.sort_by_key(|&variable| {
            let leader = self.values[variable + 1].gate().checked_sub(1);
            (leader.map(|leader| levels[leader]), leader != Some(variable))
        });
        let mut arena = Arena::new(&order, limits);
        arena.allow(2 * limits.nodes() + 8 * order.len(), u64::MAX);
        let root = with_stack_for(order.len(), || {
            let mut edges = vec![ZERO];
            edges.extend((0..order.len()).map(|variable| arena.variable(variable)));
            let mut ties = ONE;
            for &variable in order.iter().rev() {
                let value = self.values[variable + 1];
                let differs = arena.xor(edges[variable + 1], edges[value.gate()])?;
                ties = arena.and(ties, differs ^ Edge::from(!value.is_inverted()))?;
            }
            let core = copy(&mut arena, core, |level| edges[core.order()[level] + 1])?[0];
            arena.and(core, ties)
        });
        limits.check()?;
        let mut roots = [root.ok_or_else(|| limits.node_error())? ^ Edge::from(self.is_inverted)];
        arena.collect(&mut roots);
        if arena.len() > limits.nodes() {
            return Err(limits.node_error());
        }
        Ok(arena.to_diagram(&roots))
    }
}

/// The signals whose AND is `signal`, none of them a plain AND. `None` once `budget` is used up.
fn terms(network: &Network, signal: Signal, budget: &mut usize) -> Option<Vec<Signal>> {
    let mut terms = Vec::new();
    let mut stack = vec![signal];
    let mut seen = FxHashSet::default();
    while let Some(signal) = stack.pop() {
        *budget = budget.checked_sub(1)?;
        if !seen.insert(signal) {
        } else if network.kind(signal.gate()) == Kind::And && !signal.is_inverted() {
            stack.extend(network.operands(signal.gate()).iter().rev());
        } else {
            terms.push(signal);
        }
    }
    Some(terms)
}

/// Finds sets of literals of which at most one holds, and removes the clauses that said so.
fn take_exclusive_groups(clauses: &mut Vec<Clause>, leaves: usize) -> Vec<Vec<Signal>> {
    let mut rivals = vec![Vec::new(); 2 * leaves];
    let mut open = FxHashSet::default();
    let pair = |a: Signal, b: Signal| (a.min(b), a.max(b));
    for clause in clauses.iter() {
        if let [a, b] = clause[..] {
            rivals[(!a).0 as usize].push(!b);
            rivals[(!b).0 as usize].push(!a);
            open.insert(pair(!a, !b));
        }
    }
    let mut groups = Vec::new();
    for (first, rivals) in (0..).map(Signal).zip(&mut rivals) {
        // The members of a group are mostly declared together.
        rivals.sort_by_key(|rival| rival.0.abs_diff(first.0));
        for seed in 0..rivals.len().min(8) {
            let mut group = vec![first];
            for &rival in &rivals[seed..] {
                if group.iter().all(|&member| open.contains(&pair(member, rival))) {
                    group.push(rival);
                }
            }
            if group.len() >= LEAST_GROUP {
                for (position, &a) in group.iter().enumerate() {
                    group[..position].iter().for_each(|&b| _ = open.remove(&pair(a, b)));
                }
                groups.push(group);
            }
        }
    }
    clauses.retain(|clause| clause.len() != 2 || open.contains(&pair(!clause[0], !clause[1])));
    groups
}
