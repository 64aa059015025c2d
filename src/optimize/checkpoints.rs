//! The proof of an optimisation: a chain of equivalence checks from the input to the result.
//!
//! After many rounds few inner nets still match those of the input, and a multiplier's miter is then
//! out of reach. After a few rounds most do. So each checkpoint is proved against the one before it.

use std::time::{Duration, Instant};

use super::technology::{Logic, Rank};
use crate::circuit::Graph;
use crate::equivalence::{Checker, Effort, Miter, Outcome};
use crate::{Error, Limits};

/// The most steps from one checkpoint to the next.
const MAX_STRIDE: usize = 8;
/// For a proof across several steps, which can still be made step by step, and for a single step.
const STRIDE_EFFORT: Effort = Effort { conflicts: 5_000, conflicts_per_gate: 4 };
const STEP_EFFORT: Effort = Effort { conflicts: 200_000, conflicts_per_gate: 100 };

pub(super) struct Checkpoints<L> {
    checker: Checker,
    /// The latest graph that is proved, and the best one.
    proved: L,
    best: (L, Rank),
    /// All graphs that were proved, each against the one before it, and how many come before the best.
    chain: Vec<L>,
    before_best: usize,
    /// The steps since `proved`, with the rank of each that may be the result.
    pending: Vec<(L, Option<Rank>)>,
    stride: usize,
    /// How long the latest proof took.
    pub proof_time: Duration,
    pub total_proof_time: Duration,
    /// The steps that were dropped because they were wrong.
    pub wrong_steps: usize,
}

impl<L: Logic> Checkpoints<L> {
    pub fn new(start: &L, rank: Rank) -> Self {
        Self {
            checker: Checker::default(),
            proved: start.clone(),
            best: (start.clone(), rank),
            chain: Vec::new(),
            before_best: 0,
            pending: Vec::new(),
            stride: 1,
            proof_time: Duration::ZERO,
            total_proof_time: Duration::ZERO,
            wrong_steps: 0,
        }
    }

    /// The graph to take the next step from.
    pub fn latest(&self) -> &L {
        self.pending.last().map_or(&self.proved, |step| &step.0)
    }

    /// The best rank so far, proved or not.
    pub fn least_rank(&self) -> Rank {
        self.best_pending().map_or(self.best.1, |(_, rank)| rank)
    }

    /// Adds a step. With no `rank`, it is only on the way to others.
    pub fn push(&mut self, graph: L, rank: Option<Rank>) {
        self.pending.push((graph, rank));
        if self.pending.len() >= self.stride {
            self.stride = (2 * self.stride).min(MAX_STRIDE);
            self.prove_best();
            self.prove(self.pending.len());
        }
    }

    /// Notes a step that turned out wrong.
    pub fn reject(&mut self, error: &Error) {
        log::warn!(
            "a step of the optimiser was dropped, and the last proved circuit stands: {error}"
        );
        self.wrong_steps += 1;
    }

    /// The best graph that can be proved.
    pub fn best(&mut self) -> &L {
        self.prove_best();
        &self.best.0
    }

    /// The proved graphs between the start and the best one, each near enough to the last for SAT.
    pub fn way_to_best(&self) -> &[L] {
        &self.chain[..self.before_best]
    }

    fn best_pending(&self) -> Option<(usize, Rank)> {
        let ranks = self.pending.iter().enumerate().filter_map(|(at, step)| Some((at, step.1?)));
        let better = ranks.filter(|step| step.1 < self.best.1);
        better.reduce(|best, step| if step.1 < best.1 { step } else { best })
    }

    fn prove_best(&mut self) {
        if let Some((at, _)) = self.best_pending() {
            self.prove(at + 1);
        }
    }

    /// Proves the first `count` pending steps. One that fails is dropped, with all that follow it.
    fn prove(&mut self, count: usize) {
        if count > 1 {
            if self.compare(count - 1, STRIDE_EFFORT) == Outcome::Equal {
                self.pending.drain(..count - 1);
                return self.advance();
            }
            self.stride = count / 2;
        }
        for _ in 0..count {
            let outcome = self.compare(0, STEP_EFFORT);
            if !self.accepts(&outcome) {
                self.stride = 1;
                return self.pending.clear();
            }
            self.advance();
        }
    }

