//! Simulated annealing (Kirkpatrick et al. 1983) on one window. A move is a resubstitution, and is
//! proved before it is made.

use fastrand::Rng;

use super::rows::{Row, evaluate};
use super::search::{Classes, Search};
use super::site::{Marks, Site};
use super::unknowns::Unknowns;
use super::{Network, Recipe};
use crate::optimize::bdds::Verdict;
use crate::optimize::rounds::Round;
use crate::optimize::statistics::Statistics;
use crate::timing::Time;

const TURNS_BETWEEN_CHECKS: usize = 64;
/// After a counterexample, a gate gets another try.
const TRIES_PER_TURN: usize = 2;

/// What a replacement of the site must do, and what it may read.
pub(in crate::optimize) struct Problem {
    /// By node, the gates of a recipe included. Those of the divisors and the site's fanins are valid.
    pub rows: Vec<Row>,
    pub divisors: Vec<u32>,
    pub is_divisor: Marks,
    /// The off-set and the on-set, within the care set.
    pub sets: [Row; 2],
    /// The nodes whose functions the latest proved move changes, each after its fanins.
    pub changed: Vec<u32>,
    /// So far, roughly in operations on rows.
    pub work: usize,
}

impl Problem {
    pub fn new(network: &Network) -> Self {
        let mut rows = vec![Row::ZERO; network.capacity() + Recipe::MAX_GATES];
        rows[1] = !Row::ZERO;
        Self {
            rows,
            divisors: Vec::new(),
            is_divisor: Marks::new(network),
            sets: [Row::ZERO; 2],
            changed: Vec::new(),
            work: 0,
        }
    }

    pub fn set_care(&mut self, gate: u32, care: Row) {
        let values = self.rows[gate as usize];
        self.sets = [care & !values, care & values];
    }
}

/// Where the patterns come from, and how a move is proved.
pub(super) trait View {
    /// Gives `problem` its sets, and nets that do not depend on the site as divisors.
    fn pose(&mut self, network: &Network, site: &Site, problem: &mut Problem, rng: &mut Rng);

    /// After a proof, the move must be made and [`moved`](Self::moved) called.
    fn prove(
        &mut self,
        network: &Network,
        site: &Site,
        recipe: &Recipe,
        problem: &mut Problem,
        rng: &mut Rng,
    ) -> Verdict;

    fn moved(&mut self, _network: &Network, _added: &[u32], _problem: &mut Problem) {}
}

/// A technology's moves in one window.
pub(in crate::optimize) trait Moves {
    /// Starts the turn of `gate`, and returns whether a replacement should be sought. It may change the
    /// gate in place, to one with the same function of the same nets.
    fn visit(
        &mut self,
        _network: &mut Network,
        _gate: u32,
        _tolerance: f32,
        _rng: &mut Rng,
        _work: &mut usize,
    ) -> bool {
        true
    }

    /// A replacement for the site that costs at most `tolerance` more.
    fn propose(&mut self, search: &mut Search, tolerance: f32) -> Option<Recipe>;

    /// Hears of a move once it is made, and returns the work that this took.
    fn moved(&mut self, _network: &Network, _added: &[u32], _root: u32, _changed: &[u32]) -> usize {
        0
    }
}

pub(super) struct Walk<'a, 'b> {
    pub network: Network<'a>,
    pub problem: Problem,
    /// The window's values in states with an x, if it has any.
    pub unknowns: Option<Unknowns>,
    pub rng: Rng,
    pub by_entropy: bool,
    pub statistics: &'b mut Statistics,
}

