//! Proves on BDDs that a window's outputs are what they were, or finds patterns where they are not.

use fastrand::Rng;

use super::network::Network;
use super::recipe::Recipe;
use super::site::Site;
use super::window::Window;
use crate::Limits;
use crate::apply::{Arena, ZERO};
use crate::circuit::Graph;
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

pub(super) struct Prover {
    arena: Arena,
    /// The function of each node.
    known: Vec<Edge>,
    /// Those of the new gates of the latest check, and the nodes that it changed with their old ones.
    added: Vec<Edge>,
    changed: Vec<(usize, Edge)>,
    is_changed: Vec<bool>,
    sources: usize,
    /// The arena is collected when it holds this many nodes.
    room: usize,
    /// Roughly the nodes visited while sifting.
    sifting_work: u64,
    /// A move whose proof takes more steps is not made.
    max_steps: u64,
}

fn function(known: &[Edge], signal: Signal) -> Edge {
    known[signal.gate()] ^ Edge::from(signal.is_inverted())
}

impl Prover {
    /// `None` if the BDDs are too large, or would need more than `max_work` of sifting. `network` is
    /// fresh from `window`.
    pub fn new(
        window: &Window,
        network: &Network,
        order: Option<Vec<usize>>,
        max_work: u64,
        limits: &Limits,
    ) -> Option<Self> {
        let context = &window.context;
        let sources = window.sources.len();
        let gates = (window.logic.gates().len() + context.gates().len() + sources + 16) as f64;
        let most = ((MAX_NODES * gates) as usize).min(limits.nodes());
        let mut this = Self {
            arena: Arena::new(&order.unwrap_or_else(|| start_order(window)), limits)
                .with_cache_of(CACHE_ENTRIES),
            known: vec![ZERO; context.fanins.len()],
            sources,
            room: most.min((SIFTED_NODES * gates) as usize),
            sifting_work: 0,
            max_steps: 0,
            added: Vec::new(),
            changed: Vec::new(),
            is_changed: vec![false; network.capacity()],
        };
        for source in 0..sources {
            this.known[1 + source] = this.arena.variable(source);
        }
        for gate in context.gates() {
            this.build_with_sifting(gate, context.fanins[gate], most, max_work, limits)?;
        }
        let behind = std::mem::replace(&mut this.known, vec![ZERO; network.capacity()]);
        for (node, &root) in network.inputs.clone().zip(&context.roots) {
            this.known[node] = function(&behind, root);
        }
        for gate in network.inputs.end..network.end {
            this.build_with_sifting(gate, network.fanins[gate], most, max_work, limits)?;
        }
        if this.arena.len() as f64 > SIFTED_NODES * gates
            && this.work() + SIFTING_STEPS * (this.arena.len() as u64) < max_work
        {
            this.sift(limits);
        }
        this.max_steps = (PROOF_STEPS * gates) as u64;
        this.room = 2 * this.arena.len() + 2000;
        Some(this)
    }

    fn build_with_sifting(
        &mut self,
        gate: usize,
        fanins: [Signal; 2],
        most: usize,
        max_work: u64,
        limits: &Limits,
    ) -> Option<()> {
        loop {
            self.arena.allow(2 * self.room, 16 * self.room as u64);
            let [a, b] = fanins.map(|fanin| function(&self.known, fanin));
            if let Some(edge) = self.arena.and(a, b) {
                self.known[gate] = edge;
                return Some(());
            } else if self.room >= most
                || self.work() + SIFTING_STEPS * self.room as u64 > max_work
                || limits.check().is_err()
            {
                return None;
            }
            self.sift(limits);
            self.room = most.min(self.arena.len().max(self.room + self.room / 2));
        }
    }

    fn sift(&mut self, limits: &Limits) {
        self.arena.collect(&mut self.known);
        let before = self.arena.to_diagram(&self.known);
        let (after, work) =
            sift_while_building(&before, limits, 4 * SIFTING_STEPS * before.size() as u64);
        self.sifting_work += work;
        self.arena.load(&after);
        self.known.copy_from_slice(&after.roots);
    }

    pub fn order(&self) -> &[usize] {
        self.arena.order()
    }

    /// A pattern under which `node` is 1, if there is one.
    pub fn pattern_for(&self, node: usize, rng: &mut Rng) -> Option<Vec<bool>> {
        (self.known[node] != ZERO).then(|| self.pattern_between(self.known[node], ZERO, rng))
    }

    fn pattern_between(&self, a: Edge, b: Edge, rng: &mut Rng) -> Vec<bool> {
        let mut values: Vec<_> = (0..self.sources).map(|_| rng.bool()).collect();
        self.arena.tell_apart(a, b, &mut values);
        values
    }

    /// In about the time of a step of an operation.
    pub fn work(&self) -> u64 {
        self.arena.steps + self.sifting_work / 4
    }

    /// Whether `recipe` in place of the site's gate leaves all outputs as they are. After a proof, the
    /// move must be made and [`accept`](Self::accept) called.
    pub fn check(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        rng: &mut Rng,
    ) -> Verdict {
        if self.arena.len() > self.room {
            self.arena.collect(&mut self.known);
            self.room = self.room.max(2 * self.arena.len());
        }
        self.arena.allow(usize::MAX, self.max_steps);
        let verdict = self.propagate(network, site, recipe, rng).unwrap_or(Verdict::TooLarge);
        for (node, old) in self.changed.drain(..) {
            self.is_changed[node] = false;
            if !matches!(verdict, Verdict::Proved) {
                self.known[node] = old;
            }
        }
        verdict
    }

    /// Notes the nodes that the new gates of the proved recipe have become.
    pub fn accept(&mut self, gates: &[usize]) {
        gates.iter().zip(&self.added).for_each(|(&gate, &edge)| self.known[gate] = edge);
    }

    fn propagate(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        rng: &mut Rng,
    ) -> Option<Verdict> {
        self.added.clear();
        let placed = |this: &Self, signal: Signal| match signal.gate().checked_sub(recipe.first) {
            Some(new) => this.added[new] ^ Edge::from(signal.is_inverted()),
            None => function(&this.known, signal),
        };
        for &[a, b] in recipe.gates() {
            let a = placed(self, a);
            let b = placed(self, b);
            self.added.push(self.arena.and(a, b)?);
        }
        for node in site.transitive_fanout.iter().rev().map(|&node| node as usize) {
            let [a, b] = network.fanins[node];
            let edge = if node == site.gate {
                placed(self, recipe.root)
            } else if self.is_changed[a.gate()] || self.is_changed[b.gate()] {
                self.arena.and(function(&self.known, a), function(&self.known, b))?
            } else {
                continue;
            };
            if edge == self.known[node] {
                continue;
            }
            if network.readers(node).any(|reader| !network.is_gate(reader)) {
                return Some(Verdict::Refuted(self.pattern_between(self.known[node], edge, rng)));
            }
            self.changed.push((node, std::mem::replace(&mut self.known[node], edge)));
            self.is_changed[node] = true;
        }
        Some(Verdict::Proved)
    }
}

fn start_order(window: &Window) -> Vec<usize> {
    let mut circuit = Circuit::new("");
    let sources: Vec<_> = window.sources.iter().map(|_| circuit.add_input("")).collect();
    let inputs = Graph::add_to(&window.context, &mut circuit, &sources);
    let roots = window.logic.add_to(&mut circuit, &inputs);
    structural_orders(&construct::Network::of(&circuit, &roots), None).swap_remove(0)
}
