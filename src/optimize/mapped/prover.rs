//! Seeing a gate in its whole window: patterns suggest a replacement, BDDs prove it, and each
//! counterexample becomes a pattern (Lee et al. 2022).

use fastrand::Rng;

use super::anneal::{Problem, View};
use super::rows::{BLOCKS, Row, evaluate, evaluate_blocks};
use super::site::{Marks, Site};
use super::{Mapped, Network, Node, Recipe, Window};
use crate::Limits;
use crate::apply::{Arena, ZERO};
use crate::diagram::{Edge, ONE};
use crate::optimize::bdds::{self, Verdict, WindowBdds};
use crate::optimize::technology::Logic;
use crate::optimize::workload::Block;
use crate::table::{self, Table};

/// What one step of a BDD operation costs, in the units of the search.
const WORK_PER_STEP: u64 = 5;
/// The readers of one net that are looked at for divisors.
const MAX_READERS: usize = 6;

pub(super) struct Prover<'a> {
    context: &'a Mapped,
    bdds: WindowBdds,
    /// The rows of the context.
    behind: Vec<Row>,
    /// Those of the transitive fanout while the site is inverted.
    inverted: Vec<Row>,
    /// The counterexamples so far. They go round all blocks but the first, which stays random.
    learnt: usize,
    /// The functions of the latest recipe's gates, and the old ones of the nodes that it changed.
    added: Vec<Edge>,
    undo: Vec<(u32, Edge)>,
    marks: Marks,
    order: Vec<u32>,
    max_divisors: usize,
}

fn function(arena: &mut Arena, table: Table, inputs: &[Edge]) -> Option<Edge> {
    let Some((&top, rest)) = inputs.split_last().filter(|_| table != 0 && table != !0) else {
        return Some(if table & 1 == 1 { ONE } else { ZERO });
    };
    let [low, high] = [false, true].map(|value| table::cofactor(table, rest.len(), value));
    let zero = function(arena, low, rest)?;
    match high {
        _ if high == low => Some(zero),
        _ if high == !low => arena.xor(top, zero),
        _ => function(arena, high, rest).and_then(|one| arena.mux(top, one, zero)),
    }
}

fn function_of(arena: &mut Arena, node: &Node, edge: impl Fn(u32) -> Edge) -> Option<Edge> {
    let inputs: arrayvec::ArrayVec<_, 6> = node.fanins().iter().map(|&fanin| edge(fanin)).collect();
    function(arena, node.table, &inputs)
}

impl<'a> Prover<'a> {
    /// `None` if the BDDs are too large, or would need more than `max_work` of sifting. `network` is
    /// fresh from `window`.
    pub fn new(
        window: &'a Window,
        network: &Network,
        problem: &mut Problem,
        max_divisors: usize,
        max_work: f64,
        limits: &Limits,
        rng: &mut Rng,
    ) -> Option<Self> {
        let context = &window.context;
        let (mut circuit, signals) = context.to_circuit();
        let inputs: Vec<_> = context.roots.iter().map(|&root| signals[root as usize]).collect();
        let signals = window.logic.add_to(&mut circuit, &inputs);
        let order = bdds::start_order(
            &circuit,
            &window.logic.roots.iter().map(|&root| signals[root as usize]).collect::<Vec<_>>(),
        );
        let size =
            window.logic.nodes.iter().chain(&context.nodes).map(|node| node.fanins().len()).sum();
        let mut bdds = WindowBdds::new(
            &order,
            context.nodes.len(),
            Mapped::FIRST_VARIABLE,
            size,
            max_work as u64 / WORK_PER_STEP,
            limits,
        );
        let build = |bdds: &mut WindowBdds, logic: &Mapped| {
            bdds.known[1] = ONE;
            logic.gates().try_for_each(|gate| {
                bdds.build(gate, |arena, known| {
                    function_of(arena, &logic.nodes[gate], |fanin| known[fanin as usize])
                })
            })
        };
        build(&mut bdds, context)?;
        let behind = std::mem::replace(&mut bdds.known, vec![ZERO; network.capacity()]);
        for (node, &root) in (Mapped::FIRST_VARIABLE..).zip(&context.roots) {
            bdds.known[node] = behind[root as usize];
        }
        build(&mut bdds, &window.logic)?;
        bdds.finish();
        let mut behind: Vec<_> = context.nodes.iter().map(|_| Row::random(rng)).collect();
        behind[..2].copy_from_slice(&problem.rows[..2]);
        let inverted = vec![Row::ZERO; network.capacity()];
        let mut this = Self {
            context,
            bdds,
            behind,
            inverted,
            learnt: 0,
            added: Vec::new(),
            undo: Vec::new(),
            marks: Marks::new(network),
            order: Vec::new(),
            max_divisors,
        };
        this.simulate(network, problem, 0..BLOCKS);
        this.add_rare_patterns(network, problem, rng);
        problem.work += (WORK_PER_STEP * this.bdds.work()) as usize;
        Some(this)
    }

