//! Keeping moves from spreading x, in the states that the design goes through.
//!
//! A pool holds tens of thousands of such states. Each move is simulated in three values on a sample
//! of the pool, and is refused if an output of its window becomes x. That holds even where no root
//! needs the output, since one may in a state that the pool lacks. Each round's result is simulated on
//! the whole pool. A state that shows a new x at a root joins the sample, and the windows that fail on
//! it lose their changes.

use super::technology::Logic;
use crate::simulate::{Bits, Lanes, Ternary, TernaryLogic};
use crate::unknowns::StateBlock;
use crate::{Result, parallel};

const SAMPLE_WORDS: usize = 32;
const SAMPLE_LANES: usize = 64 * SAMPLE_WORDS;
/// The most states that one block of the pool adds to the sample at a time. Most fail for one reason.
const LEARNT_PER_BLOCK: usize = 2;

/// A node's values in the sampled states.
pub(super) type Sample = Ternary<SAMPLE_WORDS>;

/// States of some logic's variables.
pub(super) struct Pool {
    /// The variables that each block has a value for. The logic reads no other.
    pub variables: Vec<usize>,
    pub blocks: Vec<StateBlock>,
}

pub(super) struct Guard<'a> {
    pool: &'a Pool,
    /// By block of the pool and root, the states in which the start has the root known.
    known: Vec<Vec<Lanes>>,
    /// By variable of the pool.
    sample: Vec<Sample>,
    /// The lanes that were filled. Past the last lane, it goes round again.
    filled: usize,
    threads: usize,
}

/// The values of all nodes of `logic`, given the values of some of its variables. The others are x.
pub(super) fn simulate<L: Logic, const WORDS: usize>(
    logic: &L,
    gates: &TernaryLogic,
    variables: impl Iterator<Item = (usize, Ternary<WORDS>)>,
    values: &mut Vec<Ternary<WORDS>>,
) {
    values.resize(logic.gates().end, Ternary::X);
    variables.for_each(|(variable, value)| values[L::FIRST_VARIABLE + variable] = value);
    gates.simulate(values);
}

impl Pool {
    /// `None` unless a block has an x.
    pub(super) fn new(
        variables: Vec<usize>,
        blocks: impl Iterator<Item = StateBlock>,
    ) -> Option<Self> {
        let has_x = |block: &StateBlock| block.iter().any(|value| !value.unknown().is_zero());
        let blocks: Vec<_> = blocks.filter(has_x).collect();
        (!blocks.is_empty()).then_some(Self { variables, blocks })
    }

    pub(super) fn values<'a>(
        &'a self,
        block: &'a StateBlock,
    ) -> impl Iterator<Item = (usize, Ternary<{ crate::unknowns::WORDS }>)> + 'a {
        self.variables.iter().copied().zip(block.iter().copied())
    }
}

impl<'a> Guard<'a> {
    /// No root may become x in a state of `pool` in which `start` has it known.
    pub fn new(start: &impl Logic, pool: &'a Pool, threads: usize) -> Self {
        crate::memory::ensure(start.gates().end, 3 * size_of::<Sample>());
        let sample = vec![Sample::X; pool.variables.len()];
        let threads = parallel::thread_count(threads);
        let mut this = Self { pool, known: Vec::new(), sample, filled: 0, threads };
        // Lanes that the steps below leave alone get states from all over the pool.
        let mut rng = fastrand::Rng::with_seed(0);
        for at in 0..SAMPLE_LANES {
            this.add(at % pool.blocks.len(), rng.usize(..Lanes::LANES));
        }
        this.filled = 0;
        let gates = start.ternary();
        let mut values = Vec::new();
        // By gate, a bit for each pin that was x while the output was known, in a sampled state.
        let mut is_masked = vec![0_u8; gates.gates.len()];
        for (at, block) in pool.blocks.iter().enumerate() {
            simulate(start, &gates, pool.values(block), &mut values);
            this.known.push(start.root_nodes().map(|root| !values[root].unknown()).collect());
            let mut chosen = Lanes::ZERO;
            let room = (at + 1) * (SAMPLE_LANES / 2) / pool.blocks.len();
            for (gate, is_masked) in gates.gates.iter().zip(&mut is_masked) {
                for (pin, &fanin) in gate.fanins.iter().enumerate() {
                    let lanes = values[fanin as usize].lost_since(&values[gate.output as usize]);
                    if *is_masked >> pin & 1 == 1 || lanes.is_zero() {
                        continue;
                    }
                    if (lanes & chosen).is_zero() && this.filled < room {
                        let lane = some_lanes(lanes, 1)[0];
                        chosen.set(lane, true);
                        this.add(at, lane);
                    }
                    *is_masked |= u8::from(!(lanes & chosen).is_zero()) << pin;
                }
            }
        }
        log::debug!(
            "{} states with x, {} sampled for rare masks",
            pool.blocks.len() * Lanes::LANES,
            this.filled
        );
        this
    }

    fn add(&mut self, block: usize, lane: usize) {
        for (own, value) in self.sample.iter_mut().zip(&self.pool.blocks[block]) {
            own.copy_lane(self.filled % SAMPLE_LANES, value, lane);
        }
        self.filled += 1;
    }

