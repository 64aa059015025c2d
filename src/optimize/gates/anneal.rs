//! Simulated annealing (Kirkpatrick et al. 1983) on one window. A move is a simulation-guided
//! resubstitution (Lee et al. 2022), and is proved before it is made.

use fastrand::Rng;

use super::candidates::Candidates;
use super::chains::Chains;
use super::network::{FREE, Network};
use super::parameters::PARAMETERS;
use super::prover::Prover;
use super::recipe::{MAX_GATES, Recipe};
use super::signatures::{Block, Signatures};
use super::site::Site;
use super::support::Support;
use super::unknowns;
use super::window::Window;
use crate::Result;
use crate::circuit::Graph;
use crate::circuit::Signal;
use crate::optimize::OptimizeOptions;
use crate::optimize::bdds::Verdict;
use crate::optimize::rounds::Round;
use crate::optimize::statistics::Statistics;
use crate::optimize::workload::Samples;
use crate::optimize::x_guard::{Sample, WindowValues};
use crate::simulate::vectorised;

const TURNS_BETWEEN_CHECKS: usize = 64;

pub(super) struct Walk<'a> {
    pub round: &'a Round<'a>,
    /// With these, the walk lowers switched load and not size.
    pub samples: Option<&'a Samples>,
    /// By node of the whole graph, its values in states with an x.
    pub x_values: Option<&'a [Sample]>,
    pub options: &'a OptimizeOptions,
}

struct Walker<'a> {
    window: &'a Window,
    prover: Prover,
    network: Network,
    signatures: Signatures,
    site: Site,
    chains: Chains,
    support: Support,
    x_values: Option<WindowValues>,
    toggles: Vec<f32>,
    /// While a move is applied, the nodes whose readers must be simulated again.
    is_stale: Vec<bool>,
    rng: Rng,
    next_gate: usize,
    work: u64,
    statistics: &'a mut Statistics,
}

impl Walk<'_> {
    /// Other logic for `window`, proved to have the same outputs. `None` if its BDDs are too large.
    /// A window that comes again in each round has an `order` to keep, and may spend more on it.
    pub fn run(
        &self,
        window: &Window,
        order: Option<&mut Option<Vec<usize>>>,
        mut rng: Rng,
        statistics: &mut Statistics,
    ) -> Option<Result<Graph>> {
        let network = Network::new(window);

        let allowed = self.round.work * window.logic.gates().len() as f64;
        let sifting = allowed * if order.is_some() { 8.0 } else { PARAMETERS.sifting_share };
        let known =
            order.as_deref().cloned().flatten().filter(|order| order.len() == window.sources.len());
        let prover = Prover::new(
            window,
            &network,
            known,
            sifting as u64 / PARAMETERS.work_per_step,
            self.round.limits,
        );
        statistics.windows += 1;
        statistics.windows_refused += u64::from(prover.is_none());
        let prover = prover?;
        if let Some(order) = order {
            *order = Some(prover.bdds.arena.order().to_vec());
        }

        let mut walker = Walker {
            window,
            prover,
            signatures: Signatures::new(window, &network, self.samples, &mut rng),
            site: Site::new(&network),
            chains: Chains::default(),
            is_stale: vec![false; network.capacity()],
            support: Support::default(),
            x_values: self
                .x_values
                .and_then(|whole| unknowns::window_values(window, &network, whole)),
            toggles: vec![0.0; if self.samples.is_some() { network.capacity() } else { 0 }],
            network,
            rng,
            next_gate: 0,
            work: 0,
            statistics,
        };
        walker.add_rare_patterns();
        walker.weigh(walker.network.inputs.start..walker.network.end);
        let setup = walker.prover.bdds.work();
        loop {
            let progress = (walker.work
                + PARAMETERS.work_per_step * (walker.prover.bdds.work() - setup))
                as f64
                / allowed;
            if progress >= 1.0
                || walker.network.gate_count() == 0
                || self.round.limits.check().is_err()
            {
                return Some(walker.network.to_graph());
            }
            let temperature = self.round.temperature(progress);
            vectorised(
                #[inline(always)]
                || walker.take_turns(temperature, self.options),
            );
        }
    }
}

