//! The patterns that a circuit is taken to see in use, for weighing its nets by power.

use fastrand::Rng;

use crate::analysis::activity::{Stimulus, cycle_pairs};
use crate::chance::Probabilities;
use crate::circuit::Graph;
use crate::circuit::{Circuit, Signal};
use crate::simulate::{Bits, Lanes, vectorised};

pub(super) type Block = Bits<4>;

const BLOCKS: usize = 64;
/// The blocks that the windows of one round see. Each round has others, so none is fitted to.
const ROUND_BLOCKS: usize = 4;

/// The values of all nodes of `graph`.
pub(super) fn simulate(graph: &Graph, variables: impl Iterator<Item = Block>) -> Vec<Block> {
    let mut rows = Vec::with_capacity(graph.fanins.len());
    rows.push(Block::ZERO);
    rows.extend(variables);
    for gate in graph.gates() {
        let [a, b] = graph.fanins[gate];
        rows.push(Block::at(&rows, a) & Block::at(&rows, b));
    }
    rows
}

/// Blocks of patterns, each with the values of all variables, or of all nodes.
pub(crate) struct Samples {
    pub(super) blocks: Vec<Vec<Block>>,
    /// Whether each odd block is the cycle after the one before it. Otherwise cycles are independent.
    pub is_paired: bool,
}

/// A count of one net's changes, or where cycles are independent of its ones, which tell more.
#[derive(Clone, Copy, Default)]
pub(super) struct Toggles(u32);

impl Toggles {
    #[inline(always)]
    pub fn add(&mut self, first: Block, second: Block, is_paired: bool) {
        self.0 +=
            if is_paired { 2 * (first ^ second).count() } else { first.count() + second.count() };
    }

    #[inline(always)]
    pub fn rate(self, blocks: usize, is_paired: bool) -> f32 {
        let share = self.0 as f32 / (blocks * Block::LANES) as f32;
        if is_paired { share } else { 2.0 * share * (1.0 - share) }
    }
}

impl Samples {
    pub fn independent(variables: usize, probabilities: &Probabilities, rng: &mut Rng) -> Self {
        let mut block = |_| {
            (0..variables).map(|variable| Block::biased(rng, probabilities.get(variable))).collect()
        };
        Self { blocks: (0..BLOCKS).map(&mut block).collect(), is_paired: false }
    }

    /// The values that `signals` take as `circuit` runs.
    pub fn of_running(circuit: &Circuit, signals: &[Signal], stimulus: &Stimulus) -> Self {
        let half = |lanes: &[Lanes], first: usize| {
            lanes
                .iter()
                .map(|lanes| Bits(std::array::from_fn(|word| lanes.0[first + word])))
                .collect()
        };
        let pairs = cycle_pairs(circuit, signals, stimulus, BLOCKS / 4);
        let blocks = pairs
            .iter()
            .flat_map(|[now, next]| [half(now, 0), half(next, 0), half(now, 4), half(next, 4)]);
        Self { blocks: blocks.collect(), is_paired: true }
    }

    /// The values of all nodes of `graph` under a few of these patterns.
    pub(super) fn for_round(&self, graph: &Graph, round: usize) -> Self {
        let blocks = &self.blocks[round * ROUND_BLOCKS % self.blocks.len()..][..ROUND_BLOCKS];
        let blocks = blocks.iter().map(|block| simulate(graph, block.iter().copied())).collect();
        Self { blocks, is_paired: self.is_paired }
    }

    /// Σ load × toggles over the nodes of `graph`.
    pub(super) fn switched_load(&self, graph: &Graph) -> f64 {
        self.toggles(graph)
            .into_iter()
            .zip(graph.loads())
            .map(|(rate, load)| rate * f64::from(load))
            .sum()
    }

    /// The changes per cycle of each node of `graph`.
    pub(super) fn toggles(&self, graph: &Graph) -> Vec<f64> {
        let mut toggles = vec![Toggles::default(); graph.fanins.len()];
        for pair in self.blocks.chunks_exact(2) {
            let [first, second] = [0, 1].map(|at| simulate(graph, pair[at].iter().copied()));
            vectorised(
                #[inline(always)]
                || {
                    for ((toggles, &first), &second) in toggles.iter_mut().zip(&first).zip(&second)
                    {
                        toggles.add(first, second, self.is_paired);
                    }
                },
            );
        }
        toggles
            .into_iter()
            .map(|toggles| toggles.rate(self.blocks.len(), self.is_paired).into())
            .collect()
    }
}
