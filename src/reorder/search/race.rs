//! Successive halving: many walkers start, and the work moves to those that pay.
//!
//! Each walker has its own random numbers and count of work, and walkers meet only between rounds,
//! so the result does not depend on how they are spread over threads.

use fastrand::Rng;

use super::merge::absorb;
use super::starts::{Source, Start};
use super::walker::Walker;
use crate::reorder::kernel::{Kernel, Workspace};
use crate::reorder::{Budget, exact, knob, sift};
use crate::{Limits, parallel};

/// Up to this many variables, a proof of optimality is tried once the search has set a bound.
const PROOF_VARIABLES: usize = 14;

pub(super) struct Race<'a> {
    pub source: &'a Source,
    pub limits: &'a Limits,
    pub threads: usize,
    pub seed: u64,
    pub work: u64,
    pub entropy_starts: bool,
    pub is_first_lap: bool,
}

impl Race<'_> {
    /// Improves `best`, reports its size after each round, and returns whether it is proven optimal.
    pub fn run(&self, best: &mut Kernel, report: &mut dyn FnMut(&'static str, usize)) -> bool {
        let mut rng = Rng::with_seed(self.seed);
        let mut space = Workspace::default();
        let whole = Budget::unbounded(self.limits);
        let threads = if self.work < 200_000 { 1 } else { self.threads };
        let mut walkers = self.start(best, &mut rng, threads);
        let rounds = knob("rounds", 12.0) as u64;
        let finalists = knob("fin", 2.0) as usize;
        let starters = walkers.len();
        for round in 0..=rounds {
            walkers.sort_by(|a, b| a.best.cost().total_cmp(&b.best.cost()));
            log::trace!(
                "round {round}: {:?}",
                walkers
                    .iter()
                    .map(|w| (w.origin, w.best.cost().round() as u64))
                    .collect::<Vec<_>>()
            );
            for walker in &walkers {
                absorb(best, &walker.best, &mut space, whole);
            }
            report(if round == 0 { "starts" } else { "searching" }, best.size());
            if round == rounds || self.limits.check().is_err() {
                break;
            }
            let keep = ((starters as f64 * knob("keep", 0.7).powi(round as i32 + 1)) as usize)
                .next_multiple_of(2)
                .max(finalists);
            if round >= rounds - knob("sync", 4.0) as u64 {
                walkers = (0..finalists)
                    .map(|_| Walker::new(best.clone(), Start::Incumbent, rng.fork()))
                    .collect();
            }
            walkers.truncate(keep);
            let work = (self.work as f64 * (1.0 - knob("sshare", 0.2))) as u64
                / rounds
                / walkers.len() as u64;
            let heat = 1.0 - round as f64 / rounds as f64;
            parallel::for_each(&mut walkers, threads, |walker| {
                walker.walk(work, heat, self.limits)
            });
        }
        let levels = best.level_count();
        let budget = whole.at_most(&space, self.work / 16);
        if levels <= PROOF_VARIABLES && exact::optimise_window(best, &mut space, 0..levels, budget)
        {
            report("proving", best.size());
            return true;
        }
        let before = best.cost();
        let window = knob("win", 8.0) as usize;
        if levels > window && window > 0 {
            for top in (0..=levels - window).step_by(window / 3) {
                if !exact::optimise_window(best, &mut space, top..top + window, budget) {
                    break;
                }
            }
        }
        if best.cost() < before {
            log::trace!("windows gained {}", before - best.cost());
        }
        sift::converge(best, &mut space, whole);
        report("polishing", best.size());
        false
    }

    fn start(&self, incumbent: &Kernel, rng: &mut Rng, threads: usize) -> Vec<Walker> {
        let share = (self.work as f64 * knob("sshare", 0.2)) as u64;
        let mut sequence = Start::sequence(self.entropy_starts, self.is_first_lap);
        let (mut walkers, mut spent) = (Vec::new(), 0);
        while spent < share
            && walkers.len() < knob("starts", 64.0) as usize
            && self.limits.check().is_ok()
        {
            let mut batch: Vec<_> =
                sequence.by_ref().take(4).map(|start| (start, rng.fork(), None, 0)).collect();
            parallel::for_each(&mut batch, threads, |(start, rng, walker, work)| {
                let mut space = Workspace::default();
                let budget = Budget { limits: self.limits, work: share / knob("sdiv", 4.0) as u64 };
                if let Some(mut kernel) =
                    start.kernel(incumbent, self.source, rng, &mut space, budget)
                {
                    let budget = Budget { work: 2 * budget.work, ..budget };
                    sift::converge(&mut kernel, &mut space, budget);
                    *walker = Some(Walker::new(kernel, *start, rng.fork()));
                }
                *work = space.work + 1000;
            });
            spent += batch.iter().map(|entry| entry.3).sum::<u64>();
            walkers.extend(batch.into_iter().filter_map(|entry| entry.2));
        }
        walkers
    }
}