    /// A time limit or an interrupt does not end a proof: the work up to it would be lost.
    fn compare(&mut self, step: usize, effort: Effort) -> Outcome {
        let began = Instant::now();
        let outcome = match self.proved.miter(&self.pending[step].0) {
            Some((miter, pairs)) => {
                self.checker.compare(&miter, pairs.into_iter(), effort, &Limits::default())
            }
            None => Outcome::Different(Vec::new()),
        };
        self.proof_time = began.elapsed();
        self.total_proof_time += self.proof_time;
        log::debug!("checked {} steps in {:.3} s", step + 1, self.proof_time.as_secs_f64());
        outcome
    }

    fn accepts(&mut self, outcome: &Outcome) -> bool {
        match outcome {
            Outcome::Equal => {}
            Outcome::Different(_) => self.reject(&Error::internal("it changed a function")),
            Outcome::Undecided => log::info!("a step was dropped, since its proof was too hard"),
        }
        *outcome == Outcome::Equal
    }

    fn advance(&mut self) {
        let (graph, rank) = self.pending.remove(0);
        if let Some(rank) = rank.filter(|&rank| rank < self.best.1) {
            self.best = (graph.clone(), rank);
            self.before_best = self.chain.len();
        }
        self.chain.push(graph.clone());
        self.proved = graph;
    }
}

impl Checkpoints<Graph> {
    /// Whether each root of `graph` is one of `start`'s gate for gate, or is proved to be the best's.
    pub fn proves_mixture(&mut self, start: &Graph, graph: &Graph) -> bool {
        let mut miter = Miter::new(start.first_gate - 1);
        let [old, best, new] = [start, &self.best.0, graph].map(|graph| miter.add_graph(graph));
        let open = (0..old.len()).filter(|&root| old[root] != new[root]);
        let pairs = open.map(|root| (best[root], new[root]));
        let outcome = self.checker.compare(&miter, pairs, STEP_EFFORT, &Limits::default());
        self.accepts(&outcome)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Circuit, Signal};

    /// The AND of `count` of 24 inputs, taken in an order that starts at `first`.
    fn product(first: usize, count: usize) -> Graph {
        let mut circuit = Circuit::new("");
        let mut inputs: Vec<_> = (0..24).map(|_| circuit.add_input("")).collect();
        inputs.rotate_left(first);
        let root = inputs[..count].iter().fold(Signal::TRUE, |all, &input| circuit.and(all, input));
        Graph::of_signals(&circuit, &[root])
    }

    #[test]
    fn a_wrong_step_is_dropped_wherever_it_comes() {
        for wrong in 1..=12 {
            let mut steps = Checkpoints::new(&product(0, 24), (0, 0.0));
            for step in 1..=12 {
                // It differs under one pattern in 2^24, and later steps build on it until it is dropped.
                let is_right = step != wrong && steps.latest().gates().len() == 23;
                let count = if is_right { 24 } else { 23 };
                steps.push(product(step, count), Some((0, count as f64 - 24.0 - step as f64)));
            }
            assert_eq!(steps.best().gates().len(), 23, "step {wrong}");
            assert_eq!(steps.wrong_steps, 1, "step {wrong}");
            assert!(steps.best.1.1 <= 1.0 - wrong as f64, "the steps before {wrong} stand");
        }
    }

    #[test]
    fn the_best_step_is_the_result_and_a_wrong_mixture_is_refused() {
        let start = product(0, 24);
        let mut steps = Checkpoints::new(&start, (0, 9.0));
        for (step, rank) in (1..).zip([8.0, 7.0, 6.0, 5.0, 2.0, 4.0, 3.0, 6.0]) {
            steps.push(product(step, 24), Some((0, rank)));
        }
        assert!(steps.best().fanins == product(5, 24).fanins);
        assert!(steps.proves_mixture(&start, &start));
        assert!(!steps.proves_mixture(&start, &product(0, 23)));
    }
}
