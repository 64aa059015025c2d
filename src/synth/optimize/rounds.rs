//! The rounds of an optimisation: each divides the graph anew and walks all windows, a little cooler.
//!
//! Each window has its own random numbers and count of work, so threads do not change the result.

use std::time::Instant;

use fastrand::Rng;

use super::anneal::Walk;
use super::changes::{self, Change, LUTS_PER_AND};
use super::checkpoints::{Checkpoints, Rank};
use super::partition::Partitioner;
use super::schedule::Schedule;
use super::window::Window;
use super::workload::Samples;
use super::{OptimizeOptions, Target, luts};
use crate::circuit::Graph;
use crate::{ErrorKind, Limits, Result, parallel};

/// For each gate and unit of effort, in rows read.
const WORK_PER_GATE: f64 = 90_000.0;
/// A smaller circuit gets the work of one with this many gates, but at most `MAX_BOOST` times its own.
const SMALL_GATES: f64 = 3000.0;
const MAX_BOOST: f64 = 5.0;
/// Below this much work for each gate, a round would mostly build BDDs and collect counterexamples.
const LEAST_ROUND_WORK: f64 = 20_000.0;
/// What one thread does in a second, roughly. Against a deadline, it decides the number of rounds.
const WORK_PER_SECOND: f64 = 2e8;
const WINDOW_GATES: f64 = 250.0;
/// A graph of up to this many gates is first tried as one window.
const WHOLE_GATES: usize = 1200;
/// A window whose BDDs are too large is halved. Below the first size it loses its context instead,
/// and below the second it is left as it is.
const LEAST_GATES_WITH_CONTEXT: usize = 120;
const LEAST_CUT_GATES: usize = 8;

pub(super) struct Rounds<'a> {
    pub options: &'a OptimizeOptions,
    pub limits: &'a Limits,
    pub max_depth: Option<i32>,
    /// With these, switched load is lowered and not size.
    pub samples: Option<&'a Samples>,
}

/// What earlier rounds have found out about the graph as one window.
struct Whole {
    max_gates: usize,
    order: Option<Vec<usize>>,
}

