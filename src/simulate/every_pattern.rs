//! Exact probabilities of a few variables' functions, by trying every pattern.
//!
//! Nine variables lie across the lanes. The others count up, and a gate is only evaluated again when
//! one that it depends on has changed, so those that the fewest gates depend on count fastest.

use std::sync::LazyLock;

use super::{Lanes, vectorised};
use crate::chance::{Chance, Probabilities};
use crate::circuit::{Graph, Signal};
use crate::{Limits, Result, parallel};

pub(crate) const MAX_TRIED_VARIABLES: usize = 32;
const LANE_VARIABLES: usize = 9;
/// The slowest so many variables divide the work among threads.
const TASK_VARIABLES: usize = 5;
const TASKS_AT_ONCE: usize = 32;

/// The bits of each byte, as numbers.
static BITS: LazyLock<[[f64; 8]; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| std::array::from_fn(|bit| (byte >> bit & 1) as f64))
});

pub(crate) struct Trial<'a> {
    pub graph: &'a Graph,
    pub probabilities: &'a Probabilities,
    /// Variables to compute H(f | all of them) for.
    pub given: &'a [usize],
    pub with_inputs: bool,
    pub limits: &'a Limits,
}

/// What is known of one root.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    /// A bit for each variable that its gates read.
    pub support: u32,
    pub probability: f64,
    /// The patterns of those variables under which it is 1.
    pub models: u64,
    /// By variable, its probability given that to be 0 and 1.
    pub conditionals: Vec<[f64; 2]>,
    pub entropy_given: f64,
}

/// The variables in their roles, and the gates in the order of the fastest that each depends on.
struct Plan {
    lanes: Vec<usize>,
    /// The fastest first. The first `inner` count within a task.
    counted: Vec<usize>,
    inner: usize,
    lane_weights: Vec<f64>,
    /// Each gate and root with the place in `counted` of its fastest variable, at most `inner`.
    gates: Vec<(usize, u32, [Signal; 2])>,
    roots: Vec<usize>,
}

/// A root's sums over some patterns.
#[derive(Clone)]
struct Sums {
    total: f64,
    models: u64,
    /// The total in each lane, without that lane's weight.
    by_lane: Vec<[f64; 8]>,
    /// The total for both values of each counted variable, without that variable's weight.
    by_value: [[f64; 2]; MAX_TRIED_VARIABLES - LANE_VARIABLES],
}

