//! Seeing a gate through a small cut around it, under all values of the cut's leaves. What holds for
//! those patterns is proved. The cut is reconvergence-driven (Mishchenko and Brayton 2006).

use std::sync::LazyLock;

use fastrand::Rng;

use super::anneal::{Problem, View};
use super::rows::{Row, evaluate};
use super::site::{Marks, Site};
use super::{Network, Recipe};
use crate::optimize::bdds::Verdict;

const MAX_LEAVES: usize = Row::LANES.ilog2() as usize;
const MAX_CONE: usize = 24;
/// The most gates above the site that its observability is followed through.
const MAX_ABOVE: usize = 6;
/// The readers of one net that are looked at for divisors.
const MAX_READERS: usize = 12;

/// All patterns of the leaves, shuffled so that each block of them is a fair sample.
static LEAVES: LazyLock<[Row; MAX_LEAVES]> = LazyLock::new(|| {
    let mut patterns = Vec::from_iter(0..Row::LANES);
    Rng::with_seed(0).shuffle(&mut patterns);
    let mut rows = [Row::ZERO; MAX_LEAVES];
    for (bit, row) in rows.iter_mut().enumerate() {
        patterns
            .iter()
            .enumerate()
            .for_each(|(lane, pattern)| row.set(lane, pattern >> bit & 1 == 1));
    }
    rows
});

pub(super) struct Cut {
    leaves: Vec<u32>,
    /// The site and the gates above it that are inside, each after its fanins.
    above: Vec<u32>,
    is_above: Marks,
    is_met: Marks,
    has_row: Marks,
    /// The nodes with rows that are not above the site, each after its fanins.
    simulated: Vec<u32>,
    inverted: Vec<Row>,
    max_divisors: usize,
}

impl Cut {
    pub fn new(network: &Network, max_divisors: usize) -> Self {
        let [is_above, is_met, has_row] = [(); 3].map(|()| Marks::new(network));
        Self {
            leaves: Vec::new(),
            above: Vec::new(),
            is_above,
            is_met,
            has_row,
            simulated: Vec::new(),
            inverted: Vec::new(),
            max_divisors,
        }
    }

    fn new_fanins(&self, network: &Network, gate: u32) -> usize {
        network.node(gate).fanins().iter().filter(|&&fanin| !self.is_met.contains(fanin)).count()
    }

    fn take_fanins(&mut self, network: &Network, gate: u32) {
        self.leaves
            .extend(network.node(gate).fanins().iter().filter(|&&fanin| self.is_met.insert(fanin)));
    }

    /// Takes in all readers of the site, and then of those, while the leaves stay within `most`.
    fn grow_up(&mut self, network: &Network, site: &Site, most: usize) {
        let mut at = 0;
        while let Some(&node) = self.above.get(at) {
            at += 1;
            let readers = network.readers(node);
            if self.above.len() + readers.len() > MAX_ABOVE || network.is_output(node) {
                continue;
            }
            let outside = || readers.iter().filter(|&&reader| !self.is_above.contains(reader));
            let is_leaf = outside().any(|&reader| self.is_met.contains(reader));
            if is_leaf
                || self.leaves.len()
                    + outside().map(|&reader| self.new_fanins(network, reader)).sum::<usize>()
                    > most
            {
                continue;
            }
            let first = self.above.len();
            self.above.extend(
                readers
                    .iter()
                    .filter(|&&reader| self.is_above.insert(reader) & self.is_met.insert(reader)),
            );
            (first..self.above.len()).for_each(|new| self.take_fanins(network, self.above[new]));
        }
        if self.above.len() > 2 {
            self.above.clear();
            self.above.extend(
                site.transitive_fanout.iter().rev().filter(|&&node| self.is_above.contains(node)),
            );
        }
    }

    fn grow_down(&mut self, network: &Network, site: &Site, rng: &mut Rng) {
        for _ in 0..MAX_CONE {
            let mut best = None;
            let mut least = f32::MAX;
            for (at, &leaf) in self.leaves.iter().enumerate() {
                if network.node(leaf).is_gate() && !site.in_fanout.contains(leaf) {
                    let new = self.new_fanins(network, leaf);
                    let score = new as f32 + 2.5 * rng.f32()
                        - if site.in_mffc.contains(leaf) { 2.0 } else { 0.0 };
                    if self.leaves.len() + new <= MAX_LEAVES + 1 && score < least {
                        (best, least) = (Some(at), score);
                    }
                }
            }
            let Some(at) = best else { return };
            let gate = self.leaves.swap_remove(at);
            self.take_fanins(network, gate);
        }
    }