impl Rounds<'_> {
    /// The steps from `start`, and what ended them early. `report` hears of each better graph.
    pub fn run(&self, start: &Graph, report: impl Fn(&Graph)) -> (Checkpoints, Option<ErrorKind>) {
        let (mut rng, mut whole) =
            (Rng::with_seed(self.options.seed), Whole { max_gates: WHOLE_GATES, order: None });
        let mut steps = Checkpoints::new(start, self.rank(start));
        let mut limits = self.limits.clone();
        let time = |limits: &Limits| limits.time_left().filter(|_| self.options.effort.is_none());
        let (gates, effort) = (
            start.gates().len() as f64,
            self.options.effort.unwrap_or(OptimizeOptions::DEFAULT_EFFORT),
        );
        let threads = if gates > WHOLE_GATES as f64 {
            parallel::thread_count(self.options.threads)
        } else {
            1
        };
        let total = match time(&limits) {
            Some(time) => WORK_PER_SECOND * threads as f64 * time.as_secs_f64() / gates,
            None => WORK_PER_GATE * f64::from(effort) * (SMALL_GATES / gates).clamp(1.0, MAX_BOOST),
        };
        let rounds =
            (total / LEAST_ROUND_WORK).min(0.02 * total.sqrt()).clamp(2.0, 1000.0) as usize;
        let mut work = total / rounds as f64;
        for round in (0..).take_while(|&round| round < rounds || time(self.limits).is_some()) {
            let (current, least) = (steps.latest(), steps.least_rank());
            if total == 0.0 || current.gates().is_empty() || limits.check().is_err() {
                break;
            }
            let (began, samples) =
                (Instant::now(), self.samples.map(|samples| samples.for_round(current, round)));
            // The first round takes what is easy, so that an early stop has a gain to show.
            let heats = [round, round + 1]
                .map(|at| if round == 0 { 0.0 } else { self.temperature(at, rounds, total) });
            let walk = Walk {
                limits: &limits,
                samples: samples.as_ref(),
                options: self.options,
                work: if round == 0 { work.min(3.0 * LEAST_ROUND_WORK) } else { work },
                temperatures: heats,
            };
            // One window would stand or fall whole, so for mapping every other round takes small ones.
            let is_fine = self.is_for_mapping() && round % 2 == 1;
            let changes = self.round(current, &walk, (!is_fine).then_some(&mut whole), &mut rng);
            let next = changes.and_then(|mut changes| {
                if self.is_for_mapping() && least.0 == 0 {
                    changes::keep_those_that_map_well(current, &mut changes)?;
                }
                changes::applied(current, &changes)
            });
            let (spent, seconds) = (walk.work, began.elapsed().as_secs_f64());
            match next {
                Ok(next) => {
                    let (size, rank) = (next.gates().len(), self.rank(&next));
                    log::debug!("round {round} of {rounds}: {size} gates, depth {}", next.depth());
                    let is_allowed =
                        self.samples.is_some() || rank.0 < least.0 || size <= start.gates().len();
                    if rank < least && is_allowed {
                        report(&next);
                    }
                    steps.push(next, is_allowed.then_some(rank));
                }
                Err(error) => steps.reject(&error),
            }
            // The last proof comes after the last round, and should end by the deadline too.
            limits.deadline = self.limits.deadline.map(|end| end - steps.proof_time);
            if let Some(time) = time(&limits) {
                let share = time.as_secs_f64() / (rounds as f64 - round as f64 - 0.9).max(1.0);
                work = spent * (share / seconds).clamp(0.25, 1e3);
            }
        }
        (steps, limits.check().err().map(|error| error.kind()))
    }

    /// At the start of `round`. The more work there is for each gate, the more heat it can use.
    fn temperature(&self, round: usize, rounds: usize, total_work: f64) -> f32 {
        let (first, last) = ((0.012 * total_work.sqrt().sqrt()).min(0.5), 0.12);
        let unit = if self.samples.is_some() {
            0.3
        } else if self.is_for_mapping() {
            0.6
        } else {
            1.0
        };
        let cooled = (round - 1) as f64 / (rounds - 1) as f64;
        if round >= rounds {
            0.0
        } else {
            (unit * (first + (last - first).min(0.0) * cooled)) as f32
        }
    }

    fn is_for_mapping(&self) -> bool {
        self.options.target == Target::Mapping && self.samples.is_none()
    }

    /// The levels above the bound, and then the objective.
    fn rank(&self, graph: &Graph) -> Rank {
        let excess = self.max_depth.map_or(0, |most| (graph.depth() - most).max(0));
        let mut size = graph.gates().len() as f64;
        if self.is_for_mapping() {
            size = LUTS_PER_AND * size
                + luts::mapped(graph).into_iter().filter(|&is_lut| is_lut).count() as f64;
        }
        (excess, self.samples.map_or(size, |samples| samples.switched_load(graph)))
    }

    fn round(
        &self,
        graph: &Graph,
        walk: &Walk,
        whole: Option<&mut Whole>,
        rng: &mut Rng,
    ) -> Result<Vec<Change>> {
        let (schedule, loads) = (Schedule::new(graph, self.max_depth, rng.f64()), graph.loads());
        let (all, mut changes) = (Vec::from_iter(graph.gates()), Vec::new());
        let typical = if whole.is_some() { WINDOW_GATES } else { WINDOW_GATES / 3.0 };
        if let Some(whole) = whole.filter(|whole| all.len() <= whole.max_gates) {
            let window = Window::new(graph, &loads, &schedule, &all, 0);
            if let Some(logic) = walk.run(&window, Some(&mut whole.order), rng.fork()) {
                return Ok(vec![Change { gates: all, window, logic: logic? }]);
            }
            whole.max_gates = all.len() * 4 / 5;
        }
        let (mut partitioner, size) = (Partitioner::new(graph), typical * (0.5 + rng.f64()));
        let context_share = 0.4 + rng.f64();
        let windows = partitioner.divide(&all, size as usize, rng);
        let mut pending: Vec<_> = windows.into_iter().map(|gates| (gates, context_share)).collect();
        while !pending.is_empty() {
            pending.sort_by_key(|(gates, _)| std::cmp::Reverse(gates.len()));
            let mut tasks: Vec<_> =
                pending.drain(..).map(|task| (task, rng.fork(), None)).collect();
            parallel::for_each(
                &mut tasks,
                parallel::thread_count(self.options.threads),
                |((gates, share), rng, result)| {
                    if walk.limits.check().is_ok() {
                        let window = Window::new(
                            graph,
                            &loads,
                            &schedule,
                            gates,
                            (*share * gates.len() as f64) as usize,
                        );
                        *result = Some((walk.run(&window, None, rng.fork()), window));
                    }
                },
            );
            for ((gates, share), _, result) in tasks {
                match result {
                    Some((Some(logic), window)) => {
                        changes.push(Change { gates, window, logic: logic? })
                    }
                    Some(_) if share > 0.0 && gates.len() < LEAST_GATES_WITH_CONTEXT => {
                        pending.push((gates, 0.0))
                    }
                    Some(_) if gates.len() >= LEAST_CUT_GATES => {
                        let halves = partitioner.divide(&gates, gates.len().div_ceil(2), rng);
                        pending.extend(halves.into_iter().map(|half| (half, share)));
                    }
                    _ => {}
                }
            }
        }
        Ok(changes)
    }
}
