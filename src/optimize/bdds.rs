//! The BDDs of a window's nodes, sifted as they are built.

use fastrand::Rng;

use crate::Limits;
use crate::apply::{Arena, ZERO};
use crate::circuit::{Circuit, Signal};
use crate::construct::{self, structural_orders};
use crate::diagram::Edge;
use crate::sifting::sift_while_building;

/// The BDD nodes for each gate above which a window is sifted, and above which it is given up.
const SIFTED_NODES: f64 = 8.0;
const MAX_NODES: f64 = 40.0;
/// The most steps in the proof of one move, for each gate of the window.
const PROOF_STEPS: f64 = 10.0;
/// The steps of operations that take as long as sifting does for each node.
const SIFTING_STEPS: u64 = 50;

/// The operations are small and seldom recur, so a cache that stays near the processor serves best.
const CACHE_ENTRIES: usize = 4096;

pub(super) enum Verdict {
    Proved,
    /// With a pattern over the window's sources.
    Refuted(Vec<bool>),
    TooLarge,
}

pub(super) struct WindowBdds {
    pub arena: Arena,
    /// The function of each node.
    pub known: Vec<Edge>,
    /// The window's size, in AND gates and variables.
    gates: f64,
    /// The arena is collected when it holds this many nodes.
    room: usize,
    max_nodes: usize,
    /// Roughly the nodes visited while sifting, and the most work while building.
    sifting_work: u64,
    max_work: u64,
    limits: Limits,
}

/// A start order for the variables of `circuit`, from the structure of `roots`.
pub(super) fn start_order(circuit: &Circuit, roots: &[Signal]) -> Vec<usize> {
    structural_orders(&construct::Network::of(circuit, roots), None).swap_remove(0)
}

impl WindowBdds {
    /// Of `nodes` nodes, those from `first` on are the variables.
    pub fn new(
        order: &[usize],
        nodes: usize,
        first: usize,
        gates: usize,
        max_work: u64,
        limits: &Limits,
    ) -> Self {
        let gates = (gates + order.len() + 16) as f64;
        let max_nodes = ((MAX_NODES * gates) as usize).min(limits.nodes());
        let mut arena = Arena::new(order, limits).with_cache_of(CACHE_ENTRIES);
        let mut known = vec![ZERO; nodes];
        (0..order.len()).for_each(|variable| known[first + variable] = arena.variable(variable));
        let room = max_nodes.min((SIFTED_NODES * gates) as usize);
        Self {
            arena,
            known,
            gates,
            room,
            max_nodes,
            sifting_work: 0,
            max_work,
            limits: limits.clone(),
        }
    }

    /// Sets the function of `node`. `None` if the BDDs are too large, or would need too much sifting.
    pub fn build(
        &mut self,
        node: usize,
        function: impl Fn(&mut Arena, &[Edge]) -> Option<Edge>,
    ) -> Option<()> {
        loop {
            self.arena.allow(2 * self.room, 16 * self.room as u64);
            if let Some(edge) = function(&mut self.arena, &self.known) {
                self.known[node] = edge;
                return Some(());
            } else if self.room >= self.max_nodes
                || self.work() + SIFTING_STEPS * self.room as u64 > self.max_work
                || self.limits.check().is_err()
            {
                return None;
            }
            self.sift();
            self.room = self.max_nodes.min(self.arena.len().max(self.room + self.room / 2));
        }
    }

    /// Follows the last [`build`](Self::build).
    pub fn finish(&mut self) {
        if self.arena.len() as f64 > SIFTED_NODES * self.gates
            && self.work() + SIFTING_STEPS * (self.arena.len() as u64) < self.max_work
        {
            self.sift();
        }
        self.room = 2 * self.arena.len() + 2000;
    }

    fn sift(&mut self) {
        self.arena.collect(&mut self.known);
        let before = self.arena.to_diagram(&self.known);
        let (after, work) =
            sift_while_building(&before, &self.limits, 4 * SIFTING_STEPS * before.size() as u64);
        self.sifting_work += work;
        self.arena.load(&after);
        self.known.copy_from_slice(&after.roots);
    }

    /// Makes room for the proof of one move, and bounds its steps.
    pub fn begin_proof(&mut self) {
        if self.arena.len() > self.room {
            self.arena.collect(&mut self.known);
            self.room = self.room.max(2 * self.arena.len());
        }
        self.arena.allow(usize::MAX, (PROOF_STEPS * self.gates) as u64);
    }

    /// Values of the variables under which `a` and `b` differ.
    pub fn pattern_between(&self, a: Edge, b: Edge, rng: &mut Rng) -> Vec<bool> {
        let mut values: Vec<_> = self.arena.order().iter().map(|_| rng.bool()).collect();
        self.arena.tell_apart(a, b, &mut values);
        values
    }

    /// In about the time of a step of an operation.
    pub fn work(&self) -> u64 {
        self.arena.steps + self.sifting_work / 4
    }
}