impl Walker<'_> {
    /// Random patterns leave many gates 0 throughout, and each would cost a move that is refuted.
    fn add_rare_patterns(&mut self) {
        let rows = self.signatures.blocks.last().expect("there is a random block");
        let gates = self.network.inputs.end..self.network.end;
        let rare = gates.rev().filter(|&gate| rows[gate].count() < 2).take(Block::LANES / 2);
        let patterns: Vec<_> =
            rare.filter_map(|gate| self.prover.pattern_for(gate, &mut self.rng)).collect();
        self.signatures.learn(&patterns, self.window, &self.network, &mut self.rng);
    }

    #[inline(always)]
    fn weigh(&mut self, nodes: impl Iterator<Item = usize>) {
        if !self.toggles.is_empty() {
            for node in nodes {
                self.toggles[node] = self.signatures.toggles(node);
                self.work += 6;
            }
        }
    }

    #[inline(always)]
    fn take_turns(&mut self, temperature: f32, options: &OptimizeOptions) {
        for _ in 0..TURNS_BETWEEN_CHECKS {
            let gates = self.network.inputs.end..self.network.end;
            self.next_gate = if gates.contains(&(self.next_gate + 1)) {
                self.next_gate + 1
            } else {
                gates.start
            };
            self.work += 1;
            let mut tries = 0;
            while self.network.levels[self.next_gate] != FREE && tries < PARAMETERS.tries_per_turn {
                self.statistics.tried += 1;
                let Some(recipe) = self.turn(temperature, options) else { break };
                if let Some(values) = &mut self.x_values
                    && !unknowns::allow(values, &self.network, &self.site, &recipe, &mut self.work)
                {
                    values.end_trial(false);
                    self.statistics.spreading_x += 1;
                    break;
                }
                let verdict = self.prover.check(&self.network, &self.site, &recipe, &mut self.rng);
                self.x_values
                    .iter_mut()
                    .for_each(|values| values.end_trial(matches!(verdict, Verdict::Proved)));
                match verdict {
                    Verdict::Proved => {
                        self.statistics.proved += 1;
                        self.apply(&recipe);
                        break;
                    }
                    Verdict::Refuted(pattern) => {
                        self.statistics.refuted += 1;
                        self.signatures.learn(
                            &[pattern],
                            self.window,
                            &self.network,
                            &mut self.rng,
                        );
                        self.work += 16 * self.network.end as u64;
                    }
                    Verdict::TooLarge => {
                        self.statistics.undecided += 1;
                        break;
                    }
                }
                tries += 1;
            }
        }
    }

    #[inline(always)]
    fn turn(&mut self, temperature: f32, options: &OptimizeOptions) -> Option<Recipe> {
        self.site.move_to(self.next_gate, &mut self.network, &mut self.signatures);
        let simulated = self.site.transitive_fanout.len() * (6 + self.signatures.blocks.len());
        let tolerance = -temperature * (1.0 - self.rng.f32()).ln();
        let tries_support = self.rng.f32() < PARAMETERS.support_share;
        let mut candidates = Candidates::new(
            &self.network,
            &self.site,
            &mut self.signatures,
            &self.toggles,
            &mut self.rng,
            tolerance,
        );
        candidates.target = options.target;
        self.chains.propose(&mut candidates, options.by_entropy);
        if tries_support && candidates.most_gates() >= 3 {
            self.support.propose(&mut candidates, options.by_entropy);
        }
        self.work += (100 + simulated + candidates.work) as u64;
        candidates.best
    }

    #[inline(always)]
    fn apply(&mut self, recipe: &Recipe) {
        let mut added = [0; MAX_GATES];
        let placed = |added: &[usize], signal: Signal| match signal.gate().checked_sub(recipe.first)
        {
            Some(new) => Signal::of_gate(added[new]).inverted_if(signal.is_inverted()),
            None => signal,
        };
        for (index, &[a, b]) in recipe.gates().iter().enumerate() {
            added[index] = self.network.add([placed(&added, a), placed(&added, b)]);
        }
        let root = placed(&added, recipe.root);
        let added = &added[..recipe.gates().len()];
        for &gate in added {
            self.work += self.signatures.update(&self.network, gate) as u64;
        }
        self.prover.accept(added);
        if let Some(WindowValues { values, .. }) = &mut self.x_values {
            (recipe.first..).zip(added).for_each(|(node, &gate)| values[gate] = values[node]);
        }
        self.weigh(added.iter().copied());
        self.network.replace(self.site.gate, root);
        added.iter().rev().for_each(|&gate| self.network.release(gate));
        let fanout = std::mem::take(&mut self.site.transitive_fanout);
        self.is_stale[root.gate()] = true;
        for node in fanout.iter().rev().skip(1).map(|&node| node as usize) {
            self.network.update_level(node);
            let [a, b] = self.network.fanins[node];
            if self.is_stale[a.gate()] | self.is_stale[b.gate()] && self.network.is_gate(node) {
                let changes = self.signatures.update(&self.network, node);
                self.is_stale[node] = changes > 0;
                self.weigh([node].into_iter().filter(|_| changes > 0));
                self.work += (changes + 4 * self.signatures.blocks.len()) as u64;
            }
        }
        self.is_stale[root.gate()] = false;
        fanout.iter().for_each(|&node| self.is_stale[node as usize] = false);
        self.work += 60 + 4 * fanout.len() as u64;
        self.site.transitive_fanout = fanout;
    }
}
