//! Rebuilding a gate as any function of a few nearby nets.
//!
//! f is a function of g1…gk exactly when H(f | g1…gk) = 0, so nets are added by how far they lower it.

use super::candidates::Candidates;
use super::decompose;
use super::parameters::PARAMETERS;
use super::signatures::{Block, MAX_BLOCKS};
use crate::circuit::Signal;
use crate::optimize::entropy::Entropy;
use crate::table::{MAX_VARIABLES, Table, cube};

const MAX_NEARBY: usize = 24;
const MAX_READERS: usize = 6;
const DECOMPOSITIONS: usize = 2;

/// The patterns under which the chosen nets have the values `code`, if f needs both values there.
#[derive(Clone, Copy)]
struct Class {
    code: usize,
    /// Where its blocks start in `Support::off_on_sets`: those that need 0, and then those that need 1.
    start: usize,
    /// For each value the block with the most patterns, which stands for all, and their number.
    samples: [(usize, u32); 2],
}

#[derive(Default)]
pub(super) struct Support {
    nearby: Vec<usize>,
    chosen: Vec<Signal>,
    classes: Vec<Class>,
    off_on_sets: Vec<Block>,
    /// The values of the chosen nets under which f is known to need 0, and 1.
    table: [Table; 2],
}

impl Support {
    /// Without `by_entropy`, the nets are those of a cut through the gate's cone, taken at random.
    #[inline(always)]
    pub fn propose(&mut self, candidates: &mut Candidates, by_entropy: bool) {
        let most = (candidates.most_gates() + 1).min(MAX_VARIABLES);
        self.chosen.clear();
        self.classes.clear();
        self.off_on_sets.clear();
        self.table = [0; 2];
        self.off_on_sets.extend(candidates.site.off_on_sets.iter().flatten());
        self.file(0, 0, candidates.signatures.blocks.len());
        if by_entropy {
            self.gather(candidates)
        } else {
            self.cut(candidates, most)
        }
        while !self.classes.is_empty() {
            let net = if by_entropy { self.most_telling(candidates) } else { self.nearby.pop() };
            let Some(net) = net.filter(|_| self.chosen.len() < most) else { return };
            self.split(candidates, net);
        }
        for _ in 0..DECOMPOSITIONS {
            let mut recipe = candidates.recipe(Signal::FALSE);
            candidates.work += 64 * self.chosen.len();
            if let Some(root) = decompose::build(self.table, &self.chosen, &mut recipe, candidates)
            {
                recipe.root = root;
                if recipe.gates().len() <= candidates.most_gates() {
                    candidates.consider(&recipe);
                }
            }
        }
    }

    /// The nets in the gate's cone, nearest first, and the gates that read them.
    #[inline(always)]
    fn gather(&mut self, candidates: &mut Candidates) {
        let network = candidates.network;
        let site = candidates.site;
        let nearby = &mut self.nearby;
        nearby.clear();
        nearby.push(site.gate);
        let most = MAX_NEARBY;
        let add = |nearby: &mut Vec<usize>, node: usize| {
            if node >= network.inputs.start
                && site.can_use(network, node)
                && !nearby.contains(&node)
            {
                nearby.push(node);
            }
        };
        let mut at = 0;
        while let Some(&node) = nearby.get(at).filter(|_| nearby.len() < most * 2 / 3) {
            if network.is_gate(node) {
                network.fanins[node].into_iter().for_each(|fanin| add(nearby, fanin.gate()));
            }
            at += 1;
        }
        for at in 1..nearby.len() {
            for reader in network.readers(nearby[at]).take(MAX_READERS) {
                if nearby.len() < most {
                    add(nearby, reader);
                }
            }
        }
        // A net that only this gate needs would leave most of it as it is.
        nearby.retain(|&node| {
            site.keeps[node] == 0 || (node != site.gate && candidates.rng.u8(..4) == 0)
        });
        candidates.work += 8 * most;
    }

