//! One round on mapped logic: divide it into windows, anneal them side by side, and put them back.

use fastrand::Rng;

use super::anneal::{Problem, Walk};
use super::cut::Cut;
use super::prover::Prover;
use super::unknowns::Unknowns;
use super::{Delays, Lifted, Mapped, Moves, Network, Schedule, Window};
use crate::optimize::OptimizeOptions;
use crate::optimize::partition::Partitioner;
use crate::optimize::rounds::Round;
use crate::optimize::statistics::Statistics;
use crate::optimize::technology::Logic;
use crate::optimize::x_guard::{Guard, Sample};
use crate::{Result, parallel};

/// The numbers that steer the search, as far as LUTs and cells both have them.
#[derive(Clone, Copy)]
pub(in crate::optimize) struct Parameters {
    /// The typical gates of a window that is seen through cuts. Its size costs nothing but the walk up
    /// the transitive fanout, and a large one has more divisors and more of its paths' slack.
    pub cut_window_gates: f64,
    /// Those of a window that is seen whole, which its BDDs must afford.
    pub bdd_window_gates: f64,
    /// The share of rounds that see windows whole. Cuts are quicker, and BDDs see more don't-cares.
    pub bdd_share: f64,
    /// The most divisors of a gate.
    pub max_divisors: usize,
}

/// A window whose BDDs are too large is halved, but below this size it is seen through cuts.
const LEAST_BDD_GATES: usize = 40;
/// The most work for sifting a window's BDDs, as a share of that of its walk.
const SIFTING_SHARE: f64 = 0.25;

pub(in crate::optimize) struct Windows<'a> {
    pub logic: &'a Mapped,
    pub lifted: &'a Lifted<'a>,
    pub schedule: &'a Schedule,
    pub delays: &'a Delays,
    pub round: &'a Round<'a>,
    pub options: &'a OptimizeOptions,
    pub parameters: Parameters,
}

impl Windows<'_> {
    /// The logic after the round. `moves` gives the technology's moves in a window.
    pub fn anneal<M: Moves>(
        &self,
        moves: impl Fn(&Window, &Network) -> M + Sync,
        guard: Option<&mut Guard>,
        rng: &mut Rng,
        statistics: &mut Statistics,
    ) -> Result<Mapped> {
        let Self { logic, parameters, .. } = *self;
        let mut loads = logic.loads();
        logic
            .roots
            .iter()
            .zip(&self.lifted.root_loads)
            .for_each(|(&root, load)| loads[root as usize] += load);
        let number = self.round.number as f64;
        let uses_bdds = (number * parameters.bdd_share).floor()
            < ((number + 1.0) * parameters.bdd_share).floor();
        let typical =
            if uses_bdds { parameters.bdd_window_gates } else { parameters.cut_window_gates };
        let gates = Vec::from_iter(logic.gates());
        // An even number of windows, so that two threads have the same work.
        let count = (gates.len() as f64 / (typical * (0.5 + rng.f64()))).ceil() as usize;
        let count = if gates.len() < 2 * LEAST_BDD_GATES { 1 } else { count.next_multiple_of(2) };
        let mut partitioner = Partitioner::new(logic);
        let mut pending = partitioner.divide(&gates, gates.len().div_ceil(count), rng);
        let context_share = if uses_bdds { 0.2 + rng.f64() } else { 0.0 };
        let values = guard.as_ref().map(|guard| guard.values(logic));
        let mut changes = Vec::new();
        while !pending.is_empty() {
            pending.sort_by_key(|gates| std::cmp::Reverse(gates.len()));
            let mut tasks: Vec<_> = pending
                .drain(..)
                .map(|gates| (gates, rng.fork(), Statistics::default(), None))
                .collect();
            parallel::for_each(
                &mut tasks,
                parallel::thread_count(self.options.threads),
                |(gates, rng, counts, result)| {
                    if self.round.limits.check().is_ok() {
                        let window = Window::new(
                            logic,
                            &loads,
                            gates,
                            (context_share * gates.len() as f64) as usize,
                        );
                        *result = Some((
                            self.walk(
                                &window,
                                uses_bdds,
                                &moves,
                                values.as_deref(),
                                rng.fork(),
                                counts,
                            ),
                            window,
                        ));
                    }
                },
            );
            for (gates, _, counts, result) in tasks {
                *statistics += counts;
                match result {
                    Some((Some(logic), window)) => changes.push((window, logic?)),
                    Some(_) => {
                        pending.extend(partitioner.divide(&gates, gates.len().div_ceil(2), rng))
                    }
                    None => {}
                }
            }
        }
        let apply = |changes: &[(Window, Mapped)]| {
            let mut nodes = logic.nodes.clone();
            changes.iter().for_each(|(window, new)| window.put_back(new, &mut nodes));
            Mapped::tidied(&nodes, logic.first_gate, &logic.roots)
        };
        match guard {
            Some(guard) => guard.apply_safe(
                logic,
                changes,
                |(window, new)| (new, &window.inputs, &window.outputs),
                apply,
            ),
            None => apply(&changes),
        }
    }

    /// `None` if the window should be halved.
    fn walk<M: Moves>(
        &self,
        window: &Window,
        uses_bdds: bool,
        moves: impl Fn(&Window, &Network) -> M,
        x_values: Option<&[Sample]>,
        mut rng: Rng,
        statistics: &mut Statistics,
    ) -> Option<Result<Mapped>> {
        let network = Network::new(window, self.schedule, self.delays);
        let mut problem = Problem::new(&network);
        let allowed = self.round.work * window.gates.len() as f64;
        let divisors = self.parameters.max_divisors;
        let prover = uses_bdds.then(|| {
            Prover::new(
                window,
                &network,
                &mut problem,
                divisors,
                SIFTING_SHARE * allowed,
                self.round.limits,
                &mut rng,
            )
        });
        statistics.windows += 1;
        if matches!(prover, Some(None)) {
            statistics.windows_refused += 1;
            (window.gates.len() < LEAST_BDD_GATES).then_some(())?;
        }
        let mut moves = moves(window, &network);
        let unknowns = x_values.and_then(|whole| Unknowns::new(window, &network, whole));
        let mut walk = Walk {
            network,
            problem,
            unknowns,
            rng,
            by_entropy: self.options.by_entropy,
            statistics,
        };
        match prover.flatten() {
            Some(mut prover) => walk.run(&mut prover, &mut moves, self.round, allowed),
            None => {
                walk.run(&mut Cut::new(&walk.network, divisors), &mut moves, self.round, allowed)
            }
        }
        Some(walk.network.to_logic())
    }
}
