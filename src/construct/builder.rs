//! Builds BDDs gate by gate, drops them when dead, and sifts them when they grow.

use std::sync::Arc;

use super::network::{Kind, Network};
use crate::apply::{Arena, ZERO};
use crate::diagram::{Diagram, Edge, ONE};
use crate::sifting::sift_while_building;
use crate::stack::with_stack_for;
use crate::{Limits, Result};

/// What a step of an operation costs, in the kernel's units of work.
const WORK_PER_STEP: u64 = 8;
/// A gate that takes more steps than this for each node allowed is treated as one that is too large.
const STEPS_PER_NODE: u64 = 8;
/// Before a build fails, a gate gets the steps of at least this many nodes.
const LAST_RESORT_NODES: usize = 500_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reordering {
    Never,
    OnGrowth,
    /// On growth, but with at most three times the work that the gates have taken.
    Sparingly,
}

/// A build that can be resumed, under other limits, after it has stopped.
pub(crate) struct Builder {
    /// Its gates have at most three operands.
    network: Arc<Network>,
    /// The gate to build next, and the steps that have gone into it.
    next: usize,
    steps_of_next: u64,
    /// How many gates still to be built, and roots, read each gate.
    readers: Vec<u32>,
    /// The constant stands for what is not built yet, or no longer needed.
    values: Vec<Edge>,
    arena: Arena,
    /// The live nodes at the latest count, and at which to sift next.
    live: usize,
    threshold: usize,
    is_just_sifted: bool,
    work: u64,
    sifting_work: u64,
}

impl Builder {
    pub fn new(network: Arc<Network>, order: &[usize]) -> Self {
        crate::memory::ensure(network.len(), 64);
        let mut builder = Self {
            next: network.logic().start,
            steps_of_next: 0,
            readers: network.reader_counts(),
            values: vec![ONE; network.len()],
            arena: Arena::new(order, &Limits::default()),
            live: 1,
            threshold: 0,
            is_just_sifted: false,
            sifting_work: 0,
            work: 4 * network.len() as u64 + 2000,
            network,
        };
        builder.threshold = builder.first_threshold();
        builder
    }

    /// This build, with no sifting below `nodes`.
    pub fn expecting(self, nodes: usize) -> Self {
        Self { threshold: self.threshold.max(nodes), ..self }
    }

    /// Below this many nodes, building costs less than reordering would.
    fn first_threshold(&self) -> usize {
        4000 + 2 * self.network.len()
    }

    /// The share of the gates that is built.
    pub fn progress(&self) -> f64 {
        let logic = self.network.logic();
        (self.next - logic.start + 1) as f64 / (logic.len() + 1) as f64
    }

    /// A rough measure of the work that is left, to compare builds of one network.
    pub(super) fn outlook(&self) -> f64 {
        let size = self.live.max(self.arena.len() / 2) as u64 + self.steps_of_next;
        size as f64 * (1.0 - self.progress())
    }

    /// In the kernel's units; like every decision here, it depends on the input alone.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Builds until all is done, which it returns, or until `max_work` is.
    pub fn run(&mut self, reordering: Reordering, limits: &Limits, max_work: u64) -> Result<bool> {
        self.arena.obey(limits);
        with_stack_for(self.network.variables, || self.advance(reordering, limits, max_work))
    }

    /// The same with no sifting, for as long as the diagram is small and quick to build.
    pub(super) fn run_briefly(&mut self, limits: &Limits) -> Result<bool> {
        let nodes = self.first_threshold();
        // A small diagram can still be slow to build, as a long chain is from its wrong end.
        self.run(
            Reordering::Never,
            &limits.with_max_nodes(limits.nodes().min(nodes)),
            200 * nodes as u64,
        )
    }

    fn advance(&mut self, reordering: Reordering, limits: &Limits, max_work: u64) -> Result<bool> {
        let may_sift = reordering != Reordering::Never;
        while self.next < self.network.len() {
            if self.next.is_multiple_of(64) {
                limits.check()?;
            }
            if self.work >= max_work {
                return Ok(false);
            }
            let threshold =
                if may_sift { self.threshold.min(limits.nodes()) } else { limits.nodes() };
            if self.live > threshold {
                if !may_sift || self.is_just_sifted {
                    return Err(limits.node_error());
                }
                self.sift(reordering, limits, max_work)?;
                continue;
            }
            // One gate may overshoot the threshold, so that sifting sees what it made.
            let allowed = limits.nodes().min(2 * threshold);
            let is_last_resort = allowed == limits.nodes();
            let floor = if is_last_resort { LAST_RESORT_NODES } else { 0 };
            let max_steps = STEPS_PER_NODE * allowed.max(floor) as u64;
            let left = max_steps.saturating_sub(self.steps_of_next);
            let affordable = (max_work - self.work) / WORK_PER_STEP + 1;
            if self.try_gate(allowed, left.min(affordable)) {
                let dead_allowed = self.live.max(threshold.min(64 * self.first_threshold()) / 2);
                if self.arena.len()
                    > (self.live + dead_allowed + self.network.len()).max(threshold.min(1 << 16))
                {
                    self.collect();
                }
                continue;
            }
            limits.check()?;
            if self.arena.is_out_of_steps() && affordable < left {
                // The cache keeps what is done of this gate.
                return Ok(false);
            }
            self.steps_of_next = 0;
            if may_sift && !self.is_just_sifted {
                self.collect();
                self.sift(reordering, limits, max_work)?;
                // At the limit, a small gain would only be followed by another long sifting.
                if self.live > limits.nodes() / 8 * 7 {
                    return Err(limits.node_error());
                }
            } else if is_last_resort {
                return Err(limits.node_error());
            } else {
                self.threshold *= 2;
            }
        }
        for root in 0..self.network.roots.len() {
            let gate = self.network.roots[root].gate();
            self.values[gate] = self.value(gate);
        }
        self.collect();
        if self.live > limits.nodes() && may_sift && !self.is_just_sifted {
            self.sift(reordering, limits, max_work)?;
        }
        if self.live > limits.nodes() { Err(limits.node_error()) } else { Ok(true) }
    }

