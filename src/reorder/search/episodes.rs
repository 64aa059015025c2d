//! The search of one part: iterated local search with restarts, as an endless sequence of episodes.
//!
//! Nothing in the sequence depends on the effort or the time, which only say where it ends, so more
//! of either never gives a worse order. Each job has its own random numbers and count of work, and
//! jobs meet only between generations, so nothing depends on the threads either.

use fastrand::Rng;

use super::graft::Donor;
use super::merge::absorb;
use super::source::Source;
use super::starts::Start;
use super::team::{JOBS, Team};
use super::walker::Walker;
use crate::reorder::exact;
use crate::sifting::{Budget, Kernel, Workspace};
use crate::{Limits, parallel};

/// Up to this many variables, a proof of optimality is tried once the search has set a bound.
const PROOF_VARIABLES: usize = 14;
/// Less work than this is over before another thread has started.
const PARALLEL_WORK: u64 = 30_000;
/// A gain below this share of the cost is polish: the order is still in the same minimum.
const PROGRESS: f64 = 0.002;
/// The best order is what the user gets, so smaller gains are worth waiting for there.
const POLISH: f64 = 0.0003;
/// A phase ends after this many generations without such a gain.
const STALLED_GENERATIONS: usize = 2;
/// The effort that is saved when a fresh start ends at the best cost, which suggests the optimum.
const CONFIRMATION_EFFORT: u64 = 2;
/// The share of a unit of effort that building one start may take. A costlier start is a poor one.
const START_SHARE: f64 = 0.6;
/// The factor on that budget after an episode in which every start ran out of it.
const START_BUDGET_GROWTH: u64 = 4;
/// A start is dropped if it grows to this many times the best size.
const START_GROWTH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Builds the diagram in a few new orders.
    Starting,
    /// Improves those, apart from the best order so far, which would pull them into its own minimum.
    Improving,
    /// Merges the result with the best order, and grafts from earlier episodes.
    Combining,
}

pub(super) struct Episodes {
    pub best: Kernel,
    pub is_proven: bool,
    source: Source,
    entropy_starts: bool,
    rng: Rng,
    /// The work for one unit of effort, and all work so far.
    unit: u64,
    spent: u64,
    /// The part of that in episodes with fresh starts, and the number of those starts.
    spent_afresh: u64,
    fresh_starts: usize,
    /// The work that building one start may take.
    start_budget: u64,
    /// The episodes that have arrived at the best cost on their own, after the one that found it.
    confirmations: u64,
    /// The results of earlier episodes.
    earlier: Vec<Donor>,
    episode: Episode,
}

struct Episode {
    /// Whether its starts are new orders, rather than variations of the best one.
    is_fresh: bool,
    phase: Phase,
    team: Team,
    /// The best cost before this episode.
    to_beat: f64,
    /// The work of the starts, and of the present phase.
    start_work: u64,
    phase_work: u64,
    /// The generations since the team's leader made progress, and its cost then.
    stalled: usize,
    cost_at_progress: f64,
}

impl Episode {
    fn new(best: &Kernel, is_fresh: bool) -> Self {
        Self {
            is_fresh,
            phase: Phase::Starting,
            team: Team::default(),
            to_beat: best.cost(),
            start_work: 0,
            phase_work: 0,
            stalled: 0,
            cost_at_progress: f64::MAX,
        }
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.phase_work = 0;
        self.stalled = 0;
    }
}

impl Episodes {
    pub fn new(best: Kernel, source: Source, unit: u64, seed: u64, entropy_starts: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut episode = Episode::new(&best, true);
        episode.team.add(Walker::new(&best, rng.fork()));
        Self {
            best,
            is_proven: false,
            source,
            entropy_starts,
            rng,
            unit,
            spent: 0,
            spent_afresh: 0,
            fresh_starts: 0,
            start_budget: (unit as f64 * START_SHARE).ceil() as u64,
            confirmations: 0,
            earlier: Vec::new(),
            episode,
        }
    }

    /// Whether its generations are long enough to be shared among threads.
    pub fn is_large(&self) -> bool {
        self.turn() >= PARALLEL_WORK
    }

    /// Whenever this holds, it holds for any lower `effort` too.
    pub fn has_had(&self, effort: u64) -> bool {
        self.is_proven
            || self.spent / self.unit + CONFIRMATION_EFFORT * self.confirmations >= effort
    }

    /// The work of one walker in one generation: a few passes of sifting at most, so that what one
    /// walker finds soon reaches the others.
    fn turn(&self) -> u64 {
        let pass = (self.best.size() * self.best.level_count().min(200)) as u64;
        (self.unit / 24).min(3 * pass) + 1000
    }

