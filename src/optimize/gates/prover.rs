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
use crate::diagram::Edge;
use crate::optimize::bdds::{self, Verdict, WindowBdds};

pub(super) struct Prover {
    pub bdds: WindowBdds,
    /// Those of the new gates of the latest check, and the nodes that it changed with their old ones.
    added: Vec<Edge>,
    changed: Vec<(usize, Edge)>,
    is_changed: Vec<bool>,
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
        let gates = window.logic.gates().len() + context.gates().len();
        let order = order.unwrap_or_else(|| start_order(window));
        let mut bdds = WindowBdds::new(&order, context.fanins.len(), 1, gates, max_work, limits);
        let and = |[a, b]: [Signal; 2]| {
            move |arena: &mut Arena, known: &[Edge]| {
                arena.and(function(known, a), function(known, b))
            }
        };
        for gate in context.gates() {
            bdds.build(gate, and(context.fanins[gate]))?;
        }
        let behind = std::mem::replace(&mut bdds.known, vec![ZERO; network.capacity()]);
        for (node, &root) in network.inputs.clone().zip(&context.roots) {
            bdds.known[node] = function(&behind, root);
        }
        for gate in network.inputs.end..network.end {
            bdds.build(gate, and(network.fanins[gate]))?;
        }
        bdds.finish();
        Some(Self {
            bdds,
            added: Vec::new(),
            changed: Vec::new(),
            is_changed: vec![false; network.capacity()],
        })
    }

    /// A pattern under which `node` is 1, if there is one.
    pub fn pattern_for(&self, node: usize, rng: &mut Rng) -> Option<Vec<bool>> {
        (self.bdds.known[node] != ZERO)
            .then(|| self.bdds.pattern_between(self.bdds.known[node], ZERO, rng))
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
        self.bdds.begin_proof();
        let verdict = self.propagate(network, site, recipe, rng).unwrap_or(Verdict::TooLarge);
        for (node, old) in self.changed.drain(..) {
            self.is_changed[node] = false;
            if !matches!(verdict, Verdict::Proved) {
                self.bdds.known[node] = old;
            }
        }
        verdict
    }

    /// Notes the nodes that the new gates of the proved recipe have become.
    pub fn accept(&mut self, gates: &[usize]) {
        gates.iter().zip(&self.added).for_each(|(&gate, &edge)| self.bdds.known[gate] = edge);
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
            None => function(&this.bdds.known, signal),
        };
        for &[a, b] in recipe.gates() {
            let a = placed(self, a);
            let b = placed(self, b);
            self.added.push(self.bdds.arena.and(a, b)?);
        }
        for node in site.transitive_fanout.iter().rev().map(|&node| node as usize) {
            let [a, b] = network.fanins[node];
            let edge = if node == site.gate {
                placed(self, recipe.root)
            } else if self.is_changed[a.gate()] || self.is_changed[b.gate()] {
                self.bdds.arena.and(function(&self.bdds.known, a), function(&self.bdds.known, b))?
            } else {
                continue;
            };
            if edge == self.bdds.known[node] {
                continue;
            }
            if network.readers(node).any(|reader| !network.is_gate(reader)) {
                return Some(Verdict::Refuted(self.bdds.pattern_between(
                    self.bdds.known[node],
                    edge,
                    rng,
                )));
            }
            self.changed.push((node, std::mem::replace(&mut self.bdds.known[node], edge)));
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
    bdds::start_order(&circuit, &roots)
}