    /// Random patterns leave many gates nearly constant, and each would cost moves that are refuted.
    fn add_rare_patterns(&mut self, network: &Network, problem: &mut Problem, rng: &mut Rng) {
        for node in Mapped::FIRST_VARIABLE..network.ports.start {
            let ones = problem.rows[node].count() as usize;
            let usual = if ones < Row::LANES / 2 { ZERO } else { ONE };
            if ones.min(Row::LANES - ones) < 8 && self.bdds.known[node] != usual {
                for _ in 0..4 {
                    self.note(&self.bdds.pattern_between(self.bdds.known[node], usual, rng));
                }
            }
        }
        self.simulate(network, problem, 0..BLOCKS);
    }

    /// Sets a pattern of the context's variables, and returns its block.
    fn note(&mut self, pattern: &[bool]) -> usize {
        let lane = Block::LANES + self.learnt % (Row::LANES - Block::LANES);
        self.learnt += 1;
        self.behind[Mapped::FIRST_VARIABLE..]
            .iter_mut()
            .zip(pattern)
            .for_each(|(row, &value)| row.set(lane, value));
        lane / Block::LANES
    }

    fn simulate(
        &mut self,
        network: &Network,
        problem: &mut Problem,
        blocks: std::ops::Range<usize>,
    ) {
        let update = |rows: &mut [Row], at: usize, node: &Node| {
            let mut row = rows[at];
            evaluate_blocks(node, |fanin| &rows[fanin as usize], blocks.clone(), &mut row);
            rows[at] = row;
        };
        self.context
            .gates()
            .for_each(|gate| update(&mut self.behind, gate, &self.context.nodes[gate]));
        for (node, &root) in (Mapped::FIRST_VARIABLE..).zip(&self.context.roots) {
            problem.rows[node] = self.behind[root as usize];
        }
        network.sort(&mut self.order);
        self.order.retain(|&node| network.node(node).is_gate());
        self.order
            .iter()
            .for_each(|&gate| update(&mut problem.rows, gate as usize, network.node(gate)));
        problem.work += (6 + 2 * blocks.len()) * (self.order.len() + self.context.gates().len());
    }

    fn care_set(&mut self, network: &Network, site: &Site, problem: &mut Problem) -> Row {
        let mut care = Row::ZERO;
        self.inverted[site.gate as usize] = !problem.rows[site.gate as usize];
        for &node in site.transitive_fanout.iter().rev().skip(1) {
            let gate = network.node(node);
            if gate.is_gate() {
                let row = |fanin: u32| {
                    let rows =
                        if site.in_fanout.contains(fanin) { &self.inverted } else { &problem.rows };
                    &rows[fanin as usize]
                };
                self.inverted[node as usize] = evaluate(gate, row);
                problem.work += 12;
            } else {
                let output = gate.fanins()[0] as usize;
                care = care | (self.inverted[output] ^ problem.rows[output]);
            }
        }
        care
    }