    /// Runs one generation, and returns what kind it was.
    pub fn advance(&mut self, threads: usize, limits: &Limits) -> &'static str {
        let mut space = Workspace::default();
        let whole = Budget::unbounded(limits);
        let phase = self.episode.phase;
        space.work = if phase == Phase::Starting {
            self.start(threads, limits)
        } else {
            let turn = self.turn();
            self.episode.team.walk(&self.best, turn, &mut self.rng, threads, limits)
        };
        self.episode.team.gather(&mut self.rng, &mut space, whole);
        if let Some(leader) = &self.episode.team.leader
            && leader.is_better_than(&self.best)
        {
            if leader.cost() < self.best.cost() * (1.0 - PROGRESS) {
                self.confirmations = 0;
            }
            self.best.clone_from(leader);
        }
        self.episode.phase_work += space.work;
        let is_fresh = self.episode.is_fresh;
        self.move_on(&mut space, whole);
        self.spent += space.work;
        self.spent_afresh += if is_fresh { space.work } else { 0 };
        if phase == Phase::Starting { "starts" } else { "searching" }
    }

    /// Enters the next phase if this one has had its due.
    fn move_on(&mut self, space: &mut Workspace, whole: Budget) {
        let episode = &mut self.episode;
        let cost = episode.team.leader.as_ref().unwrap_or(&self.best).cost();
        let progress = if episode.phase == Phase::Combining { POLISH } else { PROGRESS };
        episode.stalled += 1;
        if cost < episode.cost_at_progress * (1.0 - progress) {
            episode.stalled = 0;
            episode.cost_at_progress = cost;
        }
        let is_stalled = episode.stalled >= STALLED_GENERATIONS;
        // Starts decide more than polish does, so polish gets work in proportion to theirs.
        let allowance = episode.start_work.max(self.unit / 2);
        let is_confirmed =
            !self.earlier.is_empty() && (cost - episode.to_beat).abs() <= self.best.tolerance();
        match episode.phase {
            Phase::Starting => {
                episode.start_work = episode.phase_work;
                episode.enter(Phase::Improving);
            }
            Phase::Improving
                if is_stalled || is_confirmed || episode.phase_work >= allowance / 2 =>
            {
                self.confirmations += u64::from(is_confirmed && episode.is_fresh);
                if let Some(leader) = &mut episode.team.leader {
                    self.earlier.push(Donor::of(leader));
                    absorb(leader, &self.best, space, whole);
                }
                episode.team.donors.extend(self.earlier.iter().rev().take(8).cloned());
                episode.team.donors.push(Donor::of(&self.best));
                episode.cost_at_progress = self.best.cost();
                episode.enter(Phase::Combining);
            }
            Phase::Combining if is_stalled || episode.phase_work >= allowance => {
                if self.earlier.len() == 1 && self.best.level_count() <= PROOF_VARIABLES {
                    let budget = whole.at_most(space, self.unit / 2);
                    self.is_proven = exact::optimise(&mut self.best, space, budget);
                }
                // Fresh starts and variations of the best order get half of the work each.
                *episode = Episode::new(&self.best, 2 * self.spent_afresh < self.spent);
            }
            _ => {}
        }
    }

    /// Adds a walker from each of the next starts that can be built. Returns the work.
    fn start(&mut self, threads: usize, limits: &Limits) -> u64 {
        let mut starts = Start::VARIATIONS.to_vec();
        if self.episode.is_fresh {
            starts = Start::fresh(self.entropy_starts).skip(self.fresh_starts).take(JOBS).collect();
            self.fresh_starts += JOBS;
        }
        let mut jobs: Vec<_> =
            starts.into_iter().map(|start| (start, self.rng.fork(), None, 0)).collect();
        for at in 1..jobs.len() {
            // The same random numbers give the same cuts.
            if matches!(jobs[at].0, Start::CutReversed) {
                jobs[at].1 = jobs[at - 1].1.clone();
            }
        }
        let max_nodes = (START_GROWTH * self.best.size()).max(20_000);
        let limits = &limits.with_max_nodes(max_nodes.min(limits.max_nodes));
        parallel::for_each(&mut jobs, threads, |(start, rng, walker, spent)| {
            let mut space = Workspace::default();
            let budget = Budget { limits, work: self.start_budget };
            let kernel = start.kernel(&self.best, &self.source, rng, &mut space, budget);
            *walker = kernel.map(|kernel| Walker::new(&kernel, rng.fork()));
            *spent = space.work + 1000;
        });
        let is_out_of_work = |spent: u64| spent >= self.start_budget;
        if jobs.iter().all(|job| job.2.is_none() && is_out_of_work(job.3)) {
            // This circuit is costly to build in any order. With no starts, no effort would help.
            self.start_budget = self.start_budget.saturating_mul(START_BUDGET_GROWTH);
        }
        let spent = jobs.iter().map(|job| job.3).sum();
        jobs.into_iter().filter_map(|job| job.2).for_each(|walker| self.episode.team.add(walker));
        spent
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::parse_expression;
    use crate::measure::Probabilities;
    use crate::reorder::Objective;
    use crate::{Bdds, Start};

    #[test]
    fn a_budget_that_allows_no_start_grows_until_it_does() {
        let terms = Vec::from_iter((0..20).map(|bit| format!("a{bit} & b{bit}")));
        let circuit = parse_expression(&terms.join(" | ")).unwrap();
        let limits = Limits::default();
        let diagram = Bdds::build(&circuit, &Start::File, &limits).unwrap().snapshot();
        let kernel = Kernel::new(&diagram, Objective::Size, &Probabilities::default());
        let mut episodes = Episodes::new(kernel, Source::of_diagram(&diagram), 1, 1, false);
        for _ in 0..30 {
            episodes.start(1, &limits);
        }
        assert!((1000..1_000_000).contains(&episodes.start_budget), "{}", episodes.start_budget);
    }
}
