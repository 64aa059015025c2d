//! The values of a window's nets under a set of patterns, which grows by each counterexample.

use fastrand::Rng;

use super::network::Network;
use super::window::Window;
use crate::optimize::workload::{Samples, Toggles, simulate};

pub(super) use crate::optimize::workload::Block;

/// Past this, a counterexample takes the place of an old one.
pub(super) const MAX_BLOCKS: usize = crate::optimize::entropy::MAX_PATTERNS / Block::LANES;

pub(super) struct Signatures {
    /// For each block of patterns a row for each node, and as many again to work in.
    pub blocks: Vec<Vec<Block>>,
    /// The same on its side: for each group of nodes, their values under each pattern.
    pub groups: Vec<Vec<Block>>,
    /// The first so many blocks follow the circuit's workload, and are there to weigh nets.
    sampled: usize,
    is_paired: bool,
    /// The values of the window's sources in the block that counterexamples go to.
    open: Vec<Block>,
    /// The lanes in use. The first half of the first block stays random.
    learnt: usize,
    order: Vec<u32>,
}

impl Signatures {
    pub fn new(
        window: &Window,
        network: &Network,
        samples: Option<&Samples>,
        rng: &mut Rng,
    ) -> Self {
        let sampled = samples.map_or(&[][..], |samples| &samples.blocks);
        let mut this = Self {
            blocks: Vec::new(),
            groups: vec![Vec::new(); network.capacity().div_ceil(Block::LANES)],
            sampled: sampled.len(),
            is_paired: samples.is_some_and(|samples| samples.is_paired),
            open: window.sources.iter().map(|_| Block::random(rng)).collect(),
            learnt: Block::LANES / 2,
            order: Vec::new(),
        };
        for (block, values) in sampled.iter().enumerate() {
            this.fill(block, window.inputs.iter().map(|&input| values[input]), network);
        }
        this.fill_from_sources(this.sampled, window, network);
        this
    }

    /// Adds patterns over the window's sources.
    #[inline(always)]
    pub fn learn(
        &mut self,
        patterns: &[Vec<bool>],
        window: &Window,
        network: &Network,
        rng: &mut Rng,
    ) {
        for (count, pattern) in (1..).zip(patterns) {
            let block = self.sampled + self.learnt / Block::LANES % (MAX_BLOCKS - self.sampled);
            let lane = self.learnt % Block::LANES;
            if lane == 0 {
                self.open.fill_with(|| Block::random(rng));
            }
            self.open.iter_mut().zip(pattern).for_each(|(bits, &value)| bits.set(lane, value));
            self.learnt += 1;
            if count == patterns.len() || lane + 1 == Block::LANES {
                self.fill_from_sources(block, window, network);
            }
        }
    }

    #[inline(always)]
    fn fill_from_sources(&mut self, block: usize, window: &Window, network: &Network) {
        let rows = simulate(&window.context, self.open.iter().copied());
        self.fill(block, window.context.roots.iter().map(|&root| Block::at(&rows, root)), network);
    }

    /// Simulates a block, which may be the next new one.
    #[inline(always)]
    fn fill(&mut self, block: usize, inputs: impl Iterator<Item = Block>, network: &Network) {
        if block == self.blocks.len() {
            self.blocks.push(vec![Block::ZERO; 2 * network.capacity()]);
            self.groups
                .iter_mut()
                .for_each(|rows| rows.resize((block + 1) * Block::LANES, Block::ZERO));
        }
        for (node, values) in network.inputs.clone().zip(inputs) {
            self.set(block, node, values);
        }
        network.sort(&mut self.order);
        for at in 0..self.order.len() {
            self.update_in(block, network, self.order[at] as usize);
        }
    }

    /// Simulates `node`, and returns the number of patterns under which that changed it.
    #[inline(always)]
    pub fn update(&mut self, network: &Network, node: usize) -> usize {
        let mut changes = 0;
        for block in 0..self.blocks.len() {
            changes += self.update_in(block, network, node);
        }
        changes
    }

    #[inline(always)]
    fn update_in(&mut self, block: usize, network: &Network, node: usize) -> usize {
        let ([a, b], rows) = (network.fanins[node], &self.blocks[block]);
        self.set(block, node, Block::at(rows, a) & Block::at(rows, b))
    }

    #[inline(always)]
    fn set(&mut self, block: usize, node: usize, values: Block) -> usize {
        let change = std::mem::replace(&mut self.blocks[block][node], values) ^ values;
        if change.is_zero() {
            return 0;
        }
        let turned = &mut self.groups[node / Block::LANES][block * Block::LANES..][..Block::LANES];
        change.for_each_one(|lane| turned[lane].0[node / 64 % 4] ^= 1 << (node % 64));
        change.count() as usize
    }

    /// The blocks that follow the workload.
    #[inline(always)]
    pub fn sampled(&mut self) -> &mut [Vec<Block>] {
        &mut self.blocks[..self.sampled]
    }

    /// The changes per cycle of the net in `row`.
    #[inline(always)]
    pub fn toggles(&self, row: usize) -> f32 {
        let mut toggles = Toggles::default();
        for pair in self.blocks[..self.sampled].chunks_exact(2) {
            toggles.add(pair[0][row], pair[1][row], self.is_paired);
        }
        toggles.rate(self.sampled, self.is_paired)
    }
}
