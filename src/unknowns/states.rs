//! States that a design was seen in, as the values of some of its nodes.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::WORDS;
use crate::simulate::{Lanes, Ternary};

/// The values of some nodes in 512 states.
pub(crate) type StateBlock = Vec<Ternary<WORDS>>;

#[derive(Default)]
pub(crate) struct States {
    /// Ascending.
    nodes: Vec<u32>,
    /// Each has a value for each of `nodes`.
    blocks: Vec<StateBlock>,
    /// The block that single states go to, and how many it has. Its other lanes are all x.
    open: Option<(usize, usize)>,
    /// A hash of each single state.
    seen: FxHashSet<u64>,
}

impl States {
    pub(super) fn new(mut nodes: Vec<u32>) -> Self {
        nodes.sort_unstable();
        nodes.dedup();
        Self { nodes, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.blocks.len() * Lanes::LANES
    }

    /// The states that were added one by one.
    pub(super) fn singles(&self) -> usize {
        self.seen.len()
    }

    /// Each block with the values of `nodes` alone. A node that was not recorded is x.
    pub fn of(&self, nodes: impl Iterator<Item = u32>) -> impl Iterator<Item = StateBlock> {
        let places: Vec<_> = nodes.map(|node| self.nodes.binary_search(&node).ok()).collect();
        self.blocks.iter().map(move |block| {
            places.iter().map(|place| place.map_or(Ternary::X, |place| block[place])).collect()
        })
    }

    pub(super) fn lanes_with_x(&self, values: &[Ternary<WORDS>]) -> Lanes {
        self.nodes.iter().fold(Lanes::ZERO, |lanes, &node| lanes | values[node as usize].unknown())
    }

    /// Adds the states in all lanes of `values`, which is by node, and returns the lanes that have an x.
    pub(super) fn add_all(&mut self, values: &[Ternary<WORDS>]) -> Lanes {
        /// So few states are packed with others, and get no block of their own.
        const MAX_PACKED: usize = 32;
        let with_x = self.lanes_with_x(values);
        if with_x.count() as usize <= MAX_PACKED {
            with_x.for_each_one(|lane| self.add_one(values, lane));
        } else {
            crate::memory::ensure(self.nodes.len(), size_of::<Ternary<WORDS>>());
            self.blocks.push(self.nodes.iter().map(|&node| values[node as usize]).collect());
        }
        with_x
    }

    /// Adds the state in one lane, if it is new and has an x.
    pub(super) fn add_one<const OTHER: usize>(&mut self, values: &[Ternary<OTHER>], lane: usize) {
        let state = || self.nodes.iter().map(|&node| &values[node as usize]);
        let mut hasher = FxHasher::default();
        state().for_each(|value| [value.0[0].get(lane), value.0[1].get(lane)].hash(&mut hasher));
        if !state().any(|value| value.unknown().get(lane)) || !self.seen.insert(hasher.finish()) {
            return;
        }
        let (block, used) = self.open.filter(|open| open.1 < Lanes::LANES).unwrap_or_else(|| {
            crate::memory::ensure(self.nodes.len(), size_of::<Ternary<WORDS>>());
            self.blocks.push(vec![Ternary::X; self.nodes.len()]);
            (self.blocks.len() - 1, 0)
        });
        for (own, &node) in self.blocks[block].iter_mut().zip(&self.nodes) {
            own.copy_lane(used, &values[node as usize], lane);
        }
        self.open = Some((block, used + 1));
    }
}