impl Walk<'_, '_> {
    /// Does `allowed` work in all.
    pub fn run(
        &mut self,
        view: &mut impl View,
        moves: &mut impl Moves,
        round: &Round,
        allowed: f64,
    ) {
        let mut site = Site::new(&self.network);
        let mut classes = Classes::new();
        let mut in_cone = Marks::new(&self.network);
        let gates = self.network.first_gate as u32..self.network.capacity() as u32;
        let mut turns = gates.cycle();
        while (self.problem.work as f64) < allowed && round.limits.check().is_ok() {
            let temperature = round.temperature(self.problem.work as f64 / allowed);
            for gate in turns.by_ref().take(TURNS_BETWEEN_CHECKS) {
                self.problem.work += 1;
                if !self.network.node(gate).is_gate() || !self.network.has_room() {
                    continue;
                }
                let tolerance = -temperature * (1.0 - self.rng.f32()).ln();
                if !moves.visit(
                    &mut self.network,
                    gate,
                    tolerance,
                    &mut self.rng,
                    &mut self.problem.work,
                ) {
                    self.problem.work += 60;
                    continue;
                }
                site.move_to(gate, &self.network);
                self.problem.work += 20 + 4 * site.transitive_fanout.len();
                for _ in 0..TRIES_PER_TURN {
                    self.pose(view, &site, &mut in_cone);
                    let Self { network, problem, rng, by_entropy, .. } = self;
                    let mut search = Search {
                        network,
                        site: &site,
                        problem,
                        rng,
                        classes: &mut classes,
                        by_entropy: *by_entropy,
                    };
                    self.statistics.tried += 1;
                    let Some(recipe) = moves.propose(&mut search, tolerance) else { break };
                    if !self.is_refuted(view, moves, &site, &recipe) {
                        break;
                    }
                }
            }
        }
    }

    fn pose(&mut self, view: &mut impl View, site: &Site, in_cone: &mut Marks) {
        let Self { network, problem, rng, .. } = self;
        problem.divisors.clear();
        problem.changed.clear();
        view.pose(network, site, problem, rng);
        // An unknown cell could close a loop, so the site gains no new path from one.
        let is_unknown = |node: u32| network.arrivals[node as usize].has(Time::UNKNOWN);
        if problem.divisors.iter().any(|&node| is_unknown(node)) {
            in_cone.clear();
            let mut stack = vec![site.gate];
            while let Some(node) = stack.pop() {
                stack.extend(
                    network
                        .node(node)
                        .fanins()
                        .iter()
                        .filter(|&&fanin| is_unknown(fanin) && in_cone.insert(fanin)),
                );
                problem.work += 4;
            }
            problem.divisors.retain(|&node| {
                let gate = network.node(node);
                let is_safe = |node: u32| !is_unknown(node) || in_cone.contains(node);
                let is_kept = is_safe(node)
                    || (gate.is_gate() && gate.fanins().iter().all(|&fanin| is_safe(fanin)));
                if is_kept {
                    in_cone.insert(node);
                }
                is_kept
            });
        }
        problem.is_divisor.clear();
        problem.divisors.retain(|&node| {
            !network.node(node).is_private
                && network.arrivals[node as usize].meets(site.latest_allowed)
                && problem.is_divisor.insert(node)
        });
    }

    /// Makes the move if it can be proved.
    fn is_refuted(
        &mut self,
        view: &mut impl View,
        moves: &mut impl Moves,
        site: &Site,
        recipe: &Recipe,
    ) -> bool {
        let Self { network, problem, unknowns, rng, statistics, .. } = self;
        if let Some(unknowns) = unknowns
            && !unknowns.allow(network, site, recipe, &mut problem.work)
        {
            unknowns.end_trial(network, None);
            statistics.spreading_x += 1;
            return false;
        }
        for (node, gate) in (network.capacity()..).zip(&recipe.gates) {
            problem.rows[node] = evaluate(gate, |fanin| &problem.rows[fanin as usize]);
        }
        let verdict = view.prove(network, site, recipe, problem, rng);
        if let Some(unknowns) = unknowns.as_mut().filter(|_| !matches!(verdict, Verdict::Proved)) {
            unknowns.end_trial(network, None);
        }
        match verdict {
            Verdict::Proved => statistics.proved += 1,
            Verdict::TooLarge => {
                statistics.undecided += 1;
                return false;
            }
            Verdict::Refuted(_) => {
                statistics.refuted += 1;
                return true;
            }
        }
        let keeps_function = recipe.readers.is_empty() && !problem.changed.contains(&site.gate);
        let origin = network.node(site.gate).origin.filter(|_| keeps_function);
        let (added, root) = network.replace(site.gate, recipe);
        unknowns.iter_mut().for_each(|unknowns| unknowns.end_trial(network, Some(&added)));
        problem.changed.retain(|&node| node != site.gate);
        problem.changed.iter().for_each(|&node| network.nodes[node as usize].origin = None);
        if added.contains(&root) {
            network.nodes[root as usize].origin = origin;
        }
        site.transitive_fanout.iter().rev().skip(1).for_each(|&node| network.update_arrival(node));
        view.moved(network, &added, problem);
        problem.work += 40
            + 3 * site.transitive_fanout.len()
            + moves.moved(network, &added, root, &problem.changed);
        false
    }
}