    /// By node of `logic`.
    pub fn values(&self, logic: &impl Logic) -> Vec<Sample> {
        let mut values = Vec::new();
        let variables = self.pool.variables.iter().copied().zip(self.sample.iter().copied());
        simulate(logic, &logic.ternary(), variables, &mut values);
        values
    }

    /// Samples some states in which `logic` has a new x at a root, and returns whether there are any.
    fn learn(&mut self, logic: &(impl Logic + Sync)) -> bool {
        let gates = logic.ternary();
        let mut lost = vec![Lanes::ZERO; self.known.len()];
        let share = lost.len().div_ceil(self.threads);
        let mut tasks: Vec<_> = lost.chunks_mut(share).enumerate().collect();
        parallel::for_each(&mut tasks, self.threads, |(task, lost)| {
            let mut values = Vec::new();
            for (at, lost) in (*task * share..).zip(lost.iter_mut()) {
                simulate(logic, &gates, self.pool.values(&self.pool.blocks[at]), &mut values);
                for (root, &known) in logic.root_nodes().zip(&self.known[at]) {
                    *lost = *lost | known & values[root].unknown();
                }
            }
        });
        let before = self.filled;
        let mut blocks: Vec<_> =
            lost.into_iter().enumerate().filter(|block| !block.1.is_zero()).collect();
        blocks.sort_by_key(|block| std::cmp::Reverse(block.1.count()));
        for (block, lanes) in blocks.into_iter().take(8) {
            some_lanes(lanes, LEARNT_PER_BLOCK).into_iter().for_each(|lane| self.add(block, lane));
        }
        self.filled > before
    }

    /// What `apply` makes of `logic` with those of the `changes` that bring no new x. `window` gives a
    /// change's new logic, and the nodes of `logic` behind its variables and its roots.
    pub fn apply_safe<L: Logic + Sync, C>(
        &mut self,
        logic: &L,
        mut changes: Vec<C>,
        window: impl Fn(&C) -> (&L, &[usize], &[usize]),
        apply: impl Fn(&[C]) -> Result<L>,
    ) -> Result<L> {
        loop {
            let next = apply(&changes)?;
            if changes.is_empty() || !self.learn(&next) {
                return Ok(next);
            }
            let (old, mut new) = (self.values(logic), Vec::new());
            let count = changes.len();
            changes.retain(|change| {
                let (logic, inputs, outputs) = window(change);
                let inputs = inputs.iter().map(|&input| old[input]).enumerate();
                simulate(logic, &logic.ternary(), inputs, &mut new);
                let mut pairs = logic.root_nodes().zip(outputs);
                pairs.all(|(root, &output)| new[root].lost_since(&old[output]).is_zero())
            });
            log::debug!("{} of {count} windows brought a new x", count - changes.len());
            if changes.len() == count {
                changes.clear();
            }
        }
    }
}

/// Up to `most` of `lanes`, far apart.
fn some_lanes<const WORDS: usize>(lanes: Bits<WORDS>, most: usize) -> Vec<usize> {
    let mut all = Vec::new();
    lanes.for_each_one(|lane| all.push(lane));
    let step = all.len().div_ceil(most).max(1);
    all.into_iter().step_by(step).collect()
}

/// The sampled values of one window's nodes, with a move on trial.
pub(super) struct WindowValues {
    /// By node, the gates of a recipe included. A node for an output keeps the values at the start.
    pub values: Vec<Sample>,
    /// The nodes that the trial has changed, with their old values.
    undo: Vec<(usize, Sample)>,
    is_changed: Vec<bool>,
}

impl WindowValues {
    /// The work of simulating one gate, in operations on rows of the search.
    pub const WORK_PER_GATE: usize = 6;

    /// `None` if no value has an x, so that no move can spread one.
    pub fn new(mut values: Vec<Sample>, capacity: usize) -> Option<Self> {
        values.iter().any(|value| !value.unknown().is_zero()).then_some(())?;
        values.resize(capacity, Sample::X);
        Some(Self { values, undo: Vec::new(), is_changed: vec![false; capacity] })
    }

    #[inline(always)]
    pub fn is_changed(&self, node: usize) -> bool {
        self.is_changed[node]
    }

    #[inline(always)]
    pub fn try_value(&mut self, node: usize, value: Sample) {
        if self.values[node] != value {
            self.undo.push((node, std::mem::replace(&mut self.values[node], value)));
            self.is_changed[node] = true;
        }
    }

    /// Whether the node for an output, which reads `driver`, has a new x.
    #[inline(always)]
    pub fn is_lost(&self, output: usize, driver: usize) -> bool {
        self.is_changed[driver] && !self.values[driver].lost_since(&self.values[output]).is_zero()
    }

    /// Ends the trial, and keeps its values if the move `is_made`.
    pub fn end_trial(&mut self, is_made: bool) {
        for (node, old) in &self.undo {
            self.is_changed[*node] = false;
            if !is_made {
                self.values[*node] = *old;
            }
        }
        self.undo.clear();
    }
}
