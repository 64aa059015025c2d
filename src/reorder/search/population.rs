//! The search of one part, as an endless sequence of generations.
//!
//! Nothing in the sequence depends on the effort or the time, which only say where it ends, so more
//! of either never gives a worse order. Each job has its own random numbers and count of work, and
//! jobs meet only between generations, so nothing depends on the threads either.

use fastrand::Rng;

use super::graft::Donor;
use super::merge::absorb;
use super::patience::Patience;
use super::source::Source;
use super::starts::Start;
use super::team::{JOBS, Team};
use super::walker::Walker;
use crate::reorder::exact;
use crate::sifting::{Budget, Kernel, MAX_DISTANCE, Workspace};
use crate::{Limits, parallel};

/// Up to this many variables, a proof of optimality is tried once the search has set a bound.
const PROOF_VARIABLES: usize = 14;
/// Less work than this is over before another thread has started.
const PARALLEL_WORK: u64 = 30_000;
/// An episode that gains less than this share in a generation is stalling.
const PROGRESS: f64 = 0.002;
/// The same for the best order so far, which is worth polishing for longer.
const POLISH: f64 = 0.0003;
/// Among very many levels gains are small and steady, so a yield is averaged over this much effort.
const YIELD_MEMORY: u64 = 4;
/// A start that keeps most of the best order, and costs less than this many times as much, has only
/// fallen back into it.
const RELAPSE: f64 = 1.03;

/// An episode sets out from new starts, searches until it stalls, and then meets the best so far.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Alone,
    Meeting,
}

impl Phase {
    /// Where there are no episodes: whichever of walking and starting yields more.
    fn by_yields([walking, starting]: [f64; 2]) -> Self {
        if starting > walking { Self::Starting } else { Self::Alone }
    }
}

pub(super) struct Population {
    pub best: Kernel,
    pub is_proven: bool,
    source: Source,
    entropy_starts: bool,
    patience: Patience,
    rng: Rng,
    starts_made: usize,
    /// The work that a start may take.
    price: u64,
    /// Whether a start from nothing is out of reach.
    is_huge: bool,
    /// Then, and among very many levels, there are no episodes. Walking and starting take turns by
    /// what they have lately gained for their work, which this holds.
    yields: Option<[f64; 2]>,
    /// The results of earlier episodes.
    elders: Vec<Donor>,
    phase: Phase,
    team: Team,
    /// Whether this episode has beaten those before it.
    has_record: bool,
    /// The generations since the team's leader made progress, and its cost then.
    stalled: usize,
    cost_before: f64,
}

/// About the work of one pass of sifting.
fn pass_work(kernel: &Kernel) -> u64 {
    (kernel.size() * kernel.level_count().min(200)) as u64
}

impl Population {
    /// `share` is the work for one unit of effort.
    pub fn new(best: Kernel, source: Source, share: u64, seed: u64, entropy_starts: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut team = Team::default();
        let pass = pass_work(&best);
        team.add(Walker::new(&best, rng.fork()));
        let is_huge = pass > share / 4;
        let is_dear = is_huge || best.level_count() > MAX_DISTANCE;
        let first_yields = [0.01, if is_huge { 0.1 } else { 0.002 }];
        Self {
            is_proven: false,
            source,
            entropy_starts,
            patience: Patience::new(share, best.cost(), !is_huge),
            rng,
            starts_made: 0,
            is_huge,
            price: (share / 2).min(30 * pass).max((3 * pass).min(share * 3 / 2)),
            yields: is_dear.then(|| first_yields.map(|gain| gain * best.cost() / share as f64)),
            elders: Vec::new(),
            phase: if is_dear { Phase::by_yields(first_yields) } else { Phase::Starting },
            team,
            has_record: false,
            stalled: 0,
            cost_before: f64::MAX,
            best,
        }
    }

    /// Whether its generations are long enough to be shared among threads.
    pub fn is_large(&self) -> bool {
        self.turn() >= PARALLEL_WORK
    }

    pub fn has_had(&self, effort: u64) -> bool {
        self.is_proven || self.patience.is_exhausted(effort)
    }

    /// The work of one walker in one generation.
    fn turn(&self) -> u64 {
        (self.patience.share / 24).min(3 * pass_work(&self.best)) + 1000
    }

