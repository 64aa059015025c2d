//! Deciding which outputs of the logic share a BDD, and which get none.

use std::collections::BTreeMap;

use super::logic::{Functions, Logic};
use crate::circuit::{ConeWalker, Signal};
use crate::construct::build_separately;
use crate::union_find::UnionFind;
use crate::{Bdds, Limits, Result, Start};

/// The observed nets that cells drive, grouped by the cells that they share.
pub(super) fn clusters(logic: &Logic) -> Vec<Vec<usize>> {
    let is_root = |&net: &usize| logic.wires[net].driver.is_some() && logic.wires[net].is_observed;
    let roots: Vec<_> = (0..logic.wires.len()).filter(is_root).collect();
    let mut sets = UnionFind::new(logic.wires.len());
    for net in logic.cone(roots.iter().copied(), |_| false) {
        logic
            .inputs(net)
            .filter(|&input| logic.is_inner(input))
            .for_each(|input| sets.join(net, input));
    }
    let mut clusters: BTreeMap<_, Vec<_>> = BTreeMap::new();
    roots.into_iter().for_each(|root| clusters.entry(sets.find(root)).or_default().push(root));
    clusters.into_values().collect()
}

/// Outputs that each fit one BDD, and the others by the reason that they do not.
#[derive(Default)]
pub(super) struct Division {
    pub groups: Vec<Vec<usize>>,
    pub refused: BTreeMap<String, Vec<usize>>,
}

pub(super) struct Divider<'a> {
    pub functions: &'a Functions,
    pub walker: ConeWalker<'a>,
    pub limits: &'a Limits,
}

impl Divider<'_> {
    pub fn signals(&self, roots: &[usize]) -> Vec<Signal> {
        roots.iter().flat_map(|&root| self.functions.values[root]).collect()
    }

    fn try_build(&mut self, roots: &[usize], limits: &Limits) -> Result<()> {
        let extract = self.walker.extract(&self.signals(roots));
        Bdds::build(&extract.circuit, &Start::Auto, limits).map(drop)
    }

    /// The cluster whole if it fits. Otherwise the outputs that fit alone, halved until they do.
    pub fn divide(&mut self, cluster: &[usize]) -> Division {
        let mut division = Division::default();
        let mut refuse = |root, reason: &dyn ToString| {
            division.refused.entry(reason.to_string()).or_default().push(root)
        };
        let mut roots = cluster.to_vec();
        roots.retain(|&root| {
            self.functions.values[root].map_err(|reason| refuse(root, &reason)).is_ok()
        });
        let mut pending = Vec::new();
        // A hopeless cluster must leave time for the others.
        let limits = self.limits.with_time_share(0.25);
        match self.try_build(&roots, &limits.with_time_share(0.5)) {
            Ok(()) => division.groups.extend((!roots.is_empty()).then_some(roots)),
            Err(error) if roots.len() == 1 => refuse(roots[0], &error),
            Err(_) => {
                let (signals, mut fitting) = (self.signals(&roots), Vec::new());
                let mut keep =
                    |piece: crate::construct::Piece| fitting.push(roots[piece.positions[0]]);
                for (position, error) in build_separately(
                    &self.functions.circuit,
                    &signals,
                    (0..roots.len()).collect(),
                    &Start::Auto,
                    &limits,
                    &mut keep,
                ) {
                    refuse(roots[position], &error);
                }
                // Neighbours in the netlist are the likeliest to want the same order.
                fitting.sort_unstable();
                pending.extend((!fitting.is_empty()).then_some(fitting));
            }
        }
        while let Some(mut group) = pending.pop() {
            if group.len() == 1 || self.try_build(&group, &limits).is_ok() {
                division.groups.push(group);
            } else {
                pending.extend([group.split_off(group.len() / 2), group]);
            }
        }
        division
    }
}
