//! The rounds of an optimisation: each divides the logic anew and anneals all windows, a little cooler.
//!
//! Each window has its own random numbers and count of work, so threads do not change the result.

use std::time::Instant;

use fastrand::Rng;

use super::OptimizeOptions;
use super::checkpoints::Checkpoints;
use super::statistics::Statistics;
use super::technology::{Logic, Rank, Technology};
use crate::{ErrorKind, Limits, parallel};

/// How much work a technology gets. Work is counted in rows of patterns read, not in time.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// For each gate and unit of effort.
    pub work_per_gate: f64,
    /// Smaller logic gets the work of this many gates, but at most `max_boost` times its own.
    pub small_gates: f64,
    pub max_boost: f64,
    /// Below this much work for each gate, a round would mostly set up its windows.
    pub least_round_work: f64,
    /// The rounds are this many times the root of the work for each gate.
    pub rounds_per_root: f64,
    /// What one thread does in a second, roughly. Against a deadline, it decides the number of rounds.
    pub work_per_second: f64,
    /// Logic of up to this many gates is mostly one window, and so keeps one thread busy.
    pub whole_gates: usize,
}

pub(super) struct Round<'a> {
    pub number: usize,
    /// For each gate.
    pub work: f64,
    /// The mean loss that a move may bring, at the start and at the end.
    pub temperatures: [f32; 2],
    /// The best rank so far.
    pub least: Rank,
    pub limits: &'a Limits,
}

impl Round<'_> {
    /// When the share `progress` of a window's work is done.
    pub fn temperature(&self, progress: f64) -> f32 {
        let [first, last] = self.temperatures;
        first + (last - first) * progress as f32
    }
}

/// The steps from `start`, and what ended them early. `report` hears of each better one.
pub(super) fn run<T: Technology>(
    technology: &mut T,
    start: &T::Logic,
    options: &OptimizeOptions,
    outer_limits: &Limits,
    report: impl Fn(&T::Logic),
) -> (Checkpoints<T::Logic>, Option<ErrorKind>) {
    let mut rng = Rng::with_seed(options.seed);
    let mut steps = Checkpoints::new(start, technology.rank(start));
    let mut statistics = Statistics::default();
    let mut limits = outer_limits.clone();
    let time = |limits: &Limits| limits.time_left().filter(|_| options.effort.is_none());
    let pace = technology.pace();
    let gates = start.gates().len() as f64;
    let effort = f64::from(options.effort.unwrap_or(OptimizeOptions::DEFAULT_EFFORT));
    let is_one_window = start.gates().len() <= pace.whole_gates;
    let threads = if is_one_window { 1 } else { parallel::thread_count(options.threads) };
    let total = match time(&limits) {
        Some(time) => pace.work_per_second * threads as f64 * time.as_secs_f64() / gates,
        None => pace.work_per_gate * effort * (pace.small_gates / gates).clamp(1.0, pace.max_boost),
    };
    let rounds = (total / pace.least_round_work).min(pace.rounds_per_root * total.sqrt());
    let rounds = rounds.clamp(2.0, 1000.0) as usize;
    let first_work = 3.0 * pace.least_round_work;
    let [hot, cold] = technology.temperatures(total);
    let temperature = |at: usize| match at < rounds {
        true => (hot + (cold - hot).min(0.0) * (at - 1) as f64 / (rounds - 1) as f64) as f32,
        false => 0.0,
    };
    let mut work = total / rounds as f64;
    for number in (0..).take_while(|&number| number < rounds || time(outer_limits).is_some()) {
        if total == 0.0 || steps.latest().gates().is_empty() || limits.check().is_err() {
            break;
        }
        let began = Instant::now();
        let least = steps.least_rank();
        // The first round takes what is easy, so that an early stop has a gain to show.
        let (spent, temperatures) = match number {
            0 => (work.min(first_work), [0.0; 2]),
            _ => (work, [number, number + 1].map(temperature)),
        };
        let round = Round { number, work: spent, temperatures, least, limits: &limits };
        let next = technology.round(steps.latest(), &round, &mut rng, &mut statistics);
        let seconds = began.elapsed().as_secs_f64();
        statistics.rounds += 1;
        statistics.search_time += began.elapsed();
        match next {
            Ok(next) => {
                let rank = technology.rank(&next);
                let size = next.gates().len();
                log::debug!("round {number} of {rounds}: {size} gates, rank {rank:.2?}");
                let is_allowed = technology.allows(&next, rank, least);
                if rank < least && is_allowed {
                    report(&next);
                }
                steps.push(next, is_allowed.then_some(rank));
            }
            Err(error) => steps.reject(&error),
        }
        // The last proof comes after the last round, and should end by the deadline too.
        limits.deadline = outer_limits.deadline.map(|end| end - steps.proof_time);
        if let Some(time) = time(&limits) {
            let share = time.as_secs_f64() / (rounds as f64 - number as f64 - 0.9).max(1.0);
            work = spent * (share / seconds).clamp(0.25, 1e3);
        }
    }
    let stopped = limits.check().err().map(|error| error.kind());
    steps.best();
    statistics.check_time = steps.total_proof_time;
    log::info!("{statistics}");
    (steps, stopped)
}