    /// Runs one generation, and returns what kind it was.
    pub fn advance(&mut self, threads: usize, limits: &Limits) -> &'static str {
        let mut space = Workspace::default();
        let whole = Budget::unbounded(limits);
        let before = self.best.cost();
        let is_starting = self.phase == Phase::Starting;
        space.work = if is_starting {
            self.start(threads, limits)
        } else {
            let turn = self.turn();
            self.team.walk(&self.best, turn, &mut self.rng, threads, limits)
        };
        self.team.gather(&mut self.rng, &mut space, whole);
        let leader = self.team.leader.as_ref().unwrap_or(&self.best);
        let cost = leader.cost();
        let is_level = !self.best.is_better_than(leader);
        if let Some(leader) =
            self.team.leader.as_ref().filter(|leader| leader.is_better_than(&self.best))
        {
            self.best.clone_from(leader);
        }
        let wanted = cost * if self.phase == Phase::Meeting { POLISH } else { PROGRESS };
        (self.stalled, self.cost_before) = if cost < self.cost_before - wanted {
            (0, cost)
        } else {
            (self.stalled + 1, self.cost_before)
        };
        if let Some(yields) = &mut self.yields {
            let own = &mut yields[usize::from(is_starting)];
            let memory =
                if self.is_huge { space.work } else { YIELD_MEMORY * self.patience.share } as f64;
            *own = (*own * memory + before - self.best.cost()) / (memory + space.work as f64);
            self.phase = Phase::by_yields(*yields);
        } else {
            self.steer(is_level, cost < before * (1.0 - PROGRESS), &mut space, whole);
        }
        self.patience.spent += space.work;
        self.patience.note(self.best.cost());
        if is_starting { "starts" } else { "searching" }
    }

    /// Moves on to the next phase if that is due, given whether the team's leader has the best cost.
    fn steer(&mut self, is_level: bool, is_record: bool, space: &mut Workspace, whole: Budget) {
        let is_stalled = self.stalled >= 2 + self.best.level_count() / 200;
        if is_record {
            self.patience.confirmations = 0;
            self.has_record = true;
        }
        let is_confirmed = is_level && !self.has_record && !self.elders.is_empty();
        match (self.phase, self.team.leader.as_mut()) {
            (Phase::Starting, Some(_)) => self.phase = Phase::Alone,
            (Phase::Alone, Some(leader)) if is_stalled || is_confirmed => {
                self.patience.confirmations += u64::from(is_confirmed);
                self.elders.push(Donor::of(leader));
                absorb(leader, &self.best, space, whole);
                self.team.donors.extend(self.elders.iter().rev().take(8).cloned());
                self.team.donors.push(Donor::of(&self.best));
                (self.phase, self.cost_before) = (Phase::Meeting, self.best.cost());
                // Where both agree, one generation is enough.
                self.stalled = usize::from(is_level);
            }
            (Phase::Meeting, _) if is_stalled => {
                if self.elders.len() == 1 && self.best.level_count() <= PROOF_VARIABLES {
                    let budget = whole.at_most(space, self.patience.share / 2);
                    self.is_proven = exact::optimise(&mut self.best, space, budget);
                }
                (self.phase, self.team, self.cost_before, self.has_record) =
                    (Phase::Starting, Team::default(), f64::MAX, false);
            }
            _ => {}
        }
    }

    /// Adds a walker from each of the next starts that can be built at the price. Returns the work.
    fn start(&mut self, threads: usize, limits: &Limits) -> u64 {
        let is_dear = self.yields.is_some();
        let starts = Start::sequence(self.entropy_starts, self.is_huge)
            .skip(self.starts_made)
            .take(if self.is_huge { 2 } else { JOBS });
        let mut jobs: Vec<_> = starts.map(|start| (start, self.rng.fork(), None, 0)).collect();
        self.starts_made += jobs.len();
        for at in 1..jobs.len() {
            // The same random numbers give the same cuts.
            if matches!(jobs[at].0, Start::CutReversed) {
                jobs[at].1 = jobs[at - 1].1.clone();
            }
        }
        parallel::for_each(&mut jobs, threads, |(start, rng, walker, spent)| {
            let mut space = Workspace::default();
            let budget = Budget { limits, work: self.price };
            let is_relapse = |kernel: &Kernel| {
                start.is_derived()
                    && !is_dear
                    && (1.0..RELAPSE).contains(&(kernel.cost() / self.best.cost()))
            };
            let kernel = start
                .kernel(&self.best, &self.source, rng, &mut space, budget)
                .filter(|kernel| !is_relapse(kernel));
            (*walker, *spent) =
                (kernel.map(|kernel| Walker::new(&kernel, rng.fork())), space.work + 1000);
        });
        let spent = jobs.iter().map(|job| job.3).sum();
        if jobs.iter().all(|job| job.2.is_none()) && spent > self.price {
            self.price *= 2;
        }
        jobs.into_iter().filter_map(|job| job.2).for_each(|walker| self.team.add(walker));
        spent
    }
}
