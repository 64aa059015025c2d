//! Giving back its old structure to logic that the walk changed and did not improve.

use std::collections::BTreeMap;

use crate::Result;
use crate::circuit::Graph;
use crate::circuit::Signal;
use crate::optimize::workload::Samples;
use crate::union_find::UnionFind;

/// A single root is not tried if that would touch more gates than this.
const MAX_TOUCHED: usize = 400;

/// Old and new logic side by side, and how many chosen roots and used gates read each node.
struct Choice {
    both: Graph,
    costs: Vec<f64>,
    loads: Vec<u32>,
    /// The changes made to `loads` in the latest trial.
    trail: Vec<(usize, i32)>,
}

/// `new`, with the logic of `old` for each root where that costs no more and fits `max_depth`.
pub(super) fn restored(
    old: &Graph,
    new: &Graph,
    max_depth: Option<i32>,
    samples: Option<&Samples>,
) -> Result<Graph> {
    let shift = 2 * old.gates().len() as u32;
    let moved =
        |signal: Signal| Signal(signal.0 + if signal.gate() < new.first_gate { 0 } else { shift });
    let mut fanins = old.fanins.clone();
    fanins.extend(new.gates().map(|gate| new.fanins[gate].map(moved)));
    let roots: Vec<_> =
        old.roots.iter().copied().chain(new.roots.iter().copied().map(moved)).collect();
    let both = Graph::tidied(&fanins, old.first_gate, &roots)?;
    let olds = both.roots[..old.roots.len()].to_vec();
    let mut chosen = both.roots[old.roots.len()..].to_vec();
    let toggles = samples.map(|samples| samples.toggles(&both));
    let cost = |&[a, b]: &[Signal; 2]| {
        toggles.as_ref().map_or(1.0, |rates| rates[a.gate()] + rates[b.gate()])
    };
    let levels = both.levels();
    let groups = groups(&both, &olds, &chosen);
    let mut choice = Choice {
        costs: both.fanins.iter().map(cost).collect(),
        loads: vec![0; both.fanins.len()],
        both,
        trail: Vec::new(),
    };
    choice.change(chosen.iter().copied(), 1, usize::MAX);
    let singles = (0..olds.len()).map(|root| (vec![root], MAX_TOUCHED));
    for (mut group, most) in groups.into_iter().map(|group| (group, usize::MAX)).chain(singles) {
        group.retain(|&root| {
            chosen[root] != olds[root]
                && max_depth.is_none_or(|most| levels[olds[root].gate()] <= most)
        });
        choice.trail.clear();
        let added = choice.change(group.iter().map(|&root| olds[root]), 1, most);
        let freed =
            added.and_then(|_| choice.change(group.iter().map(|&root| chosen[root]), -1, most));
        if added.zip(freed).is_some_and(|(added, freed)| added <= freed + 1e-9) {
            group.iter().for_each(|&root| chosen[root] = olds[root]);
        } else {
            for (node, step) in choice.trail.drain(..) {
                choice.loads[node] = choice.loads[node].wrapping_add_signed(-step);
            }
        }
    }
    Graph::tidied(&choice.both.fanins, old.first_gate, &chosen)
}

/// The roots, grouped by the gates that only one side has.
fn groups(both: &Graph, olds: &[Signal], news: &[Signal]) -> Vec<Vec<usize>> {
    let mut sides = vec![0_u8; both.fanins.len()];
    let mut sets = UnionFind::new(both.fanins.len() + olds.len());
    for (roots, side) in [(olds, 1), (news, 2)] {
        roots.iter().for_each(|root| sides[root.gate()] |= side);
    }
    for gate in both.gates().rev() {
        both.fanins[gate].iter().for_each(|fanin| sides[fanin.gate()] |= sides[gate]);
    }
    let pins = both.gates().flat_map(|gate| both.fanins[gate].map(|fanin| (gate, fanin)));
    let ends = (both.fanins.len()..)
        .zip(olds.iter().zip(news))
        .flat_map(|(item, (&old, &new))| [(item, old), (item, new)]);
    for (reader, read) in pins.chain(ends) {
        if read.gate() >= both.first_gate && sides[read.gate()] != 3 {
            sets.join(reader, read.gate());
        }
    }
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    (0..olds.len())
        .for_each(|root| groups.entry(sets.find(both.fanins.len() + root)).or_default().push(root));
    groups.into_values().collect()
}

impl Choice {
    /// Adds `step`, 1 or −1, to the loads of `roots`. Returns the cost of the gates that thereby come
    /// into use or go out of it, unless the trial gets longer than `most`.
    fn change(
        &mut self,
        roots: impl Iterator<Item = Signal>,
        step: i32,
        most: usize,
    ) -> Option<f64> {
        let (mut stack, mut cost): (Vec<_>, _) = (roots.map(Signal::gate).collect(), 0.0);
        while let Some(node) = stack.pop() {
            let before = self.loads[node];
            self.loads[node] = before.wrapping_add_signed(step);
            self.trail.push((node, step));
            if self.trail.len() > most {
                return None;
            } else if node >= self.both.first_gate && before.min(self.loads[node]) == 0 {
                cost += self.costs[node];
                stack.extend(self.both.fanins[node].map(Signal::gate));
            }
        }
        Some(cost)
    }
}