    fn cut(&mut self, candidates: &mut Candidates, most: usize) {
        let network = candidates.network;
        let leaves = &mut self.nearby;
        leaves.clear();
        leaves.push(candidates.site.gate);
        for _ in 0..4 * most {
            let at = candidates.rng.usize(..leaves.len());
            let [a, b] = network.fanins[leaves[at]].map(Signal::gate);
            let is_new = [!leaves.contains(&a), a != b && !leaves.contains(&b)];
            if network.is_gate(leaves[at]) && (leaves.len() < most || is_new != [true; 2]) {
                leaves.swap_remove(at);
                leaves.extend(
                    [a, b].into_iter().zip(is_new).filter(|leaf| leaf.1).map(|leaf| leaf.0),
                );
            }
        }
        leaves.retain(|&leaf| leaf != candidates.site.gate);
    }

    #[inline(always)]
    fn most_telling(&mut self, candidates: &mut Candidates) -> Option<usize> {
        let entropy = Entropy::new();
        let blocks = &candidates.signatures.blocks;
        let mut left = [0.0; MAX_NEARBY];
        for class in &self.classes {
            let [(zero_block, zeros), (one_block, ones)] = class.samples;
            let sets = [
                self.off_on_sets[class.start + zero_block],
                self.off_on_sets[class.start + blocks.len() + one_block],
            ];
            for (left, &net) in left.iter_mut().zip(&self.nearby) {
                let high = [
                    (blocks[zero_block][net] & sets[0]).count(),
                    (blocks[one_block][net] & sets[1]).count(),
                ];
                *left += entropy.of_class(high[0], high[1])
                    + entropy.of_class(zeros - high[0], ones - high[1]);
            }
        }
        candidates.work += 3 * self.classes.len() * self.nearby.len();

        let mut best = None;
        let mut least = f32::MAX;
        for (at, left) in left[..self.nearby.len()].iter().enumerate() {
            let score = left * (1.0 + PARAMETERS.support_noise * candidates.rng.f32())
                + 0.01 * candidates.rng.f32();
            if score < least {
                (best, least) = (Some(at), score);
            }
        }
        best.map(|at| self.nearby.swap_remove(at))
    }

    #[inline(always)]
    fn split(&mut self, candidates: &mut Candidates, net: usize) {
        let blocks = &candidates.signatures.blocks;
        let bit = 1 << self.chosen.len();
        self.chosen.push(Signal::of_gate(net));
        let mut values = [Block::ZERO; MAX_BLOCKS];
        values.iter_mut().zip(blocks).for_each(|(value, rows)| *value = rows[net]);
        let old = self.classes.len();
        candidates.work += 8 * old * blocks.len();
        for at in 0..old {
            let (Class { code, start, .. }, high) = (self.classes[at], self.off_on_sets.len());
            self.off_on_sets.extend_from_within(start..start + 2 * blocks.len());
            for half in [0, blocks.len()] {
                for (block, &value) in (half..).zip(&values[..blocks.len()]) {
                    self.off_on_sets[start + block] = self.off_on_sets[start + block] & !value;
                    self.off_on_sets[high + block] = self.off_on_sets[high + block] & value;
                }
            }
            self.file(code, start, blocks.len());
            self.file(code | bit, high, blocks.len());
        }
        self.classes.drain(..old);
    }

    /// Lists the class if f needs both values in it, and otherwise enters it in the table.
    #[inline(always)]
    fn file(&mut self, code: usize, start: usize, blocks: usize) {
        let mut samples = [(0, 0); 2];
        for (side, sample) in samples.iter_mut().enumerate() {
            for (block, set) in
                self.off_on_sets[start + side * blocks..][..blocks].iter().enumerate()
            {
                let count = set.count();
                if count > sample.1 {
                    *sample = (block, count);
                }
            }
        }
        match samples {
            [(_, 0), (_, 0)] => {}
            [_, (_, 0)] => self.table[0] |= cube(code, self.chosen.len()),
            [(_, 0), _] => self.table[1] |= cube(code, self.chosen.len()),
            _ => self.classes.push(Class { code, start, samples }),
        }
    }
}
