//! Candidate equivalences: classes of nodes that no simulated pattern has told apart.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::circuit::{Graph, Signal};

/// The values of some variables. The others may have any.
pub(super) type Cube = Vec<(u32, bool)>;

/// A value for each variable, under which a pair of roots differs.
pub(super) type Counterexample = Vec<bool>;

/// Words of random patterns that are simulated before any proof.
const RANDOM_WORDS: usize = 48;

pub(super) struct Classes<'a> {
    graph: &'a Graph,
    /// The first node of each node's class, inverted if the two are opposite.
    leaders: Vec<Signal>,
    /// Each node's values under the latest 64 patterns.
    values: Vec<u64>,
    rng: Rng,
}

impl<'a> Classes<'a> {
    /// Simulates random patterns and `cubes`, which have told nodes apart before.
    pub fn new(graph: &'a Graph, cubes: &[Cube], rng: Rng) -> Result<Self, Counterexample> {
        let count = graph.fanins.len();
        let mut this = Self { graph, leaders: Vec::new(), values: vec![0; count], rng };
        this.simulate()?;
        // Opposite nodes hash alike once each is inverted to be 0 under the all-0 pattern.
        let phases = this.values.clone();
        let mut hashes = vec![0_u64; count];
        let chunks = std::iter::repeat_n(&[][..], RANDOM_WORDS).chain(cubes.chunks(64));
        for (word, cubes) in chunks.enumerate() {
            // Wide ANDs and ORs, as in comparators and decoders, need patterns of mostly one value.
            this.draw(if word < RANDOM_WORDS { [1, 1, 2, 4][word % 4] } else { 1 }, word % 8 < 4);
            for (lane, cube) in cubes.iter().enumerate() {
                for &(variable, value) in cube {
                    let word = &mut this.values[1 + variable as usize];
                    *word = *word & !(1 << lane) | u64::from(value) << lane;
                }
            }
            this.simulate()?;
            for ((hash, value), phase) in hashes.iter_mut().zip(&this.values).zip(&phases) {
                *hash = (*hash ^ *hash >> 32 ^ value ^ phase).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            }
        }
        let mut firsts = FxHashMap::with_capacity_and_hasher(count, Default::default());
        this.leaders = (0..count)
            .map(|node| {
                let first = *firsts.entry(hashes[node]).or_insert(node);
                Signal::of_gate(first).inverted_if(phases[first] != phases[node])
            })
            .collect();
        Ok(this)
    }

    /// The earlier signal that `node` seems to equal, if there is one.
    pub fn candidate(&self, node: usize) -> Option<Signal> {
        Some(self.leaders[node]).filter(|leader| leader.gate() != node)
    }

    /// Splits the classes from `first` on by `cube`, and by 63 patterns that differ from it in one
    /// variable, which tell apart many nodes near the one that it was found for.
    pub fn refine(&mut self, cube: &Cube, first: usize) -> Result<(), Counterexample> {
        self.draw(1, false);
        for &(variable, value) in cube {
            self.values[1 + variable as usize] = u64::from(value).wrapping_neg();
        }
        for lane in (1..64).filter(|_| !cube.is_empty()) {
            self.values[1 + cube[self.rng.usize(..cube.len())].0 as usize] ^= 1 << lane;
        }
        self.simulate()?;
        let mut new_leaders = FxHashMap::default();
        for node in first..self.leaders.len() {
            let leader = self.leaders[node];
            let difference = self.values[node] ^ self.value(leader);
            if difference != 0 {
                let own = Signal::of_gate(node).inverted_if(leader.is_inverted());
                let new = *new_leaders.entry((leader.gate(), difference)).or_insert(own);
                self.leaders[node] = new.inverted_if(leader.is_inverted());
            }
        }
        Ok(())
    }

    /// Gives each variable the AND of so many random words, or its inverse.
    fn draw(&mut self, words: usize, invert: bool) {
        for value in &mut self.values[1..self.graph.first_gate] {
            let rare = (0..words).fold(!0, |all, _| all & self.rng.u64(..));
            *value = if invert { !rare } else { rare };
        }
    }

    fn value(&self, signal: Signal) -> u64 {
        self.values[signal.gate()] ^ u64::from(signal.is_inverted()).wrapping_neg()
    }

    fn simulate(&mut self) -> Result<(), Counterexample> {
        for gate in self.graph.gates() {
            let [a, b] = self.graph.fanins[gate];
            self.values[gate] = self.value(a) & self.value(b);
        }
        let pairs = self.graph.roots.chunks(2);
        match pairs.map(|pair| self.value(pair[0]) ^ self.value(pair[1])).find(|&lanes| lanes != 0)
        {
            None => Ok(()),
            Some(lanes) => {
                let variables = self.values[1..self.graph.first_gate].iter();
                Err(variables.map(|word| word >> lanes.trailing_zeros() & 1 == 1).collect())
            }
        }
    }
}
