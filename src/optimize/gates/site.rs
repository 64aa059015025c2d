//! What is known of the gate that is to be rebuilt: its care set, MFFC, divisors and required time.

use super::network::Network;
use super::signatures::{Block, Signatures};
use crate::circuit::Signal;

/// One bit each, in a word.
const MAX_MFFC: usize = 64;

#[derive(Default)]
pub(super) struct Site {
    pub gate: usize,
    /// The last level that it may have: its required time, or its own level if it is late.
    pub latest_allowed: i32,
    pub required: i32,
    /// The nodes that depend on it, each before its fanins, and itself last.
    pub transitive_fanout: Vec<u32>,
    /// For each block, its off-set and its on-set within the care set.
    pub off_on_sets: [Vec<Block>; 2],
    /// Its maximum fanout-free cone, each after its fanins, and itself last.
    pub mffc: Vec<u32>,
    /// By node, a bit for each of those that its use would keep.
    pub keeps: Vec<u64>,
    /// For each group of nodes, the nets that do not depend on it.
    pub divisors: Vec<Block>,
    /// By node, the required time in the transitive fanout, and `UNRELATED` for the others.
    latest: Vec<i32>,
    /// What simulates the transitive fanout with the gate inverted: a row, and the two that it is made of.
    steps: Vec<(u32, [Signal; 2])>,
    seen_outputs: Vec<u32>,
}

const UNRELATED: i32 = i32::MAX;

impl Site {
    pub fn new(network: &Network) -> Self {
        let count = network.capacity();
        Self { keeps: vec![0; count], latest: vec![UNRELATED; count], ..Self::default() }
    }

    /// Whether the new gates may read `node`.
    #[inline(always)]
    pub fn can_use(&self, network: &Network, node: usize) -> bool {
        (self.latest[node] == UNRELATED) & (network.levels[node] <= self.latest_allowed)
    }

    #[inline(always)]
    pub fn move_to(&mut self, gate: usize, network: &mut Network, signatures: &mut Signatures) {
        self.transitive_fanout.drain(..).for_each(|node| self.latest[node as usize] = UNRELATED);
        self.mffc.drain(..).for_each(|node| self.keeps[node as usize] = 0);
        self.gate = gate;
        self.required = self.walk_up(network, gate);
        self.divisors.clone_from(&network.nets);
        for &node in &self.transitive_fanout {
            self.divisors[node as usize / Block::LANES].set(node as usize % Block::LANES, false);
        }
        self.latest_allowed = self.required.max(network.levels[gate]);
        self.walk_down(network, gate, &mut (MAX_MFFC - 1));
        for fanin in self.mffc.iter().flat_map(|&gate| network.fanins[gate as usize]) {
            network.loads[fanin.gate()] += 1;
        }
        self.find_care_set(network, signatures);
    }

    fn walk_up(&mut self, network: &Network, node: usize) -> i32 {
        let mut latest = network.deadline(node).unwrap_or(UNRELATED);
        for reader in network.readers(node) {
            let known = self.latest[reader];
            latest = latest
                .min(if known == UNRELATED { self.walk_up(network, reader) } else { known } - 1);
        }
        self.latest[node] = latest;
        self.transitive_fanout.push(node as u32);
        latest
    }

    /// Takes the loads of the MFFC's gates away, for the caller to give back.
    fn walk_down(&mut self, network: &mut Network, gate: usize, room: &mut usize) {
        let fanins = network.fanins[gate].map(Signal::gate);
        for fanin in fanins {
            network.loads[fanin] -= 1;
            if network.loads[fanin] == 0 && network.is_gate(fanin) && *room > 0 {
                *room -= 1;
                self.walk_down(network, fanin, room);
            }
        }
        self.keeps[gate] = 1 << self.mffc.len() | self.keeps[fanins[0]] | self.keeps[fanins[1]];
        self.mffc.push(gate as u32);
    }

    /// The gate matters under the patterns where inverting it changes an output.
    #[inline(always)]
    fn find_care_set(&mut self, network: &Network, signatures: &mut Signatures) {
        let spare = network.capacity();
        self.steps.clear();
        self.seen_outputs.clear();
        let is_output = network.readers(self.gate).any(|reader| !network.is_gate(reader));
        for &node in self.transitive_fanout.iter().rev().skip(1).filter(|_| !is_output) {
            let changed = |fanin: Signal| {
                Signal(
                    fanin.0 + 2 * spare as u32 * u32::from(self.latest[fanin.gate()] != UNRELATED),
                )
            };
            let [a, b] = network.fanins[node as usize];
            if network.is_gate(node as usize) {
                self.steps.push((node + spare as u32, [changed(a), changed(b)]));
            } else {
                self.seen_outputs.push(a.gate() as u32);
            }
        }
        self.off_on_sets.iter_mut().for_each(Vec::clear);
        for rows in &mut signatures.blocks {
            let rows = &mut rows[..];
            let mut care = Block::ZERO.inverted_if(is_output);
            rows[spare + self.gate] = !rows[self.gate];
            for &(row, [a, b]) in &self.steps {
                rows[row as usize] = Block::at(rows, a) & Block::at(rows, b);
            }
            for &node in &self.seen_outputs {
                care = care | (rows[node as usize] ^ rows[spare + node as usize]);
            }
            self.off_on_sets[0].push(care & !rows[self.gate]);
            self.off_on_sets[1].push(care & rows[self.gate]);
        }
    }
}
