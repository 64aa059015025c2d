//! Mapping an AND graph into LUTs, by priority cuts with area flow and exact area (Mishchenko et al. 2007).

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

    fn merged(&self, other: &Self, width: usize) -> Option<Self> {
        let mut cut = Self { bits: self.bits | other.bits, ..*self };
        (cut.bits.count_ones() as usize <= width).then_some(())?;
        for &leaf in other.leaves().iter().filter(|leaf| !self.leaves().contains(leaf)) {
            *cut.leaves[..width].get_mut(cut.count)? = leaf;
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
    /// By node, the LUTs on its longest path, and the most that it may have.
    levels: Vec<i32>,
    required: Vec<i32>,
}

/// For each node, whether it is the output of a LUT in a small mapping into six inputs.
pub(super) fn mapped(graph: &Graph) -> Vec<bool> {
    let cover = Cover::of(graph, INPUTS, false);
    (0..graph.fanins.len()).map(|node| cover.is_lut(node)).collect()
}

/// For each node that is the output of a LUT, the nodes that it reads.
pub(super) fn cuts(graph: &Graph, width: usize, for_depth: bool) -> Vec<Option<Vec<u32>>> {
    let cover = Cover::of(graph, width, for_depth);
    (0..graph.fanins.len())
        .map(|node| cover.is_lut(node).then(|| cover.cuts[node][0].leaves().to_vec()))
        .collect()
}

impl<'a> Cover<'a> {
    /// `for_depth`, it first finds a small depth, and then keeps it.
    fn of(graph: &'a Graph, width: usize, for_depth: bool) -> Self {
        let count = graph.fanins.len();
        let mut cover = Self {
            graph,
            cuts: vec![Vec::new(); count],
            loads: vec![0; count],
            stack: Vec::new(),
            levels: vec![0; count],
            required: vec![i32::MAX; count],
        };
        let mut depth = i32::MAX;
        if for_depth {
            cover.enumerate(width, true);
            depth = graph.roots.iter().map(|root| cover.levels[root.gate()]).max().unwrap_or(0);
            cover.select(depth);
        }
        cover.enumerate(width, false);
        for _ in 0..RECOVERY_PASSES {
            cover.select(depth);
            graph.gates().for_each(|gate| cover.choose_again(gate));
        }
        cover
    }

    fn is_lut(&self, node: usize) -> bool {
        node >= self.graph.first_gate && self.loads[node] > 0
    }

    fn level(&self, cut: &Cut) -> i32 {
        1 + cut.leaves().iter().map(|&leaf| self.levels[leaf as usize]).max().unwrap_or(0)
    }

    /// Keeps each gate's best cuts among those that meet its required level. Its chosen cut still does.
    fn enumerate(&mut self, width: usize, by_level: bool) {
        let loads = self.graph.loads();
        let mut flows = vec![0.0; loads.len()];
        for gate in self.graph.gates() {
            let sides = self.graph.fanins[gate]
                .map(|fanin| (Cut::of(fanin.gate()), &self.cuts[fanin.gate()]));
            let all = |side: usize| sides[side].1.iter().chain([&sides[side].0]);
            let merged =
                all(0).flat_map(|first| all(1).filter_map(|second| first.merged(second, width)));
            let key = |cut: &Cut| (if by_level { self.level(cut) } else { 0 }, cut.flow);
            let mut best: Vec<Cut> = Vec::with_capacity(CUTS + 1);
            for mut cut in merged
                .chain(self.cuts[gate].first().copied())
                .filter(|cut| self.level(cut) <= self.required[gate])
            {
                // Of equal flows, the smaller cut leaves more room above.
                cut.flow = cut.leaves().iter().map(|&leaf| flows[leaf as usize] + 0.01).sum();
                let place = best.partition_point(|other| key(other) <= key(&cut));
                if place < CUTS && !best[..place].iter().any(|other| other.is_within(&cut)) {
                    best.insert(place, cut);
                    best.truncate(CUTS);
                }
            }
            flows[gate] = (1.0 + best[0].flow) / loads[gate] as f32;
            self.levels[gate] = self.level(&best[0]);
            self.cuts[gate] = best;
        }
    }

    /// Finds the loads and required levels of the chosen cuts.
    fn select(&mut self, depth: i32) {
        self.loads.fill(0);
        self.required.fill(i32::MAX);
        for root in &self.graph.roots {
            self.loads[root.gate()] += 1;
            self.required[root.gate()] = depth;
        }
        for gate in self.graph.gates().rev() {
            for &leaf in self.cuts[gate][0].leaves() {
                if self.loads[gate] > 0 {
                    self.loads[leaf as usize] += 1;
                    self.required[leaf as usize] =
                        self.required[leaf as usize].min(self.required[gate] - 1);
                }
            }
        }
    }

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
            (self.level(&cut) > self.required[gate], self.change(cut, -1))
        };
        let best = (0..count).min_by_key(added).unwrap_or(0);
        self.cuts[gate].swap(0, best);
        self.levels[gate] = self.level(&self.cuts[gate][0]);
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
