//! A quick mapping into 6-input LUTs, to tell whether a change pays after mapping. The method is
//! priority cuts with area flow and exact area (Mishchenko et al. 2007).

use crate::circuit::Graph;

const INPUTS: usize = 6;
/// The cuts that are kept for each gate, beside itself.
const CUTS: usize = 7;
const RECOVERY_PASSES: usize = 2;

#[derive(Clone, Copy, Default)]
struct Cut {
    leaves: [u32; INPUTS],
    count: usize,
    /// A bit for each leaf, which rules out most merges at once.
    bits: u64,
    /// The LUTs under it, each shared among its readers.
    flow: f32,
}

impl Cut {
    fn of(node: usize) -> Self {
        Self { leaves: [node as u32; INPUTS], count: 1, bits: 1 << (node % 64), flow: 0.0 }
    }

    fn leaves(&self) -> &[u32] {
        &self.leaves[..self.count]
    }

    fn merged(&self, other: &Self) -> Option<Self> {
        let mut cut = Self { bits: self.bits | other.bits, ..*self };
        (cut.bits.count_ones() as usize <= INPUTS).then_some(())?;
        for &leaf in other.leaves().iter().filter(|leaf| !self.leaves().contains(leaf)) {
            *cut.leaves.get_mut(cut.count)? = leaf;
            cut.count += 1;
        }
        Some(cut)
    }

    fn is_within(&self, other: &Self) -> bool {
        self.bits & !other.bits == 0
            && self.leaves().iter().all(|leaf| other.leaves().contains(leaf))
    }
}

struct Cover<'a> {
    graph: &'a Graph,
    /// For each gate its cuts, the chosen one first.
    cuts: Vec<Vec<Cut>>,
    /// The LUTs and roots that read each node.
    loads: Vec<u32>,
    stack: Vec<u32>,
}

/// For each node, whether it is the output of a LUT.
pub(super) fn mapped(graph: &Graph) -> Vec<bool> {
    let count = graph.fanins.len();
    let mut cover =
        Cover { graph, cuts: vec![Vec::new(); count], loads: vec![0; count], stack: Vec::new() };
    let loads = graph.loads();
    let mut flows = vec![0.0; count];
    for gate in graph.gates() {
        let sides =
            graph.fanins[gate].map(|fanin| (Cut::of(fanin.gate()), &cover.cuts[fanin.gate()]));
        let mut best: Vec<Cut> = Vec::with_capacity(CUTS + 1);
        for first in sides[0].1.iter().chain([&sides[0].0]) {
            for mut cut in
                sides[1].1.iter().chain([&sides[1].0]).filter_map(|second| first.merged(second))
            {
                // Of equal flows, the smaller cut leaves more room above.
                cut.flow = cut.leaves().iter().map(|&leaf| flows[leaf as usize] + 0.01).sum();
                let place = best.partition_point(|other| other.flow <= cut.flow);
                if place < CUTS && !best[..place].iter().any(|other| other.is_within(&cut)) {
                    best.insert(place, cut);
                    best.truncate(CUTS);
                }
            }
        }
        flows[gate] = (1.0 + best[0].flow) / loads[gate] as f32;
        cover.cuts[gate] = best;
    }
    graph.roots.iter().for_each(|root| cover.loads[root.gate()] += 1);
    for gate in graph.gates().rev() {
        if cover.loads[gate] > 0 {
            cover.cuts[gate][0].leaves().iter().for_each(|&leaf| cover.loads[leaf as usize] += 1);
        }
    }
    for _ in 0..RECOVERY_PASSES {
        graph.gates().for_each(|gate| cover.choose_again(gate));
    }
    (0..count).map(|node| node >= graph.first_gate && cover.loads[node] > 0).collect()
}

impl Cover<'_> {
    /// Takes the cut that adds the fewest LUTs to those that are in use anyway.
    fn choose_again(&mut self, gate: usize) {
        let is_used = self.loads[gate] > 0;
        if is_used {
            self.change(self.cuts[gate][0], -1);
        }
        let count = self.cuts[gate].len();
        let added = |&at: &usize| {
            let cut = self.cuts[gate][at];
            self.change(cut, 1);
            self.change(cut, -1)
        };
        let best = (0..count).min_by_key(added).unwrap_or(0);
        self.cuts[gate].swap(0, best);
        if is_used {
            self.change(self.cuts[gate][0], 1);
        }
    }

    /// Adds `step`, 1 or −1, to the loads of the leaves, and counts the LUTs that thereby come or go.
    fn change(&mut self, cut: Cut, step: i32) -> u32 {
        let mut stack = std::mem::take(&mut self.stack);
        let mut luts = 0;
        stack.extend(cut.leaves());
        while let Some(leaf) = stack.pop().map(|leaf| leaf as usize) {
            let before = self.loads[leaf];
            self.loads[leaf] = before.wrapping_add_signed(step);
            if leaf >= self.graph.first_gate && before.min(self.loads[leaf]) == 0 {
                luts += 1;
                stack.extend(self.cuts[leaf][0].leaves());
            }
        }
        self.stack = stack;
        luts
    }
}
