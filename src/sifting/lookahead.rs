//! Scans on several threads, with the result that one thread would have.
//!
//! Each variable's turn is two jobs: the scan up and the scan down. Threads take the jobs in
//! order, and so run ahead of the turn that is being decided. Most variables stay where they are,
//! and then the scans ahead still hold. When one moves, those scans are ended and made again.
//!
//! Each helper has a copy of the diagram, and makes the same moves on it. A shared diagram would
//! travel from one core's cache to the other's after every move, which costs all that is gained.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use super::scan::Direction;
use super::sifter::Finding;
use super::{Bound, Kernel, Stop, Workspace};

const UNKNOWN: u64 = f64::INFINITY.to_bits();

type BoundOf<'a> = &'a (dyn Fn(&Kernel) -> Bound + Sync);

/// The atomics are written only under the lock of `jobs`. Running scans read them without it.
pub(super) struct Lookahead<'a> {
    bound: BoundOf<'a>,
    jobs: Mutex<Jobs>,
    /// The length of [`Jobs::moves`].
    move_count: AtomicUsize,
    /// The first turn that is known to end in a move.
    last_turn: AtomicUsize,
    /// For each turn, the bits of the best cost above once that is known, and until then of infinity.
    best_above: Vec<AtomicU64>,
    is_over: AtomicBool,
}

#[derive(Default)]
struct Jobs {
    variables: Vec<usize>,
    /// The jobs before this one have been taken. Jobs 2n and 2n + 1 are those of turn n.
    next: usize,
    done: Vec<Option<Half>>,
    /// Every move so far, from a level to a level.
    moves: Vec<(usize, usize)>,
}

/// A scan in one direction. The work of its stops counts from its start.
struct Half {
    stops: Vec<Stop>,
    work: u64,
}

/// Ends the other threads' waiting, even if this one unwinds.
struct Ending<'a>(&'a AtomicBool);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl<'a> Lookahead<'a> {
    /// Runs `lead` with so many `helpers`.
    pub fn run(
        kernel: &mut Kernel,
        bound: BoundOf<'a>,
        helpers: usize,
        lead: impl FnOnce(&mut Kernel, &Self),
    ) {
        crate::memory::ensure(helpers, 1 << 20);
        let shared = &Self {
            bound,
            jobs: Mutex::default(),
            move_count: AtomicUsize::new(0),
            last_turn: AtomicUsize::new(usize::MAX),
            best_above: kernel.order().iter().map(|_| AtomicU64::new(UNKNOWN)).collect(),
            is_over: AtomicBool::new(false),
        };
        thread::scope(|scope| {
            let ending = Ending(&shared.is_over);
            let spawn = |_| {
                let copy = kernel.clone();
                thread::Builder::new().spawn_scoped(scope, move || shared.help(copy))
            };
            // A thread that cannot start only makes the others do more.
            let spawned: Vec<_> = (0..helpers).flat_map(spawn).collect();
            lead(kernel, shared);
            drop(ending);
            for helper in spawned {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        });
    }

    /// Sets out the turns of a pass.
    pub fn begin(&self, variables: &[usize]) {
        let mut jobs = self.jobs();
        jobs.variables = variables.to_vec();
        jobs.next = 0;
        jobs.done.resize_with(2 * variables.len(), || None);
    }

    /// What the scan of a turn finds, or nothing if a helper has failed. If that is a move, the
    /// helpers make it, and so must the caller.
    pub fn finding(&self, kernel: &Kernel, turn: usize, space: &mut Workspace) -> Option<Finding> {
        let mut jobs = self.jobs();
        while jobs.done[2 * turn..][..2].iter().any(Option::is_none) {
            if self.is_over.load(Relaxed) {
                return None;
            }
            self.work_or_wait(jobs, kernel, space);
            jobs = self.jobs();
        }
        let up = jobs.done[2 * turn].take()?;
        let mut down = jobs.done[2 * turn + 1].take()?;
        let here = Stop::at(kernel.level_of(jobs.variables[turn]), kernel.cost());
        let best =
            |half: &Half| half.stops.iter().fold(here, |best, &stop| kernel.better(best, stop));
        let above = best(&up);
        // The scan down may have begun before this cost was known, and gone too far.
        let bound = (self.bound)(kernel);
        if let Some(last) = down.stops.iter().position(|stop| !bound.goes_past(stop, above.cost)) {
            down.work = down.stops[last].work;
            down.stops.truncate(last + 1);
        }
        let to = kernel.better(above, best(&down)).level;
        if to != here.level {
            let taken = std::mem::replace(&mut jobs.next, 2 * turn + 2);
            jobs.done[2 * turn + 2..taken].fill_with(|| None);
            jobs.moves.push((here.level, to));
            self.move_count.store(jobs.moves.len(), Relaxed);
            self.last_turn.store(usize::MAX, Relaxed);
        }
        Some(Finding::new(here.level, to, up.stops.iter().chain(&down.stops), up.work + down.work))
    }

    fn help(&self, mut kernel: Kernel) {
        let _ending = Ending(&self.is_over);
        let mut space = Workspace::default();
        let mut moves_made = 0;
        while !self.is_over.load(Relaxed) {
            let jobs = self.jobs();
            if let Some(&(from, to)) = jobs.moves.get(moves_made) {
                drop(jobs);
                kernel.jump(&mut space, from, to);
                kernel.compact();
                moves_made += 1;
            } else {
                self.work_or_wait(jobs, &kernel, &mut space);
            }
        }
    }

    /// Waits without sleeping: a scan of a small diagram takes less time than waking a thread.
    fn jobs(&self) -> MutexGuard<'_, Jobs> {
        let try_often = (0..200)
            .find_map(|_| self.jobs.try_lock().inspect_err(|_| std::hint::spin_loop()).ok());
        try_often.unwrap_or_else(|| self.jobs.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Does the next job on `kernel`, which has had every move, if there is one that is of use.
    fn work_or_wait(&self, mut jobs: MutexGuard<Jobs>, kernel: &Kernel, space: &mut Workspace) {
        let job = jobs.next;
        let turn = job / 2;
        let is_wanted = |_: &&usize| turn <= self.last_turn.load(Relaxed);
        let Some(&variable) = jobs.variables.get(turn).filter(is_wanted) else {
            drop(jobs);
            return thread::yield_now();
        };
        jobs.next += 1;
        if job.is_multiple_of(2) {
            self.best_above[turn].store(UNKNOWN, Relaxed);
        }
        let moves = jobs.moves.len();
        drop(jobs);

        let direction = [Direction::Up, Direction::Down][job % 2];
        let bound = (self.bound)(kernel);
        let is_needless = |stop: &Stop| {
            self.move_count.load(Relaxed) != moves
                || turn > self.last_turn.load(Relaxed)
                || !bound.goes_past(stop, f64::from_bits(self.best_above[turn].load(Relaxed)))
        };
        let before = std::mem::take(&mut space.work);
        space.stops.clear();
        let level = kernel.level_of(variable);
        let best = kernel.scan_towards(direction, space, level, bound, &is_needless);
        let work = std::mem::replace(&mut space.work, before);
        let half = Half { stops: space.stops.clone(), work };

        let mut jobs = self.jobs();
        if jobs.moves.len() != moves {
            return;
        }
        jobs.done[job] = Some(half);
        // A gain in either direction means a move in one of them.
        if best.level != level {
            self.last_turn.fetch_min(turn, Relaxed);
        }
        if direction == Direction::Up {
            self.best_above[turn].store(best.cost.to_bits(), Relaxed);
        }
    }
}