    /// The nets in the site's fanin cone, nearest first, and those that are read with it or with them.
    fn gather(&mut self, network: &Network, site: &Site, divisors: &mut Vec<u32>, rng: &mut Rng) {
        self.marks.clear();
        let mut add = |divisors: &mut Vec<u32>, node: u32| {
            if node > 1
                && !site.in_fanout.contains(node)
                && network.node(node).kind != Node::PORT
                && self.marks.insert(node)
            {
                divisors.push(node);
            }
        };
        network.node(site.gate).fanins().iter().for_each(|&fanin| add(divisors, fanin));
        let mut at = 0;
        while let Some(&node) = divisors.get(at).filter(|_| divisors.len() < self.max_divisors / 2)
        {
            network.node(node).fanins().iter().for_each(|&fanin| add(divisors, fanin));
            at += 1;
        }
        for &reader in network.readers(site.gate).iter().take(2) {
            network.node(reader).fanins().iter().for_each(|&fanin| add(divisors, fanin));
        }
        let mut at = 0;
        while let Some(&node) = divisors.get(at).filter(|_| divisors.len() < self.max_divisors) {
            let readers = network.readers(node);
            let first = rng.usize(..=readers.len().saturating_sub(MAX_READERS));
            readers[first..].iter().take(MAX_READERS).for_each(|&reader| add(divisors, reader));
            at += 1;
        }
    }

    fn propagate(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        rng: &mut Rng,
    ) -> Option<Verdict> {
        let WindowBdds { arena, known, .. } = &mut self.bdds;
        self.added.clear();
        let placed = |known: &[Edge], added: &[Edge], node: u32| {
            known.get(node as usize).copied().unwrap_or_else(|| added[node as usize - known.len()])
        };
        for gate in &recipe.gates {
            self.added.push(function_of(arena, gate, |fanin| placed(known, &self.added, fanin))?);
        }
        self.marks.clear();
        for &node in site.transitive_fanout.iter().rev() {
            let gate = network.node(node);
            let edge = if node == site.gate {
                placed(known, &self.added, recipe.root) ^ Edge::from(!recipe.readers.is_empty())
            } else if gate.fanins().iter().any(|&fanin| self.marks.contains(fanin)) {
                function_of(arena, gate, |fanin| known[fanin as usize])?
            } else {
                continue;
            };
            let old = known[node as usize];
            if edge != old && network.is_output(node) {
                return Some(Verdict::Refuted(self.bdds.pattern_between(old, edge, rng)));
            } else if edge != old {
                self.undo.push((node, std::mem::replace(&mut known[node as usize], edge)));
                self.marks.insert(node);
            }
        }
        Some(Verdict::Proved)
    }
}

impl View for Prover<'_> {
    fn pose(&mut self, network: &Network, site: &Site, problem: &mut Problem, rng: &mut Rng) {
        let care = if network.is_output(site.gate) {
            !Row::ZERO
        } else {
            self.care_set(network, site, problem)
        };
        problem.set_care(site.gate, care);
        self.gather(network, site, &mut problem.divisors, rng);
        problem.work += 2 * problem.divisors.len();
    }

    fn prove(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        problem: &mut Problem,
        rng: &mut Rng,
    ) -> Verdict {
        self.bdds.begin_proof();
        let before = self.bdds.work();
        let verdict = self.propagate(network, site, recipe, rng).unwrap_or(Verdict::TooLarge);
        problem.work += (WORK_PER_STEP * (self.bdds.work() - before)) as usize + 40;
        for (node, old) in self.undo.drain(..) {
            match verdict {
                Verdict::Proved => problem.changed.push(node),
                _ => self.bdds.known[node as usize] = old,
            }
        }
        if let Verdict::Refuted(pattern) = &verdict {
            let block = self.note(pattern);
            self.simulate(network, problem, block..block + 1);
        }
        verdict
    }

    fn moved(&mut self, network: &Network, added: &[u32], problem: &mut Problem) {
        added
            .iter()
            .zip(&self.added)
            .for_each(|(&gate, &edge)| self.bdds.known[gate as usize] = edge);
        for &gate in
            added.iter().chain(&problem.changed).filter(|&&gate| network.node(gate).is_gate())
        {
            problem.rows[gate as usize] =
                evaluate(network.node(gate), |fanin| &problem.rows[fanin as usize]);
            problem.work += 12;
        }
    }
}
