//! A level for each net that crosses between windows, which both sides hold to.
//!
//! # Why windows can change at the same time
//!
//! A window's new logic is proved to give the old value at each output, under all values that the old
//! graph can put on its inputs together. No output changes even where nothing could observe it.
//!
//! **If the new graph has no loop, it is right.** Take the window outputs in its topological order.
//! The inputs that an output reads come earlier, so they have their old functions. The other inputs of
//! its window do not matter to it, so take them at their old values too. That is a combination that the
//! proof covers, and the output has its old function.
//!
//! **It has no loop.** Give each node the [`Position`] (scheduled level, number in the old graph).
//! Every output reads only inputs at lower positions:
//!
//! - Levels rise strictly along the old graph's edges, so at first each output is ready by its level.
//! - A move never makes an output later than both its deadline and its present time. A deadline is at
//!   most the level, so this also holds for outputs that are late because the graph is too deep.
//! - So an input that reaches an output through a gate has a strictly lower level.
//! - A plain wire takes no time, so its two ends can have the same level. Two windows could then each
//!   replace a net by its twin in the other. So a wire must come from a lower position, which
//!   `Network::may_replace` sees to. A constant reads nothing.
//! - With no bound on depth, the levels are only stretched, and all this still holds.
//!
//! `restore` joins no changed nets: it takes each root's whole cone from the old graph or the new one.

use crate::circuit::Graph;

/// With no bound on depth, how many times deeper the logic between two windows may get in a round.
const STRETCH: i32 = 4;
/// Shares of slack are whole multiples of one in this many, so that rounding cannot reorder two levels.
const SHARES: i64 = 1 << 16;

/// A node's scheduled level, and its number. No two nodes have the same.
pub(super) type Position = (i32, usize);

pub(super) struct Schedule {
    levels: Vec<i32>,
    /// The same, or earlier where the graph is deeper than it should be.
    deadlines: Vec<i32>,
}

impl Schedule {
    /// `lateness`, from 0 to 1, is the share of each net's slack that goes to the logic before it.
    pub fn new(graph: &Graph, max_depth: Option<i32>, lateness: f64) -> Self {
        let earliest = graph.levels();
        let depth = graph.depth();
        let (wanted, stretch) = max_depth.map_or((depth, STRETCH), |most| (most, 1));
        let latest = graph.latest_levels(wanted.max(depth));
        let excess = (depth - wanted).max(0);
        let mut levels = vec![0; graph.fanins.len()];
        let mut deadlines = levels.clone();
        for gate in graph.gates() {
            // Only roots read such a gate, so all of its slack is its own.
            let is_last = latest[gate] == wanted.max(depth);
            let share = if is_last { SHARES } else { (lateness * SHARES as f64) as i64 };
            let slack = i64::from(latest[gate] - earliest[gate]);
            let level = earliest[gate] + (share * slack / SHARES) as i32;
            levels[gate] = stretch * level;
            deadlines[gate] = stretch * level.min(latest[gate] - excess.min(1));
        }
        Self { levels, deadlines }
    }

    pub fn arrival(&self, node: usize) -> i32 {
        self.levels[node]
    }

    pub fn position(&self, node: usize) -> Position {
        (self.levels[node], node)
    }

    pub fn deadline(&self, node: usize) -> i32 {
        self.deadlines[node]
    }
}