impl Trial<'_> {
    /// The gate evaluations that [`run`](Self::run) takes at most, each of a whole vector.
    pub fn work(variables: usize, gates: usize) -> u64 {
        (gates as u64) << variables.saturating_sub(LANE_VARIABLES)
    }

    /// `None` if too many variables are given.
    pub fn run(&self) -> Option<Result<Vec<Tally>>> {
        let graph = self.graph;
        let variables = self.graph.first_gate - 1;
        let mut supports: Vec<u32> =
            [0].into_iter().chain((0..variables).map(|variable| 1 << variable)).collect();
        for gate in graph.gates() {
            supports.push(
                graph.fanins[gate].iter().fold(0, |bits, fanin| bits | supports[fanin.gate()]),
            );
        }
        let plan = self.plan(&supports)?;
        let tally = |root: &Signal| Tally {
            support: supports[root.gate()],
            conditionals: vec![[0.0; 2]; variables],
            ..Tally::default()
        };
        let mut tallies: Vec<_> = graph.roots.iter().map(tally).collect();
        Some(self.sum_up(&plan, &mut tallies).map(|()| tallies))
    }

    fn plan(&self, supports: &[u32]) -> Option<Plan> {
        let graph = self.graph;
        let mut free: Vec<_> =
            (0..graph.first_gate - 1).filter(|variable| !self.given.contains(variable)).collect();
        free.sort_by_cached_key(|variable| {
            supports.iter().filter(|&bits| bits >> variable & 1 == 1).count()
        });
        let lanes = free.split_off(free.len().saturating_sub(LANE_VARIABLES));
        let inner = free.len().saturating_sub(TASK_VARIABLES.saturating_sub(self.given.len()));
        let counted = [&free, self.given].concat();
        let speed = |node: usize| {
            counted[..inner]
                .iter()
                .position(|variable| supports[node] >> variable & 1 == 1)
                .unwrap_or(inner)
        };
        let mut gates: Vec<_> =
            graph.gates().map(|gate| (speed(gate), gate as u32, graph.fanins[gate])).collect();
        gates.sort_by_key(|gate| std::cmp::Reverse(gate.0));
        let lane_weights = (0..Lanes::LANES)
            .map(|lane| if lane >> lanes.len() == 0 { self.weight(&lanes, lane) } else { 0.0 })
            .collect();
        let roots = graph.roots.iter().map(|root| speed(root.gate())).collect();
        (counted.len() <= MAX_TRIED_VARIABLES - LANE_VARIABLES).then_some(Plan {
            lanes,
            counted,
            inner,
            lane_weights,
            gates,
            roots,
        })
    }

    fn share(&self, variable: usize, value: usize) -> f64 {
        let one = self.probabilities.get(variable);
        if value & 1 == 1 { one } else { 1.0 - one }
    }

    /// The probability that `variables` have the bits of `values`.
    fn weight(&self, variables: &[usize], values: usize) -> f64 {
        variables
            .iter()
            .enumerate()
            .map(|(bit, &variable)| self.share(variable, values >> bit))
            .product()
    }

    fn sum_up(&self, plan: &Plan, tallies: &mut [Tally]) -> Result<()> {
        let outer = &plan.counted[plan.inner..];
        // The tasks that share the values of the given variables follow each other.
        let spare = outer.len() - self.given.len();
        let mut given_totals = vec![0.0; tallies.len()];
        for first in (0..1 << outer.len()).step_by(TASKS_AT_ONCE) {
            let mut tasks: Vec<_> = (first..(first + TASKS_AT_ONCE).min(1 << outer.len()))
                .map(|task| (task, Ok(Vec::new())))
                .collect();
            parallel::for_each(&mut tasks, parallel::thread_count(0), |(task, sums)| {
                *sums = vectorised(
                    #[inline(always)]
                    || self.count(plan, *task),
                );
            });
            for (task, sums) in tasks {
                let given_weight = self.weight(self.given, task >> spare);
                for (((tally, sums), &speed), given_total) in
                    tallies.iter_mut().zip(sums?).zip(&plan.roots).zip(&mut given_totals)
                {
                    self.add(plan, tally, &sums, speed);
                    *given_total += sums.total;
                    if (task + 1).is_multiple_of(1 << spare) && given_weight > 0.0 {
                        let one = std::mem::take(given_total) / given_weight;
                        tally.entropy_given +=
                            given_weight * Chance { one, zero: 1.0 - one }.entropy();
                    }
                }
            }
        }
        let unused = LANE_VARIABLES + plan.counted.len();
        tallies
            .iter_mut()
            .for_each(|tally| tally.models >>= unused - tally.support.count_ones() as usize);
        Ok(())
    }

    fn add(&self, plan: &Plan, tally: &mut Tally, sums: &Sums, speed: usize) {
        (tally.probability, tally.models) =
            (tally.probability + sums.total, tally.models + (sums.models << speed));
        for (&variable, totals) in plan.counted.iter().zip(sums.by_value) {
            (0..2).for_each(|value| tally.conditionals[variable][value] += totals[value]);
        }
        for (lane, total) in
            sums.by_lane.as_flattened().iter().enumerate().take(1 << plan.lanes.len())
        {
            for (bit, &variable) in plan.lanes.iter().enumerate() {
                let others = self.weight(&plan.lanes[..bit], lane)
                    * self.weight(&plan.lanes[bit + 1..], lane >> (bit + 1));
                tally.conditionals[variable][lane >> bit & 1] += total * others;
            }
        }
    }

    #[inline(always)]
    fn count(&self, plan: &Plan, task: usize) -> Result<Vec<Sums>> {
        let graph = self.graph;
        let counted = &plan.counted;
        let bits = &*BITS;
        let by_lane = vec![[0.0; 8]; if self.with_inputs { Lanes::LANES / 8 } else { 0 }];
        let mut all = vec![
            Sums { total: 0.0, models: 0, by_lane, by_value: Default::default() };
            graph.roots.len()
        ];
        let mut rows = vec![Lanes::ZERO; graph.fanins.len()];
        plan.lanes
            .iter()
            .enumerate()
            .for_each(|(bit, &variable)| rows[1 + variable] = Lanes::counting(bit));
        let is_even = plan.lane_weights.iter().all(|&weight| weight == 1.0 / Lanes::LANES as f64);
        let weights: Vec<[f64; 8]> =
            plan.lane_weights.chunks(8).map(|chunk| std::array::from_fn(|at| chunk[at])).collect();
        // The weight of the values of each counted variable and all slower ones.
        let mut shares = [1.0; MAX_TRIED_VARIABLES];
        let mut slower = [1.0; MAX_TRIED_VARIABLES];
        for step in 0..1_usize << plan.inner {
            if step.is_multiple_of(1024) {
                self.limits.check()?;
            }
            let values = task << plan.inner | step;
            let changed = if step == 0 { counted.len() } else { step.trailing_zeros() as usize };
            for (bit, &variable) in counted.iter().enumerate().take(changed + 1).rev() {
                rows[1 + variable] = Lanes::ZERO.inverted_if(values >> bit & 1 == 1);
                shares[bit] = self.share(variable, values >> bit);
                slower[bit] = shares[bit] * slower[bit + 1];
            }
            for &(_, gate, [a, b]) in
                &plan.gates[plan.gates.partition_point(|gate| gate.0 > changed)..]
            {
                rows[gate as usize] = Lanes::at(&rows, a) & Lanes::at(&rows, b);
            }
            for ((sums, &root), &speed) in
                all.iter_mut().zip(&graph.roots).zip(&plan.roots).filter(|root| *root.1 <= changed)
            {
                let ones = Lanes::at(&rows, root);
                let count = ones.count();
                let bytes = ones.0.map(u64::to_le_bytes);
                let mut total = f64::from(count) / Lanes::LANES as f64;
                if !is_even {
                    let mut totals = [0.0; 8];
                    for (&byte, weights) in bytes.as_flattened().iter().zip(&weights) {
                        (0..8)
                            .for_each(|at| totals[at] += weights[at] * bits[usize::from(byte)][at]);
                    }
                    total = totals.iter().sum();
                }
                (sums.total, sums.models) =
                    (sums.total + total * slower[speed], sums.models + u64::from(count));
                if self.with_inputs {
                    for (lanes, &byte) in sums.by_lane.iter_mut().zip(bytes.as_flattened()) {
                        (0..8).for_each(|at| {
                            lanes[at] += slower[speed] * bits[usize::from(byte)][at]
                        });
                    }
                    for bit in speed..counted.len() {
                        sums.by_value[bit][values >> bit & 1] += total * slower[bit + 1];
                        total *= shares[bit];
                    }
                }
            }
        }
        Ok(all)
    }
}