    fn simulate(&mut self, network: &Network, node: u32, rows: &mut [Row]) {
        if self.has_row.insert(node) {
            network
                .node(node)
                .fanins()
                .iter()
                .for_each(|&fanin| self.simulate(network, fanin, rows));
            rows[node as usize] = evaluate(network.node(node), |fanin| &rows[fanin as usize]);
            self.simulated.extend((!self.is_above.contains(node)).then_some(node));
        }
    }

    /// The patterns under which inverting the site changes a net that is read from outside the cut.
    fn care_set(&mut self, network: &Network, rows: &[Row]) -> Row {
        let mut care = Row::ZERO;
        self.inverted.clear();
        for &node in &self.above {
            let row = |fanin: u32| {
                self.above
                    .iter()
                    .position(|&other| other == fanin)
                    .map_or(&rows[fanin as usize], |at| &self.inverted[at])
            };
            let values = if self.inverted.is_empty() {
                !rows[node as usize]
            } else {
                evaluate(network.node(node), row)
            };
            if self.is_seen(network, node) {
                care = care | (values ^ rows[node as usize]);
            }
            self.inverted.push(values);
        }
        care
    }

    fn is_seen(&self, network: &Network, node: u32) -> bool {
        network.readers(node).iter().any(|&reader| !self.is_above.contains(reader))
    }
}

impl View for Cut {
    fn pose(&mut self, network: &Network, site: &Site, problem: &mut Problem, rng: &mut Rng) {
        [&mut self.is_above, &mut self.is_met, &mut self.has_row]
            .into_iter()
            .for_each(Marks::clear);
        [&mut self.leaves, &mut self.above, &mut self.simulated].into_iter().for_each(Vec::clear);
        for constant in [0, 1] {
            self.is_met.insert(constant);
            self.has_row.insert(constant);
        }
        self.above.push(site.gate);
        self.is_above.insert(site.gate);
        self.is_met.insert(site.gate);
        self.take_fanins(network, site.gate);
        // The leaves go to the fanin cone first or to the fanout first, by chance.
        if rng.bool() {
            self.grow_down(network, site, rng);
        }
        self.grow_up(network, site, MAX_LEAVES);
        self.grow_down(network, site, rng);
        for (&leaf, row) in self.leaves.iter().zip(LEAVES.iter()) {
            problem.rows[leaf as usize] = *row;
            self.has_row.insert(leaf);
            self.simulated.extend((!site.in_fanout.contains(leaf)).then_some(leaf));
        }
        (0..self.above.len())
            .for_each(|at| self.simulate(network, self.above[at], &mut problem.rows));
        let care = self.care_set(network, &problem.rows);
        problem.set_care(site.gate, care);
        let mut at = 0;
        while let Some(&node) =
            self.simulated.get(at).filter(|_| self.simulated.len() < self.max_divisors)
        {
            let readers = network.readers(node);
            let first = if readers.len() > MAX_READERS {
                rng.usize(..=readers.len() - MAX_READERS)
            } else {
                0
            };
            for &reader in readers[first..].iter().take(MAX_READERS) {
                let gate = network.node(reader);
                if gate.is_gate()
                    && !site.in_fanout.contains(reader)
                    && gate.fanins().iter().all(|&fanin| self.has_row.contains(fanin))
                {
                    self.simulate(network, reader, &mut problem.rows);
                }
            }
            at += 1;
        }
        problem.divisors.extend(&self.simulated);
        problem.work += 40 + 22 * (self.simulated.len() + 2 * self.above.len());
    }

    fn prove(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        problem: &mut Problem,
        _: &mut Rng,
    ) -> Verdict {
        let old = problem.rows[site.gate as usize];
        let new = problem.rows[recipe.root as usize].inverted_if(!recipe.readers.is_empty());
        if !((new & problem.sets[0]) | (!new & problem.sets[1])).is_zero() {
            return Verdict::TooLarge;
        }
        for (&node, inverted) in self.above.iter().zip(&self.inverted) {
            let changes = (old ^ new) & (*inverted ^ problem.rows[node as usize]);
            debug_assert!(changes.is_zero() || !self.is_seen(network, node));
            problem.changed.extend((!changes.is_zero()).then_some(node));
        }
        Verdict::Proved
    }
}