    /// Builds the next gate, unless that takes more than so many new nodes or steps.
    fn try_gate(&mut self, nodes: usize, steps: u64) -> bool {
        let gate = self.next;
        let before = self.arena.steps;
        let mut operands = [ONE; 3];
        for (position, edge) in
            operands.iter_mut().enumerate().take(self.network.operands(gate).len())
        {
            let signal = self.network.operands(gate)[position];
            *edge = self.value(signal.gate()) ^ Edge::from(signal.is_inverted());
        }
        self.arena.allow(self.arena.len() + nodes, steps);
        let built = match (self.network.kind(gate), operands) {
            (Kind::Xor, [a, b, _]) => self.arena.xor(a, b),
            (Kind::Mux, [select, high, low]) => self.arena.mux(select, high, low),
            (_, [a, b, _]) => self.arena.and(a, b),
        };
        self.steps_of_next += self.arena.steps - before;
        self.work += WORK_PER_STEP * (self.arena.steps - before + 1);
        let Some(value) = built else { return false };
        self.values[gate] = value;
        for fanin in self.network.fanins(gate) {
            self.readers[fanin] -= 1;
            if self.readers[fanin] == 0 {
                self.values[fanin] = ONE;
            }
        }
        (self.next, self.steps_of_next, self.is_just_sifted) = (gate + 1, 0, false);
        true
    }

    fn value(&mut self, gate: usize) -> Edge {
        match self.network.variable_of(gate) {
            Some(variable) => self.arena.variable(variable),
            None if gate == 0 => ZERO,
            None => self.values[gate],
        }
    }

    fn collect(&mut self) {
        self.work += self.arena.len() as u64;
        self.arena.collect(&mut self.values);
        self.live = self.arena.len();
    }

    /// The arena must hold only live nodes.
    fn sift(&mut self, reordering: Reordering, limits: &Limits, max_work: u64) -> Result<()> {
        let held: Vec<_> = (0..self.next).filter(|&gate| self.values[gate] != ONE).collect();
        let before =
            self.arena.to_diagram(&Vec::from_iter(held.iter().map(|&gate| self.values[gate])));
        // The old arena goes first, to keep the peak of memory low.
        self.arena = Arena::new(&[], limits);
        // A sifting that has begun may run past the end of a turn, since it cannot be resumed.
        let earned = (3 * self.work + 1_000_000).saturating_sub(4 * self.sifting_work);
        let is_sparing = reordering == Reordering::Sparingly && before.size() < limits.nodes() / 2;
        let (after, work) =
            sift_while_building(&before, limits, if is_sparing { earned } else { max_work });
        self.sifting_work += work;
        log::debug!(
            "{:.0}% built: sifted {} nodes to {}",
            100.0 * self.progress(),
            before.size(),
            after.size()
        );
        self.work += work + 4 * (before.size() + after.size() + 16 * after.order().len()) as u64;
        // Where sifting achieves little, it is tried less often.
        let patience = if after.size() > before.size() / 10 * 9 { 3 } else { 2 };
        self.threshold = (patience * after.size()).max(self.threshold + self.threshold / 8);
        drop(before);
        self.arena.load(&after);
        held.into_iter().zip(&after.roots).for_each(|(gate, &edge)| self.values[gate] = edge);
        (self.live, self.is_just_sifted) = (after.size(), true);
        limits.check()
    }

    /// The logic gates whose BDDs are held, and the one that comes next.
    pub(super) fn gates_in_use(&self) -> Vec<usize> {
        let last = self.next.min(self.network.len() - 1);
        (self.network.logic().start..=last).filter(|&gate| self.readers[gate] > 0).collect()
    }

    /// The roots, once [`run`](Self::run) has finished.
    pub fn diagram(&self) -> Diagram {
        let edge = |root: &crate::Signal| self.values[root.gate()] ^ Edge::from(root.is_inverted());
        self.arena.to_diagram(&Vec::from_iter(self.network.roots.iter().map(edge)))
    }
}
